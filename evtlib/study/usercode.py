"""Functions from a user's own file, named as "file.py:function"."""

import random
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from evtlib.study.problems import StudyError, unknown


def is_users(name: str) -> bool:
    return ":" in name


def split(name: str, folder: Path) -> tuple[Path, str]:
    """The file, which is relative to the study file, and the function's name."""
    file, _, function = name.rpartition(":")
    return (folder / file).resolve(), function


def load_function(name: str, folder: Path) -> Callable[..., Any]:
    path, function = split(name, folder)
    try:
        module = _run_file(path, path.read_bytes())
    except OSError as error:
        raise StudyError(f"cannot read {error.filename}: {error.strerror}") from None
    except (Exception, SystemExit) as error:
        raise StudyError(f"{path} fails on import: {type(error).__name__}: {error}") from error
    found = {key: value for key, value in vars(module).items() if callable(value)}
    if function not in found:
        raise StudyError(f"{path.name}: {unknown('function', function, found)}")
    return found[function]


_folders: list[str] = []  # those that were put on the import path


def _forget_helpers() -> None:
    """Two studies may each have a helpers.py of their own, and a notebook may edit one."""
    while _folders:
        folder = _folders.pop()
        for name, module in list(sys.modules.items()):
            top = Path(folder, name.partition(".")[0])
            file = Path(getattr(module, "__file__", None) or "")
            if top.name != "evtlib" and (
                file == top.with_suffix(".py") or file.is_relative_to(top)
            ):
                del sys.modules[name]
        with suppress(ValueError):
            sys.path.remove(folder)


@lru_cache(maxsize=1)
def _run_file(path: Path, source: bytes) -> ModuleType:
    # Cached bytecode misses an edit that keeps a file's size and second, so none is written.
    sys.dont_write_bytecode = True
    _forget_helpers()
    if str(path.parent) not in sys.path:
        # Last, so that a user's random.py or click.py does not hide a library's module.
        _folders.append(str(path.parent))
        sys.path.append(str(path.parent))
    module = ModuleType(f"evtlib_user_{len(sys.modules)}_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    seed_global_generators(0)
    exec(compile(source, path, "exec"), vars(module))
    return module


def seed_global_generators(seed: int) -> None:
    """Called before each call of a user's function, so that no call depends on an earlier one."""
    np.random.seed(seed % 2**32)  # noqa: NPY002
    random.seed(seed)

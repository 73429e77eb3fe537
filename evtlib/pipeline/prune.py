"""`evtlib prune`: the disk in use, and removal of what no current study needs."""

import re
from dataclasses import dataclass
from pathlib import Path

from evtlib.pipeline import catalogue
from evtlib.pipeline.config import sources_of
from evtlib.pipeline.plan import INDEX, LOGS
from evtlib.pipeline.planner import tasks_by_name
from evtlib.pipeline.publish import receipt
from evtlib.pipeline.session import lock
from evtlib.study.problems import StudyError
from evtlib.study.store import STORE, TEMPORARY_SUFFIX, is_sound


@dataclass
class Usage:
    files: int = 0
    size: int = 0
    unused_files: int = 0
    unused_size: int = 0


def prune(studies: list[str], *, dry_run: bool) -> dict[str, Usage]:
    """By folder of the store. Current are `studies`, and all that were run here and still exist."""
    if not STORE.is_dir():
        raise StudyError(f"there are no results in {Path.cwd()}")
    if not dry_run:
        lock(Path.cwd())
    current = catalogue.current_sources({})
    if not (studies or catalogue.CATALOGUE.exists()):
        raise StudyError("the list of studies run here is lost; name the studies to keep")
    needed = {Path(receipt(name)["bundle"] or "").stem for name in (*current, INDEX)}
    for source in [*current.values(), *(sources_of(studies) if studies else [])]:
        ((_, tasks),) = tasks_by_name([source]).values()
        needed |= {Path(task.output).stem for task in tasks}

    usage: dict[str, Usage] = {}
    for path in sorted(STORE.glob("*/*")):
        if path.is_file():
            entry, size = usage.setdefault(path.parent.name, Usage()), path.stat().st_size
            entry.files += 1
            entry.size += size
            if path.stem not in needed and _is_ours(path):
                entry.unused_files += 1
                entry.unused_size += size
                if not dry_run:
                    path.unlink()
    return usage


def _is_ours(path: Path) -> bool:
    if path.is_symlink():
        return False
    if path.parent == LOGS:
        return bool(re.fullmatch(r"[0-9a-f]{24}\.log", path.name))
    is_abandoned = re.fullmatch(r"\.[0-9a-f]{32}" + re.escape(TEMPORARY_SUFFIX), path.name)
    return bool(is_abandoned) or (path.suffix == ".parquet" and is_sound(path))

"""One job of the pipeline, and the address of what it makes."""

import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from evtlib.study.fingerprint import Fingerprint, checksum, fingerprint, source_of
from evtlib.study.problems import StudyError
from evtlib.study.store import FORMAT_VERSION, STORE

Root = tuple[str, str]  # a file, and a top-level name in it
BASE_MEGABYTES = 600  # the interpreter and its libraries
BASE_MINUTES = 5


@dataclass(frozen=True)
class Task:
    rule: str
    step: str  # "module:function", called with the task and a writer
    spec: dict[str, Any]  # with the inputs and the code, all that the result depends on
    inputs: list[str]
    output: str
    label: str
    code: list[Root]
    code_digest: str
    sources: dict[str, str]
    context: dict[str, Any] = field(default_factory=dict)  # for messages and finding files
    megabytes: int = BASE_MEGABYTES
    minutes: int = BASE_MINUTES

    def check_code(self) -> None:
        """Refuse to store the result of edited code under the address of the old."""
        edited = [
            file for file, before in self.sources.items() if file_checksum(Path(file)) != before
        ]
        if edited and fingerprint(self.code).digest != self.code_digest:
            raise StudyError(f"{edited[0]} was edited during the run; run the same command again")


def file_checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise StudyError(f"{path} cannot be read: {error.strerror}") from None


@cache
def remembered_fingerprint(roots: tuple[Root, ...]) -> Fingerprint:
    """Cleared at the start of each plan."""
    return fingerprint(roots)


def make_task(
    rule: str,
    step: str,
    spec: dict[str, Any],
    *,
    label: str,
    inputs: Sequence[str] = (),
    code: Sequence[Root] = (),
    context: dict[str, Any] | None = None,
    values_held: float = 0,
    seconds: float = 0,
) -> Task:
    """`values_held` and `seconds` are rough needs, from which a cluster's resources are set."""
    module, function = step.split(":")
    roots = ((source_of(module), function), *code)
    reached = remembered_fingerprint(roots)
    identity = json.dumps([FORMAT_VERSION, step, spec, list(inputs), reached.digest])
    return Task(
        rule=rule,
        step=step,
        spec=spec,
        inputs=list(inputs),
        output=f"{STORE.as_posix()}/{rule}/{checksum(identity.encode())[:24]}.parquet",
        label=label,
        code=list(roots),
        code_digest=reached.digest,
        sources=reached.files,
        context=context or {},
        megabytes=BASE_MEGABYTES + math.ceil(8 * values_held / 1e6),
        minutes=BASE_MINUTES + math.ceil(seconds / 60),
    )

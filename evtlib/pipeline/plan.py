"""A run's jobs, frozen in a file, so that no job ever rereads a study that may have been edited."""

import json
from dataclasses import dataclass
from pathlib import Path

from evtlib.study.store import STORE, write_bytes
from evtlib.study.task import Task

PLAN_VARIABLE = "EVTLIB_PLAN"
LOGS, PLANS, STAMPS = STORE / "logs", STORE / "plans", STORE / "stamps"
INDEX = "_index"  # the bundle of files that span all studies; no study can have this name


@dataclass(frozen=True)
class Plan:
    tasks: dict[str, Task]  # by address
    bundles: dict[str, str]  # the artefact to publish under each name
    stamp: str  # exists once they are published

    def save(self, path: Path) -> None:
        """One line a task, so that a job need parse only its own."""
        lines = [json.dumps({"bundles": self.bundles, "stamp": self.stamp})]
        lines += [f"{address} {json.dumps(vars(task))}" for address, task in self.tasks.items()]
        write_bytes(path, "\n".join(lines).encode())

    @classmethod
    def load(cls, path: str | Path, only: str = "") -> "Plan":
        """With the tasks whose address starts with `only`."""
        with Path(path).open() as file:
            header = json.loads(next(file))
            pairs = (line.split(" ", 1) for line in file if line.startswith(only))
            return cls({address: Task(**json.loads(task)) for address, task in pairs}, **header)

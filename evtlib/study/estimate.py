"""The step that applies one estimator to one block of samples."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from evtlib.arguments import Floats, Integers
from evtlib.registry import ESTIMATORS
from evtlib.study import usercode
from evtlib.study.calls import BuiltInCall, Fields, UsersCall
from evtlib.study.problems import StudyError
from evtlib.study.simulate import VALUES_AT_ONCE
from evtlib.study.store import Writer, read_arrays, read_table
from evtlib.study.task import Task


class Block:
    """Iterates over a block's estimates, a few rows at a time."""

    def __init__(self, task: Task) -> None:
        self.task = task
        method, intervals = task.spec["method"], task.spec["intervals"]
        self.pooled = read_table(task.inputs[1]).to_pydict() if task.inputs[1:] else {}
        tuning = method["tuning"] | {key: self.pooled[key] for key in "uv" if self.pooled}
        self.call: BuiltInCall | UsersCall
        if usercode.is_users(method["name"]):
            function = usercode.load_function(method["name"], Path(task.context["study"]).parent)
            self.call = UsersCall(function, tuning, intervals, method["batch"])
        else:
            self.call = BuiltInCall(ESTIMATORS[method["name"]].function, tuning, intervals)

    @property
    def points(self) -> dict[str, list[Any]]:
        """Known once the first rows are done."""
        return self.pooled or self.call.points

    def __iter__(self) -> Iterator[tuple[Integers, Fields]]:
        rows = max(1, VALUES_AT_ONCE // self.task.context["points"])
        for part in read_arrays(self.task.inputs[0]):
            for start in range(0, len(part["sample"]), rows):
                replications = part["replication"][start : start + rows]
                yield replications, self._apply(part["sample"][start : start + rows], replications)

    def _apply(self, samples: Floats, replications: Integers) -> Fields:
        seeds = [self.task.spec["stream"] + index for index in replications.tolist()]
        try:
            return self.call(samples, seeds)
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            if len(samples) > 1:
                for row in range(len(samples)):  # raises for the first row at fault
                    self._apply(samples[row : row + 1], replications[row : row + 1])
            raise StudyError(self._failure(replications, error)) from error

    def _failure(self, replications: Integers, error: BaseException) -> str:
        context, first, last = self.task.context, replications[0], replications[-1]
        which = f"replication {first}" if first == last else f"replications {first} to {last}"
        return (
            f"estimator {context['estimator']!r} failed in scenario {context['scenario']!r}, "
            f"{which}: {type(error).__name__}: {error}\n"
            "To get that sample:\n"
            "  from evtlib.study import replay\n"
            f"  x = replay({context['study']!r}, {context['scenario']!r}, {first})"
        )


def estimate(task: Task, out: Writer) -> None:
    block = Block(task)
    for replications, fields in block:
        out.write_arrays(replication=np.asarray(replications), **fields)
    out.notes["points"] = block.points

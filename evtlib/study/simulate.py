"""The step that draws a block of samples."""

import hashlib
import inspect
import json
from pathlib import Path
from typing import Any

import numpy as np

from evtlib.arguments import Floats, finite_array
from evtlib.distributions import LAWS
from evtlib.study import usercode
from evtlib.study.problems import StudyError
from evtlib.study.store import Writer
from evtlib.study.task import Task

VALUES_AT_ONCE = 2**18


def stream_key(seed: int, model: dict[str, Any]) -> int:
    """The root of a scenario's random streams. Nothing else in a study enters it."""
    identity = json.dumps([seed, model], sort_keys=True)
    return int.from_bytes(hashlib.sha256(identity.encode()).digest()[:16], "big")


class Simulator:
    """Draws any replication of one scenario, each from a stream of its own."""

    def __init__(self, model: dict[str, Any], seed: int, folder: Path, label: str) -> None:
        self.model, self.label, self.key = model, label, stream_key(seed, model)
        name = model["distribution"]
        self.own = usercode.load_function(name, folder) if usercode.is_users(name) else None
        self.law = None if self.own else LAWS[name](**model["parameters"])

    def draw(self, replication: int) -> Floats:
        rng = np.random.default_rng(np.random.SeedSequence(self.key, spawn_key=(replication,)))
        try:
            with np.errstate(all="ignore"):
                return finite_array("the sample", self._modified(self._raw(rng)))
        except (Exception, SystemExit) as error:
            raise StudyError(
                f"law {self.model['distribution']!r} failed in scenario {self.label!r}, "
                f"replication {replication}: {type(error).__name__}: {error}"
            ) from error

    def _raw(self, rng: np.random.Generator) -> Floats:
        n = self.model["n"]
        if self.law:
            return self.law.sample(n, rng=rng)
        assert self.own
        usercode.seed_global_generators(int(rng.integers(2**63)))
        generator = {"rng": rng} if "rng" in inspect.signature(self.own).parameters else {}
        values = finite_array("the sample", self.own(n=n, **generator, **self.model["parameters"]))
        if values.shape != (n,):
            raise ValueError(f"it must return {n} numbers, not an array of shape {values.shape}")
        return values

    def _modified(self, values: Floats) -> Floats:
        values = self.model.get("shift", 0) + self.model.get("scale", 1) * values
        step = self.model.get("round")
        return np.rint(values / step) * step if step else values


def simulate(task: Task, out: Writer) -> None:
    model, (start, stop) = task.spec["model"], task.spec["replications"]
    folder = Path(task.context["study"]).parent
    simulator = Simulator(model, task.spec["seed"], folder, task.context["scenario"])
    rows = max(1, VALUES_AT_ONCE // model["n"])
    for first in range(start, stop, rows):
        replications = range(first, min(first + rows, stop))
        samples = np.array([simulator.draw(index) for index in replications])
        out.write_arrays(replication=np.array(replications), sample=samples)

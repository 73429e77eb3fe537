"""The step that chooses the double threshold's u and v from pooled samples."""

import numpy as np

from evtlib.arguments import grid
from evtlib.estimators.thresholds import pooled_thresholds
from evtlib.study.store import Writer, read_arrays
from evtlib.study.task import Task
from evtlib.study.values import expand


def pool(task: Task, out: Writer) -> None:
    wanted = task.spec["replications"]
    parts = (part for path in task.inputs for part in read_arrays(path))
    samples = np.concatenate([part["sample"][part["replication"] < wanted] for part in parts])
    k = grid("k", expand(task.spec["k"]))
    chosen = pooled_thresholds(samples, k, task.spec["ratio"])
    out.write_arrays(**{**chosen, "k": k.values.astype(np.int64)})

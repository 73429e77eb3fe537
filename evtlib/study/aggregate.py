"""The step that turns one scenario's estimates into measures, a comparison and verdicts."""

import itertools
from typing import Any

import polars as pl

from evtlib.study.claims import judge
from evtlib.study.compare import compare
from evtlib.study.outcome import Outcome
from evtlib.study.store import Writer
from evtlib.study.task import Task
from evtlib.study.theory import asymptotic_mse


def _tidy(outcome: Outcome, name: str, model: dict[str, Any]) -> pl.DataFrame:
    rows = outcome.measures
    if (theory := asymptotic_mse(name, model, outcome.points)) is not None:
        counts = rows.filter(measure="bias").select("point", "n_defined")
        rows = pl.concat(
            [rows, theory.join(counts, on="point", maintain_order="left")], how="diagonal"
        )
    tuning = [
        pl.Series(key, values, strict=False).gather(rows["point"])
        for key, values in outcome.points.items()
    ]
    return rows.with_columns(*tuning, estimator=pl.lit(outcome.label)).drop("point")


def aggregate(task: Task, out: Writer) -> None:
    spec, inputs = task.spec, iter(task.inputs)
    outcomes, frames = {}, []
    for entry in spec["estimators"]:
        blocks = list(itertools.islice(inputs, len(task.inputs) // len(spec["estimators"])))
        outcome = Outcome(entry["label"], blocks, entry["truth"], spec["keep"])
        outcomes[outcome.label] = outcome
        frames.append(_tidy(outcome, entry["name"], spec["model"]))
    out.write(pl.concat(frames, how="diagonal_relaxed").to_arrow())
    out.notes["claims"] = [judge(claim, outcomes, spec["replications"]) for claim in spec["claims"]]
    cap = spec["error_cap"]
    out.notes["rankings"] = compare(list(outcomes.values()), cap) if cap else []

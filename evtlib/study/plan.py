"""From a checked study to its jobs: simulate, pool, estimate and aggregate."""

import inspect
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from evtlib.distributions import LAWS
from evtlib.study import usercode
from evtlib.study.columns import VALUES_A_SLAB
from evtlib.study.design import Design
from evtlib.study.methods import Method
from evtlib.study.problems import StudyError, located
from evtlib.study.scenarios import Scenario
from evtlib.study.simulate import VALUES_AT_ONCE, stream_key
from evtlib.study.task import Root, Task, make_task

FIRST_BLOCK = 200
MOST_ROWS_A_BLOCK = 25_600
MOST_VALUES_A_BLOCK = 25_600_000
MOST_JOBS = 50_000
# Rough and generous; a cluster's limits are set from these, and grow on a retry.
WORKING_COPIES = 40
SECONDS_A_VALUE = 2e-6
SECONDS_A_USERS_CALL = 2e-3


def blocks(replications: int, n: int, block_size: int | None) -> Iterator[tuple[int, int]]:
    """Spans of replications. Their bounds do not depend on the total, so raising it keeps them.

    Unless a size is set, blocks double: a small study gets small ones, and a large one jobs that
    are worth a cluster's queue.
    """
    largest = max(1, min(MOST_ROWS_A_BLOCK, MOST_VALUES_A_BLOCK // n))
    start = 0
    while start < replications:
        stop = start + (block_size or min(max(FIRST_BLOCK, start), largest))
        yield start, min(stop, replications)
        start = stop


def check_size(design: Design) -> None:
    spec, stored, jobs = design.spec, 0.0, 0.0
    for scenario in design.scenarios:
        n, methods = scenario.model["n"], design.methods[scenario.label]
        spans = itertools.islice(blocks(spec.replications, n, spec.block_size), 20)
        *earlier, (start, stop) = spans
        count = len(earlier) + (spec.replications - start) / (stop - start)
        points = sum(method.size for method in methods)
        if spec.keep == "summaries":
            stored += 500 * points * count
        else:
            stored += (24 if spec.intervals else 8) * points * spec.replications
        stored += 8 * n * spec.replications
        jobs += count * (1 + len(methods)) + 1
    size = f"this study would store about {stored / 1e9:,.1f} GB, in about {jobs:,.0f} jobs"
    if stored > spec.max_gigabytes * 1e9:
        raise StudyError(
            f"{size}; the limit is {spec.max_gigabytes:g} GB. If that is meant, raise "
            "`max_gigabytes`; `keep: summaries` stores less"
        )
    if jobs > MOST_JOBS:
        raise StudyError(
            f"{size}; the limit is {MOST_JOBS:,} jobs. Raise `block_size`, or split it"
        )


def study_tasks(design: Design) -> list[Task]:
    """Every job of a study but its report. Each scenario's last one is its aggregation."""
    with located(design.path):
        check_size(design)
        design.check_grids()
        return [task for scenario in design.scenarios for task in _scenario_tasks(design, scenario)]


def _root(name: str, function: Callable[..., Any] | None, folder: Path) -> Root:
    if function is None or usercode.is_users(name):
        file, own_name = usercode.split(name, folder)
        return str(file), own_name
    return str(Path(inspect.getfile(inspect.unwrap(function))).resolve()), function.__name__


def _scenario_tasks(design: Design, scenario: Scenario) -> Iterator[Task]:
    spec, n, law = design.spec, scenario.model["n"], scenario.model["distribution"]
    context = {"study": str(design.path), "scenario": scenario.label}
    where = f"{spec.name}: {scenario.label}"
    samples = [
        make_task(
            "simulate",
            "evtlib.study.simulate:simulate",
            {"seed": spec.seed, "model": scenario.model, "replications": [start, stop]},
            label=f"{where}, replications {start} to {stop - 1}",
            code=[_root(law, LAWS.get(law), design.folder)],
            context=context,
            values_held=10 * max(n, VALUES_AT_ONCE),
            seconds=SECONDS_A_VALUE * n * (stop - start),
        )
        for start, stop in blocks(spec.replications, n, spec.block_size)
    ]
    yield from samples
    methods, estimates = design.methods[scenario.label], []
    for method in methods:
        pooled = []
        if method.pooled:
            pooled.append(_pool_task(method.pooled, samples, spec.replications, where))
        own = [_estimate_task(design, method, block, pooled) for block in samples]
        yield from (*pooled, *own)
        estimates += own
    points = sum(method.size for method in methods)
    yield make_task(
        "aggregate",
        "evtlib.study.aggregate:aggregate",
        {
            "seed": spec.seed,
            "model": scenario.model,
            "replications": spec.replications,
            "keep": spec.keep,
            "estimators": [{"label": m.label, "name": m.name, "truth": m.truth} for m in methods],
            "claims": design.claims(scenario),
            "error_cap": design.error_cap(scenario),
        },
        label=where,
        inputs=[task.output for task in estimates],
        # The asymptotic errors come from the law's definition.
        code=[_root(law, LAWS[law], design.folder)] if law in LAWS else [],
        values_held=WORKING_COPIES * (max(spec.replications, VALUES_A_SLAB) + 10 * points),
        seconds=SECONDS_A_VALUE * points * (spec.replications if spec.keep == "estimates" else 100),
    )


def _pool_task(pooled: dict[str, Any], samples: list[Task], replications: int, where: str) -> Task:
    used = min(pooled["replications"], replications)
    return make_task(
        "pool",
        "evtlib.study.pool:pool",
        pooled | {"replications": used, "seed": samples[0].spec["seed"]},
        label=where,
        inputs=[task.output for task in samples if task.spec["replications"][0] < used],
        values_held=5 * used * samples[0].spec["model"]["n"],
    )


def _estimate_task(design: Design, method: Method, block: Task, pooled: list[Task]) -> Task:
    spec, (start, stop) = design.spec, block.spec["replications"]
    n, in_full = block.spec["model"]["n"], spec.keep == "estimates"
    seconds_a_row = SECONDS_A_VALUE * (n + method.size)
    if usercode.is_users(method.name):
        seconds_a_row = method.size * (SECONDS_A_USERS_CALL + SECONDS_A_VALUE * n)
    return make_task(
        "estimate",
        "evtlib.study.estimate:estimate" if in_full else "evtlib.study.summaries:estimate_summary",
        {
            **block.spec,
            "stream": stream_key(spec.seed, block.spec["model"]),
            "method": {"name": method.name, "tuning": method.tuning, "batch": method.batch},
            "intervals": spec.intervals,
            "truth": None if in_full else method.truth,
        },
        label=f"{block.label}, {method.label}",
        inputs=[block.output, *(task.output for task in pooled)],
        code=[_root(method.name, method.function, design.folder)],
        context=block.context | {"estimator": method.label, "points": method.size},
        values_held=WORKING_COPIES * max(n, method.size, VALUES_AT_ONCE),
        seconds=seconds_a_row * (stop - start),
    )

"""From the sources of a run to all of its jobs, reports included."""

from dataclasses import replace
from pathlib import Path

from evtlib.pipeline.config import Source
from evtlib.study.design import Design, load_design
from evtlib.study.fingerprint import PACKAGE, checksum
from evtlib.study.plan import study_tasks
from evtlib.study.problems import StudyError
from evtlib.study.task import Task, file_checksum, make_task, remembered_fingerprint
from evtlib.study.values import describe

REPORT_VALUES = 5e7  # room for the plotting libraries and their canvases


def _templates() -> str:
    files = sorted((PACKAGE / "report" / "templates").iterdir())
    return checksum(b"".join(file.read_bytes() for file in files))


def tasks_by_name(sources: list[Source]) -> dict[str, tuple[Source, list[Task]]]:
    """Each source's jobs. The last one makes the bundle to publish."""
    remembered_fingerprint.cache_clear()
    found: dict[str, tuple[Source, list[Task]]] = {}
    for source in sources:
        if source.kind == "dataset":
            name, tasks = source.options["name"], [_dataset_task(source)]
        else:
            design = load_design(Path(source.file), source.options)
            name, tasks = design.spec.name, study_tasks(design)
            tasks.append(_report_task(design, [task for task in tasks if task.rule == "aggregate"]))
        for other, (earlier, _) in found.items():
            # Some file systems ignore case.
            if other.lower() == name.lower() and earlier != source:
                raise StudyError(f"{earlier.file} and {source.file} both have the name {name!r}")
        found[name] = source, tasks
    return found


def _report_task(design: Design, aggregates: list[Task]) -> Task:
    methods = design.methods[design.scenarios[0].label]
    scenarios = [
        {
            "label": scenario.label,
            "situation": scenario.situation,
            "model": scenario.model,
            "truth": design.methods[scenario.label][0].truth,
            "error_cap": design.error_cap(scenario),
        }
        for scenario in design.scenarios
    ]
    estimators = [
        {"label": method.label, "name": method.name, "tuning": _as_written(entry.model_dump())}
        for method, entry in zip(methods, design.spec.estimators, strict=True)
    ]
    points = sum(method.size for own in design.methods.values() for method in own)
    return make_task(
        "report",
        "evtlib.report.study_page:study_report",
        {
            "study": design.spec.model_dump(mode="json"),
            "scenarios": scenarios,
            "estimators": estimators,
            "templates": _templates(),
        },
        label=design.spec.name,
        inputs=[task.output for task in aggregates],
        values_held=REPORT_VALUES + 500 * points,
        seconds=10 * len(scenarios),
    )


def _as_written(entry: dict) -> str:
    tuning = {k: v for k, v in entry.items() if k not in ("name", "label", "batch", "pooled")}
    return describe(tuning | ({"pooled k": entry["pooled"]["k"]} if entry["pooled"] else {}))


def _dataset_task(source: Source) -> Task:
    path = Path(source.file)
    content = file_checksum(path)
    return make_task(
        "analyze",
        "evtlib.pipeline.dataset:analyze_dataset",
        {"file": path.name, "content": content, "templates": _templates(), **source.options},
        label=source.options["name"],
        context={"path": source.file},
        values_held=REPORT_VALUES + 4 * path.stat().st_size,
        seconds=path.stat().st_size / 1e6,
    )


def index_task(bundles: dict[str, str], made_here: list[str]) -> Task:
    """It also reads the bundles of earlier runs, which are no input of this workflow."""
    spec = {"bundles": bundles, "templates": _templates()}
    task = make_task("index", "evtlib.report.index_page:index_report", spec, label="all reports")
    return replace(task, inputs=made_here)

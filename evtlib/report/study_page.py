"""The step that makes one study's bundle: its tidy results, page, figures and tables."""

import io
import json
from dataclasses import asdict, replace
from typing import Any

import polars as pl

from evtlib.report import rankings as ranking
from evtlib.report.figures import study_figure
from evtlib.report.heat_map import heat_maps
from evtlib.report.pages import Picture, Table, render
from evtlib.report.tables import scenario_table, study_table
from evtlib.report.text import csv_bytes
from evtlib.report.views import default_figures, default_tables
from evtlib.study.store import Writer, provenance, read_notes, read_table
from evtlib.study.task import Task

LAST_COLUMNS = ("measure", "value", "mcse", "n_defined")


def _parquet(frame: pl.DataFrame, study: dict[str, Any]) -> bytes:
    content = io.BytesIO()
    frame.write_parquet(content, metadata=provenance(spec=study))
    return content.getvalue()


def _gather(task: Task) -> tuple[pl.DataFrame, pl.DataFrame, list[dict[str, Any]]]:
    """The measures, rankings and claims of all scenarios."""
    study, frames, rankings, claims = task.spec["study"], [], [], []
    for scenario, path in zip(task.spec["scenarios"], task.inputs, strict=True):
        notes, own = read_notes(path), {"study": study["name"], "scenario": scenario["label"]}
        frames.append(pl.DataFrame(read_table(path)).with_columns(scenario=pl.lit(own["scenario"])))
        about = {
            "target": study["target"],
            "situation": scenario["situation"],
            "n": scenario["model"]["n"],
        }
        rankings += [row | own | about for row in notes["rankings"]]
        for finding in notes["claims"]:
            claim = study["claims"][finding["index"]]
            claims.append(
                finding | own | {key: claim[key] for key in ("test", "estimator", "text", "note")}
            )
    metrics = pl.concat(frames, how="diagonal_relaxed")
    first = ("scenario", "estimator")
    metrics = metrics.select(*first, pl.exclude(*first, *LAST_COLUMNS), *LAST_COLUMNS)
    claims.sort(key=lambda claim: claim["index"])
    return metrics, pl.DataFrame(rankings, schema=ranking.COLUMNS), claims


def study_report(task: Task, out: Writer) -> None:
    study, scenarios = task.spec["study"], task.spec["scenarios"]
    name, title = study["name"], study["title"] or study["name"]
    metrics, rankings, claims = _gather(task)
    truths = {s["label"]: None if s["truth"]["by"] else s["truth"]["value"] for s in scenarios}

    figure_views = (
        default_figures(metrics, list(truths)) if study["figures"] is None else study["figures"]
    )
    table_views = default_tables(metrics) if study["tables"] is None else study["tables"]
    # The prefixes keep a user's names apart from the page's own files.
    figures = [study_figure(metrics, view, truths) for view in figure_views]
    figures = [replace(figure, name=f"figure-{figure.name}") for figure in figures]
    tables = [study_table(metrics, view, list(truths)) for view in table_views]
    tables = [replace(table, name=f"table-{table.name}") for table in tables]
    design = scenario_table(scenarios, study["target"])
    files = {}
    results = {
        "metrics.parquet": _parquet(metrics, study),
        "study.json": json.dumps(json.loads(provenance(spec=study)["evtlib"]), indent=1).encode(),
    }
    maps: list[Picture] = []
    guide: list[Table] = []
    verdicts = []
    if len(rankings):
        maps = heat_maps(rankings)
        guide = [ranking.standings_table(rankings), ranking.situation_table(rankings)]
        verdicts = ranking.verdicts(rankings, study["highlight"])
        results["rankings.parquet"] = _parquet(rankings, study)
        files["rankings.csv"] = csv_bytes(list(ranking.COLUMNS), rankings.iter_rows(named=True))
    parts: list[Picture | Table] = [*figures, *maps, *tables, *guide, design]
    for part in parts:
        files |= part.files()
    files["index.html"] = render(
        "study.html.j2",
        title=title,
        study=study,
        estimators=task.spec["estimators"],
        claims=claims,
        figures=figures,
        tables=tables,
        design=design,
        maps=maps,
        guide=guide,
        verdicts=verdicts,
    )
    out.write_files(
        {f"results/{name}/{file}": content for file, content in results.items()}
        | {f"reports/{name}/{file}": content for file, content in files.items()}
    )
    chosen = [
        figure for figure, view in zip(figures, figure_views, strict=True) if view.get("headline")
    ]
    headline = next(iter(chosen + figures + maps), None)
    out.notes |= {
        "title": title,
        "about": study["reference"]
        or f"{study['target']}: {len(scenarios)} scenario{'s' * (len(scenarios) > 1)}, "
        f"{study['replications']:,} replications",
        "claims": claims,
        "headline": headline
        and {"file": f"{headline.name}.png", "title": headline.title, "caption": headline.caption},
        "guide": [asdict(table) for table in guide],
        "verdicts": verdicts,
    }

"""Cutting a study's measures into the series that its figures and tables show."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from evtlib.study.values import describe

NOT_TUNING = {"scenario", "estimator", "measure", "value", "mcse", "n_defined", "determined"}
SCENARIOS_A_FIGURE = 4
MOST_DEFAULT_SCENARIOS = 24
View = dict[str, Any]  # the keys of `ViewSpec`


@dataclass(frozen=True)
class Series:
    """One estimator in one scenario, with at most one tuning argument, x, left to vary."""

    label: str
    x: str | None
    rows: pl.DataFrame

    def of(self, measure: str) -> pl.DataFrame:
        rows = self.rows.filter(measure=measure)
        return rows.sort(self.x) if self.x else rows


def _varied(rows: pl.DataFrame) -> list[str]:
    """The tuning arguments that vary, the longest grid first."""
    sizes = {name: rows[name].n_unique() for name in rows.columns if name not in NOT_TUNING}
    return sorted((name for name in sizes if sizes[name] > 1), key=lambda name: -sizes[name])


def natural_x(rows: pl.DataFrame) -> str | None:
    numeric = [name for name in _varied(rows) if rows[name].dtype.is_numeric()]
    return "k" if "k" in numeric else next(iter(numeric), None)


def series_of(metrics: pl.DataFrame, scenario: str, view: View) -> Iterator[Series]:
    own = metrics.filter(scenario=scenario)
    for estimator in view["estimators"] or own["estimator"].unique(maintain_order=True):
        rows = own.filter(estimator=estimator)
        x = view["x"] or natural_x(rows)
        if x and (rows[x].is_null().all() or not rows[x].dtype.is_numeric()):
            x = None
        # Paired arguments, such as u and v, move with x and make no series of their own.
        is_one_line = x and rows[x].n_unique() == len(rows.filter(measure="bias"))
        splitting = [] if is_one_line else [name for name in _varied(rows) if name != x]
        if not splitting:
            yield Series(estimator, x, rows)
            continue
        for values, part in rows.group_by(splitting, maintain_order=True):
            yield Series(
                f"{estimator}, {describe(dict(zip(splitting, values, strict=True)))}", x, part
            )


def _view(name: str, title: str, measures: list[str], **more: Any) -> View:
    blank: View = {"caption": "", "scenarios": [], "estimators": [], "x": None, "at": []}
    return blank | {"name": name, "title": title, "measures": measures} | more


def default_figures(metrics: pl.DataFrame, scenarios: list[str]) -> list[View]:
    """Error and coverage against each tuning argument, a few scenarios to a figure."""
    by_x: dict[str | None, list[str]] = {}
    first = metrics.filter(scenario=scenarios[0])
    for (estimator,), rows in first.group_by("estimator", maintain_order=True):
        by_x.setdefault(natural_x(rows), []).append(estimator)
    fixed = by_x.pop(None, []) if len(by_x) > 1 else []
    kinds = {"error": ("Bias and RMSE", ["bias", "rmse"])}
    with_intervals = set(metrics.filter(measure="coverage")["estimator"])
    if with_intervals:
        kinds["intervals"] = ("Coverage and width of 95 % intervals", ["coverage", "width"])
    views: list[View] = []
    drawn = scenarios[:MOST_DEFAULT_SCENARIOS]
    for kind, (title, measures) in kinds.items():
        for x, own in by_x.items():
            estimators = [e for e in own + fixed if kind == "error" or e in with_intervals]
            for start in range(
                0, len(drawn) if set(own) & set(estimators) else 0, SCENARIOS_A_FIGURE
            ):
                views.append(
                    _view(
                        f"{kind}-{len(views) + 1}",
                        f"{title} against {x}" if x else title,
                        measures,
                        scenarios=drawn[start : start + SCENARIOS_A_FIGURE],
                        estimators=estimators,
                        x=x,
                    )
                )
    if len(drawn) < len(scenarios):
        views[-1]["caption"] = (
            f"Only the first {len(drawn)} scenarios are drawn; the tables have all."
        )
    return views


def default_tables(metrics: pl.DataFrame) -> list[View]:
    measures = ["rmse", "bias", "mae", "undefined"]
    measures += ["coverage"] if "coverage" in metrics["measure"] else []
    return [_view("best-tuning", "Each estimator at its best tuning", measures)]

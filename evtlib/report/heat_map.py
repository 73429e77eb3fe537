"""Each estimator's loss relative to the best, scenario by scenario."""

import numpy as np
import polars as pl
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from evtlib.report import style
from evtlib.report.pages import Picture
from evtlib.report.rankings import estimator_order

DARKEST_AT = 8
ROWS_A_MAP = 33


def _annotation(value: float, tied: bool) -> str:
    shown = ">99" if value > 99 else f"{value:.0f}" if value >= 9.95 else f"{value:.1f}"
    return shown + "*" * tied


def heat_maps(rankings: pl.DataFrame) -> list[Picture]:
    import seaborn as sns  # slow, as in style.theme

    estimators, errors = estimator_order(rankings), rankings.filter(measure="relative_error")
    cells = errors.rows_by_key(["scenario", "estimator"], named=True, unique=True)
    scenarios = errors["scenario"].unique(maintain_order=True).to_list()
    caption = (
        "Loss over that of the scenario's best estimator; darker is worse. A star marks those that "
        "cannot be told from the best. rankings.csv has each Monte Carlo error."
    )
    pictures = []
    for part, start in enumerate(range(0, len(scenarios), ROWS_A_MAP), 1):
        shown = scenarios[start : start + ROWS_A_MAP]
        rows = [[cells[scenario, estimator] for estimator in estimators] for scenario in shown]
        names = [style.wrapped(label, 50) for label in shown]
        lines = max(name.count("\n") for name in names)
        with style.theme():
            width = max(style.WIDTH, 4 + 0.42 * len(estimators))
            figure = Figure(figsize=(width, 2.1 + (0.28 + 0.12 * lines) * len(shown)))
            ax = sns.heatmap(
                np.minimum([[cell["value"] for cell in row] for row in rows], DARKEST_AT),
                annot=np.array(
                    [[_annotation(c["value"], c["in_best_set"]) for c in row] for row in rows]
                ),
                fmt="",
                annot_kws={"size": 9},
                cmap="Blues",
                norm=LogNorm(1, DARKEST_AT),
                cbar=False,  # every cell carries its number
                linewidths=0.5,
                xticklabels=[style.wrapped(label, 38) for label in estimators],
                yticklabels=names,
                ax=figure.add_subplot(),
            )
            ax.xaxis.tick_top()
            ax.tick_params(length=0, labelsize=9)
            ax.tick_params(axis="x", labelrotation=0 if sum(map(len, estimators)) < 50 else 90)
            ax.tick_params(axis="y", labelrotation=0)
            pictures.append(
                style.picture(figure, f"relative-error-{part}", "Relative error", caption)
            )
    return pictures

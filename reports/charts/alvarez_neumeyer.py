"""The figures of the replication of Alvarez and Neumeyer (2019)."""

from collections.abc import Mapping

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import time_charts
from .style import COST, CUT, DATA, FAINT, MODEL, RISE, Chart, chart, in_percent, panels

_RESPONSES = (
    "Continuous time. Firms in the shaded area are pushed past the lower band and reset on impact. The average is "
    "centred, so it starts to move half a month before the shock."
)
_ARGENTINA = (
    "Costs are regulated prices, the exchange rate and wages, weighted 0.1, 0.4 and 0.5. Observed inflation is core "
    "inflation. The dots are the peaks that section 4 of the paper reports."
)


def figures(tables: Mapping[str, pl.DataFrame]) -> list[tuple[str, Chart, str]]:
    """Each one's heading, chart and caption."""
    by_rate = zip(tables["paths"].partition_by("inflation"), tables["densities"].partition_by("inflation"), strict=True)
    found = [
        (
            f"Figure {number}: trend inflation of {100 * paths['inflation'][0]:g}% a year",
            _responses(paths, densities),
            _RESPONSES,
        )
        for number, (paths, densities) in enumerate(by_rate, 3)
    ]
    if "argentina" in tables:
        found.append(
            ("The model on Argentina's costs", time_charts.cost_path(tables["argentina"], "month"), _ARGENTINA)
        )
    return found


@chart("Prices, the distribution of price gaps, and the number of changes after a small and a large cost shock")
def _responses(paths: pl.DataFrame, densities: pl.DataFrame) -> Figure:
    figure, axes = panels(3, 2, height=7.8)
    for column, (path, density) in enumerate(
        zip(paths.partition_by("shock"), densities.partition_by("shock"), strict=True)
    ):
        level, gaps, resets = axes[column::2]
        level.plot(path["month"], path["cost"], color=COST, label="costs")
        level.plot(path["month"], path["price"], color=MODEL, label="prices")
        level.set(title=f"Shock of {path['shock'][0]:.0%}: net of trend", xlabel="Months after the shock")
        in_percent(level.yaxis)
        _gaps(gaps, density)
        resets.plot(path["month"], path["rises"], color=RISE, label="rises")
        resets.plot(path["month"], path["cuts"], color=CUT, label="cuts")
        resets.set(title="Changes a year, centred monthly average", xlabel="Months after the shock")
    for panel in axes[::2]:
        panel.legend(loc="best", fontsize=8.5)
    return figure


def _gaps(axes: Axes, density: pl.DataFrame) -> None:
    for edge in ("lower", "reset", "upper"):
        axes.axvline(density[edge][0], color=FAINT, linewidth=0.8, linestyle=":")
    axes.plot(density["gap"], density["before"], color=DATA, label="before")
    axes.plot(density["gap"], density["after"], color=RISE, label="just after")
    outside = density.filter(pl.col("gap") <= pl.col("lower"))
    axes.fill_between(outside["gap"], outside["after"], color=RISE, alpha=0.35, linewidth=0, label="reset at once")
    axes.set(title="Density of price gaps", xlabel="Price gap (dotted: the bands and reset point)", ylim=(0, None))
    in_percent(axes.xaxis)

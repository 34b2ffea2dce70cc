"""The page of the replication of Alvarez and Neumeyer (2019)."""

from collections.abc import Mapping, Sequence

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import charts
from .pages import render
from .style import COST, CUT, DATA, FAINT, MODEL, RISE, chart, in_percent, panels


def render_alvarez_neumeyer(
    comparisons: pl.DataFrame, tables: Mapping[str, pl.DataFrame], skipped: Sequence[str]
) -> str:
    by_rate = zip(tables["paths"].partition_by("inflation"), tables["densities"].partition_by("inflation"), strict=True)
    argentina = tables.get("argentina")
    return render(
        "alvarez_neumeyer.html",
        title="Alvarez and Neumeyer (2019): the pass-through of large cost shocks",
        comparisons=comparisons.to_dicts(),
        figures=[(paths["inflation"][0], _responses(paths, densities)) for paths, densities in by_rate],
        argentina=None if argentina is None else charts.cost_path(argentina, "month"),
        errors=[] if argentina is None else tables["argentina_fit"].to_dicts(),
        skipped=skipped,
    )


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
        panel.legend(loc="best")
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

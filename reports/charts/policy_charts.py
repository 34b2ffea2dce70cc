"""The charts of experiments with firms who look ahead."""

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .ranges import from_zero
from .style import CUT, DATA, FAINT, MODEL, RISE, chart, in_log_points, in_percent, legend_above, panels


@chart("Costs, prices and the share of prices changing around a shock that firms foresee")
def foreseen(rows: pl.DataFrame) -> Figure:
    figure, (level, moving) = panels(1, 2, height=3.3)
    level.plot(rows["month"], rows["cost"], "o", color=DATA, markersize=3, label="costs")
    level.plot(rows["month"], rows["prices"], color=MODEL, label="prices")
    _in_logs(level, "Added by the shock")
    legend_above(level)
    _frequencies(moving, rows)
    return _by_month(figure)


@chart("Prices, output, the policy rate and the share of prices changing in general equilibrium")
def equilibrium(rows: pl.DataFrame) -> Figure:
    figure, (*levels, moving) = panels(2, 2, height=5.2)
    titles = {"prices": "Price level", "output": "Output", "rate": "Policy rate, a year"}
    for axes, (name, title) in zip(levels, titles.items(), strict=True):
        axes.plot(rows["month"], rows[name], color=MODEL)
        _in_logs(axes, title)
    _frequencies(moving, rows)
    return _by_month(figure)


def _in_logs(axes: Axes, title: str) -> None:
    axes.axhline(0, color=FAINT, linewidth=0.8)
    axes.set(title=title, ylabel="Log points")
    in_log_points(axes.yaxis)


def _frequencies(axes: Axes, rows: pl.DataFrame) -> None:
    axes.plot(rows["month"], rows["freq_up"], color=RISE, label="rise")
    axes.plot(rows["month"], rows["freq_down"], color=CUT, label="fall")
    axes.set_title("Share of prices that")
    from_zero(axes)
    in_percent(axes.yaxis)
    legend_above(axes)


def _by_month(figure: Figure) -> Figure:
    for axes in figure.axes:
        axes.set_xlabel("Months after the news")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure

"""The charts that run over time."""

from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .style import (
    COST,
    CUT,
    DATA,
    MODEL,
    RISE,
    band,
    chart,
    in_log_points,
    in_percent,
    legend_above,
    panels,
    with_dates,
)

LOGS = "Log points"  # a panel with this label is not in percent


@chart("Frequency and size of price rises and cuts over time, with inflation and cost growth")
def history(stats: pl.DataFrame, costs: pl.DataFrame, unit: str, events: pl.DataFrame) -> Figure:
    """`stats` has a row for every period, null in gaps, with its date or number in `time`."""
    titles = {"freq": f"Share of prices that change in a {unit}", "size": "Mean size of a change"}
    if stats["size_up"].is_null().all() and stats["size_down"].is_null().all():
        del titles["size"]
    has_inflation = costs.height > 0 or "size" in titles
    rows = len(titles) + 1 if has_inflation else len(titles)
    figure, axes = panels(rows, 1, height=2.2 * rows, sharex=True)
    for panel, (measure, title) in zip(axes, titles.items(), strict=False):
        line(panel, stats["time"], stats[f"{measure}_up"], RISE, "rises")
        line(panel, stats["time"], stats[f"{measure}_down"], CUT, "cuts")
        panel.set(title=title, ylim=(0, None), ylabel=LOGS if measure == "size" else "")
    if costs.height:
        line(axes[-1], costs["period"], costs["cost_growth"], COST, "cost index")
        line(axes[-1], costs["period"], costs["inflation"], DATA, "prices")
        axes[-1].set(title=f"Inflation and cost growth in a {costs['frequency'][0]}", ylabel=LOGS)
    elif has_inflation:
        line(axes[-1], stats["time"], stats["mean_change"], DATA, "prices in the sample")
        axes[-1].set(title=f"Mean change of prices in a {unit}", ylabel=LOGS)
    return over_time(figure, axes, stats["time"], events)


@chart("Predicted and observed inflation and frequency of rises along the cost path")
def cost_path(path: pl.DataFrame, unit: str, events: pl.DataFrame | None = None) -> Figure:
    figure, (prices, rises) = panels(2, 1, height=4.8, sharex=True)
    line(prices, path["period"], path["cost_growth"], COST, "costs", linewidth=1)
    line(prices, path["period"], path["observed"], DATA, "observed")
    line(prices, path["period"], path["inflation"], MODEL, "predicted")
    if "lower" in path and path["lower"].count():
        band(prices, path["period"], path["lower"], path["upper"], MODEL)
    few = path["observed_freq_up"].count() < path.height / 4
    line(rises, path["period"], path["observed_freq_up"], DATA, "observed", markersize=5 if few else 2.5)
    line(rises, path["period"], path["freq_up"], MODEL, "predicted")
    prices.set(title=f"Inflation in a {unit}", ylabel=LOGS)
    rises.set(title=f"Share of prices that rise in a {unit}", ylim=(0, None))
    return over_time(figure, [prices, rises], path["period"], events)


@chart("Inflation and its forecasts from three periods before")
def forecasts(table: pl.DataFrame, ours: str, rival: str, events: pl.DataFrame) -> Figure:
    figure, axes = panels(1, 1, height=2.9)
    mine, theirs = table.filter(model=ours), table.filter(model=rival)
    line(axes[0], mine["period"], mine["actual"], DATA, "observed")
    line(axes[0], mine["period"], mine["forecast"], MODEL, ours)
    line(axes[0], theirs["period"], theirs["forecast"], COST, rival)
    axes[0].set(title="Inflation, forecast 3 periods before", ylabel=LOGS)
    return over_time(figure, axes, mine["period"], events)


@chart("Inflation, the share of prices that change, and the price level, in a scenario")
def scenario(rows: pl.DataFrame, recent: pl.DataFrame, unit: str) -> Figure:
    figure, (prices, moving, level) = panels(3, 1, height=6.4, sharex=True)
    levels = pl.col("effect", "effect_lower", "effect_upper", "pipeline")
    whole = rows.filter(sector="all").with_columns(levels.exp() - 1)
    line(prices, recent["period"], recent["inflation"], DATA, "observed")
    for name, colour in (("observed_freq_up", RISE), ("observed_freq_down", CUT)):
        line(moving, recent["period"], recent[name], colour, "_observed", linewidth=0.9)
    line(prices, whole["period"], whole["baseline"], COST, "no shock")
    for panel, name, colour, label in (
        (prices, "inflation", MODEL, "scenario"),
        (moving, "freq_up", RISE, "rises"),
        (moving, "freq_down", CUT, "cuts"),
        (level, "effect", MODEL, "new shocks"),
    ):
        line(panel, whole["period"], whole[name], colour, label)
        if whole[f"{name}_lower"].count():
            band(panel, whole["period"], whole[f"{name}_lower"], whole[f"{name}_upper"], colour)
    line(level, whole["period"], whole["pipeline"], COST, "past costs")
    prices.set(title=f"Inflation in a {unit}", ylabel=LOGS)
    moving.set(title=f"Share of prices that change in a {unit}", ylim=(0, None))
    level.set_title("Added to the price level")
    return over_time(figure, [prices, moving, level], whole["period"])


def line(
    axes: Axes, x: pl.Series, y: pl.Series, colour: str, label: str, linewidth: float = 1.5, markersize: float = 2.5
) -> None:
    """A line that breaks at gaps. A value between two gaps gets a dot, or it would not show."""
    if y.count():
        alone = (y.is_not_null() & y.shift(1).is_null() & y.shift(-1).is_null()).to_list()
        width = linewidth * (0.65 if len(y) > 200 else 1)
        marker = "o" if any(alone) else ""
        axes.plot(
            x,
            y.cast(pl.Float64),
            color=colour,
            label=label,
            linewidth=width,
            marker=marker,
            markersize=markersize,
            markevery=alone,
        )


def over_time(
    figure: Figure, axes: list[Axes], time: pl.Series, events: pl.DataFrame | None = None, legends: bool = True
) -> Figure:
    if events is not None and events["time"].dtype == time.dtype:
        _mark(axes, events.filter(pl.col("time").is_between(time[0], time[-1])))
    for panel in axes:
        in_units = in_log_points if panel.get_ylabel() == LOGS else in_percent
        in_units(panel.yaxis)
        panel.margins(x=0.01)
        if legends and panel.get_legend_handles_labels()[0]:
            legend_above(panel)
    if time.dtype == pl.Date:
        with_dates(axes[-1])
    else:
        axes[-1].set_xlabel("Period number")
    return figure


def _mark(axes: list[Axes], events: pl.DataFrame) -> None:
    """A line at each event, named once in the top panel."""
    for (name, time), first in zip(events.rows(), events["event"].is_first_distinct(), strict=True):
        for panel in axes:
            panel.axvline(time, color="#80868E", linewidth=0.8, linestyle=":", zorder=0)
        if first:
            look: dict[str, Any] = {"rotation": 90, "ha": "right", "va": "top", "size": 8.5, "color": "#555B63"}
            place = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
            axes[0].annotate(name.replace("_", " ")[:22], (time, 1), (-3, -2), **place, **look)  # type: ignore[arg-type]

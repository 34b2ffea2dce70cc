"""The charts that run over time."""

from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import model_names, spans
from .ranges import from_zero, tame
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
def history(
    stats: pl.DataFrame, costs: pl.DataFrame, unit: str, events: pl.DataFrame, span: spans.Span | None = None
) -> Figure:
    """`stats` has a row for every period or `span`, null in gaps, with its date or number in `time`."""
    titles = {"freq": f"Share of prices that change {spans.per(unit, span)}", "size": "Mean size of a change"}
    if stats["size_up"].is_null().all() and stats["size_down"].is_null().all():
        del titles["size"]
    has_inflation = costs.height > 0 or "size" in titles
    rows = len(titles) + 1 if has_inflation else len(titles)
    figure, axes = panels(rows, 1, height=2.2 * rows, sharex=True)
    for panel, (measure, title) in zip(axes, titles.items(), strict=False):
        line(panel, stats["time"], stats[f"{measure}_up"], RISE, "rises")
        line(panel, stats["time"], stats[f"{measure}_down"], CUT, "cuts")
        panel.set(title=title, ylabel=LOGS if measure == "size" else "")
        from_zero(panel)
    if costs.height:
        step = costs["frequency"][0]
        longer = spans.to_draw(costs["period"], step)
        costs = spans.averaged(costs, longer)
        line(axes[-1], costs["period"], costs["cost_growth"], COST, "cost index")
        line(axes[-1], costs["period"], costs["inflation"], DATA, "prices")
        axes[-1].set(title=f"Inflation and cost growth {spans.per(step, longer)}", ylabel=LOGS)
    elif has_inflation:
        up, down = (stats[f"freq_{way}"] * stats[f"size_{way}"].fill_null(0) for way in ("up", "down"))
        line(axes[-1], stats["time"], up - down, DATA, "prices in the sample")
        axes[-1].set(title=f"Mean change of prices {spans.per(unit, span)}", ylabel=LOGS)
    if "size" in titles:
        tame(axes[1], far=0.05)  # a mean of a few changes can be anything
    if has_inflation:
        tame(axes[-1])
    return over_time(figure, axes, stats["time"], events)


@chart("Predicted and observed inflation and frequency of rises along the cost path")
def cost_path(path: pl.DataFrame, unit: str, events: pl.DataFrame | None = None) -> Figure:
    figure, (prices, rises) = panels(2, 1, height=4.8, sharex=True)
    span = spans.to_draw(path["period"], unit)
    path = spans.averaged(path, span)
    line(prices, path["period"], path["cost_growth"], COST, "costs", linewidth=1)
    line(prices, path["period"], path["observed"], DATA, "observed")
    line(prices, path["period"], path["inflation"], MODEL, "predicted")
    if "lower" in path and path["lower"].count():
        band(prices, path["period"], path["lower"], path["upper"], MODEL)
    few = path["observed_freq_up"].count() < path.height / 4
    line(rises, path["period"], path["observed_freq_up"], DATA, "observed", markersize=5 if few else 2.5)
    line(rises, path["period"], path["freq_up"], MODEL, "predicted")
    prices.set(title=f"Inflation {spans.per(unit, span)}", ylabel=LOGS)
    rises.set(title=f"Share of prices that rise {spans.per(unit, span)}")
    from_zero(rises)
    tame(prices)
    return over_time(figure, [prices, rises], path["period"], events)


@chart("Inflation and its forecasts from three periods before")
def forecasts(table: pl.DataFrame, ours: str, rival: str, events: pl.DataFrame) -> Figure:
    figure, axes = panels(1, 1, height=2.9)
    mine, theirs = table.filter(model=ours), table.filter(model=rival)
    line(axes[0], mine["period"], mine["actual"], DATA, "observed")
    line(axes[0], mine["period"], mine["forecast"], MODEL, model_names.name(ours))
    line(axes[0], theirs["period"], theirs["forecast"], COST, model_names.name(rival))
    axes[0].set(title="Inflation, forecast 3 periods before", ylabel=LOGS)
    tame(axes[0])
    return over_time(figure, axes, mine["period"], events)


@chart("Inflation, the share of prices that change, and the price level, in a scenario")
def scenario(rows: pl.DataFrame, recent: pl.DataFrame, unit: str) -> Figure:
    figure, (prices, moving, level) = panels(3, 1, height=6.4, sharex=True)
    levels = pl.col("effect", "effect_lower", "effect_upper", "pipeline")
    whole = rows.filter(sector="all").with_columns(levels.exp() - 1)
    line(prices, recent["period"], recent["inflation"], DATA, "observed")
    by_month = spans.averaged(recent, spans.monthly(unit))
    for name, colour, direction in (("observed_freq_up", RISE, "rises"), ("observed_freq_down", CUT, "cuts")):
        line(moving, by_month["period"], by_month[name], colour, f"_observed {direction}", linewidth=0.9)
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
    moving.set(title=f"Share of prices that change in a {unit}")
    from_zero(moving)
    level.set_title("Added to the price level")
    tame(prices, *whole.select("inflation", "baseline", "inflation_lower", "inflation_upper"))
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

"""The charts that set predictions beside what was observed: around an event, and against trend inflation."""

from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .. import model_names
from .ranges import from_zero
from .style import (
    COST,
    CUT,
    DASHES,
    DATA,
    FAINT,
    MODEL,
    RISE,
    SERIES,
    band,
    chart,
    in_log_points,
    in_percent,
    legend_below,
    panels,
)

_MEASURES = {"price_level": "Price level, log points", "freq_up": "Share that rise", "freq_down": "Share that fall"}
_SIZES = {"size_up": "Mean rise, log points", "size_down": "Mean cut, log points"}
_EFFECTS = {"price_level": "Price level, log points", "freq_up": "Rises, points", "freq_down": "Cuts, points"}


@chart("Observed and predicted price level, and how many prices rise and fall and by how much, around an event")
def event(paths: pl.DataFrame, gaps: pl.DataFrame) -> Figure:
    """`paths` are of one episode, and `gaps` of any."""
    own = gaps.filter(event=paths["event"][0], start=paths["start"][0]) if gaps.height else gaps
    sizes = {name: title for name, title in _SIZES.items() if paths[name].count() or paths[f"observed_{name}"].count()}
    figure, axes = panels(2, 3, height=5.4) if sizes or own.height else panels(1, 3, height=2.9)
    titles = _MEASURES | sizes
    for panel, name in zip([*axes[:3], *axes[4:]], titles, strict=False):
        _path(panel, paths, name)
        _around_event(panel, titles[name], paths)
    if own.height:
        _gaps(axes[3], own)
    legend_below(figure, axes[0])
    return figure


def _path(panel: Axes, paths: pl.DataFrame, name: str) -> None:
    models = paths.partition_by("model")
    observed = models[0][f"observed_{name}"].cast(pl.Float64)
    panel.plot(models[0]["ahead"], observed, "o-", color=DATA, markersize=3, linewidth=1.1, label="observed")
    for rows, colour, dashes in zip(models, (MODEL, COST), DASHES, strict=False):
        if model := rows["model"][0]:
            panel.plot(rows["ahead"], rows[name], color=colour, linestyle=dashes, label=model_names.name(model))
    (in_percent if name.startswith("freq") else in_log_points)(panel.yaxis)
    if name != "price_level":
        from_zero(panel)


def _gaps(panel: Axes, rows: pl.DataFrame) -> None:
    gaps, first = rows["gap"], rows.row(0, named=True)
    colour = RISE if first["shock"] > 0 else CUT
    panel.plot(gaps, rows["before"], color=FAINT, label="before")
    panel.plot(gaps, rows["after"], color=colour, label="after")
    panel.fill_between(gaps, rows["pushed"], color=colour, alpha=0.35, linewidth=0)
    for edge in (first["lower"], first["upper"]):
        if edge is not None and gaps[0] < edge < gaps[-1]:
            panel.axvline(edge, color=DATA, linewidth=0.8, linestyle=":")
    panel.set(title=f"Gaps: {first['pushed_share']:.0%} pushed to reset", xlabel="Price gap, log points", yticks=[])
    panel.set_ylim(0, 1.3 * rows.select(pl.max_horizontal("before", "after").max()).item())
    panel.legend(loc="upper center", ncols=2, fontsize=8.5, handlelength=1.2, columnspacing=1, borderaxespad=0)
    in_log_points(panel.xaxis)


@chart("An event's effect on the treated items' price level, and on the shares of their prices that rise and fall")
def effects(table: pl.DataFrame) -> Figure:
    figure, axes = panels(1, 3, height=2.9)
    base = pl.DataFrame({"horizon": -1, "estimate": 0.0, "lower": 0.0, "upper": 0.0})
    for panel, (name, title) in zip(axes, _EFFECTS.items(), strict=True):
        rows = pl.concat([table.filter(outcome=name).select(base.columns), base], how="vertical_relaxed")
        horizon, estimate, lower, upper = rows.sort("horizon").cast(pl.Float64).to_numpy().T
        panel.plot(horizon, estimate, "o-", color=DATA, markersize=3, linewidth=1.1, label="effect")
        band(panel, horizon, lower, upper, DATA)
        panel.axhline(0, color=FAINT, linewidth=0.8, zorder=0)
        _around_event(panel, title, table)
        in_log_points(panel.yaxis)
    return figure


def _around_event(panel: Axes, title: str, rows: pl.DataFrame) -> None:
    panel.axvline(0, color=FAINT, linewidth=0.8, zorder=0)
    panel.set(title=title, xlabel=f"{rows['frequency'][0].capitalize()}s from the event")
    panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))


@chart("Frequency of price changes and pass-through of a cost shock, against trend inflation")
def trend(table: pl.DataFrame, years: pl.DataFrame, unit: str) -> Figure:
    figure, (moving, passing) = panels(1, 2, height=3.2)
    for number, rows in enumerate(table.partition_by("model")):
        look = {"color": SERIES[number % len(SERIES)], "linestyle": DASHES[number % len(DASHES)]}
        moving.plot(rows["inflation"], rows["frequency"], label=model_names.name(rows["model"][0]), **look)
        passing.plot(rows["inflation"], rows["passthrough"], **look)
    if years.height:
        moving.plot(years["inflation"], years["frequency"], "o", color=DATA, markersize=3.5, label="observed years")
    _against_trend({moving: f"Share of prices that change in a {unit}", passing: "Pass-through after a month"})
    in_percent(moving.yaxis)
    in_percent(passing.yaxis)
    legend_below(figure, moving)
    return figure


@chart("The slope of the Phillips curve and the frequency of price changes, against trend inflation")
def slopes(rows: pl.DataFrame) -> Figure:
    figure, (slope, moving) = panels(1, 2, height=3.2)
    look: dict[str, Any] = {"marker": "o", "markersize": 3.5}
    slope.plot(rows["inflation"], rows["slope"].cast(pl.Float64), color=MODEL, label="model", **look)
    calvo = "Calvo's, at the same frequency"
    slope.plot(rows["inflation"], rows["calvo_slope"], color=COST, linestyle=DASHES[1], label=calvo, **look)
    moving.plot(rows["inflation"], rows["frequency"], color=MODEL, **look)
    _against_trend({slope: "Slope of the Phillips curve", moving: "Share of prices that change in a month"})
    in_percent(moving.yaxis)
    legend_below(figure, slope)
    return figure


def _against_trend(titles: dict[Axes, str]) -> None:
    for axes, title in titles.items():
        axes.set(title=title, xlabel="Inflation a year, log points")
        from_zero(axes)
        in_log_points(axes.xaxis)

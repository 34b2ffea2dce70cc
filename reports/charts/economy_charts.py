"""The charts of an estimated economy."""

import math

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter, YearLocator
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .readings import tell
from .style import (
    CUT,
    DASHES,
    DATA,
    FAINT,
    MODEL,
    RISE,
    SERIES,
    band,
    chart,
    in_percent,
    legend_below,
    panels,
    with_dates,
)

OTHERS = "All else"
_SCENARIOS = {"observed": DATA, "baseline": CUT, "conditional": RISE}


@chart("Responses of an estimated economy to a shock to monetary policy")
def policy_responses(rows: pl.DataFrame) -> Figure:
    paths = rows.partition_by("variable")
    figure, axes = _grid(len(paths), 3, 2.5)
    for panel, path in zip(axes, paths, strict=False):
        panel.plot(path["quarter"], path["response"], color=MODEL)
        band(panel, path["quarter"], path["lower"], path["upper"], MODEL)
        _after_a_shock(panel, path["variable"][0])
    return figure


@chart("The part of each shock in the history of an estimated economy")
def shock_history(rows: pl.DataFrame) -> Figure:
    """`rows` has at most one `source` for each colour, and `OTHERS`."""
    histories = rows.partition_by("variable")
    figure, axes = panels(len(histories), 1, height=0.7 + 2.3 * len(histories), sharex=True)
    named = sorted(set(rows["source"]) - {OTHERS})
    for panel, history in zip(axes, histories, strict=True):
        parts = history.pivot("source", index="period", values="contribution").sort("period")
        days, above, below = parts["period"].to_numpy(), np.zeros(parts.height), np.zeros(parts.height)
        for source, colour in [*zip(named, SERIES, strict=False), (OTHERS, FAINT)]:
            values = parts[source].to_numpy()
            above, below = above + values.clip(0), below + values.clip(None, 0)
            # Two areas for each source, since a bar for each quarter would make the page several times as large.
            panel.fill_between(days, above - values.clip(0), above, step="mid", color=colour, linewidth=0, label=source)
            panel.fill_between(days, below - values.clip(None, 0), below, step="mid", color=colour, linewidth=0)
            tell(panel, source, colour, days, values)
        panel.plot(days, above + below, color=DATA, linewidth=1, label="Total")
        panel.set(title=history["variable"][0], ylabel="Percent, less trend")
        panel.margins(x=0.01)
    with_dates(axes[-1])
    legend_below(figure, axes[0])
    return figure


@chart("Forecasts of an estimated economy, after its last years of data")
def forecasts(rows: pl.DataFrame) -> Figure:
    variables = rows.partition_by("variable")
    figure, axes = _grid(len(variables), 3, 2.6, legend=0.5)
    for panel, own in zip(axes, variables, strict=False):
        for (scenario, pricing), path in own.group_by("scenario", "pricing", maintain_order=True):
            colour, days, is_twin = _SCENARIOS[str(scenario)], path["period"].to_numpy(), pricing == "time-dependent"
            label = f"{scenario}, {pricing}" if is_twin else scenario
            panel.plot(days, path["forecast"], "--" if is_twin else "-", color=colour, label=label)
            if path["lower"].count():
                band(panel, days, path["lower"], path["upper"], colour)
        stated = own.filter("given")
        panel.scatter(stated["period"].to_numpy(), stated["forecast"], 14, RISE, zorder=3)
        panel.set(title=own["variable"][0], ylabel=own["unit"][0].capitalize())
        panel.xaxis.set_major_locator(YearLocator(math.ceil(own["period"].n_unique() / 16)))
        panel.xaxis.set_major_formatter(ConciseDateFormatter(panel.xaxis.get_major_locator(), show_offset=False))
    legend_below(figure, axes[0])
    return figure


@chart("Each shock's share of the forecast errors of an estimated economy, by horizon")
def variance_shares(rows: pl.DataFrame) -> Figure:
    """`rows` has at most one `source` for each colour, and perhaps `OTHERS`."""
    variables = rows.partition_by("variable")
    figure, axes = _grid(len(variables), 3, 2.5, legend=0.5)
    colours = dict(zip(sorted(set(rows["source"]) - {OTHERS}), SERIES, strict=False)) | {OTHERS: FAINT}
    for panel, own in zip(axes, variables, strict=False):
        shares = own.pivot("source", index="horizon", values="share").sort("horizon")
        below = np.zeros(shares.height)
        for source in filter(shares.columns.__contains__, colours):
            panel.bar(range(shares.height), shares[source], bottom=below, color=colours[source], label=source)
            below = below + shares[source].to_numpy()
        panel.set_xticks(range(shares.height), list(map(str, shares["horizon"])))
        panel.set(title=own["variable"][0], xlabel="Quarters ahead", ylim=(0, 1))
        in_percent(panel.yaxis)
    legend_below(figure, axes[0])
    return figure


@chart("The prior and the posterior density of each parameter")
def densities(rows: pl.DataFrame) -> Figure:
    parameters = rows.partition_by("parameter")
    figure, axes = _grid(len(parameters), 4, 1.5, legend=0.5)
    for panel, own in zip(axes, parameters, strict=False):
        panel.plot(own["value"], own["prior"], "--", color=DATA, linewidth=1.1, label="prior")
        panel.plot(own["value"], own["posterior"], color=MODEL, label="posterior")
        panel.set(title=own["parameter"][0], ylim=(0, None), yticks=[])
        panel.xaxis.set_major_locator(MaxNLocator(3))
    legend_below(figure, axes[0])
    return figure


@chart("Responses of estimated economies to a shock to monetary policy, side by side")
def rival_responses(rows: pl.DataFrame) -> Figure:
    variables = rows.partition_by("variable")
    figure, axes = _grid(len(variables), 3, 2.5, legend=0.5)
    for panel, own in zip(axes, variables, strict=False):
        for path, colour, dashes in zip(own.partition_by("economy"), SERIES, DASHES, strict=False):
            panel.plot(path["quarter"], path["response"], color=colour, linestyle=dashes, label=path["economy"][0])
            band(panel, path["quarter"], path["lower"], path["upper"], colour)
        _after_a_shock(panel, own["variable"][0])
    legend_below(figure, axes[0])
    return figure


def _after_a_shock(panel: Axes, title: str) -> None:
    panel.axhline(0, color=DATA, linewidth=0.7)
    panel.set(title=title, xlabel="Quarters after the shock", ylabel="Percent")
    panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 10]))


def _grid(count: int, across: int, height: float, legend: float = 0) -> tuple[Figure, list[Axes]]:
    across = 2 if (count, across) == (4, 3) else across
    lines = math.ceil(count / across)
    return panels(lines, min(count, across), height=height * lines + legend)

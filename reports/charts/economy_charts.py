"""The charts of an estimated economy."""

import math

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .readings import tell
from .style import DATA, FAINT, MODEL, SERIES, band, chart, legend_below, panels, with_dates

OTHERS = "All else"


@chart("Responses of an estimated economy to a shock to monetary policy")
def policy_responses(rows: pl.DataFrame) -> Figure:
    paths = rows.partition_by("variable")
    columns = min(len(paths), 3)
    lines = math.ceil(len(paths) / columns)
    figure, axes = panels(lines, columns, height=2.5 * lines)
    for panel, path in zip(axes, paths, strict=False):
        panel.plot(path["quarter"], path["response"], color=MODEL)
        band(panel, path["quarter"], path["lower"], path["upper"], MODEL)
        panel.axhline(0, color=DATA, linewidth=0.7)
        panel.set(title=path["variable"][0], xlabel="Quarters after the shock", ylabel="Percent")
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 10]))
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

"""The page of a replication."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from . import alvarez_neumeyer
from .pages import render
from .style import DASHES, FAINT, SERIES, band, chart, legend_below, panels


def render_replication(comparisons: pl.DataFrame, parts: Mapping[str, Any]) -> str:
    """`parts` are the fields of a replication's result."""
    figures = [(plot["title"], _lines(plot["lines"], plot["x_label"]), plot["caption"]) for plot in parts["plots"]]
    figures += alvarez_neumeyer.figures(parts["tables"]) if parts["name"] == "alvarez-neumeyer" else []
    sections = {name: rows.to_dicts() for (name,), rows in comparisons.group_by("section", maintain_order=True)}
    words = {name: parts[name] for name in ("title", "about", "skipped", "summaries")}
    matches = comparisons.filter(verdict="matches").height
    return render("replication.html", **words, sections=sections, figures=figures, score=(matches, comparisons.height))


@chart("The paper's figure, as computed here")
def _lines(lines: pl.DataFrame, x_label: str) -> Figure:
    parts, names = lines.partition_by("panel"), lines["series"].unique(maintain_order=True).to_list()
    columns = len(parts) if len(parts) < 3 else 2 if len(parts) == 4 else 3
    rows = math.ceil(len(parts) / columns)
    figure, axes = panels(rows, columns, height=0.8 + 2.2 * rows)
    for panel, part in zip(axes, parts, strict=False):
        panel.axhline(0, color=FAINT, linewidth=0.8)
        for line in part.partition_by("series"):
            number = names.index(name := line["series"][0]) % len(SERIES)
            panel.plot(line["x"], line["y"], color=SERIES[number], linestyle=DASHES[number], label=name)
            if "lower" in line:
                band(panel, line["x"], line["lower"], line["upper"], SERIES[number])
        title = part["panel"][0].replace("_", " ").replace("cpi", "CPI").replace("ppi", "PPI").replace("gdp", "GDP")
        panel.set(title=title[0].upper() + title[1:], xlabel=x_label)
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if len(names) > 1:
        legend_below(figure, max(axes, key=lambda panel: len(panel.lines)))
    return figure

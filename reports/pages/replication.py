"""The page of a replication."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..charts import alvarez_neumeyer
from ..charts.style import DASHES, FAINT, SERIES, Chart, band, chart, legend_below, panels
from ..wording import number
from .rendering import render

_OPEN_ROWS = 30  # a longer section starts folded


@dataclass(frozen=True)
class _Row:
    quantity: str
    published: str
    computed: str
    simulation_error: str
    off_by: str
    verdict: str
    missed: bool
    note: str


@dataclass(frozen=True)
class _Section:
    title: str
    score: str
    rows: list[_Row]
    open: bool


def render_replication(comparisons: pl.DataFrame, parts: Mapping[str, Any], scores: Mapping[str | None, str]) -> str:
    """`parts` are the fields of a replication's result. `scores` are in words, by section, and under None for all."""
    sections = [
        _Section(name or "Main results", scores[name], list(map(_row, rows.to_dicts())), rows.height <= _OPEN_ROWS)
        for (name,), rows in comparisons.group_by("section", maintain_order=True)
    ]
    words = {name: parts[name] for name in ("title", "about", "skipped", "summaries")}
    return render("replication.html", **words, sections=sections, figures=figures(parts), score=scores[None])


def figures(parts: Mapping[str, Any]) -> list[tuple[str, Chart, str]]:
    """Each one's heading, chart and caption."""
    found = [(plot["title"], _lines(plot["lines"], plot["x_label"]), plot["caption"]) for plot in parts["plots"]]
    found += alvarez_neumeyer.figures(parts["tables"]) if parts["name"] == "alvarez-neumeyer" else []
    return found


def _row(row: Mapping[str, Any]) -> _Row:
    missed = row["verdict"] == "differs"
    if row["kind"] == "claim":
        ours, verdict = ("no", "fails") if missed else ("yes", "holds")
        return _Row(row["quantity"], "yes", ours, "", "", verdict, missed, row["note"])
    error, relative = row["simulation_error"], row["relative_error"]
    return _Row(
        quantity=row["quantity"],
        published=number(row["published"]),
        computed=number(row["computed"]),
        simulation_error="" if error is None else f"({number(error, 1)})",
        off_by="" if relative is None else f"{relative:z.1%}".replace("-", "−"),
        verdict=f"targeted, {row['verdict']}" if row["kind"] == "targeted" else row["verdict"],
        missed=missed,
        note=row["note"],
    )


@chart("The paper's figure, as computed here")
def _lines(lines: pl.DataFrame, x_label: str) -> Figure:
    parts, names = lines.partition_by("panel"), lines["series"].unique(maintain_order=True).to_list()
    columns = len(parts) if len(parts) < 3 else 2 if len(parts) == 4 else 3
    rows = math.ceil(len(parts) / columns)
    figure, axes = panels(rows, columns, height=0.8 + 2.2 * rows)
    for panel, part in zip(axes, parts, strict=False):
        panel.axhline(0, color=FAINT, linewidth=0.8)
        for line in part.partition_by("series"):
            turn = names.index(name := line["series"][0]) % len(SERIES)
            panel.plot(line["x"], line["y"], color=SERIES[turn], linestyle=DASHES[turn], label=name)
            if "lower" in line:
                band(panel, line["x"], line["lower"], line["upper"], SERIES[turn])
        title = part["panel"][0].replace("_", " ").replace("cpi", "CPI").replace("ppi", "PPI").replace("gdp", "GDP")
        panel.set(title=title[0].upper() + title[1:], xlabel=x_label)
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if len(names) > 1:
        legend_below(figure, max(axes, key=lambda panel: len(panel.lines)))
    return figure

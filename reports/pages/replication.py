"""The page of a replication."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..charts import alvarez_neumeyer
from ..charts.style import DASHES, FAINT, SERIES, Chart, band, chart, legend_below, panels
from ..wording import number
from .rendering import render

_OPEN_ROWS = 30  # a longer section starts folded


def render_replication(comparisons: pl.DataFrame, parts: Mapping[str, Any], scores: Mapping[str | None, str]) -> str:
    """`parts` are the fields of a replication's result. `scores` are in words, by section, and under None for all."""
    sections = [
        {
            "title": name or "Main results",
            "score": scores[name],
            "rows": [row | _in_words(row) for row in rows.to_dicts()],
            "open": rows.height <= _OPEN_ROWS,
        }
        for (name,), rows in comparisons.group_by("section", maintain_order=True)
    ]
    words = {name: parts[name] for name in ("title", "about", "skipped", "summaries")}
    return render("replication.html", **words, sections=sections, figures=figures(parts), score=scores[None])


def figures(parts: Mapping[str, Any]) -> list[tuple[str, Chart, str]]:
    """Each one's heading, chart and caption."""
    found = [(plot["title"], _lines(plot["lines"], plot["x_label"]), plot["caption"]) for plot in parts["plots"]]
    found += alvarez_neumeyer.figures(parts["tables"]) if parts["name"] == "alvarez-neumeyer" else []
    return found


def _in_words(row: Mapping[str, Any]) -> dict[str, object]:
    """The cells of a comparison that are not shown as they are stored."""
    missed, error, relative = row["verdict"] == "differs", row["simulation_error"], row["relative_error"]
    if row["kind"] == "claim":
        ours, verdict = ("no", "fails") if missed else ("yes", "holds")
        cells = {"published": "yes", "computed": ours, "simulation_error": "", "off_by": "", "verdict": verdict}
    else:
        cells = {
            "published": number(row["published"]),
            "computed": number(row["computed"]),
            "simulation_error": "" if error is None else f"({number(error, 1)})",
            "off_by": "" if relative is None else f"{relative:z.1%}".replace("-", "−"),
            "verdict": f"targeted, {row['verdict']}" if row["kind"] == "targeted" else row["verdict"],
        }
    return {**cells, "missed": missed}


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

"""The last experiments with firms who look ahead. Each is shown once a command has run it."""

import polars as pl

from ..blocks import Block, Figure, Heading, Paragraph, Table, sentences
from ..charts import policy_charts
from ..report_data import ReportData
from ..wording import growth, number, percent, points

_SACRIFICE = (
    "The first three figures are of the first year, in log points. The last is the percent of a year's output lost "
    "for each point off that year's inflation: by the shock itself if it is to the policy rule, and otherwise by a "
    "further tightening of a quarter of a point. Shocks to the rule last a month; those to costs halve in six."
)


def foreseen(report: ReportData) -> list[Block]:
    rows = report["foreseen_shocks"]
    if rows.is_empty():
        return []
    start = "where observed costs have left them" if rows["from_today"][0] else "in the steady state"
    caption = f"{_about(rows)} Firms start {start}, and know the whole course from the news on."
    return [Heading("A shock that firms foresee", "foreseen"), Figure(policy_charts.foreseen(rows), caption)]


def equilibrium(report: ReportData) -> list[Block]:
    rows = report["equilibrium_paths"]
    if rows.is_empty():
        return []
    assumed = f"The rest of the economy is assumed, and log-linear: {rows['assumed'][0].replace('_', ' ')}."
    caption = sentences(_about(rows), "The first three are against the steady state.", assumed)
    return [
        Heading("When policy responds", "equilibrium"),
        Figure(policy_charts.equilibrium(rows), caption),
        sacrifice(report["sacrifice_ratios"]),
        Paragraph(_SACRIFICE, "quiet"),
    ]


def sacrifice(table: pl.DataFrame) -> Table:
    rows = []
    for row in table.to_dicts():
        size = row["size"]
        shock = f"Policy rule {percent(size, 2, '+')}" if row["shock"] == "rate" else f"Costs {growth(size)}"
        first_year = (points(row[name], 2) for name in ("inflation", "output", "rate"))
        rows.append([shock, *first_year, number(row["sacrifice_ratio"], 3)])
    return Table(["Shock", "Inflation", "Output", "Policy rate", "Output lost per point"], rows)


def _about(rows: pl.DataFrame) -> str:
    return f"Shocks: {rows['shocks'][0].replace('_', ' ').replace(' -', ' −')}. This is model {rows['model'][0]}."

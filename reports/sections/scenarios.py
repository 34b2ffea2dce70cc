"""What new shocks would do, from where observed costs end. Effects are stored in logs, and shown as percentages."""

import polars as pl

from ...warehouse.periods import Calendar
from .. import model_names, spans
from ..blocks import Block, Figure, Heading, Paragraph, Table, keyed, left_out, sentences
from ..charts import time_charts
from ..report_data import ReportData, Row
from ..wording import counted, growth
from . import history

_NEEDS = "This needs a fitted model, and a cost index under [costs]."
_BANDS = "The 90% bands hold the sampling error of the estimates, and for inflation also the model's usual miss."


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("Scenarios from today", "scenarios")]
    if report["scenarios"].is_empty():
        return blocks + left_out(report.why_missing("scenarios", otherwise=_NEEDS))
    unit = report["cost_index"]["frequency"][0]
    recent = report["cost_index"].drop_nulls("cost_growth").tail(Calendar(unit).year + 1)
    recent = recent.join(history.observed_frequencies(report, unit), "period", "left", maintain_order="left")
    start = f"Firms and their suppliers start where costs up to {today(report)} have left them."
    blocks.append(Paragraph(f"{start} The shocks come in the next {unit}; otherwise costs grow as in the forecast."))
    for rows in report["scenarios"].partition_by("scenario"):
        figure = Figure(time_charts.scenario(rows, recent, unit), caption(rows, unit))
        blocks += [Heading(rows["scenario"][0], level=3), figure, table(rows, unit)]
    return blocks + left_out(report.why_missing("scenarios"))


def today(report: ReportData) -> str:
    """The last period of observed costs."""
    costs = report["cost_index"].drop_nulls("cost_growth")
    calendar = Calendar(costs["frequency"][0])
    return calendar.label(calendar.number(costs["period"][-1]))


def pipeline(report: ReportData) -> Row | None:
    """The whole economy, at the end of the first scenario."""
    whole = report["scenarios"].filter(sector="all")
    return next(iter(whole.filter(pl.col("ahead") == pl.max("ahead")).to_dicts()), None)


def model(rows: pl.DataFrame) -> str:
    return f"{rows['model'][0]} by category" if rows["sector"].n_unique() > 1 else rows["model"][0]


def caption(rows: pl.DataFrame, unit: str = "month") -> str:
    shocks = rows["shocks"][0].replace("_", " ").replace(" -", " −") or "none"
    return sentences(
        f"Shocks: {shocks}. This is {model_names.the_model(model(rows))}.",
        "Lines before the gap are observed" + (", and their shares are monthly means." if spans.monthly(unit) else "."),
        "Inflation is a log change.",
        _BANDS if rows["inflation_lower"].count() else None,
    )


def table(rows: pl.DataFrame, unit: str) -> Table:
    last = max(rows["ahead"])
    steps, lines = sorted({1, max(last // 4, 1), last}), []
    for sector, path in keyed(rows, "sector", "ahead").items():
        lower, upper = path[last]["effect_lower"], path[last]["effect_upper"]
        band = "–" if lower is None else f"{growth(lower)} to {growth(upper)}"
        lines.append(
            [sector, *(growth(path[step]["effect"]) for step in steps), band, growth(path[last]["pipeline"], 2)]
        )
    return Table(["Added to prices", *(counted(step, unit) for step in steps), "90% band", "By past costs"], lines)

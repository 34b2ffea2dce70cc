"""Frequency and pass-through against trend inflation."""

import polars as pl

from ...warehouse.periods import YEARS
from ..blocks import Block, Figure, Heading, Paragraph, left_out, sentences
from ..charts import event_charts
from ..report_data import ReportData
from ..wording import growth, percent

_COVERED = 0.75  # of a year's periods
_CAPTION = (
    "Steady states, with every other parameter as fitted. Pass-through is that of a rise of 5 log points in "
    "retailers' costs."
)
_DOTS = "Each dot is a calendar year of the data, which need not be a steady state."


def section(report: ReportData) -> list[Block]:
    heading, table = Heading("If inflation were higher", "trend"), report["trend_responses"].drop_nulls("frequency")
    if table.is_empty():
        reasons = left_out(report.why_missing("trend_responses"))
        return [heading, *reasons] if reasons else []
    unit, years = report.fits["frequency"][0], observed_years(report)
    figure = Figure(event_charts.trend(table, years, unit), sentences(_CAPTION, _DOTS if years.height else None))
    return [heading, Paragraph(comparison(table, report.fits["model"].to_list(), unit)), figure]


def comparison(table: pl.DataFrame, models: list[str], unit: str) -> str:
    """The first model that is not Calvo's, beside Calvo's, at the fitted rate and at the rate farthest from it."""
    solved = [name for name in dict.fromkeys([*models, "calvo"]) if table.filter("fitted", model=name).height]
    names = [name for name in solved if "calvo" not in (name, name.removesuffix("-fat"))][:1]
    return sentences(*(_shift(table.filter(model=name), unit) for name in solved if name in (*names, "calvo")))


def _shift(rows: pl.DataFrame, unit: str) -> str:
    now = rows.filter("fitted").row(0, named=True)
    far = max(rows.to_dicts(), key=lambda row: abs(row["inflation"] - now["inflation"]))
    return (
        f"In model {now['model']}, {percent(now['frequency'])} of prices change in a {unit} at the fitted inflation of "
        f"{growth(now['inflation'], sign='')} a year, and {percent(far['frequency'])} at "
        f"{growth(far['inflation'], 0, sign='')}; pass-through after a month is {percent(now['passthrough'], 0)} and "
        f"{percent(far['passthrough'], 0)}."
    )


def observed_years(report: ReportData) -> pl.DataFrame:
    """The `inflation` and mean `frequency` of each year that is mostly seen. Suppressed periods are already blank."""
    if (
        "by_period" not in report.tables
        or report.calendar.numbered
        or report.about["unit"] != report.fits["frequency"][0]
    ):
        return pl.DataFrame()
    rises, cuts = (
        pl.when(pl.col(f"freq_{direction}") == 0)
        .then(0)
        .otherwise(pl.col(f"freq_{direction}") * pl.col(f"size_{direction}"))
        for direction in ("up", "down")
    )
    periods = report["by_period"].select("time", frequency=pl.col("freq_up") + pl.col("freq_down"), own=rises - cuts)
    index = report["cost_index"].filter(frequency=report.about["unit"]).select("inflation", time="period")
    periods = periods.join(index, on="time", how="left")
    if not periods["inflation"].count():
        periods = periods.with_columns(inflation="own")
    years = YEARS[report.calendar.frequency]
    means = periods.drop_nulls(["frequency", "inflation"]).group_by(year=pl.col("time").dt.year())
    table = means.agg(pl.mean("inflation") / years, pl.mean("frequency"), covered=pl.len() * years)
    return table.filter(pl.col("covered") >= _COVERED).sort("year")

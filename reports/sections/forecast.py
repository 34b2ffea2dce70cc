"""The forecast of inflation, and where past inflation came from."""

import polars as pl

from ...warehouse.periods import YEARS, Calendar, Frequency
from .. import model_names
from ..blocks import Block, Cell, Figure, Folded, Heading, Paragraph, Table, bold, cautions, left_out, sentences
from ..charts import forecast_charts
from ..report_data import ReportData
from ..wording import counted, growth, in_words, percent, points

_BASE = "The annual rate moves by the new inflation, and by the base effect: that of a year before, which drops out."
_SPLIT = (
    "A cost series' part is what its growth beyond its trend has added, with all that fed back from that. The last "
    "column has no new shock."
)


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("The next twelve months", "forecast")]
    if report["forecasts"].is_empty():
        reasons = report.why_missing("forecasts")
        return blocks + left_out(reasons) if reasons else []
    rows, unit = report["forecasts"], unit_of(report["forecasts"])
    # A stale forecast may be of other periods than today's index.
    before = report["cost_index"].filter(pl.col("period") < rows["period"][0], frequency=unit).tail(3 * rows.height)
    members = [
        [model_names.label(name), percent(weight, 0), growth(own)]
        for _, name, weight, own, *_ in report["forecast_members"].rows()
    ]
    return [
        *blocks,
        Paragraph(headline(rows) or ""),
        Figure(forecast_charts.fan(rows, before, unit), caption(rows)),
        *annual_rates(rows),
        Table(["Combined from", "Weight, by past errors", "Its own forecast"], members),
        *record(report["forecast_record"], unit),
        *cautions(report.cautions.get("forecasts")),
    ]


def annual_rates(rows: pl.DataFrame) -> list[Block]:
    """At most twelve rows, each with all that has come in and dropped out since the last."""
    if not rows["annual_rate"].count():
        return []
    calendar, step = Calendar(unit_of(rows)), (pl.col("ahead") * 12 - 1) // rows.height
    moves = pl.col("inflation", "base_effect").sum(), pl.col("base_effect").has_nulls().alias("gap")
    ends = rows.group_by(step, maintain_order=True).agg(pl.col("period", "from_quotes", "^annual_.*$").last(), *moves)
    table: list[list[Cell | str]] = [
        [
            Cell(calendar.label(calendar.number(row["period"])), "from quotes" if row["from_quotes"] else None),
            Cell(percent(row["annual_rate"]), f"({percent(row['annual_lower'])} to {percent(row['annual_upper'])})"),
            points(row["inflation"], 2),
            points(None if row["gap"] else row["base_effect"], 2),
        ]
        for row in ends.drop_nulls("annual_rate").to_dicts()
    ]
    heads = ["Annual rate in", "Forecast (90% band)", "New inflation, log points", "Base effect, log points"]
    return [Folded("Annual rates, with base effects", [Table(heads, table), Paragraph(_BASE, "quiet")])]


def record(scores: pl.DataFrame, unit: str) -> list[Block]:
    rows = [
        [f"{counted(ahead, unit)} ahead", f"{count:,}", points(mean, 2), points(rmse, 2), f"{below} and {above}"]
        for ahead, count, mean, rmse, below, above in scores.drop("run_id", "stale", strict=False).rows()
    ]
    heads = ["Earlier refreshes' forecasts", "Scored", "Outcome less forecast, log points", "Root mean square"]
    return [Table([*heads, "Below and above the band"], rows)] if rows else []


def unit_of(rows: pl.DataFrame) -> Frequency:
    """A forecast is of one year."""
    return min(YEARS, key=lambda unit: abs(YEARS[unit] * rows.height - 1))


def headline(rows: pl.DataFrame) -> str | None:
    if rows.is_empty():
        return None
    last, calendar = rows.row(-1, named=True), Calendar(unit_of(rows))
    band = f"{growth(last['cumulative_lower'])} to {growth(last['cumulative_upper'])}"
    start = f"In the year to {calendar.label(calendar.number(last['period']))}, prices are forecast to move by "
    return start + bold(growth(last["cumulative"])) + f", with a 90% band of {band}."


def caption(rows: pl.DataFrame) -> str:
    given = rows["costs_given"].sum()
    costs = f"Costs are known for {counted(int(given), unit_of(rows))}, and then" if given else "Future costs are"
    return sentences(
        "The bands are 90%, and the width of each side is learnt from past errors.",
        "Costs are known throughout." if given == rows.height else f"{costs} forecast.",
    )


def sources(report: ReportData) -> list[Block]:
    rows = report["inflation_sources"]
    if rows.is_empty():
        return []
    count = rows.filter("projected")["period"].n_unique()
    past, unit = rows.filter(~pl.col("projected")), report["cost_index"]["frequency"][0]
    recent = past.filter(pl.col("period").rank("dense", descending=True) <= 5 * count)
    caption = f"The parts of the cost series and of taxes in model {rows['model'][0]}, in log changes."
    return [
        Heading("Where inflation came from", "sources"),
        Figure(forecast_charts.sources(pl.concat([recent, rows.filter("projected")]), unit), caption),
        split(past.filter(pl.col("period").rank("dense", descending=True) <= count), rows.filter("projected")),
        Paragraph(_SPLIT, "quiet"),
    ]


def split(last_year: pl.DataFrame, next_year: pl.DataFrame) -> Table:
    sums = [dict(rows.group_by("source").agg(pl.sum("contribution")).rows()) for rows in (last_year, next_year)]
    names = last_year["source"].unique(maintain_order=True)
    rows = [[in_words(name.strip("()")), *(points(each[name], 2) for each in sums)] for name in names]
    rows.append(["Inflation", *(points(sum(each.values()), 2) for each in sums)])
    return Table(["Log points", "The last year of observed costs", "The year after"], rows)

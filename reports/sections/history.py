"""How often and how much prices change: in each sample, period and category."""

import polars as pl

from ...warehouse.queries.basket import NO_CATEGORY
from .. import spans
from ..blocks import Block, Cell, Figure, Folded, Heading, Paragraph, Table, left_out, sentences
from ..charts import time_charts
from ..report_data import ReportData, Row
from ..wording import percent, points

_COLUMNS = ["Pairs", "Rise", "Fall", "Size of rises", "Size of cuts"]
_NO_PAIRS = "There are no pairs of quotes yet. Load quotes of the same items and outlets for two consecutive periods."
_SAMPLES = (
    "Comparable pairs leave out replacements and size changes; regular pairs also leave out sales. The samples differ "
    "only where the data flag these."
)


def section(report: ReportData) -> list[Block]:
    blocks: list[Block] = [Heading("How often and how much prices change", "evidence")]
    if "by_period" not in report.tables:
        return blocks + left_out([_NO_PAIRS])
    if report["by_period"]["pairs"].count():
        blocks.append(_figure(report))
    totals = [_statistics(_sample(row), row) for row in report["by_sample"].to_dicts()]
    blocks += [Table(["Sample", *_COLUMNS], totals), Paragraph(note(report), "quiet")]
    if "by_category" in report.tables and report["by_category"].height:
        blocks.append(_categories(report))
    return blocks


def frequencies(report: ReportData) -> pl.DataFrame:
    """The periods that can be shown, with their `frequency`. Days are gathered into finished weeks or months."""
    if "by_period" not in report.tables:
        return pl.DataFrame(schema={"period": pl.String, "frequency": pl.Float64})
    periods = report["by_period"]
    if span := stated_span(report):
        periods = _ended(periods, span).join(periods.select("sample", "weights", "filter").head(1), how="cross")
    return periods.with_columns(frequency=pl.col("freq_up") + pl.col("freq_down")).drop_nulls("frequency")


def stated_span(report: ReportData) -> spans.Span | None:
    """That of the headline, unless there are too few days for one."""
    span = spans.to_state(report["by_period"]["time"], report.about["unit"])
    return span if span and _ended(report["by_period"], span).height else None


def _ended(periods: pl.DataFrame, span: spans.Span) -> pl.DataFrame:
    return spans.pooled(periods, span).filter("ended", "whole").drop_nulls("freq_up")


def days_since(report: ReportData) -> pl.DataFrame:
    """Those that can be shown, after the span of the headline."""
    periods, span = report["by_period"], stated_span(report)
    if span is None:
        return periods.clear()
    return periods.filter(span.start(pl.col("time")) > _ended(periods, span)["time"][-1]).drop_nulls("freq_up")


def latest(report: ReportData) -> Row | None:
    return next(iter(frequencies(report).tail(1).to_dicts()), None)


def basis(report: ReportData) -> str:
    """What the figures by period and by category are of."""
    if report.about["published"]:
        return "a survey's answers" if report.is_survey else "published counts"
    row = report["by_period"].row(0, named=True)
    return f"sample {_sample(row)}, {'with CPI weights' if row['weights'] == 'cpi' else 'unweighted'}"


def note(report: ReportData) -> str:
    if report.is_survey:
        return "Each pair is one answer, and nothing is weighted. There are no sizes: the survey does not ask for them."
    sizes = "Sizes are mean log changes, times 100."
    if report.about["published"]:
        return sizes
    weighted = report["by_period"]["weights"][0] == "cpi"
    return sentences("Shares and sizes have CPI weights." if weighted else "Nothing is weighted.", sizes, _SAMPLES)


def observed_frequencies(report: ReportData, unit: str) -> pl.DataFrame:
    """By period of the cost index, whose `unit` may be longer than the quotes'. With no rows if none are known."""
    own = report["cost_index"].drop_nulls("freq_up")
    if own.height and report.about["unit"] != unit:
        return own.select("period", observed_freq_up="freq_up", observed_freq_down="freq_down")
    history = report.tables.get("by_period")
    if history is None or history["time"].dtype != pl.Date or report.about["unit"] != unit:
        history = pl.DataFrame(schema={"time": pl.Date, "freq_up": pl.Float64, "freq_down": pl.Float64})
    return history.select(period="time", observed_freq_up="freq_up", observed_freq_down="freq_down")


def observed_prices(costs: Row) -> str:
    index = costs.get("price_index")
    return f"Observed inflation is {f'that of {index}' if index else 'that of the index of the quotes'}."


def _sample(row: Row) -> str:
    return row["sample"] if row["filter"] == "none" else f"{row['sample']} after the {row['filter']} filter"


def _figure(report: ReportData) -> Figure:
    timeline, costs, unit = report["by_period"], report["cost_index"], report.about["unit"]
    dated, span = timeline["time"].dtype == pl.Date, spans.to_draw(timeline["time"], unit)
    costs = costs.filter(pl.col("period").is_between(*timeline["time"][[0, -1]]) if dated else False)
    costs = costs.head(0) if costs.height < 2 else costs
    caption = sentences(
        f"From {basis(report)}. Sizes and growth rates are log changes.",
        pooling(span, timeline) if span else None,
        observed_prices(report.costs) if costs["inflation"].count() else None,
    )
    if span:
        timeline = spans.charted(timeline, span)
    return Figure(time_charts.history(timeline, costs, unit, report["events"], span), caption)


def pooling(span: spans.Span, periods: pl.DataFrame) -> str:
    """What a point of the chart is."""
    point = f"Each point is a {span.name}'s changes over its pairs of quotes: the shares of an average {span.unit}."
    if periods["weights"][0] == "cpi":
        point = f"Each point is the mean of a {span.name}'s {span.unit}s, which count by their pairs of quotes."
    return sentences(point, f"Suppressed {span.unit}s are left out." if periods["suppressed"].any() else None)


def _categories(report: ReportData) -> Folded:
    table = report["by_category"].with_columns(pl.col("category").fill_null(NO_CATEGORY))
    shares = table.select("category", share=pl.col("freq_up") + pl.col("freq_down")).drop_nulls().sort("share")
    summary = "By category"
    if shares.height > 1:
        low, high = (f"{percent(share)} ({name})" for name, share in shares[[0, -1]].rows())
        summary += f", the share that change runs from {low} to {high}."
    rows = [_statistics(row["category"], row) for row in table.to_dicts()]
    return Folded(summary, [Table(["Category", *_COLUMNS], rows), Paragraph(f"From {basis(report)}.", "quiet")])


def _statistics(name: str, row: Row) -> list[Cell | str]:
    if row["suppressed"]:
        return [name, Cell("suppressed", look="quiet", span=len(_COLUMNS))]
    shares, sizes = (row["freq_up"], row["freq_down"]), (row["size_up"], row["size_down"])
    return [name, f"{row['pairs']:,}", *map(percent, shares), *map(points, sizes)]

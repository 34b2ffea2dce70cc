"""What may be shown of the price index. Levels and annual rates add up changes, so could give a hidden one back."""

from datetime import timedelta

import polars as pl

from ..report_data import ReportData
from .cells import to_hide
from .periods import numbers_of
from .sources import Hidden

_YEAR = timedelta(363)  # the periods of an annual rate start within this of its last


def over_time(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """With no change of a hidden period, no annual rate that spans one, and no level before the last."""
    table = report[name]
    if table.is_empty() or _is_published(report):
        return table
    secret = pl.col("period").is_in([report.calendar.start(n) for n in numbers_of(report.calendar, hidden.periods)])
    if "measure" in table:  # the whole, less one of the two, would give the other
        is_half = pl.col("measure").is_in(["sticky", "flexible"])
        secret = secret | hidden.rule.unsafe | (is_half & (is_half & hidden.rule.unsafe).any().over("period"))
    series = "measure" if "measure" in table else "run_id"
    table = table.with_columns(secret=secret).with_columns(
        last=pl.when("secret").then("period").forward_fill().over(series)
    )
    if not table["secret"].any():
        return table.drop("secret", "last")
    figures = [
        column
        for column, kind in table.schema.items()
        if (kind == pl.Float64 and not column.startswith("official")) or column == "outlets"
    ]
    shown = [pl.when(~pl.col("secret")).then(column) for column in figures if column not in ("index", "annual_rate")]
    if "index" in table:
        clear = (pl.col("period") >= pl.col("last").max().over(series)).fill_null(True)
        base = pl.col("index").filter(clear).first().over(series)
        shown += [pl.when(clear).then(pl.col("index") / base * 100)]
        shown += [pl.when((pl.col("period") - pl.col("last") > _YEAR).fill_null(True)).then("annual_rate")]
    return table.with_columns(shown).drop("secret", "last", "official", strict=False)


def by_category(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """Only the last year as a whole, whose outlets were counted. A category can be far thinner in one period."""
    table = report[name].filter(pl.col("period") == pl.max("period"))
    if table.is_empty() or _is_published(report):
        return report[name]
    table = table.drop("index", "change", "period_contribution")
    days = [report.calendar.start(number) for number in numbers_of(report.calendar, hidden.periods)]
    if any(table["period"][0] - day <= _YEAR for day in days):
        return table.clear()
    counted = table.with_columns(pl.col("outlets").fill_null(0))
    gone = to_hide(counted, "category", hidden.rule, hidden.categories)
    return table.clear() if gone is None else table.filter(~pl.col("category").is_in(list(gone)))


def _is_published(report: ReportData) -> bool:
    return "components" in report["price_index"]["method"]

"""Find the exceptional periods in which most prices move one way."""

import polars as pl

from ..periods import YEARS, Calendar
from ..store.registry import quote_calendar
from ..store.statements import Connection, fetch
from . import statistics
from .selection import IN_SAMPLE, Selection, period_numbers

_FEWEST_PAIRS = 30
_ABOVE_USUAL = 0.25
_FEW, _A_YEAR = 3, 2  # with more such periods than both, they are how these prices usually move
_TIMES_USUAL = 5.0
_COUNTS = f"""
    SELECT
        period_number AS number, sum(pairs)::BIGINT AS pairs, sum(increases)::BIGINT AS increases,
        sum(decreases)::BIGINT AS decreases, sum(sum_up - sum_down)::DOUBLE AS change
    FROM store.item_stats WHERE {IN_SAMPLE} GROUP BY 1
"""


def one_way_periods(con: Connection, selection: Selection) -> pl.DataFrame:
    """Each such `period`, the `direction` and the `share` that moved, and whether `selection` has it `calibrated`."""
    calendar, counts = _counts(con, selection)
    found = exceptional(counts, YEARS[calendar.frequency])
    numbers, excluded = found["number"], period_numbers(calendar, selection.excluded)
    first, last = selection.numbers(calendar)
    return found.select(
        pl.Series("period", map(calendar.label, numbers), pl.String),
        "direction",
        "share",
        calibrated=numbers.is_between(first, last) & ~numbers.is_in(excluded),
    )


def exceptional(counts: pl.DataFrame, years: float) -> pl.DataFrame:
    """From the `pairs`, `increases`, `decreases` and summed `change` of each `number`ed period of so many `years`.

    Over half of prices must move one way, and far more than usually do. Where that happens all the time, as when
    chains of fuel stations move together, the mean change must also be far beyond that of the other such periods.
    """
    counts = counts.filter(pl.col("pairs") >= _FEWEST_PAIRS)
    share, size = pl.col("share"), (pl.col("change") / pl.col("pairs")).abs()
    found = pl.concat(
        counts.with_columns(direction=pl.lit(word), share=pl.col(moved) / pl.col("pairs")).filter(
            share > 0.5, share >= share.median() + _ABOVE_USUAL
        )
        for word, moved in (("rose", "increases"), ("fell", "decreases"))
    )
    if found.height > max(_FEW, _A_YEAR * years * counts.height):
        found = found.filter(size > _TIMES_USUAL * size.median())
    return found.sort("number")


def _counts(con: Connection, selection: Selection) -> tuple[Calendar, pl.DataFrame]:
    if statistics.default_source(con) != "published":
        return quote_calendar(con) or Calendar("month"), fetch(con, _COUNTS, sample=selection.sample)
    calendar, totals = (
        Calendar(statistics.published_frequency(con)),
        statistics.published_history(con).filter("is_total"),
    )
    sums = pl.col("pairs", "increases", "decreases").sum()
    counts = totals.group_by("period").agg(sums, change=(pl.col("sum_up") - pl.col("sum_down")).sum())
    return calendar, counts.with_columns(number=pl.Series(map(calendar.number, counts["period"]), dtype=pl.Int64))

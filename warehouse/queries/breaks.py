"""A break in the basket: a large part of the items ends at once, and nothing ever takes its place."""

from dataclasses import dataclass

import polars as pl

from ..periods import is_finer
from ..store.registry import quote_calendar
from ..store.statements import Connection, fetch, scalar
from .grouping import OUTLET_COUNTS, seller
from .selection import IN_SAMPLE, Sample

ONS_BREAK = "The ONS stopped publishing quotes for food, drink and tobacco in 2026."

_LEAST_SHARE = 0.2  # of the pairs. A yearly update of the basket retires a few percent
_FEWEST_ITEMS = 3
_ENDINGS = """
    WITH cells AS (
        SELECT period_number, item_id, sum(matched) AS pairs, sum(quotes) AS quotes,
            period_number = max(period_number) OVER (PARTITION BY item_id) AS ends
        FROM store.item_stats GROUP BY period_number, item_id
    ), endings AS (
        SELECT period_number, count_if(ends) AS items, sum(if(ends, pairs, 0)) / nullif(sum(pairs), 0) AS share,
            max(sum(quotes)) OVER later / sum(quotes) AS left_over, count(*) OVER later AS since
        FROM cells GROUP BY period_number
        WINDOW later AS (ORDER BY period_number ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
    )
    SELECT period_number, label, share, since FROM endings JOIN store.periods USING (period_number)
    WHERE items >= $fewest AND share >= $least AND left_over <= 1 - $least / 2 ORDER BY period_number DESC LIMIT 1
"""
_SIDES = f"""
    WITH counts AS (
        SELECT CASE WHEN period_number > $last THEN 'since' WHEN common THEN 'before' ELSE 'ended' END AS side,
            count(*) AS n, count_if(change != 0) AS changes
        FROM (SELECT *, item_id IN ({{common}}) AS common FROM store.pairs) CROSS JOIN store.rules
        WHERE period_number BETWEEN $last - $year + 1 AND $last + $year AND {IN_SAMPLE}
            AND (common OR period_number <= $last) AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
        GROUP BY side, {{seller}}_id
    )
    SELECT side, sum(changes) / sum(n) AS frequency, {OUTLET_COUNTS} FROM counts GROUP BY side
"""


@dataclass(frozen=True)
class Break:
    """`last` is the number of the last period of the whole basket, in which the items that end had `share` of pairs."""

    last: int
    label: str
    share: float

    @property
    def common_items(self) -> str:
        """SQL for the ids of the items that have pairs on both sides."""
        return (
            "SELECT item_id FROM store.item_stats WHERE matched > 0 GROUP BY item_id "
            f"HAVING min(period_number) <= {self.last} AND max(period_number) > {self.last}"
        )


def latest_break(con: Connection) -> Break | None:
    """Days and weeks are let be: there a late delivery looks the same."""
    calendar = quote_calendar(con)
    if calendar is None or is_finer(calendar.frequency, "month"):
        return None
    found = fetch(con, _ENDINGS, fewest=_FEWEST_ITEMS, least=_LEAST_SHARE)
    if found.is_empty():
        return None
    latest = Break(*found.drop("since").row(0))
    # One short period may be a file that is not whole, unless it is the break that the ONS announced.
    return latest if found["since"][0] > 1 or _is_the_ons(con, latest) else None


def comparison(con: Connection, found: Break, sample: Sample) -> pl.DataFrame:
    """One row: the unweighted frequency of change of the common items, in the year `before` and up to a year `since`.

    `outlets` and `top_share` are the worst of those two cells and that of the other items, which subtraction gives.
    """
    calendar = quote_calendar(con)
    year = calendar.year if calendar else 1
    query = _SIDES.format(common=found.common_items, seller=seller(con))
    sides = fetch(con, query, last=found.last, year=year, sample=sample)
    return sides.select(
        last_period=pl.lit(found.label),
        by_ons=pl.lit(_is_the_ons(con, found)),
        share=pl.lit(found.share),
        **{side: pl.col("frequency").filter(side=side).first() for side in ("before", "since")},
        outlets=pl.min("outlets"),
        top_share=pl.max("top_share"),
    )


def describe(con: Connection, found: Break) -> str:
    row = comparison(con, found, "regular").row(0, named=True)
    words = [f"Items with {found.share:.0%} of the pairs end in {found.label}, so later figures are of another basket."]
    words += [ONS_BREAK] if row["by_ons"] else []
    if row["before"] is not None and row["since"] is not None:
        words.append(
            f"Of the items that go on, {row['before']:.1%} of regular prices changed in a period of the year before, "
            f"and {row['since']:.1%} after."
        )
    return " ".join([*words, "To compare across the break, use `stats --basket common`."])


def _is_the_ons(con: Connection, found: Break) -> bool:
    return found.label.startswith("2026") and bool(
        scalar(con, "SELECT bool_or(layout LIKE 'ons%') FROM store.parts WHERE kind = 'quotes'")
    )

"""Warnings that an index moves for other reasons than prices."""

import math

import polars as pl

from ....warehouse.periods import YEARS, Calendar
from ....warehouse.queries import index_links
from ....warehouse.queries.selection import Sample
from ....warehouse.store.statements import Connection
from .basket import Basket

_NOTABLE = 0.005  # a year
_CLEARANCE_YEARS = 2 / 12
_FEWEST_LEAVING = 30  # pairs
_CLEAR = 3  # standard errors


def chain_drift(chained: pl.DataFrame, steady: pl.DataFrame, calendar: Calendar, other: str) -> list[str]:
    """Where a chained index has parted from the `other`, which sales do not make drift."""
    both = chained.join(steady, "number").drop_nulls(["index", "index_right"]).sort("number")
    if both.height < 2:
        return []
    apart = math.log(both["index"][-1] / both["index_right"][-1] * both["index_right"][0] / both["index"][0])
    years = (both["number"][-1] - both["number"][0]) * YEARS[calendar.frequency]
    if abs(apart) < _NOTABLE * max(years, 2):
        return []
    side = f"{abs(math.expm1(apart)):.1%} {'above' if apart > 0 else 'below'}"
    return [
        f"Chain drift: by {calendar.label(both['number'][-1])} this index is {side} that of --method {other}. A "
        "chained index need not come back when prices do, as after a sale. Prefer that method."
    ]


def gap_drift(
    con: Connection, basket: Basket, whole: pl.DataFrame, sample: Sample, categories: list[str] | None, last: int
) -> list[str]:
    """From series that come back after a gap, in the year to `last`. A chained index misses what they did meanwhile."""
    calendar = basket.calendar
    if not index_links.any_gap(con, first := last - calendar.year, last):
        return []
    rows = index_links.returns(con, sample, categories, first, last)
    rows = rows.cast({"number": pl.Int64, "since": pl.Int64}).with_columns(all=pl.sum("pairs").over("number"))
    levels = whole.select("number", level=pl.col("index").log(), before=pl.col("number").shift())
    rows = rows.join(levels, "number").join(levels.select(since="number", then="level"), "since")
    is_weighted = "covered" in basket.rows or basket.rows["imputed"].any()
    missed = rows.filter(pl.col("since") < pl.col("before"), ~pl.col("bridged") | (not is_weighted))
    beyond_others = pl.col("change") - pl.col("pairs") * (pl.col("level") - pl.col("then"))
    if abs(lost := missed.select((beyond_others / pl.col("all")).sum()).item()) < _NOTABLE:
        return []
    return [
        f"Some series were missing for a while, and came back {'dearer' if lost > 0 else 'cheaper'} than the others "
        f"had become. A chained index misses that. Counting every series alike, it would have moved the index by "
        f"about {math.expm1(lost):+.1%} in the year to {calendar.label(last)}. "
        "Compare --direct. With weights, bridge_gaps under [measurement] links a whole item across its gaps."
    ]


def clearance_drift(
    con: Connection, calendar: Calendar, sample: Sample, categories: list[str] | None, last: int
) -> list[str]:
    """From products that are marked down and then leave, in the last year whose leavers are known."""
    reach, year = max(round(_CLEARANCE_YEARS / YEARS[calendar.frequency]), 1), calendar.year
    rows = index_links.last_changes(con, sample, categories, last - reach - year + 1, last, reach)
    rows = rows.filter(pl.col("number") <= last - reach)
    others = ((pl.col("change") - pl.col("their_change")) / (pl.col("pairs") - pl.col("leaving"))).fill_nan(None)
    drift = ((pl.col("their_change") - pl.col("leaving") * others) / pl.col("pairs")).sum()
    error = (pl.col("their_squares") / pl.col("pairs").cast(pl.Float64) ** 2).sum().sqrt()
    found, noise = rows.select(drift.alias("drift"), error.alias("error")).row(0)
    if rows["leaving"].sum() < _FEWEST_LEAVING or found > -max(_NOTABLE, _CLEAR * noise):
        return []
    return [
        f"Products that left were marked down in their last {reach} {calendar.frequency}(s), and nothing brings the "
        f"index back up. That took {-math.expm1(found):.1%} off the unweighted Jevons index in the year to "
        f"{calendar.label(last - reach)}. Link each product to its successor; or flag clearance prices as sales, and "
        "take that index with --sample regular."
    ]

"""Warnings that an index moves for other reasons than prices."""

import math

import polars as pl

from ....warehouse.periods import YEARS, Calendar
from ....warehouse.queries import index_links
from ....warehouse.store.statements import Connection
from .levels import year_of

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


def clearance_drift(con: Connection, calendar: Calendar, last: int) -> list[str]:
    """From products that are marked down and then leave, in the last year whose leavers are known."""
    reach, year = max(round(_CLEARANCE_YEARS / YEARS[calendar.frequency]), 1), year_of(calendar)
    rows = index_links.last_changes(con, last - reach - year + 1, last, reach).filter(pl.col("number") <= last - reach)
    others = ((pl.col("change") - pl.col("their_change")) / (pl.col("pairs") - pl.col("leaving"))).fill_nan(None)
    drift = ((pl.col("their_change") - pl.col("leaving") * others) / pl.col("pairs")).sum()
    error = (pl.col("their_squares") / pl.col("pairs").cast(pl.Float64) ** 2).sum().sqrt()
    found, noise = rows.select(drift.alias("drift"), error.alias("error")).row(0)
    if rows["leaving"].sum() < _FEWEST_LEAVING or found > -max(_NOTABLE, _CLEAR * noise):
        return []
    return [
        f"Products that left were marked down in their last {reach} {calendar.frequency}(s), and nothing brings the "
        f"index back up. That took {-100 * found:.1f} points off the unweighted index in the year to "
        f"{calendar.label(last - reach)}. Link each product to its successor, or flag clearance prices as sales and "
        "use --sample regular."
    ]

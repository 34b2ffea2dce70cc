"""Outlets' own costs beside the chosen pairs. Call `chosen_pairs.choose` first, and then `gather`."""

import math
from dataclasses import replace

import polars as pl

from ..errors import WarehouseError
from ..periods import YEARS, Calendar
from ..store.statements import Connection, fetch, run, run_text, scalar, sql
from .grouping import Groups, seller

_FEWEST_SPANS = 30
_SINCE_SET = """
    SELECT g.*, now.log_cost - was.log_cost AS own_cost FROM ({grouped}) g
    LEFT JOIN own_costs now USING (item_no, outlet_no, period_number)
    LEFT JOIN own_costs was
        ON was.item_no = g.item_no AND was.outlet_no = g.outlet_no AND was.period_number = g.period_number - age
"""
_WINDOWS = """
    WITH resets AS (FROM cost_runs WHERE change != 0)
    SELECT
        a.item_no AS item, a.outlet_no AS outlet, a.{seller}_no AS seller, a.period_number AS start,
        b.period_number AS period, b.block, b.log_price - a.log_price AS price, b.log_cost - a.log_cost AS cost,
        CASE WHEN b.alone = a.alone THEN b.others - a.others END AS others
    FROM resets a ASOF JOIN resets b
        ON a.item_no = b.item_no AND a.outlet_no = b.outlet_no AND a.run = b.run
        AND a.period_number + $horizon <= b.period_number
    WHERE cost IS NOT NULL ORDER BY item, outlet, start
"""
# For each `grp`, the `variance` within items of cost growth over so many `$periods`, and the `spans` behind it.
_VARIANCES = """
    WITH growth AS (
        SELECT b.grp, b.item_no, b.w, b.log_cost - a.log_cost AS growth
        FROM cost_runs a JOIN cost_runs b USING (item_no, outlet_no, run)
        WHERE b.period_number = a.period_number + $periods AND growth IS NOT NULL
    ), items AS (
        SELECT grp, sum(w::DECIMAL(38, 18))::DOUBLE AS weight, count(*) AS spans, var_samp(growth) AS variance
        FROM growth GROUP BY grp, item_no HAVING spans > 1
    )
    SELECT grp, sum(weight * variance) / sum(weight) AS variance, sum(spans)::BIGINT AS spans FROM items GROUP BY grp
"""


def has_costs(con: Connection) -> bool:
    return bool(scalar(con, "SELECT count(*) FROM (FROM store.full_rows WHERE cost > 0 LIMIT 1)"))


def gather(con: Connection) -> int:
    """Give the number of costs that were too far out of line to use."""
    if not has_costs(con):
        raise WarehouseError("The quotes carry no costs. Load them again with the role cost=COLUMN in --columns.")
    run(con, "own_costs")
    return scalar(con, "SELECT count(*) FROM own_costs WHERE log_cost IS NULL")


def with_own_cost(groups: Groups) -> Groups:
    """Each pair gains `own_cost`, the log growth of its cost since its price was set."""
    return replace(groups, rows=_SINCE_SET.format(grouped=groups.rows))


def by_cost_gap(groups: Groups) -> Groups:
    """The pairs whose gap is known. It is minus `own_cost`, and the bins are `$width` wide."""
    gap = "round(-own_cost / $width)::INTEGER AS bin"
    return replace(groups, gaps=f"SELECT *, {gap} FROM ({with_own_cost(groups).rows}) WHERE own_cost IS NOT NULL")


def follow(groups: Groups) -> None:
    """Prepare for `windows` and `cost_volatilities`."""
    run_text(groups.con, sql("cost_runs").format(grouped=groups.rows))


def windows(con: Connection, horizon: int) -> pl.DataFrame:
    """From each price change to the first that is `horizon` or more periods later, with no pair missing between.

    The columns `price`, `cost` and `others` are the log growth of the price, its cost, and other outlets' costs.
    """
    return fetch(con, _WINDOWS.format(seller=seller(con)), horizon=horizon)


def rival_windows(con: Connection, horizon: int) -> pl.DataFrame:
    """As `windows`, with the growth of rivals' prices, and that of costs in the first third of each window."""
    return fetch(con, sql("rival_windows").format(seller=seller(con)), horizon=horizon, early=max(horizon // 3, 2))


def cost_volatilities(groups: Groups, calendar: Calendar) -> dict[str, float]:
    """For each group that has one, the yearly standard deviation of lasting shocks to costs.

    It is the variance that a second month adds to that of one month's growth, so errors of measurement cancel.
    """
    periods = max(round(YEARS["month"] / YEARS[calendar.frequency]), 1)
    gather(groups.con)
    follow(groups)
    short, long = (fetch(groups.con, _VARIANCES, periods=span) for span in (periods, 2 * periods))
    both = long.filter(pl.col("spans") >= _FEWEST_SPANS).join(short, on="grp")
    years = periods * YEARS[calendar.frequency]
    return {
        groups.labels[row["grp"]]: math.sqrt(round(added / years, 10))
        for row in both.to_dicts()
        if (added := row["variance"] - row["variance_right"]) > 1e-10
    }

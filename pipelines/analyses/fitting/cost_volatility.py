"""The volatility of a pricing model, measured from outlets' own costs."""

import math

import polars as pl

from ....warehouse.periods import YEARS, Calendar
from ....warehouse.queries import unit_costs
from ....warehouse.queries.grouping import Groups

_FEWEST_SPANS = 30


def cost_volatilities(groups: Groups, calendar: Calendar) -> dict[str, float]:
    """For each group that has one, the yearly standard deviation of lasting shocks to costs.

    It is the variance that a second month adds to that of one month's growth, so errors of measurement cancel.
    """
    periods = max(round(YEARS["month"] / YEARS[calendar.frequency]), 1)
    unit_costs.gather(groups.con)
    unit_costs.follow(groups)
    short, long = (unit_costs.growth_variances(groups.con, span) for span in (periods, 2 * periods))
    both = long.filter(pl.col("spans") >= _FEWEST_SPANS).join(short, on="grp")
    years = periods * YEARS[calendar.frequency]
    return {
        groups.labels[row["grp"]]: math.sqrt(round(added / years, 10))
        for row in both.to_dicts()
        if (added := row["variance"] - row["variance_right"]) > 1e-10
    }

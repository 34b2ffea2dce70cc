"""Forecasts over the draws of a posterior: free, and conditional on given paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl
from scipy.special import ndtr

from ...models.arrays import Floats
from ...models.dsge import Solution
from ...models.dsge.forecasting import Outlook

ESTIMATED, TWIN = "as estimated", "time-dependent"


@dataclass(frozen=True, eq=False)
class Conditions:
    """`paths` is quarters by observables, in the units of the data, and NaN where free. `shocks` are to meet them."""

    paths: Floats
    shocks: Sequence[str] = ()


def forecasts(
    solutions: Sequence[Solution], twins: Sequence[Solution], data: pl.DataFrame, conditions: Conditions
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The mean and 90% band of each scenario; and the mean of the shocks that meet the conditions, in deviations.

    `twins`, if any, are the same draws with fixed hazards. As in Lie (2020, section 4) they get the shocks that meet
    the conditions under state dependence, so they may leave the paths. Only their means are given.
    """
    quarters = len(conditions.paths)
    free = [Outlook.after(each, data, quarters) for each in solutions]
    fixed = [Outlook.after(each, data, quarters) for each in twins]
    columns = {("baseline", ESTIMATED): _mixed(free)}
    if twins:
        columns["baseline", TWIN] = {"forecast": np.mean([each.mean for each in fixed], axis=0)}
    needed = pl.DataFrame()
    if np.isfinite(conditions.paths).any():
        held, shocks = zip(*(each.held_to(conditions.paths.ravel(), conditions.shocks) for each in free), strict=True)
        columns["conditional", ESTIMATED] = _mixed(held)
        if twins:
            columns["conditional", TWIN] = {"forecast": np.mean(list(map(Outlook.mean_after, fixed, shocks)), axis=0)}
        needed = _cells(quarters, "shock", free[0].shocks).with_columns(deviations=np.mean(shocks, axis=0))
        last = np.flatnonzero(np.isfinite(conditions.paths).any(axis=1))[-1] + 1
        needed = needed.filter(pl.col("shock").is_in(conditions.shocks), pl.col("quarter") <= last)
    tables = [
        _cells(quarters, "variable", data.columns).with_columns(
            scenario=pl.lit(scenario), pricing=pl.lit(pricing), **values
        )
        for (scenario, pricing), values in columns.items()
    ]
    return pl.concat(tables, how="diagonal"), needed


def _cells(quarters: int, kind: str, names: Sequence[str]) -> pl.DataFrame:
    return pl.DataFrame(list(product(range(1, quarters + 1), names)), ["quarter", kind], orient="row")


def _mixed(outlooks: Sequence[Outlook]) -> dict[str, Floats]:
    means, deviations = np.array([each.mean for each in outlooks]), np.array([each.deviation for each in outlooks])
    lower, upper = (mixture_quantile(means, deviations, chance) for chance in (0.05, 0.95))
    return {"forecast": means.mean(axis=0), "lower": lower, "upper": upper}


def mixture_quantile(means: Floats, deviations: Floats, chance: float) -> Floats:
    """Of an equal mixture of the normals in each column, by bisection."""
    deviations = np.maximum(deviations, 1e-14)
    low, high = (means - 6 * deviations).min(axis=0), (means + 6 * deviations).max(axis=0)
    for _ in range(40):
        middle = (low + high) / 2
        under = ndtr((middle - means) / deviations).mean(axis=0) < chance
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return (low + high) / 2

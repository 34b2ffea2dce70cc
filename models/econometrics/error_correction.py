"""The asymmetric error-correction equation of Borenstein, Cameron and Gilbert (1997), in log prices p and costs c:

    dp = constant + trend + sum(b+ dc+ + b- dc-) + sum(g+ dp+ + g- dp-) + theta (p(-1) - phi c(-1))

Costs enter from lag 0 and prices from lag 1. A plus marks a rise and a minus a fall, which stays negative.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from ..arrays import Floats
from ..errors import ModelError
from .regression import Columns, Regression, Term, lagged, lags_of, least_squares, tidy_terms

OWN_LAGS = 2
FEWEST_OF_A_SIGN = 10
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Equation:
    """The slopes: by lag on rises and falls of costs and of prices, and on last period's two levels."""

    cost_rises: Floats
    cost_falls: Floats
    price_rises: Floats
    price_falls: Floats
    price_level: float
    cost_level: float

    @classmethod
    def of(cls, coefficients: Mapping[str, float]) -> Self:
        """From those of `regressors`. A slope on changes of either sign serves both."""

        def slopes(*stems: str) -> Floats:
            return np.array([value for name, value in coefficients.items() if name.rpartition("_")[0] in stems])

        return cls(
            cost_rises=slopes("cost_rise", "cost_change"),
            cost_falls=slopes("cost_fall", "cost_change"),
            price_rises=slopes("price_rise", "price_change"),
            price_falls=slopes("price_fall", "price_change"),
            price_level=coefficients.get("price_level", 0.0),
            cost_level=coefficients.get("cost_level", 0.0),
        )

    def follow(self, costs: Floats, earlier: Floats, outside: Floats) -> Floats:
        """Price changes by path and period ahead.

        Args:
            costs: their changes by path and period, starting as many periods back as they have lags.
            earlier: the last price changes, as many as they have lags.
            outside: all else in each period ahead: constant, trend, and the pull of the levels as they now stand.
        """
        lags, own, count = self.cost_rises.size - 1, self.price_rises.size, outside.shape[1]
        ahead = costs[:, lags:]
        pushes = outside + self.cost_level * (ahead.cumsum(axis=1) - ahead)
        for lag, (rise, fall) in enumerate(zip(self.cost_rises, self.cost_falls, strict=True)):
            moved = costs[:, lags - lag : lags - lag + count]
            pushes += np.where(moved > 0, rise, fall) * moved
        changes, level = np.hstack([earlier, pushes]), np.zeros(len(costs))
        for t in range(own, own + count):
            last = changes[:, t - own : t][:, ::-1]
            changes[:, t] += last.clip(min=0) @ self.price_rises + last.clip(max=0) @ self.price_falls
            changes[:, t] += self.price_level * level
            level += changes[:, t]
        return changes[:, own:]

    def responses(self, horizon: int) -> Floats:
        """The share of a lasting rise in costs, and of a fall, that is in prices at each horizon from 0."""
        signs, lags = np.array([[1.0], [-1.0]]), self.cost_rises.size - 1
        costs = signs * np.eye(lags + horizon + 1)[lags]
        at_rest = np.zeros((2, self.price_rises.size)), np.zeros((2, horizon + 1))
        return signs * self.follow(costs, *at_rest).cumsum(axis=1)


def regressors(prices: Floats, costs: Floats, lags: int, own_lags: int) -> dict[str, Floats]:
    """From the changes of prices and of costs. A series that seldom moves one way gets one slope for both."""
    columns = lags_of(_by_sign("cost", costs), 0, lags) | lags_of(_by_sign("price", prices), 1, own_lags)
    return columns | {"price_level": lagged(np.nancumsum(prices), 1), "cost_level": lagged(np.nancumsum(costs), 1)}


def _by_sign(name: str, changes: Floats) -> dict[str, Floats]:
    if min(np.sum(changes > 0), np.sum(changes < 0)) < FEWEST_OF_A_SIGN:
        return {f"{name}_change": changes}
    return {f"{name}_rise": np.maximum(changes, 0), f"{name}_fall": np.minimum(changes, 0)}


def intercepts(prices: Floats, costs: Floats, slopes: Columns) -> dict[str, Floats]:
    """One for each unbroken stretch, as the levels cannot be carried across a missing change."""
    stretch = np.cumsum(np.isnan(prices + costs))
    usable = np.isfinite(np.sum([prices, *slopes.values()], axis=0))
    return {f"constant_{n}": (stretch == each).astype(float) for n, each in enumerate(np.unique(stretch[usable]))}


def error_correction_test(
    prices: Floats, costs: Floats, lags: int, horizon: int, controls: Columns | None = None
) -> pl.DataFrame:
    """Fit the equation to the changes of `prices` and `costs`, and trace its cumulative responses.

    The terms `rise`, `fall` and `difference` have a row for each `horizon`. The others have none: `mean_difference`,
    over those horizons, which is the test; `adjustment`, minus theta; and `long_run`, phi.
    """
    slopes = regressors(prices, costs, lags, min(lags, OWN_LAGS))
    if "cost_change_0" in slopes:
        raise ModelError(f"Costs must rise in {FEWEST_OF_A_SIGN} periods and fall in as many. Use a longer span.")
    trend = {"trend": np.linspace(0, 1, prices.size)}
    fit = least_squares(prices, intercepts(prices, costs, slopes) | trend | dict(controls or {}) | slopes)
    paths = _responses(fit, list(slopes), horizon)
    mean = {
        f"{direction}_{h}": sign / (horizon + 1)
        for direction, sign in (("rise", 1), ("fall", -1))
        for h in range(horizon + 1)
    }
    whole = [paths.combined("mean_difference", mean), *_long_run(fit)]
    by_horizon = [(h, term) for h in range(horizon + 1) for term in _at(paths, h)]
    horizons, terms = zip(*[(None, term) for term in whole], *by_horizon, strict=True)
    return tidy_terms(terms).with_columns(
        horizon=pl.Series(horizons, dtype=pl.Int32), observations=pl.lit(fit.observations, pl.Int64)
    )


def _responses(fit: Regression, slopes: list[str], horizon: int) -> Regression:
    """As `rise_0`, `fall_0` and so on, with their covariance by the delta method."""

    def at(values: Floats) -> Floats:
        return Equation.of(dict(zip(slopes, values, strict=True))).responses(horizon).ravel()

    count = len(slopes)
    values, covariance = fit.coefficients[-count:], fit.covariance[-count:, -count:]
    jacobian = np.array([at(values + step) - at(values - step) for step in _STEP * np.eye(count)]) / (2 * _STEP)
    names = [f"{direction}_{h}" for direction in ("rise", "fall") for h in range(horizon + 1)]
    return replace(fit, names=names, coefficients=at(values), covariance=jacobian.T @ covariance @ jacobian)


def _at(paths: Regression, horizon: int) -> list[Term]:
    rise, fall = f"rise_{horizon}", f"fall_{horizon}"
    weights = {"rise": {rise: 1}, "fall": {fall: 1}, "difference": {rise: 1, fall: -1}}
    return [paths.combined(*term) for term in weights.items()]


def _long_run(fit: Regression) -> list[Term]:
    """With no p-values: where prices and costs share no trend, these t ratios are not Student's."""
    theta, pull = fit.coefficients[-2:]
    error = fit.combined("long_run", {"price_level": pull / theta**2, "cost_level": -1 / theta}).std_error
    adjustment = replace(fit.combined("adjustment", {"price_level": -1}), p_value=math.nan)
    return [adjustment, Term("long_run", float(-pull / theta), error, math.nan)]

"""Coefficients with their covariance, and least squares on time series."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import stats

from ..arrays import Floats, Mask
from ..errors import ModelError

Columns = Mapping[str, Floats]
SPARE_ROWS = 10  # beyond one for each coefficient


@dataclass(frozen=True)
class Term:
    """A coefficient, or a test. A joint test has its F or chi-square statistic as the estimate."""

    term: str
    estimate: float
    std_error: float
    p_value: float


def tidy_terms(terms: Sequence[Term]) -> pl.DataFrame:
    schema = {"term": pl.String, "estimate": pl.Float64, "std_error": pl.Float64, "p_value": pl.Float64}
    return pl.DataFrame([vars(term) for term in terms], schema).fill_nan(None)


@dataclass(frozen=True, eq=False)
class Regression:
    names: list[str]
    coefficients: Floats
    covariance: Floats
    observations: int
    freedom: float  # degrees of freedom of its t and F tests

    def combined(self, term: str, weights: Mapping[str, float]) -> Term:
        vector = np.array([weights.get(name, 0.0) for name in self.names])
        estimate, error = float(vector @ self.coefficients), math.sqrt(max(vector @ self.covariance @ vector, 0))
        p_value = 2 * stats.t.sf(abs(estimate) / error, self.freedom) if error else math.nan
        return Term(term, estimate, error, float(p_value))

    def terms(self, names: Sequence[str] | None = None) -> list[Term]:
        return [self.combined(name, {name: 1}) for name in names or self.names]

    def all_zero(self, term: str, names: Sequence[str]) -> Term:
        """The Wald test that these coefficients are all zero, scaled as Hotelling's T-squared is."""
        index, count = [self.names.index(name) for name in names], len(names)
        chosen, freedom = self.coefficients[index], max(self.freedom - count + 1, 1)
        wald = chosen @ np.linalg.pinv(self.covariance[np.ix_(index, index)]) @ chosen
        statistic = float(wald / count * freedom / (freedom + count - 1))
        return Term(term, statistic, math.nan, float(stats.f.sf(statistic, count, freedom)))


def lagged(values: Floats, lag: int) -> Floats:
    """Shifted along the last axis, with NaN where it runs off the sample. A negative lag is a lead."""
    shifted = np.roll(values.astype(float), lag, axis=-1)
    shifted[..., slice(lag) if lag >= 0 else slice(lag, None)] = np.nan
    return shifted


def lags_of(columns: Columns, first: int, last: int) -> dict[str, Floats]:
    return {f"{name}_{lag}": lagged(v, lag) for name, v in columns.items() for lag in range(first, last + 1)}


def with_constant(columns: Columns) -> dict[str, Floats]:
    return {"constant": np.ones_like(next(iter(columns.values()))), **columns}


def complete_rows(outcome: Floats, columns: Columns) -> Mask:
    """Which periods have every value, after checking that a regression can be run on them."""
    design = np.column_stack(list(columns.values()))
    used = np.isfinite(outcome) & np.isfinite(design).all(axis=1)
    if used.sum() < len(columns) + SPARE_ROWS:
        raise ModelError(
            f"The sample is too short: {used.sum()} complete periods for {len(columns)} coefficients, and at least "
            f"{len(columns) + SPARE_ROWS} are needed. Use fewer lags, or longer series with fewer gaps."
        )
    if np.ptp(outcome[used]) == 0:
        raise ModelError("The outcome never varies in the sample. Choose another outcome, or a longer span.")
    check_rank(design[used], list(columns))
    return used


def check_rank(design: Floats, names: Sequence[str], sizes: Floats | None = None) -> None:
    """Name the first column that the others explain. `sizes` are the lengths to judge what is left against."""
    sizes = np.linalg.norm(design, axis=0) if sizes is None else sizes
    left = np.zeros(len(names))
    left[: len(design)] = np.abs(np.diag(np.linalg.qr(design, mode="r")))
    if (redundant := np.flatnonzero(left <= 1e-7 * sizes)).size:
        raise ModelError(
            f"The regressor '{names[redundant[0]]}' is collinear with the others, or never varies. Leave it out, use "
            "fewer lags, or check that no series is given twice."
        )


def bandwidth(periods: int) -> int:
    """Newey and West's rule for the lags of a Bartlett kernel."""
    return int(4 * (periods / 100) ** (2 / 9))


def kernel_freedom(periods: int, coefficients: int, lags: int) -> float:
    """A kernel estimate of variance is as noisy as a sum of this many squares."""
    return min(periods - coefficients, 1.5 * periods / (lags + 1))


def least_squares(outcome: Floats, columns: Columns, lags: int | None = None) -> Regression:
    """OLS with Newey-West errors. Rows are consecutive periods; those with a NaN are left out, and keep their place.

    Residuals are scaled by their leverage, as in HC3: censored regressors make a few periods weigh a lot.
    """
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    used = complete_rows(outcome, columns)
    design, count = np.column_stack(list(columns.values()))[used], int(used.sum())
    fit, lags = OLS(outcome[used], design).fit(), bandwidth(count) if lags is None else lags
    bread = fit.normalized_cov_params
    leverage = np.minimum(np.einsum("ti,ij,tj->t", design, bread, design), 1 - 1e-8)
    scores = np.zeros((used.size, len(columns)))
    scores[used] = design * (fit.resid / (1 - leverage))[:, None]
    covariance = bread @ S_hac_simple(scores, lags) @ bread
    return Regression(list(columns), fit.params, covariance, count, kernel_freedom(count, len(columns), lags))

"""Measures of a shock: the first stage of an asymmetry test. Series are on one grid of periods, NaN where unknown."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from .regression import (
    Columns,
    Regression,
    Term,
    bandwidth,
    complete_rows,
    lagged,
    lags_of,
    least_squares,
    with_constant,
)


@dataclass(frozen=True, eq=False)
class FirstStage:
    """A linear equation estimated by GMM, with its weight matrix. For least squares, the instruments are its design."""

    target: Floats
    design: Floats
    instruments: Floats
    weight: Floats

    def residuals(self, counts: Floats) -> Floats:
        """For each row of `counts`, the residuals of all periods when each enters the estimate that many times."""
        both = np.column_stack([self.target, self.design])
        used = np.isfinite(both).all(axis=1) & np.isfinite(self.instruments).all(axis=1)
        cross = (counts[:, None, used] * self.instruments[used].T) @ both[used]
        normal = cross[..., 1:].mT @ self.weight @ cross
        return self.target - (np.linalg.pinv(normal[..., 1:]) @ normal[..., :1])[..., 0] @ self.design.T


@dataclass(frozen=True, eq=False)
class Shock:
    """`driver` is the variable behind it, which a VAR censors at zero. It acts on outcomes from `first_lag` on."""

    values: Floats
    driver: Floats
    first_lag: int = 0
    first_stage: FirstStage | None = None
    terms: tuple[Term, ...] = ()


def taylor_rule(rate: Floats, inflation: Floats, gap: Floats, instruments: Columns, lags: int = 3) -> Shock:
    """Residuals of  r = c + rho r(-1) + (1 - rho) (alpha inflation(+1) + beta gap),  by two-step GMM."""
    from linearmodels.iv import IVGMM

    known = with_constant(lags_of({"rate": rate, "inflation": inflation, "gap": gap, **instruments}, 1, lags))
    design = with_constant({"rate_1": known["rate_1"], "expected_inflation": lagged(inflation, -1), "gap": gap})
    used = complete_rows(np.where(complete_rows(rate, design), rate, np.nan), known)
    x, z, count = np.column_stack(list(design.values())), np.column_stack(list(known.values())), int(used.sum())
    kernel = {"kernel": "bartlett", "bandwidth": bandwidth(count)}
    model = IVGMM(rate[used], x[used, :2], x[used, 2:], z[used, 2:], weight_type="kernel", **kernel)
    fit = model.fit(cov_type="kernel", debiased=True, **kernel)
    coefficients = fit.params.to_numpy()
    terms = _long_run(coefficients, fit.cov.to_numpy(), count)
    overidentified = Term("j_test", float(fit.j_stat.stat), math.nan, float(fit.j_stat.pval))
    stage = FirstStage(rate, x, z, np.asarray(fit.weight_matrix))
    return Shock(rate - x @ coefficients, rate - np.nanmean(rate), 1, stage, (*terms, overidentified))


def _long_run(coefficients: Floats, covariance: Floats, count: int) -> list[Term]:
    """Rho, alpha and beta, by the delta method."""
    _, rho, *short_run = coefficients
    alpha, beta = np.array(short_run) / (1 - rho)
    slopes = np.array([[0, 1 - rho, 0, 0], [0, alpha, 1, 0], [0, beta, 0, 1]]) / (1 - rho)
    names, values = ["smoothing", "inflation_response", "gap_response"], np.array([rho, alpha, beta])
    return Regression(names, values, slopes @ covariance @ slopes.T, count, count - 4).terms()


def rate_change(rate: Floats) -> Shock:
    change = rate - lagged(rate, 1)
    return Shock(change, change, first_lag=1)


def rate_gap(rate: Floats, period: float) -> Shock:
    """The rate less its Hodrick-Prescott trend, in points: a ratio would explode at rates near zero."""
    gap = cycle(rate, period)
    return Shock(gap, gap, first_lag=1)


def surprise(growth: Floats, predictors: Columns, lags: int, controls: Columns | None = None) -> Shock:
    """What lags of itself and of `predictors` do not foresee of `growth`, as in Cover's (1992) money equation."""
    columns = with_constant(lags_of({"growth": growth, **predictors}, 1, lags) | dict(controls or {}))
    fit, design = least_squares(growth, columns), np.column_stack(list(columns.values()))
    residuals = growth - design @ fit.coefficients
    used = design[np.isfinite(residuals)]
    stage = FirstStage(growth, design, design, np.linalg.inv(used.T @ used))
    return Shock(residuals, growth - np.nanmean(growth), 0, stage, tuple(fit.terms()))


def cycle(series: Floats, period: float) -> Floats:
    """Deviations from the Hodrick-Prescott trend, with 1600 scaled from quarters to periods of `period` years."""
    from statsmodels.tsa.filters.hp_filter import hpfilter

    known = np.flatnonzero(np.isfinite(series))
    if known.size < 8 or known.size != known[-1] - known[0] + 1:
        raise ModelError("A trend needs eight or more periods with none missing. Fill the gaps, or narrow the span.")
    deviations = np.full(series.size, np.nan)
    deviations[known] = hpfilter(series[known], 1600 / (4 * period) ** 4)[0]
    return deviations


def without_local_level(series: Floats) -> Floats:
    """Less a slowly moving mean, as Igityan (2021) removes breaks from growth rates."""
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    fit = UnobservedComponents(series, "local level").fit(disp=False, warn_convergence=False)
    if not fit.mle_retvals["converged"]:  # its line search often stalls where a variance is zero
        fit = fit.model.fit(fit.params, method="nm", maxiter=2000, disp=False, warn_convergence=False)
    if not fit.mle_retvals["converged"]:
        raise ModelError("The local level of an outcome did not converge. Set detrend = false under [asymmetry].")
    return series - fit.level.smoothed

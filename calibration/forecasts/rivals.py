"""The simple rules that pricing models must beat. Regressions pick their lags and seasons by Schwarz's criterion."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.econometrics.regression import SPARE_ROWS, lagged
from ...models.econometrics.smoothing import smoothed_forecast
from ...models.inflation.history import History
from .origins import Origin, Paths

FEWEST_ERRORS = 12
_COST_LAGS = (0, 1, 2, 3, 6, 12)
_OWN_LAGS = 3
#: The centre and deviation of a tax's effect, before any is seen.
_TAX_PRIORS = {"inflation": (1.0, 1.0), "freq_up": (0.0, 30.0), "freq_down": (0.0, 30.0)}


def schwarz(residuals: Floats, parameters: int) -> float:
    return residuals.size * math.log(np.mean(residuals**2) + 1e-30) + parameters * math.log(residuals.size)


def yearly_mean(history: History, origins: Sequence[Origin]) -> Paths:
    """Inflation stays at its mean over the last year (Atkeson and Ohanian 2001), and so does each frequency."""

    def mean(name: str, at: int) -> float:
        past = getattr(history, name)[:at]
        seen = past[np.isfinite(past)]
        return seen[-history.year :].mean() if seen.size >= (1 if name == "inflation" else FEWEST_ERRORS) else np.nan

    means = np.array([[mean(name, origin.at) for origin in origins] for name in Paths._fields])
    return Paths(*np.multiply.outer(means, np.ones(origins[0].costs.shape[:2])))


def local_level(history: History, origins: Sequence[Origin], seasonal: bool | None) -> Paths:
    """A drifting level and drifting seasons."""
    start, paths = history.inflation[history.seen[: history.opening]].mean(), []
    for origin in origins:
        past, seasons = history.inflation[: origin.at], np.append(history.season[: origin.at], origin.season)
        paths.append(smoothed_forecast(past, seasons, start, history.period, seasonal is not False))
    return Paths.of_inflation(np.array(paths))


def regressions(history: History, blocks: Sequence[Sequence[Origin]], with_costs: bool, seasonal: bool | None) -> Paths:
    """An autoregression, or with costs a distributed lag, fitted at the first origin of each block."""

    def paths(name: str) -> Iterator[list[Floats]]:
        for block in blocks:
            fit = _best_equation(history.known_to(block[0].at), name, with_costs, seasonal)
            for origin in block:
                futures = [history.known_to(origin.at, growth) for growth in origin.costs]
                yield [fit.forecast(future, origin.at) if fit else future.freq_up[origin.at :] for future in futures]

    return Paths(*(np.array(list(paths(name))) for name in Paths._fields))


@dataclass(frozen=True)
class _Shape:
    own: int
    seasonal: bool
    cost_lags: int = -1  # none
    each_series: bool = False

    def design(self, history: History, values: Floats) -> Floats:
        """Costs before the sample are taken at its first year's mean, so that long lags lose no periods."""
        costs = history.growth if self.each_series else history.cost_index_growth[:, None]
        padded = np.vstack([np.tile(costs[:12].mean(axis=0), (12, 1)), costs])
        lags = [padded[12 - lag : len(padded) - lag] for lag in range(self.cost_lags + 1)]
        own = [lagged(values, lag) for lag in range(1, self.own + 1)]
        return np.column_stack([*own, history.taxes, history.dummies(self.seasonal), *lags])


@dataclass(frozen=True, eq=False)
class _Equation:
    """Forecasts of `name`, inflation or a frequency, by iterating a fitted equation."""

    name: str
    shape: _Shape
    coefficients: Floats

    def forecast(self, history: History, origin: int) -> Floats:
        values = getattr(history, self.name).copy()
        usual, own = np.nanmean(values), self.shape.own
        values[:origin] = np.nan_to_num(values[:origin], nan=usual)
        outside = self.shape.design(history, values)[:, own:] @ self.coefficients[own:]
        for t in range(origin, len(history)):
            values[t] = outside[t] + self.coefficients[:own] @ values[t - own : t][::-1]
        return values[origin:] if self.name == "inflation" else values[origin:].clip(0, 1)


def _best_equation(history: History, name: str, with_costs: bool, seasonal: bool | None) -> _Equation | None:
    """None if the series is too short."""
    values = getattr(history, name)
    used = np.isfinite(np.sum([lagged(values, lag) for lag in range(_OWN_LAGS + 1)], axis=0))
    scored = []
    for shape in _shapes(history, with_costs, seasonal) if used.any() else ():
        design = shape.design(history, values)[used]
        if len(design) - design.shape[1] >= max(SPARE_ROWS, design.shape[1]):  # the criterion trusts a near-exact fit
            coefficients = _least_squares(design, values[used], shape.own, _TAX_PRIORS[name])
            score = schwarz(values[used] - design @ coefficients, design.shape[1])
            if np.abs(np.roots([1, *-coefficients[: shape.own]])).max(initial=0) < 1:  # else its forecasts explode
                scored.append((score, _Equation(name, shape, coefficients)))
    # An autoregression keeps a lag, unless none is stable: Schwarz's criterion drops it too readily.
    lagged_ones = [pair for pair in scored if with_costs or pair[1].shape.own]
    return min(lagged_ones or scored, key=lambda pair: pair[0])[1] if scored else None


def _least_squares(design: Floats, values: Floats, tax: int, prior: tuple[float, float]) -> Floats:
    """With a loose `prior` on the column `tax`: a sample may have no tax, or only some that a season explains too."""
    weight = values.std() / prior[1]
    row = weight * np.eye(design.shape[1])[tax]
    return np.linalg.lstsq(np.vstack([design, row]), np.append(values, weight * prior[0]))[0]


def _shapes(history: History, with_costs: bool, seasonal: bool | None) -> Iterator[_Shape]:
    for seasons in history.seasonal_choices(seasonal):
        for own in range(_OWN_LAGS + 1):
            if not with_costs:
                yield _Shape(own, seasons)
                continue
            yield from (_Shape(own, seasons, lags, each) for lags in _COST_LAGS for each in (False, True))

"""The simple rules that pricing models must beat. Regressions pick their lags and seasons by Schwarz's criterion."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...models.arrays import Floats
from ...models.econometrics.regression import SPARE_ROWS, lagged
from ...models.inflation.history import History
from .origins import Origin, Paths

FEWEST_ERRORS = 12
_COST_LAGS = (0, 1, 2, 3, 6, 12)
_OWN_LAGS = 3
#: The centre and deviation of a tax's effect, before any is seen.
_TAX_PRIORS = {"inflation": (1.0, 1.0), "freq_up": (0.0, 30.0), "freq_down": (0.0, 30.0)}
_LEVEL_GAINS, _SEASON_GAINS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0), (0.0, 0.05, 0.1, 0.2, 0.35)


def schwarz(residuals: Floats, parameters: int) -> float:
    return residuals.size * math.log(np.mean(residuals**2) + 1e-30) + parameters * math.log(residuals.size)


def yearly_mean(history: History, origins: Sequence[Origin]) -> Paths:
    """Inflation stays at its mean over the last year (Atkeson and Ohanian 2001)."""
    means = [history.inflation[history.seen[history.seen < o.at][-history.year :]].mean() for o in origins]
    return Paths.of_inflation(np.outer(means, np.ones(origins[0].season.size)))


def local_level(history: History, origins: Sequence[Origin], seasonal: bool | None) -> Paths:
    """A drifting level and drifting seasons, smoothed with the gains that have forecast best so far."""
    level_gains = sorted({*_LEVEL_GAINS, *np.multiply(_LEVEL_GAINS, min(12 * history.period, 1))})
    level_gain, season_gain = np.array(list(product(level_gains, [0.0] if seasonal is False else _SEASON_GAINS))).T
    level = np.full(level_gain.size, history.inflation[history.seen[: history.opening]].mean())
    seasons, losses = np.zeros((history.seasons, level.size)), np.zeros(level.size)
    due, paths = {origin.at: origin for origin in origins}, []
    for t in history.seen:
        misses = history.inflation[t] - level - seasons[history.season[t]]
        losses, level = losses + misses**2, level + level_gain * misses
        seasons[history.season[t]] += season_gain * (1 - level_gain) * misses
        if t + 1 in due:
            paths.append((level + seasons[due[t + 1].season])[:, losses.argmin()])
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

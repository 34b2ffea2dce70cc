"""A Bayesian distributed lag: inflation on means of its own past, of costs, and of cost rises, with seasons.

The prior says that costs pass through slowly, and rises more than falls. Volatile spells, outliers and the distant
past count for less.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.signal import lfilter

from ...models.arrays import Floats
from ...models.inflation.history import History
from .origins import Origin, Paths

#: The centre and deviation of the prior on each mean of past inflation.
_OWN = ((0.2, 0.15), (0.05, 0.15), (0.3, 0.2), (0.15, 0.2))
#: The farthest lag of each mean of cost growth, with the part of the whole effect that is expected there.
_COSTS = {0: 0.2, 1: 0.25, 3: 0.25, 6: 0.2, 12: 0.1, 26: 0.1, 52: 0.05, 120: 0.05, 365: 0.05}
_EFFECT, _EFFECT_OF_RISES = (0.08, 0.03), (0.08, 0.025)
_EACH_SERIES, _CONSTANT, _SEASON, _TAX = 0.04, 0.003, 0.004, (0.8, 0.3)
_FREEDOM, _FORGETTING, _SMOOTHING = 5.0, 0.995, 0.85  # the last two for a month


class _Lags:
    """The nearest and farthest lag of each mean. Costs reach back a year, and inflation two."""

    def __init__(self, history: History) -> None:
        year = max(history.year, 4)
        ends = sorted({min(lag, year) for lag in _COSTS})
        self.own, self.longest = [(1, 1), (2, 3), (1, year), (1, 2 * year)], 2 * year
        self.costs = [(nearest + 1, farthest) for nearest, farthest in pairwise([-1, *ends])]
        shares = np.array(list(_COSTS.values())[: len(ends)])
        self.shares = shares / shares.sum()

    def means(self, padded: Floats, spans: Sequence[tuple[int, int]]) -> list[Floats]:
        sums = np.concatenate([np.zeros_like(padded[:1]), padded.cumsum(axis=0)])
        rows = np.arange(self.longest, len(padded))
        return [(sums[rows - near + 1] - sums[rows - far]) / (far - near + 1) for near, far in spans]

    def padded(self, values: Floats, opening: Floats) -> Floats:
        """Before the sample, a series is taken at the mean of its `opening` values."""
        return np.concatenate([np.repeat(opening.mean(axis=0, keepdims=True), self.longest, axis=0), values])


def bayesian_lags(history: History, origins: Sequence[Origin], seasonal: bool | None) -> Paths:
    """At each origin, observations are weighted by their misses under the estimate of the origin before."""
    lags, months = _Lags(history), min(12 * history.period, 1)
    centre, deviation = _prior(history, lags, seasonal)
    held = _held(history.lasting_inflation, history.inflation[history.seen[: history.opening]].mean())
    inflation = lags.padded(held, held[history.seen[0] :][: history.opening])
    growth = lags.padded(history.growth, history.growth[: history.opening])
    own = np.column_stack(lags.means(inflation, lags.own))
    design = np.hstack([own, _outside(history, lags, growth, history)])
    coefficients, paths = centre, list[list[Floats]]()
    for origin in origins:
        rows = history.seen[history.seen < origin.at][1:]
        for _ in range(1 if paths else 3):
            weights = _weights(history.inflation[rows] - design[rows] @ coefficients, months)
            coefficients = _posterior(design[rows], history.inflation[rows], weights, centre, deviation)
        before = slice(origin.at, origin.at + lags.longest)
        outside = [_outside(history, lags, np.vstack([growth[before], future]), origin) for future in origin.costs]
        paths.append([_iterated(coefficients, lags, inflation[before], each) for each in outside])
    return Paths.of_inflation(np.array(paths))


def _prior(history: History, lags: _Lags, seasonal: bool | None) -> tuple[Floats, Floats]:
    months, each = 12 * history.period, _EACH_SERIES * np.sqrt(list(history.weights.values()))
    season = 1e-9 if seasonal is False else _SEASON * min(months, np.sqrt(months))
    terms = [*_OWN, _TAX, (0, _CONSTANT * months), *[(0, season)] * history.seasons]
    for share in lags.shares:
        terms += [(share * centre, deviation) for centre, deviation in (_EFFECT, _EFFECT_OF_RISES)]
        terms += [(0, deviation) for deviation in each]
    centres, deviations = np.array(terms).T
    return centres, deviations


def _outside(history: History, lags: _Lags, growth: Floats, dates: History | Origin) -> Floats:
    """All regressors but past inflation. `growth` is padded, and so starts earlier than the `dates`."""
    index = growth @ list(history.weights.values())
    costs = lags.means(np.column_stack([index, np.maximum(index, 0), growth]), lags.costs)
    return np.column_stack([dates.taxes, np.ones(dates.taxes.size), np.eye(history.seasons)[dates.season], *costs])


def _weights(misses: Floats, months: float) -> Floats:
    squares = misses**2 + 1e-12
    local = _smoothed(squares, _SMOOTHING**months) / _smoothed(np.ones(squares.size), _SMOOTHING**months)
    return _FORGETTING ** (months * np.arange(squares.size)[::-1]) * (_FREEDOM + 1) / (_FREEDOM * local + squares)


def _posterior(design: Floats, inflation: Floats, weights: Floats, centre: Floats, deviation: Floats) -> Floats:
    scaled = design * deviation
    weighted = scaled.T * weights
    moved = np.linalg.solve(weighted @ scaled + np.eye(centre.size), weighted @ (inflation - design @ centre))
    return centre + deviation * moved


def _iterated(coefficients: Floats, lags: _Lags, before: Floats, outside: Floats) -> Floats:
    by_lag = np.zeros(lags.longest)
    for (nearest, farthest), coefficient in zip(lags.own, coefficients, strict=False):
        by_lag[nearest - 1 : farthest] += coefficient / (farthest - nearest + 1)
    values = np.append(before, outside @ coefficients[len(_OWN) :])
    for t in range(lags.longest, values.size):
        values[t] += by_lag[::-1] @ values[t - lags.longest : t]
    return values[lags.longest :]


def _smoothed(values: Floats, kept: float) -> Floats:
    """Sums with weights that fall away on both sides."""
    forward, backward = (lfilter([1], [1, -kept], each) for each in (values, values[::-1]))
    return forward + backward[::-1] - values


def _held(inflation: Floats, level: float) -> Floats:
    """Where inflation was not seen, its recent mean stands in."""
    filled = inflation.copy()
    for t, value in enumerate(inflation):
        filled[t] = level if np.isnan(value) else value
        level += (filled[t] - level) / 6
    return filled

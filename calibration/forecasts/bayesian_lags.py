"""A Bayesian distributed lag: inflation on means of its own past, of costs, and of cost rises, with seasons.

The prior says that costs pass through slowly, and rises more than falls. Volatile spells, outliers and the distant
past count for less.
"""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from ...models.arrays import Floats
from ...models.inflation.history import History
from .origins import Origin, Paths

#: The nearest and farthest lag of each mean of past inflation, with the centre and deviation of its prior.
_OWN = {(1, 1): (0.2, 0.15), (2, 3): (0.05, 0.15), (1, 12): (0.3, 0.2), (1, 24): (0.15, 0.2)}
#: Those of each mean of cost growth, with the share of the whole effect that is expected there.
_COSTS = {(0, 0): 0.2, (1, 1): 0.25, (2, 3): 0.25, (4, 6): 0.2, (7, 12): 0.1}
_EFFECT, _EFFECT_OF_RISES = (0.08, 0.03), (0.08, 0.025)
_EACH_SERIES, _CONSTANT, _SEASON, _TAX = 0.04, 0.003, 0.004, (0.8, 0.3)
_LONGEST = 24
_FREEDOM, _FORGETTING, _SMOOTHING = 5.0, 0.995, 0.85


def bayesian_lags(history: History, origins: Sequence[Origin], seasonal: bool | None) -> Paths:
    """At each origin, observations are weighted by their misses under the estimate of the origin before."""
    centre, deviation = _prior(history, seasonal)
    inflation = _padded(_held(history.inflation, history.inflation[history.seen[:12]].mean()), history.seen[0])
    growth = _padded(history.growth)
    own = np.column_stack([_mean_over(inflation, *span) for span in _OWN])
    design = np.hstack([own, _outside(history, growth, history.taxes, history.season)])
    coefficients, paths = centre, list[list[Floats]]()
    for origin in origins:
        rows = history.seen[history.seen < origin.at][1:]
        for _ in range(1 if paths else 3):
            coefficients = _reweighted(design[rows], history.inflation[rows], coefficients, centre, deviation)
        before = slice(origin.at, origin.at + _LONGEST)
        outside = [_outside(history, np.vstack([growth[before], g]), origin.taxes, origin.season) for g in origin.costs]
        paths.append([_iterated(coefficients, inflation[before], each) for each in outside])
    return Paths.of_inflation(np.array(paths))


def _prior(history: History, seasonal: bool | None) -> tuple[Floats, Floats]:
    months, each = 12 * history.period, _EACH_SERIES * np.sqrt(list(history.weights.values()))
    season = 1e-9 if seasonal is False else _SEASON * np.sqrt(months)
    terms = [*_OWN.values(), _TAX, (0, _CONSTANT * months), *[(0, season)] * history.seasons]
    for share in _COSTS.values():
        terms += [(share * centre, deviation) for centre, deviation in (_EFFECT, _EFFECT_OF_RISES)]
        terms += [(0, deviation) for deviation in each]
    centres, deviations = np.array(terms).T
    return centres, deviations


def _outside(history: History, growth: Floats, taxes: Floats, season: Floats) -> Floats:
    """All regressors but past inflation. `growth` starts `_LONGEST` periods earlier than the rest."""
    index = growth @ list(history.weights.values())
    costs = np.column_stack([index, np.maximum(index, 0), growth])
    lags = (_mean_over(costs, *span) for span in _COSTS)
    return np.column_stack([taxes, np.ones(taxes.size), np.eye(history.seasons)[season], *lags])


def _reweighted(design: Floats, inflation: Floats, last: Floats, centre: Floats, deviation: Floats) -> Floats:
    squares = (inflation - design @ last) ** 2 + 1e-12
    local = _smoothed(squares) / _smoothed(np.ones(squares.size))
    weights = _FORGETTING ** np.arange(squares.size)[::-1] * (_FREEDOM + 1) / (_FREEDOM * local + squares)
    scaled = design * deviation
    weighted = scaled.T * weights
    moved = np.linalg.solve(weighted @ scaled + np.eye(centre.size), weighted @ (inflation - design @ centre))
    return centre + deviation * moved


def _iterated(coefficients: Floats, before: Floats, outside: Floats) -> Floats:
    by_lag = np.zeros(_LONGEST)
    for (nearest, farthest), coefficient in zip(_OWN, coefficients, strict=False):
        by_lag[nearest - 1 : farthest] += coefficient / (farthest - nearest + 1)
    values = np.append(before, outside @ coefficients[len(_OWN) :])
    for t in range(_LONGEST, values.size):
        values[t] += by_lag[::-1] @ values[t - _LONGEST : t]
    return values[_LONGEST:]


def _smoothed(values: Floats) -> Floats:
    """Sums with weights that fall away on both sides."""
    forward, backward = (lfilter([1], [1, -_SMOOTHING], each) for each in (values, values[::-1]))
    return forward + backward[::-1] - values


def _mean_over(padded: Floats, nearest: int, farthest: int) -> Floats:
    sums = np.concatenate([np.zeros_like(padded[:1]), padded.cumsum(axis=0)])
    rows = np.arange(_LONGEST, len(padded))
    return (sums[rows - nearest + 1] - sums[rows - farthest]) / (farthest - nearest + 1)


def _padded(values: Floats, first: int = 0) -> Floats:
    """Before the sample, a series is taken at its first year's mean."""
    return np.concatenate([np.repeat(values[first : first + 12].mean(axis=0, keepdims=True), _LONGEST, axis=0), values])


def _held(inflation: Floats, level: float) -> Floats:
    """Where inflation was not seen, its recent mean stands in."""
    filled = inflation.copy()
    for t, value in enumerate(inflation):
        filled[t] = level if np.isnan(value) else value
        level += (filled[t] - level) / 6
    return filled

"""Forecasts from a drifting level and drifting seasons, by exponential smoothing."""

from itertools import product

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import kernel

_LEVEL_GAINS, _SEASON_GAINS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0), (0.0, 0.05, 0.1, 0.2, 0.35)


def smoothed_forecast(
    values: Floats, seasons: Ints, start: float, period: float, seasonal: bool, echoes: tuple[float, ...] = (0.0,)
) -> Floats:
    """Of the periods after `values`, with the gains that would have forecast them best. NaN values are passed over.

    `seasons` has the season of every period, past and future. The level begins at `start`. What level and season leave
    of a value lasts by one of the shares `echoes`.
    """
    levels = sorted({*_LEVEL_GAINS, *np.multiply(_LEVEL_GAINS, min(12 * period, 1))})
    gains = np.array(list(product(levels, _SEASON_GAINS if seasonal else [0.0], echoes)))
    losses, forecasts = _smooth(np.ascontiguousarray(values), seasons, start, gains)
    return forecasts[losses.argmin()]


@kernel()
def _smooth(values: Floats, seasons: Ints, start: float, gains: Floats) -> tuple[Floats, Floats]:
    losses, forecasts = np.zeros(len(gains)), np.empty((len(gains), seasons.size - values.size))
    for row, (level_gain, season_gain, echo) in enumerate(gains):
        level, left, effects = start, 0.0, np.zeros(seasons.max() + 1)
        for t, season in enumerate(seasons):
            left *= echo
            if t >= values.size:
                forecasts[row, t - values.size] = level + effects[season] + left
            elif not np.isnan(values[t]):
                miss = values[t] - level - effects[season] - left
                losses[row] += miss * miss
                level += level_gain * miss
                effects[season] += season_gain * (1 - level_gain) * miss
                left = values[t] - level - effects[season]
    return losses, forecasts

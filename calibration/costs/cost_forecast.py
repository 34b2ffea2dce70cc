"""The trend of each cost series, and its way back there. Forecasts, scenarios and all that is to come use this one."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...models.arrays import Floats
from ...models.inflation.history import History

MEMORY_YEARS = 5.0


@dataclass(frozen=True, eq=False)
class CostForecast:
    """Each series' `trend` in a period, its past `swings` about that, and the share of a swing that lasts a period."""

    trend: Floats
    swings: Floats
    persistence: Floats

    @classmethod
    def after(cls, history: History, at: int) -> Self:
        """From the first `at` periods alone."""
        growth, age = history.growth[:at], history.period * np.arange(at)[::-1]
        trend = _trend(growth, history.lasting_inflation[:at], age)
        swings = growth - trend
        # Shrunk towards no persistence, as if two more years had shown none.
        persistence = (swings[1:] * swings[:-1]).sum(axis=0) / ((swings**2).sum(axis=0) + 1e-300) * at / (at + 24)
        return cls(trend, swings, persistence)

    def filled(self, given: Floats) -> Floats:
        """The growth of the next periods. Where it is not `given`, the last swing dies out."""
        rows, last = given.copy(), self.swings[-1]
        for row in rows:
            row[:] = np.where(np.isnan(row), self.trend + self.persistence * last, row)
            last = row - self.trend
        return rows


def _trend(growth: Floats, inflation: Floats, age: Floats) -> Floats:
    """Halfway between a series' own mean and last year's inflation, since nominal costs share the trend of prices."""
    own, seen = np.average(growth, axis=0, weights=np.exp(-age / MEMORY_YEARS)), np.isfinite(inflation)
    if not seen.any():
        return own
    return (own + np.average(inflation[seen], weights=np.exp(age[seen].min() - age[seen]))) / 2

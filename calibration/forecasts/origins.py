"""What a forecaster has of the future at an origin: taxes, seasons, and costs that are given or themselves forecast."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.inflation.history import History
from ..costs.cost_forecast import MEMORY_YEARS, CostForecast

#: The two cost cases, future costs being given or forecast: the first axis of `Origin.costs` and the second of `Paths`.
KNOWN, UNKNOWN = range(2)


class Paths(NamedTuple):
    """Forecasts by origin, by cost case, and by horizon. NaN is no forecast."""

    inflation: Floats
    freq_up: Floats
    freq_down: Floats

    @classmethod
    def of_inflation(cls, paths: Floats) -> "Paths":
        """With no forecast of the frequencies. Paths by origin and horizon alone serve both cost cases."""
        both = paths if paths.ndim == 3 else np.stack([paths, paths], axis=1)
        return cls(both, *np.full((2, *both.shape), np.nan))


@dataclass(frozen=True, eq=False)
class Origin:
    """The date after `at` periods.

    Attributes:
        costs: future growth by horizon and series: first as far as the history gives it, and then all forecast.
        cost_variance: in each of the two, the variance of the error in the cost index's growth at each horizon, as
            its falls alone and as its rises alone would have it.
        surprise: in each, how far that growth is from its trend.
        recent: by how much the index has lately jumped beyond its trend.
    """

    at: int
    taxes: Floats
    taxed: Floats
    season: Ints
    costs: Floats
    cost_variance: Floats
    surprise: Floats
    recent: float


def horizon_of(history: History) -> int:
    """A year, and at least twelve periods."""
    return max(history.year, 12)


def stride_of(history: History) -> int:
    """Periods between origins. Thirty days, so that they fall on every day of the week."""
    return {365: 30, 52: 2}.get(history.year, 1)


def origin_at(history: History, at: int) -> Origin:
    ahead, weights = horizon_of(history), np.array(list(history.weights.values()))
    whole, expected = history.extended(max(at + ahead - len(history), 0)), CostForecast.after(history, at)
    given, age = whole.growth[at : at + ahead], history.period * np.arange(at)[::-1]
    swings, memory = expected.swings, np.exp(-age / MEMORY_YEARS)
    costs = np.array([expected.filled(given), expected.filled(np.full_like(given, np.nan))])
    unknown = np.array([np.isnan(given), np.ones_like(given)]) * weights
    memory = memory / memory.sum() + np.exp(-age * 2) / np.exp(-age * 2).sum()
    index = unknown @ swings.T
    cost_variance = np.stack([np.minimum(index, 0) ** 2 @ memory, np.maximum(index, 0) ** 2 @ memory], axis=-1)
    recent = float(swings @ weights @ np.exp(-age * 3))
    future = whole.taxes[at : at + ahead], whole.taxed[at : at + ahead], whole.season[at : at + ahead]
    return Origin(at, *future, costs, cost_variance, (costs - expected.trend) @ weights, recent)

"""The time series that costs are fitted to and forecasts are judged on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...models.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """Consecutive periods of `period` years. Growth rates are log changes, and NaN marks what was not observed.

    `growth` has a column for each cost series in `weights`, and `taxes` the known effect of taxes on log costs.
    `season` numbers each period's place in the year from 0.
    """

    weights: Mapping[str, float]
    growth: Floats
    inflation: Floats
    freq_up: Floats
    taxes: Floats
    season: Ints
    period: float

    def __len__(self) -> int:
        return len(self.growth)

    @property
    def cost_index_growth(self) -> Floats:
        return self.growth @ list(self.weights.values())

    def known_to(self, origin: int, ahead: int = 0) -> Self:
        """What a forecaster has after `origin` periods: prices so far, and costs for `ahead` periods more."""
        end = min(origin + ahead, len(self))
        inflation, freq_up = np.where(np.arange(end) < origin, [self.inflation[:end], self.freq_up[:end]], np.nan)
        costs = replace(self, growth=self.growth[:end], taxes=self.taxes[:end], season=self.season[:end])
        return replace(costs, inflation=inflation, freq_up=freq_up)

    def extended(self, growth: Floats) -> Self:
        """With more periods of costs, in which no prices have been seen."""
        count = len(growth)
        seasons = (self.season[-1] + 1 + np.arange(count)) % round(1 / self.period)
        inflation, freq_up = np.hstack([[self.inflation, self.freq_up], np.full((2, count), np.nan)])
        costs = replace(self, growth=np.vstack([self.growth, growth]), taxes=np.append(self.taxes, np.zeros(count)))
        return replace(costs, inflation=inflation, freq_up=freq_up, season=np.append(self.season, seasons))

    def dummies(self, constant: bool, seasonal: bool) -> Floats:
        """Columns for a constant, and for seasonal effects that add to zero over a year."""
        columns = np.ones((len(self), 1 if constant else 0))
        if not seasonal:
            return columns
        seasons = np.eye(round(1 / self.period))[self.season]
        return np.hstack([columns, seasons[:, 1:] - seasons[:, :1]])

    def seasonal_choices(self, seasonal: bool | None) -> list[bool]:
        """Unless told, seasons are tried once prices have been seen for three years."""
        if seasonal is not None:
            return [seasonal]
        enough = np.isfinite(self.inflation).sum() * self.period >= 3 - 1e-9 and self.period < 1
        return [False, True] if enough else [False]


def schwarz(residuals: Floats, parameters: int) -> float:
    return residuals.size * math.log(np.mean(residuals**2) + 1e-30) + parameters * math.log(residuals.size)

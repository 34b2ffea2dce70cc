"""The time series that costs are fitted to and forecasts are judged on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Floats, Ints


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
    def seasons(self) -> int:
        """How many there are in a year."""
        return round(1 / self.period)

    @property
    def cost_index_growth(self) -> Floats:
        return self.growth @ list(self.weights.values())

    @cached_property
    def seen(self) -> Ints:
        """The periods in which inflation was observed."""
        return np.flatnonzero(np.isfinite(self.inflation))

    def known_to(self, origin: int, future: Floats | None = None) -> Self:
        """What a forecaster has after `origin` periods: prices and costs so far, and the `future` growth of costs."""
        future = self.growth[:0] if future is None else future
        end = origin + len(future)
        whole, unseen = self.extended(max(end - len(self), 0)), np.full(len(future), np.nan)
        return replace(
            self,
            growth=np.vstack([self.growth[:origin], future]),
            inflation=np.append(self.inflation[:origin], unseen),
            freq_up=np.append(self.freq_up[:origin], unseen),
            taxes=whole.taxes[:end],
            season=whole.season[:end],
        )

    def extended(self, count: int) -> Self:
        """With more periods, of which nothing is known."""
        if not count:
            return self
        unseen = np.full(count, np.nan)
        return replace(
            self,
            growth=np.vstack([self.growth, np.tile(unseen[:, None], len(self.weights))]),
            inflation=np.append(self.inflation, unseen),
            freq_up=np.append(self.freq_up, unseen),
            taxes=np.append(self.taxes, np.zeros(count)),
            season=np.append(self.season, (self.season[-1] + 1 + np.arange(count)) % self.seasons),
        )

    def dummies(self, seasonal: bool) -> Floats:
        """A constant, and perhaps columns for seasonal effects that add to zero over a year."""
        constant = np.ones((len(self), 1))
        if not seasonal:
            return constant
        seasons = np.eye(self.seasons)[self.season]
        return np.hstack([constant, seasons[:, 1:] - seasons[:, :1]])

    def seasonal_choices(self, seasonal: bool | None) -> list[bool]:
        """Unless told, seasons are tried once prices have been seen for three years."""
        if seasonal is not None:
            return [seasonal]
        enough = self.seen.size * self.period >= 3 - 1e-9 and self.period < 1
        return [False, True] if enough else [False]

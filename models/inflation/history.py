"""The time series that costs are fitted to and forecasts are judged on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Floats, Ints
from ..errors import ModelError

_HIGH_INFLATION = 0.2  # a year
_OFTEN_STILL = 0.5


@dataclass(frozen=True, eq=False)
class History:
    """Consecutive periods of `period` years. Growth rates are log changes, and NaN marks what was not observed.

    `growth` has a column for each cost series in `weights`. `taxes` are the known effects of taxes on log costs, and
    `taxed` the share of prices that they cover. `first` is the number of the first period in its calendar.
    `later_taxes` has a row of each for the periods after the last, as far as any tax is announced.
    """

    weights: Mapping[str, float]
    growth: Floats
    inflation: Floats
    freq_up: Floats
    freq_down: Floats
    taxes: Floats
    taxed: Floats
    first: int
    period: float
    later_taxes: Floats = field(default_factory=lambda: np.zeros((2, 0)))

    def __len__(self) -> int:
        return len(self.growth)

    @property
    def year(self) -> int:
        """How many periods there are in a year."""
        return round(1 / self.period)

    @property
    def opening(self) -> int:
        """How many periods give a first idea of the means: twelve, and at least a quarter's."""
        return max(12, self.year // 4)

    @property
    def seasons(self) -> int:
        """For days, those of the week. Weeks are taken in fours, as a season for each would be mostly noise."""
        return {365: 7, 52: 13}.get(self.year, self.year)

    @cached_property
    def season(self) -> Ints:
        """Each period's season, from 0."""
        return (self.first + np.arange(len(self))) // (4 if self.year == 52 else 1) % self.seasons

    @property
    def cost_index_growth(self) -> Floats:
        return self.growth @ list(self.weights.values())

    @cached_property
    def lasting_inflation(self) -> Floats:
        """Less as much of each tax as brings it nearest its recent mean: a tax says nothing of later periods."""
        lasting = self.inflation.copy()
        for t in self.seen[self.taxes[self.seen] != 0]:
            before = lasting[self.seen[self.seen < t][-self.opening :]]
            lasting[t] = np.median([lasting[t], lasting[t] - self.taxes[t], before.mean() if before.size else 0])
        return lasting

    @cached_property
    def running_inflation(self) -> Floats:
        """The median of the last year's annual rates, by period and as known after it. One jump hardly moves it."""
        rates = self.lasting_inflation[self.seen]
        sums = np.append(np.full(self.year, rates[: self.opening].mean()), rates).cumsum()
        yearly = (sums[self.year :] - sums[: -self.year]) / self.year
        medians = median_filter(yearly, self.year, mode="nearest", origin=(self.year - 1) // 2)
        return medians[np.maximum(np.searchsorted(self.seen, np.arange(len(self)), side="right") - 1, 0)]

    @cached_property
    def indexation(self) -> Floats:
        """After each period, from 0 where inflation is low enough to be ignored, to 1 where everything follows it."""
        return -np.expm1(-((self.running_inflation / self.period / _HIGH_INFLATION) ** 2))

    @cached_property
    def is_lumpy(self) -> bool:
        """Whether the price level mostly stands still, as where a few chains change all their prices at once."""
        sizes = np.abs(self.inflation[self.seen])
        return bool(sizes.size and np.mean(sizes < 0.2 * sizes.mean()) > _OFTEN_STILL)

    @cached_property
    def seen(self) -> Ints:
        """The periods in which inflation was observed."""
        return np.flatnonzero(np.isfinite(self.inflation))

    def by_series(self, values: Mapping[str, float]) -> Floats:
        """In the order of the cost series, with 0 for those that are left out."""
        if unknown := [name for name in values if name not in self.weights]:
            raise ModelError(f"'{unknown[0]}' is no cost series. Choose from: {', '.join(self.weights)}.")
        return np.array([values.get(name, 0.0) for name in self.weights])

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
            freq_down=np.append(self.freq_down[:origin], unseen),
            taxes=whole.taxes[:end],
            taxed=whole.taxed[:end],
            later_taxes=np.hstack([[whole.taxes[end:], whole.taxed[end:]], whole.later_taxes]),
        )

    def extended(self, count: int) -> Self:
        """With more periods, of which only the announced taxes are known."""
        if not count:
            return self
        unseen, later = np.full(count, np.nan), np.pad(self.later_taxes, ((0, 0), (0, count)))
        return replace(
            self,
            growth=np.vstack([self.growth, np.tile(unseen[:, None], len(self.weights))]),
            inflation=np.append(self.inflation, unseen),
            freq_up=np.append(self.freq_up, unseen),
            freq_down=np.append(self.freq_down, unseen),
            taxes=np.append(self.taxes, later[0, :count]),
            taxed=np.append(self.taxed, later[1, :count]),
            later_taxes=self.later_taxes[:, count:],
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

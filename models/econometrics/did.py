"""Difference in differences by local projections (Dube, Girardi, Jordà and Taylor 2023). For each horizon h,

    y(i, t + h) - y(i, t - 1) = effect(h) * newly_treated(i, t) + period(t) + error,

on the units that are treated in t, and on those that are still untreated in both t and t + h. A unit that was treated
earlier is never a control, so effects that grow over time cannot bias the estimate.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Outcome:
    """`values` by unit and period, NaN where unseen. Two of a unit's values compare only within one `stretch`."""

    values: Floats
    stretch: Ints

    @classmethod
    def of_levels(cls, values: Floats) -> Self:
        return cls(values, np.zeros(values.shape, np.int64))

    @classmethod
    def of_changes(cls, changes: Floats) -> Self:
        """Their running sum, which an unseen change breaks."""
        return cls(np.nancumsum(changes, axis=1), np.isnan(changes).cumsum(axis=1))


@dataclass(frozen=True, eq=False)
class Comparison:
    """The rows of one horizon's regression: a `unit` in a `period`, whether it is newly `treated`, and its `change`."""

    unit: Ints
    period: Ints
    treated: Mask
    change: Floats

    @classmethod
    def at(cls, outcome: Outcome, starts: Floats, horizon: int) -> Self:
        """`starts` has the period in which each unit is treated, or infinity."""
        count = outcome.values.shape[1]
        periods = np.arange(max(1, -horizon), count - max(horizon, 0))
        later, before = periods + horizon, periods - 1
        change = outcome.values[:, later] - outcome.values[:, before]
        known = np.isfinite(change) & (outcome.stretch[:, later] == outcome.stretch[:, before])
        treated = starts[:, None] == periods
        unit, place = np.nonzero(known & (treated | (starts[:, None] > np.maximum(periods, later))))
        return cls(unit, periods[place], treated[unit, place], change[unit, place])

    def informative(self) -> Self:
        """Only the periods with both treated units and controls. The others add nothing to the estimate."""
        kept = np.isin(self.period, np.intersect1d(self.period[self.treated], self.period[~self.treated]))
        return type(self)(self.unit[kept], self.period[kept], self.treated[kept], self.change[kept])

    @property
    def units(self) -> tuple[int, int]:
        """How many are treated, and how many serve as controls."""
        return np.unique(self.unit[self.treated]).size, np.unique(self.unit[~self.treated]).size

    def effect(self, weights: Floats) -> tuple[float, float]:
        """With these `weights` of the units; and its error, clustered by unit, with Stata's small-sample factor.

        The error is NaN if either side is a single unit, whose residual says nothing of its noise.
        """
        weight, period = weights[self.unit], np.unique(self.period, return_inverse=True)[1]
        treated, change = (
            values - (np.bincount(period, weight * values) / np.bincount(period, weight))[period]
            for values in (self.treated.astype(float), self.change)
        )
        spread = float(weight @ treated**2)
        estimate = float(weight @ (treated * change) / spread)
        if min(self.units) < 2:
            return estimate, math.nan
        scores = np.bincount(self.unit, weight * treated * (change - estimate * treated))
        rows, clusters, terms = self.unit.size, np.unique(self.unit).size, period.max() + 2
        factor = clusters / (clusters - 1) * (rows - 1) / (rows - terms)
        return estimate, math.sqrt(factor * scores @ scores) / spread

"""Firms with random menu costs and fat-tailed shocks, who decide once a month.

Their rule is found here by plain value iteration on a grid, so that the demo also checks the solver of `models`.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import fftconvolve

from ...models.arrays import Floats

MONTH = 1 / 12
_ELASTICITY, _DISCOUNT = 7.0, 0.04  # as the estimator assumes
_GAPS = np.linspace(-1, 1, 2001)
_SETTLED = 1e-9


@dataclass(frozen=True)
class Pricing:
    """The parameters of `RandomMenuCostModel` that a fit with fat tails estimates."""

    inflation: float
    volatility: float
    menu_cost: float
    free_rate: float
    jump_rate: float
    jump_share: float

    @cached_property
    def reset_gap(self) -> float:
        """The gap that loses least: the bottom of a parabola through the three lowest points of the grid."""
        best = int(self._losses.argmin())
        bend, slope, _ = np.polyfit(_GAPS[best - 1 : best + 2], self._losses[best - 1 : best + 2], 2)
        return float(-slope / (2 * bend))

    def hazard(self, gaps: Floats) -> Floats:
        """The chance of a reset: it is free, or its cost is under the loss from keeping the gap."""
        paying = np.minimum(np.interp(gaps, _GAPS, self._losses) / self.menu_cost, 1)
        return self._free_chance + (1 - self._free_chance) * paying

    def month(self, gaps: Floats, cost_growth: Floats | float, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Each firm's price gap a month later, and the change in its log price."""
        chance, usual, large = self._shocks
        deviations = np.where(rng.random(gaps.size) < chance, large, usual)
        gaps = gaps - cost_growth - deviations * rng.standard_normal(gaps.size)
        changes = np.where(rng.random(gaps.size) < self.hazard(gaps), self.reset_gap - gaps, 0)
        return gaps + changes, changes

    @property
    def _free_chance(self) -> float:
        return 1 - math.exp(-self.free_rate * MONTH)

    @property
    def _shocks(self) -> tuple[float, float, float]:
        """The chance of a large shock in a month, and the standard deviations without one and with one."""
        variance, chance = self.volatility**2 * MONTH, 1 - math.exp(-self.jump_rate * MONTH)
        usual = (1 - self.jump_share) * variance
        return chance, math.sqrt(usual), math.sqrt(usual + self.jump_share * variance / chance)

    @cached_property
    def _losses(self) -> Floats:
        """What keeping each gap of the grid loses against a free reset, now and later."""
        chance, usual, large = self._shocks
        falls = _GAPS - self.inflation * MONTH
        odds = (1 - chance) * _bell(falls, usual) + chance * _bell(falls, large)
        this_month, losses = _ELASTICITY * (_ELASTICITY - 1) / 2 * MONTH * _GAPS**2, np.zeros(_GAPS.size)
        while True:
            # With a cost that is uniform up to `menu_cost`, this is the mean of the lesser of cost and loss.
            capped = np.minimum(losses, self.menu_cost)
            borne = (1 - self._free_chance) * (capped - capped**2 / (2 * self.menu_cost))
            next_month = fftconvolve(np.pad(borne, _GAPS.size // 2, "edge"), odds, "valid")
            total = this_month + math.exp(-_DISCOUNT * MONTH) * next_month
            before, losses = losses, total - total.min()
            if np.abs(losses - before).max() < _SETTLED:
                return losses


def _bell(points: Floats, deviation: float) -> Floats:
    heights = np.exp(-((points / deviation) ** 2) / 2)
    return heights / heights.sum()

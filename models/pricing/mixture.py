"""An economy of several sectors, each with its own pricing model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import ModelError
from .base import MONTH, PricingModel
from .results import CostPathResponse, Moments, Panel, ShockResponse


@dataclass(frozen=True)
class Mixture:
    """Sectors that share one cost path and do not interact.

    Its methods answer for the whole economy as those of `PricingModel` do for a sector, and raise the same errors.

    Attributes:
        sectors: the pricing model of each sector.
        weights: each sector's weight in the price index, and among prices. They need not add to 1.

    Raises:
        ModelError: unless each sector has one weight, none is negative and one is above 0.
    """

    sectors: Sequence[PricingModel]
    weights: Sequence[float]

    def __post_init__(self) -> None:
        if len(self.sectors) != len(self.weights) or min(self.weights, default=-1) < 0 or sum(self.weights) == 0:
            raise ModelError("A mixture needs one weight, 0 or more, for each sector, and one above 0.")

    @property
    def _shares(self) -> Floats:
        return np.array(self.weights) / sum(self.weights)

    @property
    def inflation(self) -> float:
        """The weighted mean of the sectors' trend inflation, a year."""
        return float(self._mean(self.sectors, "inflation"))

    def moments(self, period: float = MONTH) -> Moments:
        """Steady-state moments of all sectors' prices together, read every `period` years."""
        return Moments(**self._moments([sector.moments(period) for sector in self.sectors]))

    def age_hazards(self, ages: int, period: float = MONTH) -> Floats:
        """The chance that a reading shows a change, at ages of 1 to `ages` readings, `period` years apart.

        At each age a sector counts by its share of the prices that have lasted so long.
        """
        hazards = np.array([sector.age_hazards(ages, period) for sector in self.sectors])
        new = self._shares * [sector.moments(period).frequency for sector in self.sectors]
        alive = np.cumprod(np.column_stack([new, 1 - hazards[:, :-1]]), axis=1)
        return np.average(hazards, axis=0, weights=alive)

    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        """The response to a permanent change of `shock` in every sector's log costs, from month 0 to `months`.

        The half-life is interpolated between months, and is NaN if it lies beyond them.
        """
        responses = [sector.shock_response(shock, months) for sector in self.sectors]
        path = self._mean(responses, "passthrough")
        half_life = np.interp(0.5, np.maximum.accumulate(path), np.arange(months + 1), right=np.nan)
        return ShockResponse(shock, path, **self._moments(responses), half_life=float(half_life))

    def cost_path_response(self, cost_growth: ArrayLike, period: float = MONTH) -> CostPathResponse:
        """The response to `cost_growth`, the log change of all sectors' costs in each period of `period` years."""
        return mixed_path(self, [sector.cost_path_response(cost_growth, period) for sector in self.sectors])

    def cost_path_inflation(self, cost_growth: ArrayLike, period: float = MONTH) -> Floats:
        """The `inflation` alone of `cost_path_response` for `cost_growth` and `period`."""
        return self._shares @ np.array([sector.cost_path_inflation(cost_growth, period) for sector in self.sectors])

    def simulate(self, cost_growth: ArrayLike, firms: int, seed: int, period: float = MONTH) -> Panel:
        """The prices and gaps of simulated firms, with the sectors' columns side by side in their order.

        Args:
            cost_growth: the log change of costs in each period, trend included.
            firms: how many firms in all. They are shared among the sectors by weight.
            seed: seed of the random numbers.
            period: the length of a period, in years.
        """
        return mixed_panel(self, [cost_growth] * len(self.sectors), firms, seed, period)

    def _mean(self, results: Sequence[Any], name: str) -> Any:
        return self._shares @ np.array([getattr(result, name) for result in results])

    def _moments(self, results: Sequence[Any]) -> dict[str, Any]:
        moments = {}
        for frequency, size in (("freq_up", "size_up"), ("freq_down", "size_down")):
            moved = np.nan_to_num([getattr(result, frequency) * getattr(result, size) for result in results])
            moments[frequency] = self._mean(results, frequency)
            with np.errstate(invalid="ignore"):
                moments[size] = self._shares @ moved / moments[frequency]
        return moments


def mixed_path(mixture: Mixture, responses: Sequence[CostPathResponse]) -> CostPathResponse:
    """The whole economy's response, from that of each sector."""
    means = {name: mixture._mean(responses, name) for name in ("cost_growth", "inflation", "pending")}
    return CostPathResponse(**means, **mixture._moments(responses))


def mixed_panel(mixture: Mixture, paths: Sequence[ArrayLike], firms: int, seed: int, period: float) -> Panel:
    """Firms of every sector side by side, each sector on its own path of cost growth."""
    counts = np.diff(np.round(np.cumsum([0, *mixture._shares]) * firms)).astype(int)
    seeds = np.random.default_rng(seed).integers(2**32, size=counts.size)
    parts = zip(mixture.sectors, paths, counts, seeds, strict=True)
    panels = [sector.simulate(path, count, own, period) for sector, path, count, own in parts]
    return Panel(np.hstack([panel.log_prices for panel in panels]), np.hstack([panel.gaps for panel in panels]))


def types_of(models: Sequence[PricingModel], weights: Sequence[float]) -> tuple[list[PricingModel], Floats, Ints]:
    """Every type of like firms in the `models`: its model, its share of all prices, and which of them it is part of."""
    rows = [
        (firms, share * weight / sum(weights), number)
        for number, (model, weight) in enumerate(zip(models, weights, strict=True))
        for firms, share in zip(*model._types(), strict=True)
    ]
    types, shares, parents = zip(*rows, strict=True)
    return list(types), np.array(shares), np.array(parents)

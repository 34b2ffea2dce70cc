"""The production chain as indirect inference sees it: its menu costs, and its hazards along observed money growth."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...models import ModelError
from ...models.arrays import Floats
from ...models.economies import Chain, MenuCostProcess, Resolution, solve_chain
from ...models.pricing.base import Parametric, Ranges

#: What is assumed of wholesalers when their prices are not seen: Huang and Willis's frequency, as a yearly rate.
WHOLESALE_RATE = -4 * math.log(1 - 0.35)
_RANGES = {"cost": (1e-7, 10.0), "persistence": (-0.5, 0.98), "spread": (0.2, 3.0)}


@dataclass(frozen=True)
class ChainCosts(Parametric):
    """Each sector's median menu cost, and the persistence and spread of its log, a period of the data.

    `inflation`, the mean growth of money, and `discount` are a year.
    """

    retail_cost: float = 0.001
    retail_persistence: float = 0.5
    retail_spread: float = 1.0
    wholesale_cost: float = 0.002
    wholesale_persistence: float = 0.7
    wholesale_spread: float = 1.0
    money_persistence: float = 0.6
    money_deviation: float = 0.0092
    elasticity: float = 7.5
    discount: float = 0.04

    name: ClassVar[str] = "chain"
    fitted: ClassVar[Ranges] = {f"{s}_{key}": ends for s in ("retail", "wholesale") for key, ends in _RANGES.items()}

    def chain(self, period: float) -> Chain:
        retail, wholesale = (
            MenuCostProcess(*(getattr(self, f"{sector}_{key}") for key in _RANGES))
            for sector in ("retail", "wholesale")
        )
        money = self.inflation * period, self.money_persistence, self.money_deviation
        return Chain(retail, wholesale, self.elasticity, math.exp(-self.discount * period), *money)


class ChainSimulator:
    """Every equilibrium starts from one `base`, on one random path, so that a result depends on its parameters alone.

    `frequencies` are the data's, retailers' first; `start` has the costs that give them.
    """

    def __init__(
        self,
        money: Floats,
        period: float,
        frequencies: Sequence[float],
        assumed: Mapping[str, float],
        seed: int = 0,
    ) -> None:
        self.money, self.period, self.panels, self.seed = money, period, len(frequencies), seed
        persistence = float(np.clip(np.corrcoef(money[1:], money[:-1])[0, 1], -0.9, 0.9))
        deviation = float(money.std()) * math.sqrt(1 - persistence**2)
        if not deviation > 1e-6:
            raise ModelError("Money grows at a constant rate here, so the chain has no shocks. Name another series.")
        process = {"money_persistence": persistence, "money_deviation": deviation}
        guess = ChainCosts.from_parameters({"inflation": float(money.mean()) / period, **process, **assumed})
        both = [*frequencies, -math.expm1(-WHOLESALE_RATE * period)][1::-1]
        chain = guess.chain(period)
        resolution = Resolution.reaching(chain, min(both))
        self.base = solve_chain(chain.with_costs_for(both), resolution, frequencies=both, seed=seed)
        wholesale, retail = (sector.median for sector in self.base.chain.sectors)
        self.start = replace(guess, **{"retail_cost": retail, "wholesale_cost": wholesale, **assumed})

    def __call__(self, model: Parametric) -> list[tuple[Floats, Floats]]:
        assert isinstance(model, ChainCosts)
        run = solve_chain(model.chain(self.period), start=self.base, seed=self.seed).simulate(self.money)
        return [(run.at_risk[:, sector], run.changed[:, sector]) for sector in (1, 0)][: self.panels]

"""Calvo (1983) pricing: chances to reset come at random, whatever the gap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from .base import Ranges
from .discrete import FAT_TAILS, DiscreteModel
from .hazard_rule import MenuCosts
from .results import Moments
from .transitions import Transitions


@dataclass(frozen=True)
class CalvoModel(DiscreteModel):
    """A firm resets with chance 1 - exp(-free_rate * step) at each step, whatever its gap.

    Attributes:
        free_rate: the yearly rate at which chances to reset arrive; above 0.
    """

    free_rate: float

    name: ClassVar[str] = "calvo"
    fitted: ClassVar[Ranges] = {"inflation": (-20.0, 20.0), "volatility": (0.005, 5.0), "free_rate": (0.01, 1000.0)}
    _pace: ClassVar[Mapping[str, float]] = {"free_rate": 1}

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("free_rate", self.free_rate > 0, "above 0")

    def _costs(self) -> MenuCosts:
        return MenuCosts(-math.expm1(-self.free_rate * self.step), math.inf)

    def _transitions(self, period: float) -> Transitions:
        steps = self._decisions(period)
        staying = [math.exp(-self.free_rate * period * (step + 1) / steps) for step in range(steps)]
        return replace(super()._transitions(period), staying=(staying[-1], sum(staying) / steps))

    @classmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        return [cls._started(target, period, assumed, free_rate=-math.log(max(1 - target.frequency, 1e-3)) / period)]


@dataclass(frozen=True)
class FatCalvoModel(CalvoModel):
    name: ClassVar[str] = "calvo-fat"
    fitted: ClassVar[Ranges] = {**CalvoModel.fitted, **FAT_TAILS}
    shaping: ClassVar[tuple[str, ...]] = tuple(FAT_TAILS)
    contains: ClassVar[tuple[str, ...]] = ("calvo",)

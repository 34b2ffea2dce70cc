"""Menu-cost models in discrete time, in which some resets are free and the others cost a fixed or a random sum."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

from .base import Ranges
from .discrete import FAT_TAILS, DiscreteModel
from .hazard_rule import MenuCosts
from .results import Moments

_SS = {"inflation": (-20.0, 20.0), "volatility": (0.005, 5.0), "menu_cost": (1e-7, 1e3)}
_NEVER_PAID = 1e9  # years of profit


@dataclass(frozen=True)
class CalvoPlusModel(DiscreteModel):
    """A reset has a fixed cost, but free chances to reset come at random (Nakamura and Steinsson 2010).

    With no free chances this is the sS model in discrete time; with a prohibitive cost it is Calvo's.

    Attributes:
        menu_cost: cost of one reset, as a share of a year's frictionless profit (psi); above 0.
        free_rate: the yearly rate at which free chances arrive; 0 or more.
        elasticity: elasticity of demand (eta); above 1.
    """

    menu_cost: float
    free_rate: float = 0.0
    _: KW_ONLY
    elasticity: float = 7.0

    name: ClassVar[str] = "calvo-plus"
    fitted: ClassVar[Ranges] = {**_SS, "free_rate": (0.001, 1000.0)}
    shaping: ClassVar[tuple[str, ...]] = ("free_rate",)
    contains: ClassVar[tuple[str, ...]] = ("calvo",)
    _pace: ClassVar[Mapping[str, float]] = {"menu_cost": -2, "free_rate": 1}
    #: For each starting point: the share of changes that are free, and the menu cost over that of the sS model.
    _starts: ClassVar[tuple[tuple[float, float], ...]] = ((0.5, 4.0), (0.9, 100.0))

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("menu_cost", self.menu_cost > 0, "above 0")
        self._require("free_rate", self.free_rate >= 0, "0 or more")
        self._require("elasticity", self.elasticity > 1, "above 1")

    def _costs(self) -> MenuCosts:
        free = -math.expm1(-self.free_rate * self.step)
        return MenuCosts(free, math.inf if free and self.menu_cost >= _NEVER_PAID else self.menu_cost)

    @classmethod
    def _containing(cls, values: Mapping[str, float]) -> Self:
        # With room for faster forms, whose menu costs are lower.
        return cls.from_parameters({"menu_cost": 1e6 * _NEVER_PAID, **values})

    @property
    def _curvature(self) -> float:
        return self.elasticity * (self.elasticity - 1) / 2 * self.step

    @classmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        rate = -math.log(max(1 - target.frequency, 1e-3)) / period
        ss_cost = 21 * target.size**2 * period / (6 * target.frequency)
        return [
            cls._started(target, period, assumed, menu_cost=multiple * ss_cost, free_rate=share * rate)
            for share, multiple in cls._starts
        ]


@dataclass(frozen=True)
class RandomMenuCostModel(CalvoPlusModel):
    """The cost is drawn afresh at each step, which makes the optimal hazard rise smoothly with the gap.

    Unless it is free, it has P(cost < x) = (x / menu_cost) ** shape.

    Attributes:
        menu_cost: the highest cost of a reset, as a share of a year's frictionless profit.
        shape: the power in that distribution; above 0. At 1 the cost is uniform, and higher values move it towards
            `menu_cost`.
    """

    _: KW_ONLY
    shape: float = 1.0

    name: ClassVar[str] = "random-menu-cost"
    _starts: ClassVar[tuple[tuple[float, float], ...]] = ((0.3, 15.0), (0.8, 200.0))

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("shape", self.shape > 0, "above 0")

    def _costs(self) -> MenuCosts:
        costs = super()._costs()
        return costs if math.isinf(costs.highest) else replace(costs, shape=self.shape)

    def _in_steps(self, step: float) -> Self:
        """More steps are more draws, so each must be less likely to be cheap."""
        return replace(self, step=step, menu_cost=self.menu_cost * (self.step / step) ** (1 / self.shape))


@dataclass(frozen=True)
class FatSSModel(CalvoPlusModel):
    """The sS model with fat tails, which needs discrete time."""

    name: ClassVar[str] = "ss-fat"
    fitted: ClassVar[Ranges] = {**_SS, **FAT_TAILS}
    shaping: ClassVar[tuple[str, ...]] = tuple(FAT_TAILS)
    contains: ClassVar[tuple[str, ...]] = ()
    _starts: ClassVar[tuple[tuple[float, float], ...]] = ((0.0, 0.5),)


@dataclass(frozen=True)
class FatCalvoPlusModel(CalvoPlusModel):
    name: ClassVar[str] = "calvo-plus-fat"
    fitted: ClassVar[Ranges] = {**CalvoPlusModel.fitted, **FAT_TAILS}
    shaping: ClassVar[tuple[str, ...]] = ("free_rate", *FAT_TAILS)
    contains: ClassVar[tuple[str, ...]] = ("calvo-plus", "calvo-fat", "ss-fat")


@dataclass(frozen=True)
class FatRandomMenuCostModel(RandomMenuCostModel):
    name: ClassVar[str] = "random-menu-cost-fat"
    fitted: ClassVar[Ranges] = FatCalvoPlusModel.fitted
    shaping: ClassVar[tuple[str, ...]] = FatCalvoPlusModel.shaping
    contains: ClassVar[tuple[str, ...]] = ("random-menu-cost", "calvo-fat")

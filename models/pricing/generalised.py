"""The generalised hazard model: a flexible chance of a reset, shared by up to four types of item."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property, lru_cache
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import ModelError
from .bands import Bands
from .base import MONTH, Ranges, checked_path
from .discrete import FAT_TAILS
from .distribution import Changes, TypedChanges
from .mixture import Mixture, mixed_panel, mixed_path
from .reset_hazard import HazardShape, LikeFirms
from .results import CostPathResponse, Moments, Panel, ShockResponse

OTHER_TYPES = (2, 3, 4)
_OF_A_TYPE = {"scale": (1e-3, 1e3), "pace": (1e-3, 1e3), "trend": (-20.0, 20.0)}
_SHAPE = {
    "free_rate": (1e-4, 3000.0),
    "band_ratio": (0.02, 50.0),
    "steepness": (1.0, 40.0),
    "rise_rate": (1e-4, 3000.0),
    "cut_rate": (1e-4, 3000.0),
}
_FARTHEST = 1e9  # a band that no gap ever comes near


@dataclass(frozen=True)
class GeneralisedHazardModel(HazardShape):
    """The chance of a reset is a flexible function of the price gap, and items are of up to four types.

    At a distance x from the reset point, chances to reset come at the yearly rate

        free_rate + (rise_rate or cut_rate) (1 - exp(-(x / small_gap)^2)) + 12 (x / that side's band)^steepness

    With the first term alone this is Calvo's model, and with a steep last term it is near the sS model. These are the
    parameters of type 1, as are `bands` and `hazard`; but `inflation` is the mean over all types.

    Attributes:
        weight_2: the share of prices that are of type 2; 0 if there is none. Likewise `weight_3` and `weight_4`.
        scale_2: its gaps and changes are so many times as large as those of type 1. Likewise `scale_3` and `scale_4`.
        pace_2: its clock runs so many times as fast, for shocks and resets alike. Likewise `pace_3` and `pace_4`.
        trend_2: the yearly growth of its costs, less `inflation`. Likewise `trend_3` and `trend_4`.
    """

    _: KW_ONLY
    weight_2: float = 0.0
    scale_2: float = 1.0
    pace_2: float = 1.0
    trend_2: float = 0.0
    weight_3: float = 0.0
    scale_3: float = 1.0
    pace_3: float = 1.0
    trend_3: float = 0.0
    weight_4: float = 0.0
    scale_4: float = 1.0
    pace_4: float = 1.0
    trend_4: float = 0.0

    name: ClassVar[str] = "generalised-hazard"
    fitted: ClassVar[Ranges] = {
        "inflation": (-20.0, 20.0),
        "volatility": (0.001, 20.0),
        "band": (1e-5, 1e3),
        **_SHAPE,
        "jump_rate": (0.002, 500.0),
        "jump_share": (0.02, 0.95),
        **{f"{name}_{number}": limits for number in OTHER_TYPES for name, limits in _OF_A_TYPE.items()},
    }
    shaping: ClassVar[tuple[str, ...]] = (*_SHAPE, *FAT_TAILS)
    contains: ClassVar[tuple[str, ...]] = ("calvo",)

    def __post_init__(self) -> None:
        super().__post_init__()
        for number in OTHER_TYPES:
            self._require(f"weight_{number}", self._of("weight", number) >= 0, "0 or more")
            self._require(f"trend_{number}", True, "a finite number")
            for name in ("scale", "pace"):
                self._require(f"{name}_{number}", self._of(name, number) > 0, "above 0")
        if self.weight_2 + self.weight_3 + self.weight_4 >= 1:
            raise ModelError("weight_2, weight_3 and weight_4 leave no prices for type 1. Make them add to under 1.")

    @classmethod
    def needed(cls) -> list[str]:
        return ["inflation", "volatility", "band", "free_rate"]

    @classmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        """A hazard between Calvo's and the sS model's, which is also what the search leans to; and a sharp one."""
        rate = -math.log(max(1 - target.frequency, 1e-3)) / period
        # Chances come at about twice the usual rate where the gap is twice the usual size.
        smooth = {"steepness": 3.0, "band": 2 * target.size * (2 * rate * MONTH) ** (-1 / 3), "free_rate": 0.3 * rate}
        sharp = {"steepness": 12.0, "band": 1.1 * target.size, "free_rate": 0.15 * rate}
        shared = {"small_gap": 0.3 * target.size, "jump_rate": rate / 3, "jump_share": 0.0}
        return [
            cls._started(target, period, assumed, **shared, **own, rise_rate=share * rate, cut_rate=share * rate)
            for own, share in ((smooth, 0.2), (sharp, 0.03))
        ]

    @classmethod
    def _containing(cls, values: Mapping[str, float]) -> Self:
        return cls.from_parameters({"band": _FARTHEST, **values})

    def parameters(self) -> dict[str, float]:
        """Every parameter's value, by name, apart from those of types that have no weight."""
        absent = tuple(f"_{number}" for number in OTHER_TYPES if not self._of("weight", number))
        return {name: value for name, value in super().parameters().items() if not name.endswith(absent)}

    @property
    def bands(self) -> Bands:
        """Those of type 1: the gap that firms `reset` to, and those beyond which every firm resets."""
        return self._firms[0].bands

    def hazard(self, gaps: ArrayLike) -> Floats:
        """The chance that a firm of type 1 resets at a decision, for each of the log price `gaps` that it may have."""
        return self._firms[0].hazard(gaps)

    def observed_changes(self, period: float = MONTH) -> tuple[Floats, Floats]:
        found = self._distribution(period)
        shares = [weight * each.shares for each, weight in zip(found.types, found.weights, strict=True)]
        return np.concatenate([each.changes for each in found.types]), np.concatenate(shares)

    def statistics(self, period: float = MONTH, ages: int = 0) -> dict[str, float]:
        """As for any model, with the shape of changes measured within types.

        Args:
            period: years between readings.
            ages: how many of `age_hazards` to include.

        Returns:
            Also `frequency_spread` and `size_spread`: standard deviations over the types, in logs.
        """
        found, hazards = self._distribution(period), self.age_hazards(ages, period) if ages else ()
        by_age = {f"hazard_{age}": hazard for age, hazard in enumerate(hazards, 1)}
        return vars(found.moments) | found.shape() | found.spreads() | by_age

    def age_hazards(self, ages: int, period: float = MONTH) -> Floats:
        return self._mixture.age_hazards(ages, period)

    def passthrough(self, shock: float, steps: int) -> Floats:
        return np.array(self._weights) @ [firms.passthrough(shock, steps) for firms in self._firms]

    def monthly_passthrough(self, shock: float, months: int) -> Floats:
        return np.array(self._weights) @ [firms.monthly_passthrough(shock, months) for firms in self._firms]

    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        return (self._mixture if len(self._firms) > 1 else self._firms[0]).shock_response(shock, months)

    def cost_path_response(self, cost_growth: ArrayLike, period: float = MONTH) -> CostPathResponse:
        paths = zip(self._firms, self._paths(cost_growth, period), strict=True)
        return mixed_path(self._mixture, [firms.cost_path_response(path, period) for firms, path in paths])

    def cost_path_inflation(self, cost_growth: ArrayLike, period: float = MONTH) -> Floats:
        paths = zip(self._firms, self._paths(cost_growth, period), strict=True)
        return np.array(self._weights) @ [firms.cost_path_inflation(path, period) for firms, path in paths]

    def simulate(self, cost_growth: ArrayLike, firms: int, seed: int, period: float = MONTH) -> Panel:
        return mixed_panel(self._mixture, self._paths(cost_growth, period), firms, seed, period)

    def _types(self) -> tuple[tuple[LikeFirms, ...], tuple[float, ...]]:
        return self._firms, self._weights

    def _distribution(self, period: float) -> TypedChanges:
        return TypedChanges([_changes_of(firms, period) for firms in self._firms], self._weights)

    def _paths(self, cost_growth: ArrayLike, period: float) -> list[Floats]:
        """Each type's costs keep their own trend, beside the common path."""
        return [checked_path(cost_growth) + (firms.inflation - self.inflation) * period for firms in self._firms]

    def _of(self, name: str, number: int) -> float:
        return getattr(self, f"{name}_{number}")

    @cached_property
    def _others(self) -> list[int]:
        return [number for number in OTHER_TYPES if self._of("weight", number)]

    @cached_property
    def _weights(self) -> tuple[float, ...]:
        others = [self._of("weight", number) for number in self._others]
        return 1 - sum(others), *others

    @cached_property
    def _firms(self) -> tuple[LikeFirms, ...]:
        others = [[self._of(name, number) for name in _OF_A_TYPE] for number in self._others]
        offset = sum(weight * trend for weight, (*_, trend) in zip(self._weights[1:], others, strict=True))
        return tuple(self._type(*each) for each in [(1.0, 1.0, -offset / self._weights[0]), *others])

    def _type(self, scale: float, pace: float, trend: float) -> LikeFirms:
        values = {field.name: getattr(self, field.name) for field in fields(LikeFirms)}
        values |= {name: pace * values[name] for name in ("free_rate", "rise_rate", "cut_rate", "jump_rate")}
        values["inflation"] += trend
        values["volatility"] *= scale * math.sqrt(pace)
        values["small_gap"] *= scale
        values["band"] *= scale * pace ** (-1 / self.steepness)
        return _shared(LikeFirms(**values))

    @cached_property
    def _mixture(self) -> Mixture:
        return Mixture(self._firms, self._weights)


@lru_cache(maxsize=32)
def _shared(firms: LikeFirms) -> LikeFirms:
    """The first of equal types, which may be solved already. Most parameters move only one type."""
    return firms


@lru_cache(maxsize=64)
def _changes_of(firms: LikeFirms, period: float) -> Changes:
    return firms._changes(period)

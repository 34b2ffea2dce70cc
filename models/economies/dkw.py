"""State-dependent pricing as in Dotsey, King and Wolman (1999): its steady state. Periods are quarters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import ClassVar

import numpy as np
import polars as pl
from scipy.integrate import cumulative_trapezoid

from ..arrays import Floats
from ..display import Excerpt, Result, View
from ..errors import ModelError
from ..pricing.base import Parametric, Ranges

QUARTER = 0.25
_CELLS = 8192
_MOST_VINTAGES = 100

#: The distribution function of the menu cost over its highest value, on the unit interval.
CostShape = Callable[[Floats], Floats]


def uniform_costs(x: Floats) -> Floats:
    """The chance that a menu cost is under the fraction `x` of its highest value: uniform, as in Lie (2020)."""
    return x


def tangent_costs(x: Floats) -> Floats:
    """The chance that a menu cost is under the fraction `x` of its highest value: Dotsey, King and Wolman's S shape.

    It is rescaled to run from exactly 0 to 1, as its constants are rounded.
    """
    return (np.tan(2.7558 * x - 1.2626) + math.tan(1.2626)) / (math.tan(2.7558 - 1.2626) + math.tan(1.2626))


@dataclass(frozen=True, eq=False, repr=False)
class Vintages(Result):
    """By quarters since the last reset. The last of `hazards`, at the age after the oldest vintage, is 1."""

    shares: Floats
    hazards: Floats
    thresholds: Floats  # the highest cost that is paid, in labour
    densities: Floats  # of the cost there
    outlays: Floats  # the mean of the lesser of the cost and the threshold
    reset_price: float
    marginal_cost: float

    @property
    def duration(self) -> float:
        """The mean length of a spell, in quarters."""
        return 1 / float(self.shares[0])

    @property
    def mean_age(self) -> float:
        """Of the prices in force, counting the current quarter."""
        return float(self.shares @ np.arange(1, self.shares.size + 1))

    def _view(self) -> View:
        rows = pl.DataFrame({"quarters": range(self.shares.size), "share": self.shares, "hazard": self.hazards})
        table = Excerpt("By quarters since the last reset, with the chance of one in the next", rows)
        return View("Vintages of prices", [table], [f"A price lasts {self.duration:.2f} quarters on average."])


@dataclass(frozen=True)
class DKWPricing(Parametric):
    """Firms differ only in the age of their price and in this quarter's menu cost, so all changes are rises.

    Attributes:
        inflation: trend inflation a year, continuously compounded.
        menu_cost: the highest cost of a reset, in labour, when a quarter's output is 1.
        free_share: the share of firms whose reset costs nothing.
        elasticity: elasticity of demand.
        discount: the real rate a year, continuously compounded.
    """

    menu_cost: float
    free_share: float = 0.0
    elasticity: float = 10.0
    discount: float = -4 * math.log(0.99)

    shape: ClassVar[CostShape] = uniform_costs
    name: ClassVar[str] = "dkw"
    fitted: ClassVar[Ranges] = {"inflation": (1e-3, 2.0), "menu_cost": (1e-6, 10.0), "free_share": (1e-3, 0.99)}

    shaping: ClassVar[tuple[str, ...]] = ("free_share",)

    def __post_init__(self) -> None:
        self._require("inflation", self.inflation > 0, "above 0, or prices would never need to change")
        self._require("menu_cost", self.menu_cost > 0, "above 0")
        self._require("free_share", 0 <= self.free_share < 1, "from 0 to under 1")
        self._require("elasticity", self.elasticity > 1, "above 1")

    @staticmethod
    @cache
    def with_costs(shape: CostShape) -> "type[DKWPricing]":
        """The class of the same model with another distribution of the costs that are not free.

        Args:
            shape: a distribution function of the cost over its highest value, such as `tangent_costs`. Unless it rises
                from 0 or more to 1 on the unit interval, `vintages` raises `ModelError`.
        """
        return type("DKWPricing", (DKWPricing,), {"shape": staticmethod(shape)})

    @property
    def beta(self) -> float:
        """The discount factor for a quarter."""
        return math.exp(-self.discount * QUARTER)

    @property
    def gross_inflation(self) -> float:
        """The price level over that of a quarter before, on trend."""
        return math.exp(self.inflation * QUARTER)

    @cached_property
    def vintages(self) -> Vintages:
        """The steady state: the `shares` of prices and their `hazards` of a reset, by quarters since the last one.

        Raises:
            ModelError: if there is no steady state with up to 100 vintages, or the search for it does not converge.
        """
        from .dkw_kernel import by_vintage, solve_vintages  # Numba is slow to import

        cdf, integral = _tabulated(type(self).shape, self.free_share)
        arguments = (self.menu_cost, self.gross_inflation, float(self.elasticity), self.beta, _MOST_VINTAGES)
        hazards, thresholds, outlays, reset, cost = solve_vintages(cdf, integral, *arguments)
        if not math.isfinite(hazards.sum() + reset + cost):
            raise ModelError("The search for the steady state did not converge. Lower elasticity or menu_cost.")
        oldest = int((thresholds >= 1).argmax())
        if thresholds[oldest] < 1:
            raise ModelError(
                f"There is no steady state with up to {_MOST_VINTAGES} vintages. Lower menu_cost, or raise inflation."
            )
        shares, hazards, thresholds, densities, outlays = by_vintage(
            cdf, hazards, thresholds, outlays, oldest, self.menu_cost
        )
        return Vintages(shares, hazards, thresholds, densities, outlays, reset, cost)

    def statistics(self, period: float = QUARTER, ages: int = 0) -> dict[str, float]:
        """The steady-state statistics that calibration can target, all for a quarter.

        Args:
            period: not used. It is there to match `PricingModel.statistics`.
            ages: how many hazards to include.

        Returns:
            By name: `mean_change`, the mean log change of all prices; `frequency`, the share that change; and
            `hazard_1`, `hazard_2` and so on, which are 1 past the oldest vintage.

        Raises:
            ModelError: if there is no steady state with up to 100 vintages, or the search for it does not converge.
        """
        hazards = np.pad(self.vintages.hazards, (0, ages), constant_values=1)[:ages]
        found = {"mean_change": self.inflation * QUARTER, "frequency": self.vintages.shares[0]}
        return found | {f"hazard_{age}": hazard for age, hazard in enumerate(hazards, 1)}

    def starts(self, assumed: Mapping[str, float]) -> "list[DKWPricing]":
        """Two copies for calibration to search from, with low and high costs. Both keep the `assumed` values."""
        return [replace(self, **{"menu_cost": c, "free_share": f, **assumed}) for c, f in ((0.002, 0.05), (0.03, 0.3))]


@cache
def _unit_table(shape: CostShape) -> tuple[Floats, Floats]:
    cdf = np.asarray(shape(np.linspace(0, 1, _CELLS + 1)), dtype=float)
    if not (cdf[0] >= -1e-9 and abs(cdf[-1] - 1) < 1e-9 and (np.diff(cdf) >= 0).all()):
        raise ModelError("The distribution of costs must rise from 0 or more to 1 on the unit interval. Rescale it.")
    return cdf, cumulative_trapezoid(1 - cdf, dx=1 / _CELLS, initial=0)


def _tabulated(shape: CostShape, free_share: float) -> tuple[Floats, Floats]:
    cdf, integral = _unit_table(shape)
    return (free_share + (1 - free_share) * cdf, (1 - free_share) * integral) if free_share else (cdf, integral)

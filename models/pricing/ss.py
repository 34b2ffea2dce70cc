"""The sS menu-cost model of Alvarez and Neumeyer (2019)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..arrays import Floats
from ..errors import ModelError
from . import stationary
from .bands import Bands, optimal_bands
from .base import MONTH, PricingModel, Ranges, check_response, checked_path
from .diffusion import Diffusion, Gaps, quadrature
from .menu_costs import CalvoPlusModel
from .results import CostPathResponse, Moments, Panel, ShockResponse, moment_columns
from .ss_firms import simulate_firms
from .transitions import Transitions


@dataclass(frozen=True)
class SSModel(PricingModel):
    """Firms pay a fixed cost to reset a price whose gap g from the ideal follows dg = -pi dt - sigma dW.

    They lose B g^2 a year, with B = eta (eta - 1) / 2. Price changes identify only psi / B.

    Attributes:
        inflation: trend growth of costs (pi).
        volatility: standard deviation of a year's firm-level cost shocks (sigma).
        menu_cost: cost of one reset, as a share of a year's frictionless profit (psi).
        elasticity: elasticity of demand (eta).
        discount: real discount rate (rho).
    """

    volatility: float
    menu_cost: float
    elasticity: float = 7.0
    discount: float = 0.04

    name: ClassVar[str] = "ss"
    fitted: ClassVar[Ranges] = {
        "inflation": (-20.0, 20.0),
        "volatility": (0.01, 5.0),
        "menu_cost": (1e-8, 1e3),
    }
    _pace: ClassVar[Mapping[str, float]] = {"menu_cost": -2}

    def __post_init__(self) -> None:
        self._require("inflation", True, "a finite number")
        self._require("volatility", self.volatility > 0, "above 0")
        self._require("menu_cost", self.menu_cost > 0, "above 0")
        self._require("elasticity", self.elasticity > 1, "above 1")
        self._require("discount", self.discount >= 0, "0 or more")

    @property
    def curvature(self) -> float:
        """B, the yearly loss from a unit squared gap, as a share of frictionless profit."""
        return self.elasticity * (self.elasticity - 1) / 2

    @cached_property
    def bands(self) -> Bands:
        """The optimal rule: a firm waits while its gap is between `lower` and `upper`, and then moves it to `reset`.

        Raises:
            ModelError: if the bands cannot be solved at these parameters.
        """
        return optimal_bands(self.inflation, self.volatility, self.menu_cost / self.curvature, self.discount)

    def reset_rates(self) -> tuple[float, float]:
        """Rises and cuts per firm a year in the steady state, counting every reset."""
        return stationary.reset_rates(self.bands, self.inflation, self.volatility)

    def density(self, gaps: ArrayLike) -> Floats:
        """The steady-state density at each of the log price `gaps`. It is 0 outside the bands."""
        return stationary.density(np.asarray(gaps, dtype=float), self.bands, self.inflation, self.volatility)

    def observed_changes(self, period: float = MONTH) -> tuple[Floats, Floats]:
        return self._over(period).steady_changes()

    def age_hazards(self, ages: int, period: float = MONTH) -> Floats:
        """The chance that a reading shows a change, at ages of 1 to `ages` readings, `period` years apart.

        A rise and a cut that cancel exactly, as they do at zero inflation, count as a change here.
        """
        interval = self._over(period)
        unmoved = interval.unmoved(self._steady_gaps)
        steady = interval.advance(self._steady_gaps, interval.nodes)
        alive = [Gaps(steady.points, steady.shares - unmoved.shares)]
        for _ in range(ages):
            alive.append(interval.unmoved(alive[-1]))
        totals = np.array([gaps.shares.sum() for gaps in alive])
        return 1 - totals[1:] / np.maximum(totals[:-1], 1e-300)

    def impact(self, shock: float) -> float:
        """The jump of the log price level at the instant that log costs jump by `shock` (Theta, equation 10).

        Raises:
            ModelError: if `shock` is not finite.
        """
        changes, shares, _ = self._hit(shock)
        return float(changes @ shares)

    def cumulative_resets(self, shock: float, years: ArrayLike) -> tuple[Floats, Floats]:
        """Rises and cuts per firm since a permanent cost shock, those on impact included.

        Args:
            shock: the change in log costs.
            years: one or more times since the shock, in years.

        Returns:
            The rises and the cuts, each with an entry for each time.

        Raises:
            ModelError: if `shock` is not finite.
        """
        changes, shares, start = self._hit(shock)
        later = [self._over(t).mean_resets(start) if t > 0 else (0.0, 0.0) for t in np.atleast_1d(years)]
        rises, cuts = np.array(later).T
        return rises + shares[changes > 0].sum(), cuts + shares[changes < 0].sum()

    def passthrough(self, shock: float, years: ArrayLike) -> Floats:
        """The share of a permanent cost shock that is in the price level, as an array with an entry for each time.

        Args:
            shock: the change in log costs.
            years: one or more times since the shock, in years. 0 is the impact.

        Raises:
            ModelError: if `shock` is under 1e-5 in size or not finite.
        """
        check_response(shock, 0)
        changes, shares, start = self._hit(shock)
        later = [self._rise_above_trend(start, t) if t > 0 else 0.0 for t in np.atleast_1d(years)]
        return (changes @ shares + np.array(later)) / shock

    def half_life(self, shock: float, *, after_impact: bool = False) -> float:
        """Months until half of a permanent cost shock is first in prices; 0 if the impact does it.

        Args:
            shock: the change in log costs.
            after_impact: wait instead for half of what the impact left.

        Raises:
            ModelError: if `shock` is under 1e-5 in size or not finite.
        """
        on_impact = float(self.passthrough(shock, 0)[0])
        left = (1 - on_impact) / 2 if after_impact else 1 / 2

        def remaining(years: float) -> float:
            return float((1 - self.passthrough(shock, years)[0]) / left - 1)

        if remaining(0) <= 0:
            return 0.0
        before, after = 0.0, 1e-3 / sum(self.reset_rates())
        while remaining(after) > 0:  # small steps, to find the first crossing when prices overshoot
            before, after = after, 1.5 * after
        return brentq(remaining, before, after, xtol=1e-9) / MONTH

    def monthly_passthrough(self, shock: float, months: int) -> Floats:
        return self.passthrough(shock, np.arange(months + 1) * MONTH)

    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        check_response(shock, months)
        passthrough = self.monthly_passthrough(shock, months)
        changes, shares, start = self._hit(shock)
        later, _ = self._follow(start, [self._over(MONTH)] * months)
        columns = moment_columns([Moments.of_changes(changes, shares), *later])
        return ShockResponse(shock, passthrough, **columns, half_life=self.half_life(shock))

    def cost_path_response(self, cost_growth: ArrayLike, period: float = MONTH) -> CostPathResponse:
        path = checked_path(cost_growth)
        steps = [replace(self._over(period), growth=growth / period) for growth in path]
        start = self._hit(0.0, max(step.nodes for step in steps))[2]
        moments, mean_gaps = self._follow(start, steps)
        inflation = path + np.diff(mean_gaps, prepend=start.mean)
        return CostPathResponse(path, inflation, start.mean - mean_gaps, **moment_columns(moments))

    def simulate(self, cost_growth: ArrayLike, firms: int, seed: int, period: float = MONTH) -> Panel:
        rng = np.random.default_rng(seed)
        grid = np.linspace(self.bands.lower, self.bands.upper, 20_001)
        density = self.density(grid)
        cumulative = np.cumsum(density) - density / 2
        gaps = np.interp(rng.random(firms), cumulative / cumulative[-1], grid)
        return simulate_firms(gaps, self.bands, self.volatility, checked_path(cost_growth), period, rng)

    @classmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        """Two rough fits to the moments `target`, read every `period` years, that keep the `assumed` values.

        They invert the steady-state identities for drift and variance, and the band width at no inflation.
        """
        frequency, size, inflation = target.frequency, target.size, target.mean_change / period
        tilt = (target.freq_up - target.freq_down) / frequency
        volatility = size * math.sqrt(frequency / period * max(1 - tilt**2, 0.1))
        unit = cls.from_parameters({"inflation": 0, "volatility": volatility, "menu_cost": 1, **assumed})
        menu_cost = unit.curvature * size**4 / (6 * volatility**2)
        # The moments jump at zero inflation, where a rise and a cut cancel exactly: try both sides.
        return [
            replace(unit, **{"inflation": drift, "menu_cost": menu_cost, **assumed})
            for drift in (inflation + 1e-3, tilt * size * frequency / period - 1e-3)
        ]

    def _transitions(self, period: float) -> Transitions:
        bands, spread = self.bands, self.volatility * math.sqrt(period)
        reach = 2 * bands.width + 3 * spread

        def interval(growth: float) -> Diffusion:
            return Diffusion(bands, growth / period, self.volatility, period)

        nodes = interval(abs(self.inflation * period) + reach).nodes // 2
        points, weights = quadrature([bands.lower, bands.reset, bands.upper], nodes)
        return Transitions(points, spread, reach, lambda growth: interval(growth).transition(points, weights))

    def _gap_density(self, gaps: Floats) -> Floats:
        return self.density(gaps + self.bands.reset)

    def _reset_chance(self, gaps: Floats) -> Floats:
        lower, upper = self._gap_bands()
        return ((gaps <= lower) | (gaps >= upper)).astype(float)

    def _gap_bands(self) -> tuple[float, float]:
        return -self.bands.size_up, self.bands.size_down

    def _decisions(self, period: float, fineness: int = 8) -> int:
        """So many that a band is `fineness` of their shocks from the middle."""
        needed = sum(self.reset_rates()) * period * fineness**2
        return math.ceil(np.clip(needed, fineness * period / MONTH, 16 * fineness * period / MONTH))

    def _in_steps(self, step: float) -> CalvoPlusModel:
        return CalvoPlusModel.from_parameters(self.parameters() | {"step": step})

    def _over(self, years: float) -> Diffusion:
        self._require("period", 0 < years < math.inf, "a positive number of years", years)
        return Diffusion(self.bands, self.inflation, self.volatility, years)

    def _hit(self, shock: float, nodes: int = 0) -> tuple[Floats, Floats, Gaps]:
        """Price changes at the instant of a shock, their shares, and the gaps just afterwards."""
        if not math.isfinite(shock):
            raise ModelError(f"shock is {shock:g}, but must be a finite change in log costs.")
        bands = self.bands
        exits = np.clip([bands.lower + shock, bands.upper + shock], bands.lower, bands.upper)
        edges = sorted({bands.lower, bands.reset, bands.upper, *exits})
        before, weights = quadrature(edges, max(nodes, 2 * self._over(MONTH).nodes))
        shifted, shares = before - shock, weights * self.density(before)
        stays = (shifted > bands.lower) & (shifted < bands.upper)
        after = Gaps(np.append(shifted[stays], bands.reset), np.append(shares[stays], shares[~stays].sum()))
        return np.where(stays, 0.0, bands.reset - shifted), shares, after

    def _rise_above_trend(self, start: Gaps, years: float) -> float:
        rises, cuts = self._over(years).mean_resets(start)
        # The inversion's small bias grows with time. Measuring the trend the same way cancels it.
        if years not in self._usual_resets:
            self._usual_resets[years] = self._over(years).mean_resets(self._steady_gaps)
        usual_rises, usual_cuts = self._usual_resets[years]
        return (rises - usual_rises) * self.bands.size_up - (cuts - usual_cuts) * self.bands.size_down

    @cached_property
    def _usual_resets(self) -> dict[float, tuple[float, float]]:
        return {}

    @cached_property
    def _steady_gaps(self) -> Gaps:
        return self._hit(0.0)[2]

    @staticmethod
    def _follow(gaps: Gaps, steps: list[Diffusion]) -> tuple[list[Moments], Floats]:
        """The moments over each step, and the mean gap at its end."""
        moments, means = [], []
        nodes = max((step.nodes for step in steps), default=0)
        for step in steps:
            moments.append(Moments.of_changes(*step.changes(gaps)))
            gaps = step.advance(gaps, nodes)
            means.append(gaps.mean)
        return moments, np.array(means)

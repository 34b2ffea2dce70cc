"""What the models in discrete time share. Each says only how its firms decide."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import islice
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .bands import Bands
from .base import MONTH, PricingModel, check_response, checked_path
from .hazard_rule import ImpliedCosts, MenuCosts, Rule, calvo_rule, optimal_rule
from .innovations import Innovations
from .results import CostPathResponse, Moments, Panel, ShockResponse, moment_columns
from .stepping import Stepper
from .transitions import Transitions

FAT_TAILS = {"jump_rate": (0.02, 50.0), "jump_share": (0.02, 0.99)}


@dataclass(frozen=True)
class DiscreteModel(PricingModel):
    """Firms decide once a `step`, after its shocks. Gaps follow the same process as in `SSModel`.

    Attributes:
        volatility: standard deviation of a year's firm-level cost shocks (sigma), large ones included.
        discount: real discount rate a year (rho).
        step: years between decisions. A period that is no multiple of it is split into shorter, equal steps.
        jump_rate: large shocks a year, which fatten the tails (Karadi and Reiff 2019).
        jump_share: the share of the variance of a firm's shocks that those bring; 0 for normal shocks.
    """

    volatility: float
    _: KW_ONLY
    discount: float = 0.04
    step: float = MONTH
    jump_rate: float = 1.0
    jump_share: float = 0.0

    continuous_changes: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._require("volatility", self.volatility > 0, "above 0")
        self._require("step", 0 < self.step <= 1, "above 0, and at most a year")
        self._require("jump_rate", self.jump_rate > 0, "above 0")
        self._require("jump_share", 0 <= self.jump_share < 1, "from 0 to under 1")
        self._require("discount", self.discount >= 0, "0 or more")
        self._require("inflation", True, "a finite number")

    def _costs(self) -> MenuCosts:
        """What a reset costs. The rule follows from it, both in the steady state and for firms who look ahead."""
        raise self._cannot_look_ahead()

    @property
    def _curvature(self) -> float:
        """One step's loss from a unit squared gap, in the units of `_costs`."""
        return self.step

    def _costs_in_losses(self) -> MenuCosts | ImpliedCosts:
        """In units of one step's loss from a unit squared gap."""
        costs = self._costs()
        return replace(costs, highest=costs.highest / self._curvature)

    def _rule(self, innovations: Innovations, beta: float) -> Rule:
        """The optimal rule, given one step's innovations and discount factor. A model with no `_costs` has its own."""
        costs = self._costs()
        if math.isinf(costs.highest):
            return calvo_rule(innovations, costs.free, beta)
        return optimal_rule(innovations, costs, self._curvature, beta)

    @cached_property
    def _innovations(self) -> Innovations:
        return Innovations.over(self.step, self.inflation, self.volatility, self.jump_rate, self.jump_share)

    @cached_property
    def _stepper(self) -> Stepper:
        return Stepper(self._rule(self._innovations, math.exp(-self.discount * self.step)), self._innovations)

    @property
    def bands(self) -> Bands:
        """The gap that firms `reset` to, and the gaps `lower` and `upper` beyond which every firm resets."""
        return self._stepper.rule.bands

    def hazard(self, gaps: ArrayLike) -> Floats:
        """The chance that a firm resets at a decision, for each of the log price `gaps` that it may have then."""
        gaps = np.asarray(gaps, dtype=float)
        return np.where((gaps > self.bands.lower) & (gaps < self.bands.upper), self._stepper.rule.hazard(gaps), 1.0)

    def observed_changes(self, period: float = MONTH) -> tuple[Floats, Floats]:
        stepper, steps = self._over(period)
        if steps == 1:
            return stepper.steady_changes()
        trend = stepper.innovations.growth
        return stepper.changes(stepper.steady.shares, trend, steps, stepper.landing(trend))

    def age_hazards(self, ages: int, period: float = MONTH) -> Floats:
        stepper, steps = self._over(period)
        return stepper.age_hazards(steps, ages)

    def passthrough(self, shock: float, steps: int) -> Floats:
        """The share of a permanent cost shock that is in the price level, decision by decision.

        Args:
            shock: the change in log costs.
            steps: how many decisions to follow after the one that the shock hits.

        Returns:
            `steps` + 1 shares, the impact first.

        Raises:
            ModelError: if `shock` is under 1e-5 in size or not finite, or `steps` is negative.
        """
        check_response(shock, steps)
        return np.array([share for share, _ in islice(_after_shock(self._stepper, shock), steps + 1)])

    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        check_response(shock, months)
        stepper, steps = self._over(MONTH)
        trend, monthly = stepper.innovations.growth, islice(_after_shock(stepper, shock), 0, months * steps + 1, steps)
        passthrough, states = zip(*monthly, strict=True)
        moments = [_moments(stepper, stepper.steady.shares, trend + shock, 1, stepper.landing(trend + shock))]
        moments += [_moments(stepper, shares, trend, steps, stepper.landing(trend)) for shares in states[:-1]]
        half_life = _steps_to_half(_after_shock(stepper, shock)) / steps
        return ShockResponse(shock, np.array(passthrough), **moment_columns(moments), half_life=half_life)

    def monthly_passthrough(self, shock: float, months: int) -> Floats:
        check_response(shock, months)
        stepper, steps = self._over(MONTH)
        return np.array([share for share, _ in islice(_after_shock(stepper, shock), 0, months * steps + 1, steps)])

    def cost_path_response(self, cost_growth: ArrayLike, period: float = MONTH) -> CostPathResponse:
        path, moments = checked_path(cost_growth), list[Moments]()
        means = self._mean_gaps(path, period, moments)
        return CostPathResponse(path, path + np.diff(means, prepend=0), -means, **moment_columns(moments))

    def cost_path_inflation(self, cost_growth: ArrayLike, period: float = MONTH) -> Floats:
        path = checked_path(cost_growth)
        return path + np.diff(self._mean_gaps(path, period), prepend=0)

    def _mean_gaps(self, path: Floats, period: float, moments: list[Moments] | None = None) -> Floats:
        """At the end of each period, against the steady state. Each period's `moments` are added, if asked for."""
        stepper, steps = self._over(period)
        shares, means = stepper.steady.shares, []
        for growth in path / steps:
            landing = stepper.landing(growth)
            if moments is not None:
                moments.append(_moments(stepper, shares, growth, steps, landing))
            for _ in range(steps):
                shares = stepper.advance(shares, landing)
            means.append(shares @ stepper.points - stepper.steady.mean)
        return np.array(means)

    def simulate(self, cost_growth: ArrayLike, firms: int, seed: int, period: float = MONTH) -> Panel:
        (stepper, steps), rng = self._over(period), np.random.default_rng(seed)
        bands, shares = stepper.rule.bands, np.maximum(stepper.steady.shares, 0)
        grid = np.linspace(bands.lower, bands.upper, 4001)
        hazards = stepper.rule.hazard(grid)
        gaps, prices = rng.choice(stepper.points, firms, p=shares / shares.sum()), np.zeros(firms)
        all_prices, all_gaps = [prices], [gaps]
        for growth in checked_path(cost_growth):
            for _ in range(steps):
                gaps = gaps + stepper.innovations.at(growth / steps).draw(rng, firms)
                resets = (bands.reset - gaps) * (rng.random(firms) < np.interp(gaps, grid, hazards, left=1, right=1))
                gaps, prices = gaps + resets, prices + resets
            all_prices.append(prices)
            all_gaps.append(gaps)
        return Panel(np.array(all_prices), np.array(all_gaps))

    def _pooled_hazard(self, distances: Floats) -> Floats:
        """At each distance from the reset point. Each type counts by how many of its firms are there."""
        there, resetting = np.zeros((2, distances.size))
        for firms, weight in zip(*self._types(), strict=True):
            density = weight * (firms._gap_density(distances) + 1e-300)
            there, resetting = there + density, resetting + density * firms._reset_chance(distances)
        return resetting / there

    def _gap_density(self, gaps: Floats) -> Floats:
        stepper = self._stepper
        return stepper.steady.shares @ stepper.innovations.density(stepper.points, gaps + self.bands.reset)

    def _reset_chance(self, gaps: Floats) -> Floats:
        return self.hazard(gaps + self.bands.reset)

    def _gap_bands(self) -> tuple[float, float]:
        return -self.bands.size_up, self.bands.size_down

    def _gap_span(self) -> tuple[float, float]:
        (lower, upper), innovations = self._gap_bands(), self._innovations
        reach = 6 * innovations.deviations[-1] + abs(innovations.growth)
        return lower - reach, upper + reach

    def _transitions(self, period: float) -> Transitions:
        stepper, steps = self._over(period)
        deviations = stepper.innovations.deviations
        reach = steps * (stepper.rule.bands.width + 5 * deviations[-1])
        return Transitions(
            stepper.points,
            deviations[0] * math.sqrt(steps),
            reach,
            lambda growth: stepper.transition(growth / steps, steps),
            repeats=steps,
        )

    def _decisions(self, period: float, fineness: int = 8) -> int:
        return math.ceil(period / self.step - 1e-6)

    def _in_steps(self, step: float) -> Self:
        return replace(self, step=step)

    def _over(self, period: float) -> tuple[Stepper, int]:
        self._require("period", 0 < period < math.inf, "a positive number of years", period)
        steps = self._decisions(period)
        if math.isclose(period / steps, self.step, rel_tol=1e-6):
            return self._stepper, steps
        if period not in self._stepped:
            self._stepped[period] = self._in_steps(period / steps)
        return self._stepped[period]._stepper, steps

    @cached_property
    def _stepped(self) -> dict[float, Self]:
        """The same firms in the steps that fill other periods."""
        return {}

    @classmethod
    def _started(cls, target: Moments, period: float, assumed: Mapping[str, float], **guesses: float) -> Self:
        """A start with the data's drift and variance, and with fat tails if they are fitted."""
        rate = target.frequency / period
        tails = {"jump_rate": rate / 3, "jump_share": 0.6} if "jump_share" in cls.fitted else {}
        drift = {"inflation": target.mean_change / period, "volatility": 1.2 * target.size * math.sqrt(rate)}
        return cls.from_parameters({"step": min(period, MONTH), **drift, **tails, **guesses, **assumed})


def _moments(stepper: Stepper, shares: Floats, growth: float, steps: int, landing: Floats) -> Moments:
    if steps == 1:
        return Moments.of_changes(*stepper.rough_changes(shares, growth, landing))
    return Moments.of_changes(*stepper.changes(shares, growth, steps, landing))


def _after_shock(stepper: Stepper, shock: float) -> Iterator[tuple[float, Floats]]:
    """Pass-through and the cross-section after each step."""
    shares, trend = stepper.steady.shares, stepper.innovations.growth
    landing = stepper.landing(trend + shock)
    while True:
        shares, landing = stepper.advance(shares, landing), stepper.landing(trend)
        yield 1 + float(shares @ stepper.points - stepper.steady.mean) / shock, shares


def _steps_to_half(path: Iterator[tuple[float, Floats]]) -> float:
    before = next(path)[0]
    if before >= 0.5:
        return 0.0
    for step, (share, _) in enumerate(islice(path, 100_000)):
        if share >= 0.5:
            return step + (0.5 - before) / (share - before)
        before = share
    return math.inf

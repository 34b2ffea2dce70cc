"""The firms of any pricing model, facing a path of costs that they know (perfect foresight)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from ..pricing import Mixture, PricingModel
from ..pricing.bands import Bands
from ..pricing.base import MONTH
from ..pricing.hazard_rule import ImpliedCosts, MenuCosts
from ..pricing.innovations import Innovations
from ..pricing.mixture import types_of
from . import kernels

Pricing = PricingModel | Mixture

_MOST_NODES = 20_000
_MOST_ROUNDS = 2000  # of looking further ahead, in search of the steady rule
_AT_A_TIME = 1000  # steps whose rules are held, of those that are not wanted


class Rules(NamedTuple):
    """For each step, the chance of keeping each gap, and the reset point in nodes. The last holds from then on."""

    stays: Floats
    resets: Floats

    def during(self, start: int, end: int) -> "Rules":
        """One for each step from `start` to just before `end`."""
        steps = np.minimum(np.arange(start, end), self.resets.size - 1)
        return Rules(self.stays[steps], self.resets[steps])


def sectors_of(pricing: Pricing) -> tuple[list[PricingModel], Floats]:
    """Every type of like firms, and its share of the price index."""
    return (types_of(pricing.sectors, pricing.weights) if isinstance(pricing, Mixture) else types_of([pricing], [1]))[
        :2
    ]


def memory(model: PricingModel, left: float) -> float:
    """Years until only the share `left` of prices have not been reset, at the model's mean rate."""
    return MONTH * math.log(left) / math.log1p(-float(np.clip(model.moments().frequency, 1e-3, 0.9)))


def swing(growth: Floats) -> float:
    """The range of the log level that starts at zero and grows by `growth`."""
    return float(np.ptp(np.cumsum(np.append(0, growth))))


@dataclass(frozen=True, eq=False)
class ForwardFirms:
    """One sector, deciding `steps` times a period. `trend` is the growth of its costs in a step."""

    problem: kernels.Problem
    trend: float
    steps: int

    @classmethod
    def of(cls, model: PricingModel, period: float, steps: int | None = None, room: float = 0.0) -> Self:
        """`room` is the widest swing of log costs about their trend that the grid must allow for."""
        steps = steps or model._decisions(period)
        stepped = model._in_steps(period / steps)
        shocks, costs = stepped._innovations, stepped._costs_in_losses()
        parts, beta = (
            (np.array(shocks.chances), np.array(shocks.deviations)),
            math.exp(-stepped.discount * stepped.step),
        )
        if isinstance(costs, ImpliedCosts):
            gaps = _implied_grid(stepped.bands, shocks, costs, room)
            tables = costs.root_steps, costs.stays, costs.borne
            problem = kernels.Problem(gaps, *parts, 0.0, float(costs.borne.max()), math.inf, beta, *tables)
            return cls(problem, shocks.growth, steps)
        gaps = _grid(model, shocks, costs, room)
        # A cost too high ever to be paid would only cost digits.
        never_paid = 4 * np.ptp(gaps) ** 2 / (1 - beta * (1 - costs.free)) if costs.free else math.inf
        highest = min(costs.highest, never_paid) if math.isinf(costs.shape) else costs.highest
        problem = kernels.Problem(gaps, *parts, float(costs.free), float(highest), float(costs.shape), beta)
        return cls(problem, shocks.growth, steps)

    @property
    def spacing(self) -> float:
        return float(self.problem.gaps[1] - self.problem.gaps[0])

    @property
    def deviation(self) -> float:
        """Of a firm's shock in one step."""
        return math.sqrt(self.problem.chances @ self.problem.deviations**2)

    @cached_property
    def _settled(self) -> tuple[Floats, Rules]:
        """The steady value of waiting, and the steady rule."""
        waiting, calm = np.zeros(self.problem.gaps.size), np.zeros(max(8 * self.steps, 64))
        for _ in range(_MOST_ROUNDS):
            before, rules = waiting.copy(), self._backward(waiting, calm)
            if np.abs(waiting - before).max() < 1e-12 * self.problem.highest:
                return waiting, Rules(rules.stays[:1].copy(), rules.resets[:1].copy())
        raise ModelError("Firms' plans do not settle at these parameters. Raise the volatility or the discount rate.")

    @cached_property
    def steady(self) -> Floats:
        """The steady shares of firms on the grid, just after a decision."""
        (stay,), (reset,) = self._settled[1]
        fresh = np.zeros(stay.size)
        kernels.place(fresh, reset, 1.0)
        held = np.flatnonzero((stay != 0) | (fresh != 0))
        units = np.zeros((held.size, stay.size))
        units[np.arange(held.size), held] = 1
        staying = (self.landed(units, 0.0) * stay)[:, held]
        shares = np.zeros(stay.size)
        shares[held] = np.linalg.solve(np.eye(held.size) - staying.T, fresh[held])
        return shares / shares.sum()

    def rules(self, news: Floats, wanted: int | None = None) -> Rules:
        """Those of firms who know that costs will outgrow their trend by `news` in each step, and then no more.

        Only those of the first `wanted` steps are kept.
        """
        last = np.flatnonzero(news).max(initial=0)
        waiting, ahead, wanted = self._settled[0].copy(), np.append(news[1 : last + 1], 0.0), wanted or last + 1
        for start in reversed(range(wanted, ahead.size, _AT_A_TIME)):
            self._backward(waiting, ahead[start : start + _AT_A_TIME])
        return self._backward(waiting, ahead[:wanted])

    def advance(self, shares: Floats, extra: Floats, rules: Rules | None = None) -> Floats:
        """Move `shares` in place while costs outgrow their trend by `extra`, and give the mean gap after each step.

        It is measured from the steady state. With no `rules`, firms keep their steady one.
        """
        means = kernels.forward(self.problem, shares, self.trend + extra, *(rules or self._settled[1]))
        return means - self.steady @ self.problem.gaps

    def gaps(self, news: Floats) -> Floats:
        """The mean gap after each step, from the steady state, when all of `news` is known at the first."""
        return self.advance(self.steady.copy(), news, self.rules(news))

    def landed(self, rows: Floats, extra: float) -> Floats:
        """Where each row of shares is after a step's shocks, before the decision."""
        out = np.empty_like(rows)
        for row, target in zip(rows, out, strict=True):
            kernels.spread(self.problem, row, -self.trend - extra, target)
        return out

    def expected(self, outcome: Floats) -> Floats:
        """The `outcome` that a firm at each gap expects after each step of a calm period, up to a constant."""
        (stay,), (reset,), rows = *self._settled[1], np.empty((self.steps, outcome.size))
        kernels.expect(self.problem, outcome, self.trend, stay, reset, rows)
        return rows

    def evenly(self, growth: Floats) -> Floats:
        """Each period's `growth`, spread over its steps."""
        return np.repeat(growth / self.steps, self.steps)

    def _backward(self, waiting: Floats, ahead: Floats) -> Rules:
        rules = Rules(np.empty((ahead.size, waiting.size)), np.empty(ahead.size))
        kernels.backward(self.problem, waiting, self.trend + ahead, *rules)
        return rules


def _grid(model: PricingModel, shocks: Innovations, costs: MenuCosts, room: float) -> Floats:
    """Even gaps that cover the bands wherever news may take them."""
    bands = model.bands  # type: ignore[attr-defined]
    shocks_across = bands.width / shocks.deviations[0]
    # A hazard that is steep at the bands, or pointed at the reset point, needs more nodes.
    fewest = 12 if math.isinf(costs.shape) else 16 * min(max(costs.shape, costs.shape**-2), 32)
    spacing = min(shocks.deviations[0] / (3 if shocks_across < 100 else 2), bands.width / fewest)
    # Firms put off a reset when a jump is near, and stray beyond their usual bands; free resets limit how far.
    stray = min(room, bands.width / 2) + 2 * shocks.deviations[0]
    below, above = (
        room + min(1.2 * size + stray, 1.2 * shocks.reach(costs.free, side))
        for size, side in ((bands.size_up, -1), (bands.size_down, 1))
    )
    widest = math.sqrt(2 * costs.highest) + abs(bands.reset)  # beyond it, one step's loss alone pays for a reset
    return _nodes(bands, spacing, min(below, widest), min(above, widest), shocks, room)


def _implied_grid(bands: Bands, shocks: Innovations, costs: ImpliedCosts, room: float) -> Floats:
    """The value of waiting levels off at another height on each side, so no shock from within may leave the grid."""
    beyond = room + 4 * shocks.deviations[-1] + abs(shocks.growth)
    return _nodes(bands, costs.spacing, bands.size_up + beyond, bands.size_down + beyond, shocks, room)


def _nodes(bands: Bands, spacing: float, below: float, above: float, shocks: Innovations, room: float) -> Floats:
    down, up = (math.ceil(side / spacing) + kernels.MARGIN + 2 for side in (below, above))
    if down + up > _MOST_NODES:
        raise ModelError(
            f"Costs swing by {room:.3g} in logs, too far to follow with shocks of {shocks.deviations[0]:.2g} a step. "
            "Give a smaller shock."
        )
    return bands.reset + spacing * (np.arange(-down, up) + 0.5)

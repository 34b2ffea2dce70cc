"""The optimal rule of a firm that draws a menu cost at each step, from its Bellman equation.

A firm resets when its cost is below the loss L(g) = H(reset) - H(g) from keeping the gap g, where

    H(g) = -B dt g^2 + beta E U(g'),    U = the mean of max(cost - L, 0).

U, the value of being able to wait, is zero outside the bands, where even the highest cost is paid. So the expectation
is an integral between the bands, done by Gauss-Legendre quadrature. Policy iteration moves the bands and the nodes.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from ..arrays import Floats
from ..errors import ModelError
from .bands import Bands
from .diffusion import panel_nodes
from .innovations import Innovations

_MOST_NODES = ContextVar("most_nodes", default=2100)
_MOST_IN_A_FIT = 700
_SOLVED = ContextVar[deque["_Solution"] | None]("solved", default=None)
_NEAR = 0.05  # in the logs of parameters
_ROOTS = 8000  # in a table of costs


@contextmanager
def fitting() -> Iterator[None]:
    """Refuse models well short of the limit. What is fitted must still solve in shorter steps, or at a slower pace."""
    token = _MOST_NODES.set(_MOST_IN_A_FIT)
    try:
        yield
    finally:
        _MOST_NODES.reset(token)


@contextmanager
def warm_starts() -> Iterator[None]:
    """Start each rule from one just found for nearly the same problem, as a search asks for many such."""
    token = _SOLVED.set(deque(maxlen=16))
    try:
        yield
    finally:
        _SOLVED.reset(token)


class _Solution(NamedTuple):
    problem: Floats
    bands: Bands
    loss: Callable[[Floats], Floats]


@dataclass(frozen=True)
class MenuCosts:
    """No cost with chance `free`; otherwise one with P(cost < x) = (x / highest) ** shape. Infinite shape fixes it."""

    free: float
    highest: float
    shape: float = math.inf

    def hazard(self, loss: Floats) -> Floats:
        return self.free + (1 - self.free) * self._paying(loss)

    def option_value(self, loss: Floats) -> Floats:
        """The mean of max(cost - loss, 0)."""
        loss = np.clip(loss, 0, self.highest)
        paid = 0 if math.isinf(self.shape) else (self.highest - loss * self._paying(loss)) / (self.shape + 1)
        return (1 - self.free) * (self.highest - loss - paid)

    def _paying(self, loss: Floats) -> Floats:
        return np.zeros_like(loss) if math.isinf(self.shape) else np.clip(loss / self.highest, 0, 1) ** self.shape


@dataclass(frozen=True, eq=False)
class ImpliedCosts:
    """Menu costs as tables, with a row for rises and one for cuts, at even steps in the root of the loss.

    Attributes:
        root_steps: each row's step.
        stays: the chance that the cost is above that loss.
        borne: the mean of the lesser of the two.
        spacing: that of an even grid of gaps which is fine enough for them.
    """

    root_steps: Floats
    stays: Floats
    borne: Floats
    spacing: float

    @classmethod
    def of(cls, sides: Sequence[tuple[Floats, Floats]], spacing: float) -> Self:
        """From each side's losses, in order, and the chance of keeping the price at each."""
        roots = np.array([np.linspace(0, math.sqrt(losses[-1]), _ROOTS) for losses, _ in sides])
        stays = np.array([CubicSpline(np.sqrt(x), y)(own) for own, (x, y) in zip(roots, sides, strict=True)])
        return cls(roots[:, 1].copy(), stays, cumulative_trapezoid(stays, roots**2, initial=0), spacing)


@dataclass(frozen=True, eq=False)
class Rule:
    """`hazard` is the chance of a reset at gaps between the bands; outside them it is 1.

    `detail` is how many pairs of nodes the hazard itself needs on each side.
    """

    bands: Bands
    hazard: Callable[[Floats], Floats]
    detail: int = 4


def nodes_between(bands: Bands, innovations: Innovations, detail: int = 4) -> tuple[Floats, Floats]:
    """Quadrature that resolves the smallest shock, with a break at the reset point."""
    sizes = bands.size_up, bands.size_down
    counts = [2 * math.ceil(detail + 0.75 * size / innovations.deviations[0]) for size in sizes]
    if not sum(counts) <= _MOST_NODES.get():
        raise ModelError(
            f"Gaps spread over {bands.width:.3g}, too far to follow with shocks of {innovations.deviations[0]:.2g} a "
            "step. Raise the volatility or free_rate, or lower menu_cost or jump_share."
        )
    return panel_nodes([bands.lower, bands.reset, bands.upper], counts)


def calvo_rule(innovations: Innovations, free: float, beta: float) -> Rule:
    """With no way to pay, the best reset allows for cost growth over the price's expected life."""
    reset = innovations.growth * beta * (1 - free) / (1 - beta * (1 - free))
    bands = Bands(reset - innovations.reach(free, -1), reset, reset + innovations.reach(free, 1))
    return Rule(bands, lambda gaps: np.full_like(gaps, free))


def optimal_rule(innovations: Innovations, costs: MenuCosts, curvature: float, beta: float) -> Rule:
    """`curvature` is B dt, the loss in one step from a unit squared gap."""
    reach = [innovations.reach(costs.free, side) for side in (-1, 1)]
    if math.isinf(costs.shape) and costs.free > 0:  # a cost too high ever to be paid would only cost digits
        costs = replace(costs, highest=min(costs.highest, curvature * max(reach) ** 2 / (1 - beta * (1 - costs.free))))
    problem, solved = _described(innovations, costs, curvature), _SOLVED.get()
    _, bands, loss = _nearest(problem, solved or ()) or _first_guess(
        problem, innovations, costs, curvature, beta, reach
    )
    for _ in range(60):
        value = _Value(innovations, costs, curvature, beta, bands, loss)
        before, bands, loss = bands, value.improved(reach), value.loss
        moves = (bands.lower - before.lower, bands.upper - before.upper, bands.reset - before.reset)
        if max(map(abs, moves)) < 1e-5 * bands.width and value.change < 1e-4:  # what is left is of second order
            if solved is not None:
                solved.append(_Solution(problem, bands, loss))
            return Rule(bands, lambda gaps: costs.hazard(loss(gaps)))  # noqa: B023
    raise ModelError(
        "The firm's problem cannot be solved at these parameters. Check that rates are fractions per year."
    )


def _described(innovations: Innovations, costs: MenuCosts, curvature: float) -> Floats:
    """In numbers that can be compared with `_NEAR`."""
    narrow, wide = innovations.deviations[0], innovations.deviations[-1]
    sizes = narrow, wide, innovations.chances[-1], costs.free + 1e-9, costs.highest / curvature, min(costs.shape, 1e9)
    return np.append(np.log(sizes), 10 * innovations.growth / narrow)


def _nearest(problem: Floats, solved: Iterable[_Solution]) -> _Solution | None:
    def distance(other: _Solution) -> float:
        return float(np.abs(other.problem - problem).max())

    return min((each for each in solved if distance(each) < _NEAR), key=distance, default=None)


def _first_guess(
    problem: Floats, innovations: Innovations, costs: MenuCosts, curvature: float, beta: float, reach: list[float]
) -> _Solution:
    relative, variance = costs.highest / curvature, np.dot(innovations.chances, np.square(innovations.deviations))
    driven = max((6 * relative * variance) ** (1 / 4), (relative * abs(innovations.growth)) ** (1 / 3))
    half = min(max(driven, math.sqrt(relative * (1 - beta * (1 - costs.free)))), math.sqrt(relative))
    bands = Bands(-min(half, reach[0]), 0.0, min(half, reach[1]))
    return _Solution(problem, bands, _Parabola(0.0, costs.highest / max(bands.size_up, bands.size_down) ** 2))


@dataclass(frozen=True)
class _Parabola:
    centre: float
    height: float

    def __call__(self, gaps: Floats) -> Floats:
        return self.height * (gaps - self.centre) ** 2


class _Value:
    """H when the firm follows the rule that `bands` and `loss` describe."""

    def __init__(
        self,
        innovations: Innovations,
        costs: MenuCosts,
        curvature: float,
        beta: float,
        bands: Bands,
        loss: Callable[[Floats], Floats],
    ) -> None:
        self.innovations, self.costs, self.curvature, self.bands = innovations, costs, curvature, bands
        self.nodes, weights = nodes_between(bands, innovations)
        losses = np.clip(loss(self.nodes), 0, costs.highest)
        stays = 1 - costs.hazard(losses)
        flow = costs.option_value(losses) + stays * (losses - curvature * (self.nodes**2 - bands.reset**2))
        # What a firm that waits gives up is the same from every gap: the future of one that has just reset.
        gross, forgone = innovations.worth(self.nodes, beta * weights, stays, np.column_stack([flow, stays])).T
        after_reset = beta * weights * innovations.density(bands.reset, self.nodes)
        waiting = gross - forgone * (after_reset @ gross) / (1 + after_reset @ forgone)
        self.future, self.best = beta * weights * waiting, 0.0
        self.change = np.abs(waiting - costs.option_value(losses)).max() / costs.highest

    def loss(self, gaps: Floats | float) -> Floats:
        return self.best + self.curvature * gaps**2 - self.innovations.density(gaps, self.nodes) @ self.future

    def improved(self, reach: list[float]) -> Bands:
        """The best reset point under H, and the gaps at which the loss equals the highest cost."""
        width, old = self.bands.width, self.bands.reset

        def slope(gap: float) -> float:
            return float(self.innovations.slope(gap, self.nodes) @ self.future) - 2 * self.curvature * gap

        reset = _root(slope, old, math.copysign(width / 50, slope(old)), width)
        self.best = -float(self.loss(reset))

        def excess(gap: float) -> float:
            return float(self.loss(gap)) - self.costs.highest

        lower, upper = (
            _root(excess, reset, side * size, min(limit, 2 * size))
            for side, size, limit in zip(
                (-1, 1), (reset - self.bands.lower, self.bands.upper - reset), reach, strict=True
            )
            for size in [max(size, width / 50)]
        )
        return Bands(lower, reset, upper)


def _root(function: Callable[[float], float], start: float, step: float, limit: float) -> float:
    """A root in the direction of `step`, or the point `limit` away if there is none so near."""
    near, at_start = start, function(start)
    while at_start != 0:
        far = start + math.copysign(min(abs(step), limit), step)
        if function(far) * at_start <= 0:
            return brentq(function, near, far, xtol=1e-11 * limit)
        if abs(step) >= limit:
            return far
        near, step = far, 2 * step
    return start

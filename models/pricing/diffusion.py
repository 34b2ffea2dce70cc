"""How price gaps move over an interval of time under an sS rule, with no grid in time and no simulation.

Between resets a gap is a Brownian motion with drift, so the time it takes to reach either band has a known
Laplace transform. Each reset starts it afresh. The transforms of the number of rises and cuts, and of the gap at
the end of the interval, are therefore products and geometric sums, which are inverted numerically.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import roots_legendre

from ..arrays import Complexes, Floats
from ..errors import ModelError
from . import stationary
from .bands import Bands
from .kernels import survival_density
from .laplace import inversion_rule

_NEGLIGIBLE = 1e-10  # the accuracy of the inversion; smaller probabilities are noise
_MOST_RESETS = 400
_MOST_NODES = 800


@dataclass(frozen=True, eq=False)
class Gaps:
    """A cross-section of firms: `shares` of them have the price gaps `points`."""

    points: Floats
    shares: Floats

    @property
    def mean(self) -> float:
        return float(self.points @ self.shares)


def quadrature(edges: list[float], nodes: int) -> tuple[Floats, Floats]:
    return panel_nodes(edges, [nodes] * (len(edges) - 1))


def panel_nodes(edges: list[float], counts: list[int]) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on each interval between `edges`, where densities have kinks."""
    panels = [
        (start, (end - start) / 2, *_legendre(n)) for start, end, n in zip(edges, edges[1:], counts, strict=False)
    ]
    points = np.concatenate([start + half * (unit + 1) for start, half, unit, _ in panels])
    return points, np.concatenate([half * weights for _, half, _, weights in panels])


@cache
def _legendre(nodes: int) -> tuple[Floats, Floats]:
    return roots_legendre(nodes)


@dataclass(frozen=True)
class Diffusion:
    """An interval of `time` years in which costs grow at the yearly rate `growth`."""

    bands: Bands
    growth: float
    volatility: float
    time: float

    @cached_property
    def nodes(self) -> int:
        """Quadrature points that resolve both the spread over the interval and the layer next to a band."""
        spreads = self.bands.width / (self.volatility * math.sqrt(self.time))
        layers = abs(self._tilt) * self.bands.width
        needed = 8 * math.ceil((20 + 2 * spreads + 4 * math.sqrt(layers)) / 8)
        if needed > _MOST_NODES:
            raise ModelError(
                f"Volatility {self.volatility:g} is too small against cost growth of {self.growth:g} a year and "
                f"bands {self.bands.width:.3g} apart to follow the distribution of prices. Raise the volatility."
            )
        return needed

    def steady_changes(self) -> tuple[Floats, Floats]:
        """Net log price changes over the interval and their shares, from the steady state at this growth."""
        rises, cuts = stationary.reset_rates(self.bands, self.growth, self.volatility)
        (again_up, again_down), s = self._exits_from_reset, self._rule[0]
        total = rises + cuts
        return self._net_changes((rises - total * again_up) / s, (cuts - total * again_down) / s)

    def changes(self, start: Gaps) -> tuple[Floats, Floats]:
        """Net log price changes over the interval and their shares."""
        return self._net_changes(*self._first_exits(start))

    def mean_resets(self, start: Gaps) -> tuple[float, float]:
        """The mean number of rises and of cuts over the interval."""
        first_up, first_down = self._first_exits(start)
        (again_up, again_down), s = self._exits_from_reset, self._rule[0]
        restarts = self._restarts(first_up + first_down)
        rises, cuts = (first_up + restarts * again_up) / s, (first_down + restarts * again_down) / s
        return float(self._invert(rises)), float(self._invert(cuts))

    def advance(self, start: Gaps, nodes: int) -> Gaps:
        """The cross-section at the end of the interval, on enough `nodes` for this interval and the next."""
        points, weights = quadrature([self.bands.lower, self.bands.reset, self.bands.upper], nodes)
        first_up, first_down = self._first_exits(start)
        never_reset = start.shares @ self._survival_density(start.points, points)
        have_reset = self._invert(self._restarts(first_up + first_down) * self._green(points[:, None]))
        shares = weights * (never_reset + have_reset)
        return Gaps(points, shares / shares.sum())

    def transition(self, points: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The chance of going from each node of a quadrature to each, and that the first reset rises or falls."""
        up, down = self._exits(points[:, None])
        have_reset = ((self._restarts(up + down) * self._rule[1]) @ self._green(points[:, None]).T).real
        chances = weights * (self._survival_density(points, points) + have_reset)
        return chances / chances.sum(axis=1, keepdims=True), self._invert(np.array([up, down]) / self._rule[0])

    def unmoved(self, start: Gaps) -> Gaps:
        """The part of a cross-section that has no reset in the interval, at its end."""
        points, weights = quadrature([self.bands.lower, self.bands.reset, self.bands.upper], self.nodes)
        return Gaps(points, weights * (start.shares @ self._survival_density(start.points, points)))

    @property
    def _tilt(self) -> float:
        return -self.growth / self.volatility**2

    @cached_property
    def _rule(self) -> tuple[Complexes, Floats]:
        # With little volatility, firms reset in waves, and the inversion needs terms to follow them.
        waves = 3 * abs(self.growth) * math.sqrt(self.time) / self.volatility
        return inversion_rule(self.time, 4 * math.ceil(waves / 4))

    def _invert(self, transform: Complexes) -> Floats:
        return transform.real @ self._rule[1]

    @cached_property
    def _root(self) -> Complexes:
        return np.sqrt(self._tilt**2 + 2 * self._rule[0] / self.volatility**2)

    def _damp(self, distance: Floats | float) -> Complexes:
        exponent = -2 * self._root * distance
        return -np.expm1(exponent, where=exponent.real > -40, out=np.full_like(exponent, -1))  # far bands cost nothing

    def _exits(self, gap: Floats | float) -> tuple[Complexes, Complexes]:
        """Transforms of the time from `gap` to a rise, and to a cut, whichever comes first."""
        to_lower, to_upper = gap - self.bands.lower, self.bands.upper - gap
        scale = self._damp(self.bands.width)
        up = np.exp(-(self._root + self._tilt) * to_lower) * self._damp(to_upper) / scale
        down = np.exp(-(self._root - self._tilt) * to_upper) * self._damp(to_lower) / scale
        return up, down

    @cached_property
    def _exits_from_reset(self) -> tuple[Complexes, Complexes]:
        return self._exits(self.bands.reset)

    def _first_exits(self, start: Gaps) -> tuple[Complexes, Complexes]:
        if start not in self._known_exits:  # a step needs them for its changes, and again to advance
            up, down = self._exits(start.points[:, None])
            # Not `@`: on arrays this small, BLAS spends longer waking its threads than multiplying.
            self._known_exits[start] = np.einsum("i,ij", start.shares, up), np.einsum("i,ij", start.shares, down)
        return self._known_exits[start]

    @cached_property
    def _known_exits(self) -> dict[Gaps, tuple[Complexes, Complexes]]:
        return {}

    def _restarts(self, first_exit: Complexes) -> Complexes:
        again_up, again_down = self._exits_from_reset
        return first_exit / (1 - again_up - again_down)

    def _green(self, gap: Floats) -> Complexes:
        """Transform of the density of a gap that left the reset point and has met neither band."""
        lower, reset, upper = self.bands.lower, self.bands.reset, self.bands.upper
        free = np.exp(self._tilt * (gap - reset) - self._root * np.abs(gap - reset))
        walls = self._damp(np.minimum(gap, reset) - lower) * self._damp(upper - np.maximum(gap, reset))
        return free * walls / (self.volatility**2 * self._root * self._damp(self.bands.width))

    def _survival_density(self, starts: Floats, ends: Floats) -> Floats:
        """Density of going from each start to each end without meeting a band."""
        lower, variance = self.bands.lower, self.volatility**2 * self.time
        return survival_density(starts - lower, ends - lower, -self.growth * self.time, variance, self.bands.width)

    def _net_changes(self, first_up: Complexes, first_down: Complexes) -> tuple[Floats, Floats]:
        """Walk through n = 1, 2, ... resets. Row k of `paths` is the time of the nth, k of them being cuts."""
        (again_up, again_down), s = self._exits_from_reset, self._rule[0]
        then_none = (1 - again_up - again_down) / s
        paths, no_path = np.array([first_up, first_down]), np.zeros((1, s.size))
        changes, shares = [], []
        while self._invert(paths.sum(axis=0) / s) > _NEGLIGIBLE:
            if len(paths) > _MOST_RESETS:
                raise ModelError(
                    f"Prices reset more than {_MOST_RESETS} times between two readings, so they are as good as "
                    "flexible. Raise the menu cost or lower the volatility."
                )
            cuts = np.arange(len(paths))
            changes.append(cuts[::-1] * self.bands.size_up - cuts * self.bands.size_down)
            shares.append(self._invert(paths * then_none))
            paths = np.vstack([paths * again_up, no_path]) + np.vstack([no_path, paths * again_down])
        moved = np.concatenate([[0.0], *shares])
        moved[moved < _NEGLIGIBLE] = 0
        moved /= max(1.0, moved.sum())
        moved[0] = max(0.0, 1 - moved.sum())
        return np.concatenate([[0.0], *changes]), moved

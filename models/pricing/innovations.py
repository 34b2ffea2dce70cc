"""What moves a price gap in one step: cost growth, and a firm's own shock, which is a mixture of normals."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from ..arrays import Floats
from .kernels import accumulated, mixture_density

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_TAIL = 14.0  # gaps rarer than exp(-14) are reset by force


@dataclass(frozen=True)
class Innovations:
    """A gap falls by `growth`, and moves by a normal shock of one of `deviations`, smallest first, with `chances`."""

    growth: float
    chances: tuple[float, ...]
    deviations: tuple[float, ...]

    @classmethod
    def over(cls, years: float, inflation: float, volatility: float, jump_rate: float, jump_share: float) -> Self:
        variance, chance = volatility**2 * years, -math.expm1(-jump_rate * years)
        if jump_share == 0:
            return cls(inflation * years, (1.0,), (math.sqrt(variance),))
        usual = (1 - jump_share) * variance
        return cls(
            inflation * years, (1 - chance, chance), (usual**0.5, (usual + jump_share * variance / chance) ** 0.5)
        )

    def at(self, growth: float) -> Self:
        return replace(self, growth=growth)

    def density(self, starts: Floats | float, ends: Floats) -> Floats:
        """Of going from each start (rows) to each end (columns), which must ascend."""
        shifted = np.atleast_1d(starts) - self.growth
        found = mixture_density(shifted, ends, *self._mixture)
        return found if np.ndim(starts) else found[0]

    def worth(self, nodes: Floats, weights: Floats, stays: Floats, flows: Floats) -> Floats:
        """Solve x = flows + stays * E x, where the mean is over the `nodes` one step on, with those `weights`."""
        return accumulated(nodes - self.growth, nodes, self._mixture, stays, weights, flows)

    def settled(self, nodes: Floats, kept: Floats, arriving: Floats) -> Floats:
        """The density that lands at `nodes`, if so much keeps `arriving`, and of that at each so much is `kept`."""
        return accumulated(nodes + self.growth, nodes, self._mixture, np.ones_like(kept), kept, arriving[:, None])[:, 0]

    @cached_property
    def _mixture(self) -> tuple[Floats, Floats]:
        return np.array(self.chances), np.array(self.deviations)

    def slope(self, start: float, ends: Floats) -> Floats:
        """The derivative of `density` in the start."""
        moves = ends - (start - self.growth)
        parts = zip(self.chances, self.deviations, strict=True)
        return moves * sum(np.exp(moves * moves * (-0.5 / s**2)) * (p / s**3 / _ROOT_TWO_PI) for p, s in parts)

    def beyond(self, starts: Floats, edge: float, side: int) -> tuple[Floats, Floats]:
        """The chance of landing below (`side` -1) or above (1) an edge, and the mean excess, zeros included."""
        deviations = np.array(self.deviations)[:, None]
        z = side * (starts - self.growth - edge) / deviations
        past = ndtr(z)
        return self.chances @ past, self.chances @ (deviations * (z * past + np.exp(-z * z / 2) / _ROOT_TWO_PI))

    def reach(self, free_chance: float, side: int) -> float:
        """How far on one side a gap strays, all but never, when free resets alone bring it back."""
        if free_chance < 1e-9:
            return math.inf
        deviations = np.array(self.deviations)

        def balance(decay: float) -> float:
            spread = np.log(self.chances) + (decay * deviations) ** 2 / 2
            return np.logaddexp.reduce(spread) - side * decay * self.growth + math.log1p(-min(free_chance, 1 - 1e-12))

        high = 1 / deviations[-1]
        while balance(high) < 0:
            high *= 2
        return _TAIL / brentq(balance, 0, high) + 4 * deviations[-1] + abs(self.growth)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.choice(self.deviations, count, p=self.chances) * rng.standard_normal(count) - self.growth

"""The posterior of the cost side near one point, and the step from there to its mode."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from ...models.arrays import Floats, Mask
from .priors import Priors


class Move(NamedTuple):
    """Where a step leads, and what it should gain in log density."""

    point: Floats
    gain: float


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The `gradient` and `curvature` of minus the log density at `point`, in units of the priors' scales."""

    point: Floats
    gradient: Floats
    curvature: Floats
    priors: Priors

    def loss(self, points: Floats) -> Floats:
        """Minus the log density at each of `points`, less that at `point`."""
        steps = (points - self.point) / self.priors.scales
        return ((self.gradient + steps @ self.curvature / 2) * steps).sum(axis=-1)

    def log_volume(self) -> float:
        """The probability about a mode at `point` over the density there, atoms included, apart from a constant."""
        deviations = self.priors.scales * np.sqrt(np.abs(np.diag(np.linalg.pinv(self.curvature, hermitian=True))))
        at_bounds = np.exp(-(((self.priors.bounds - self.point) / deviations) ** 2) / 2)
        atoms = (self.priors.atoms * at_bounds).sum(axis=0) / (math.sqrt(2 * math.pi) * deviations)
        return float(np.log1p(atoms).sum() - np.linalg.slogdet(self.curvature)[1] / 2)

    def move(self, held: Mask | None = None) -> Move:
        """To the best point within the bounds. Those `held` stay where they are."""
        free = np.ones(self.point.size, dtype=bool) if held is None else ~held
        moved, scales = self.point.copy(), self.priors.scales
        room = ((self.priors.bounds - moved) / scales)[:, free]
        moved[free] += scales[free] * _within(self.curvature[np.ix_(free, free)], self.gradient[free], *room)
        moved = np.clip(moved, *self.priors.bounds)
        return Move(moved, -float(self.loss(moved)))


def _within(curvature: Floats, gradient: Floats, lowest: Floats, highest: Floats) -> Floats:
    """The minimum of a quadratic in a box."""
    step = -np.linalg.solve(curvature, gradient)
    if ((lowest <= step) & (step <= highest)).all():
        return step
    root = np.linalg.cholesky(curvature + 1e-13 * np.diag(np.diag(curvature)))
    return lsq_linear(root.T, -solve_triangular(root, gradient, lower=True), (lowest, highest), "bvls").x

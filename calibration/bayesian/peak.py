"""The search for the highest point of a log density, and the check that it is one."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from ...models.arrays import Floats

log = logging.getLogger("stickyprices")

Function = Callable[[Floats], float]

_IMPOSSIBLE = 1e10
_SEARCHES = 3
_NEGLIGIBLE = 0.01  # of log density, still to be gained


@dataclass(frozen=True, eq=False)
class Peak:
    """Where a search ended. `covariance` is always fit for a proposal; `log_laplace` is NaN unless it is a peak."""

    point: Floats
    covariance: Floats
    log_laplace: float


def find_peak(density: Function, start: Floats, widths: Floats, searches: int = _SEARCHES) -> Peak:
    """Search in units of `widths`, and warn if that ends off a peak. With no `searches`, only judge `start`.

    An optimiser's own verdict is no guide, so the end is judged by the slope and the curvature there.
    """

    def loss(scaled: Floats) -> float:
        return min(-density(scaled * widths), _IMPOSSIBLE)

    point = _searched(loss, start / widths) if searches else start / widths
    shape = _Shape.at(loss, point)
    for _ in range(searches - 1):
        if not shape.fault:
            break
        point = _searched(loss, shape.nudged(loss, point))
        shape = _Shape.at(loss, point)
    covariance = shape.covariance * np.outer(widths, widths)
    if shape.fault:
        log.warning(
            "The search for the posterior mode did not converge: %s. There is no Laplace approximation. "
            "Try another start, or tighter priors.",
            shape.fault,
        )
        return Peak(point * widths, covariance, math.nan)
    volume = np.log(2 * math.pi / shape.curvatures).sum() / 2 + np.log(widths).sum()
    return Peak(point * widths, covariance, float(volume - loss(point)))


def _searched(loss: Function, point: Floats) -> Floats:
    # Gradients stall at the edge of determinacy, so a simplex takes over in between.
    for method, steps in (("BFGS", 200), ("Nelder-Mead", 30 * point.size), ("BFGS", 200)):
        result = minimize(loss, point, method=method, options={"maxiter": steps})
        point = result.x if result.fun <= loss(point) else point
        log.info("Finding the posterior mode: the log density is %.2f", -loss(point))
    return point


@dataclass(frozen=True, eq=False)
class _Shape:
    """A loss's slope, and the eigenvalues and axes of its Hessian. What cannot be evaluated gets a default."""

    slope: Floats
    curvatures: Floats
    axes: Floats
    at_edge: bool

    @classmethod
    def at(cls, loss: Function, point: Floats, step: float = 2e-3) -> "_Shape":
        moves, centre = np.eye(point.size) * step, loss(point)
        ahead, behind = (np.array([loss(point + sign * move) for move in moves]) for sign in (1, -1))
        along = ahead + behind - 2 * centre
        hessian = np.diag(along)
        for i, j in zip(*np.triu_indices(point.size, 1), strict=True):
            both = loss(point + moves[i] + moves[j]) + loss(point - moves[i] - moves[j]) - 2 * centre
            hessian[i, j] = hessian[j, i] = (both - along[i] - along[j]) / 2
        known = np.abs(hessian) < _IMPOSSIBLE / 100
        curvatures, axes = np.linalg.eigh(np.where(known, hessian / step**2, 100 * np.eye(point.size)))
        return cls((ahead - behind) / (2 * step), curvatures, axes, not known.all())

    @property
    def fault(self) -> str:
        """Why this is no minimum, or nothing."""
        if self.at_edge:
            return "it ended at the edge of the values for which the model can be solved"
        if self.curvatures[0] <= 0:
            return "the density does not curve down in every direction"
        gain = float(np.sum((self.slope @ self.axes) ** 2 / self.curvatures) / 2)  # of a Newton step
        return f"the log density could still rise by about {gain:.2g}" if gain > _NEGLIGIBLE else ""

    @property
    def covariance(self) -> Floats:
        """The inverse Hessian. Flat directions, and those that curve the wrong way, get a width that sampling mends."""
        return self.axes / np.maximum(np.abs(self.curvatures), 0.25) @ self.axes.T

    def nudged(self, loss: Function, point: Floats) -> Floats:
        """Off a saddle, where there is no slope to follow."""
        return min((point + size * self.axes[:, 0] for size in (0, 0.1, -0.1)), key=loss)

"""Draws from the posterior of the cost side, which has bounds and atoms, and so is far from normal.

Each walker wanders on the quadratic approximation, which costs nothing, and the true density then takes or refuses
the whole walk: the surrogate transitions of Liu (2001). An atom is a stretch beyond its bound, all of which stands for
the bound.
"""

from collections.abc import Callable

import numpy as np

from ...models.arrays import Floats
from ..moments.uncertainty import Z90
from .quadratic import Quadratic

DRAWS = 100
#: The lengths of the walks. Short ones are taken even where the approximation is poor.
_WALKS = (30, 20, 20, 6, 20, 6, 20, 6)
#: With this many observations a step is dear, and the approximation good, so half as many walks are made.
_LONG = 1000


def posterior_draws(
    near: Quadratic, loss: Callable[[Floats], float], observations: int, rng: np.random.Generator
) -> Floats:
    """A row for each, from walkers that all start at the mode. `loss` is minus the true log density."""
    walk, bounds = _Walk(near, rng), near.priors.bounds

    def error(points: Floats) -> Floats:
        inside = np.clip(points, *bounds)
        return np.array([loss(point) for point in inside]) - near.loss(inside)

    points = np.tile(near.point, (DRAWS, 1))
    errors = np.full(DRAWS, loss(near.point))
    for steps in _WALKS[: len(_WALKS) // 2] if observations >= _LONG else _WALKS:
        proposed = walk(points, steps)
        found = error(proposed)
        taken = rng.exponential(size=DRAWS) > found - errors
        points[taken], errors[taken] = proposed[taken], found[taken]
    return np.clip(points, *bounds)


def credible_band(values: Floats, variance: Floats | float = 0.0) -> Floats:
    """The ends of a 90% band, from `values` at the estimate and then at each draw, and an independent `variance`."""
    beyond = np.quantile(values, [0.05, 0.95], axis=0) - values[0]
    below, above = np.minimum(beyond[0], 0), np.maximum(beyond[1], 0)
    own = Z90**2 * variance
    return np.array([values[0] - np.sqrt(below**2 + own), values[0] + np.sqrt(above**2 + own)])


class _Walk:
    """Metropolis steps on the quadratic, for all walkers at once."""

    def __init__(self, near: Quadratic, rng: np.random.Generator) -> None:
        self.near, self.rng, priors = near, rng, near.priors
        # A parameter that presses on its bound has less room than its curvature says.
        covariance = np.linalg.inv(near.curvature + np.diag(near.gradient**2))
        self.axes = np.linalg.cholesky(covariance).T * priors.scales
        self.deviations = np.sqrt(np.diag(covariance)) * priors.scales
        self.edges = priors.bounds + [[-1], [1]] * self.deviations * (priors.atoms > 0)
        self.beyond = -np.log(np.where(priors.atoms > 0, priors.atoms, self.deviations) / self.deviations)

    def __call__(self, points: Floats, steps: int) -> Floats:
        points, losses = points.copy(), self._loss(points)
        count, size = points.shape
        for _ in range(steps * size):
            # Along one axis of the ellipse, or in one parameter alone, which the bounds hinder less.
            directions = np.vstack([self.axes, np.diag(self.deviations)])[self.rng.integers(2 * size, size=count)]
            proposed = points + 2 * self.rng.standard_normal((count, 1)) * directions
            found = self._loss(proposed)
            taken = self.rng.exponential(size=count) > found - losses
            points[taken], losses[taken] = proposed[taken], found[taken]
        return points

    def _loss(self, points: Floats) -> Floats:
        lowest, highest = self.near.priors.bounds
        atoms = (points < lowest) @ self.beyond[0] + (points > highest) @ self.beyond[1]
        outside = ((points < self.edges[0]) | (points > self.edges[1])).any(axis=1)
        return np.where(outside, np.inf, self.near.loss(np.clip(points, lowest, highest)) + atoms)

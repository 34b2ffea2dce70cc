"""One adaptive random-walk Metropolis chain (Haario, Saksman and Tamminen 2001)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...models import ModelError
from ...models.arrays import Floats

_ADAPT_EVERY = 100


@dataclass(frozen=True, eq=False)
class Chain:
    """Every point so far, the start first, with its log density; and the proposal's covariance and scale."""

    points: Floats
    densities: Floats
    covariance: Floats
    scale: float


def started(density: Callable[[Floats], float], mode: Floats, covariance: Floats, seed: list[int]) -> Chain:
    """From a point more dispersed than the posterior, so that chains which agree mean something."""
    rng = np.random.default_rng(seed)
    for spread in 1.5 * 0.9 ** np.arange(200):
        point = mode + spread * np.linalg.cholesky(covariance) @ rng.standard_normal(mode.size)
        if math.isfinite(height := density(point)):
            return Chain(point[None], np.array([height]), covariance, 2.38 / math.sqrt(mode.size))
    raise ModelError(
        "No point near the mode has a likelihood, so no chain can start. Give another start, or priors that keep to "
        "where the model can be solved."
    )


def extended(density: Callable[[Floats], float], chain: Chain, steps: int, warmup: int, seed: list[int]) -> Chain:
    """The proposal adapts only in the first `warmup` steps. Random numbers depend on the position alone."""
    done, size = chain.points.shape
    rng, covariance, scale = np.random.default_rng([*seed, done]), chain.covariance, chain.scale
    points, densities = np.vstack([chain.points, np.empty((steps, size))]), np.append(chain.densities, np.empty(steps))
    root = np.linalg.cholesky(covariance)
    for t in range(done, done + steps):
        proposal = points[t - 1] + scale * root @ rng.standard_normal(size)
        height = density(proposal)
        chance = math.exp(min(height - densities[t - 1], 0))
        points[t], densities[t] = (proposal, height) if rng.random() < chance else (points[t - 1], densities[t - 1])
        if t <= warmup:
            scale *= math.exp((chance - 0.25) / (10 + t) ** 0.6)
            if t % _ADAPT_EVERY == 0:
                weight = _ADAPT_EVERY / (_ADAPT_EVERY + 50 * size)
                covariance = (1 - weight) * covariance + weight * np.atleast_2d(np.cov(points[t // 4 : t].T))
                root = np.linalg.cholesky(covariance)
    return Chain(points, densities, covariance, scale)

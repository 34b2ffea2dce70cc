"""A posterior density, in coordinates that have no bounds, and its mode."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from scipy.optimize import minimize

from ...models import ModelError
from ...models.arrays import Floats
from ...models.dsge import Model, Solution, log_likelihood, solve
from .priors import Prior

_IMPOSSIBLE = 1e10


@dataclass(frozen=True, eq=False)
class Problem:
    """A model, priors and data, which together give a posterior density.

    The search and the sampler move a point whose coordinates have no bounds, one for each prior in order: the parameter
    itself, the log of its excess over a lower bound, or its log odds between two bounds.

    Attributes:
        model: a DSGE model, or a function from the estimated parameters, by name, to a solution.
        priors: the prior of each parameter to estimate, by name. Other parameters keep the model's values.
        data: a row for each period and a column for each observed variable, as `dsge.log_likelihood` takes them.
    """

    model: Model | Callable[[Mapping[str, float]], Solution]
    priors: Mapping[str, Prior]
    data: pl.DataFrame

    def solution(self, values: Mapping[str, float]) -> Solution:
        """The model solved at the parameter `values`, by name.

        Raises:
            ModelError: if it has no unique stable solution there, or a name is unknown.
        """
        return solve(self.model, values) if isinstance(self.model, Model) else self.model(values)

    @cached_property
    def _series(self) -> dict[str, Floats]:
        return {column.name: column.cast(pl.Float64).to_numpy() for column in self.data}

    def log_likelihood(self, values: Mapping[str, float]) -> float:
        """The log likelihood of the data at the parameter `values`, by name.

        Raises:
            ModelError: if the model cannot be solved there, or the data cannot be filtered with it.
        """
        return log_likelihood(self.solution(values), self._series)

    def values(self, point: Floats) -> dict[str, float]:
        """The parameters, by name, at a `point` in the unbounded coordinates."""
        return {
            name: _bounded(z, *prior.support)[0] for (name, prior), z in zip(self.priors.items(), point, strict=True)
        }

    def point(self, values: Mapping[str, float]) -> Floats:
        """The unbounded coordinates of the parameter `values`, by name. Each must be inside its prior's support."""
        return np.array([_unbounded(values[name], *prior.support) for name, prior in self.priors.items()])

    def log_density(self, point: Floats) -> float:
        """The log of prior times likelihood times the Jacobian of the coordinates, at an unbounded `point`.

        It is minus infinity wherever it cannot be computed, as where the model has no unique solution.
        """
        try:
            total, values = 0.0, {}
            for (name, prior), z in zip(self.priors.items(), point.tolist(), strict=True):
                values[name], stretch = _bounded(z, *prior.support)
                total += prior.log_density(values[name]) + math.log(stretch)
            total += self.log_likelihood(values)
        except (ValueError, ArithmeticError):  # ModelError and LinAlgError are ValueErrors
            return -math.inf
        return total if math.isfinite(total) else -math.inf

    def mode(self, start: Mapping[str, float] | None = None) -> tuple[Floats, Floats]:
        """The highest point of `log_density` that a search of limited length finds, and the covariance there.

        Args:
            start: parameter values to search from, by name. The others start at their prior means.

        Returns:
            The point and the covariance, both in the unbounded coordinates. The covariance is the inverse Hessian,
            altered where needed to be positive definite.

        Raises:
            ModelError: if the likelihood cannot be computed at the starting values.
        """
        values = {name: prior.mean for name, prior in self.priors.items()} | dict(start or {})
        try:
            self.log_likelihood(values)
        except ModelError as error:
            raise ModelError(f"At the starting values: {error}") from None
        point = self.point(values)
        widths = np.array([prior.sd if prior.support[0] == -math.inf else 1.0 for prior in self.priors.values()])

        def loss(scaled: Floats) -> float:
            return min(-self.log_density(scaled * widths), _IMPOSSIBLE)

        # Gradients stall at the edge of determinacy, so a simplex takes over in between.
        found = point / widths
        for method, steps in (("BFGS", 200), ("Nelder-Mead", 30 * point.size), ("BFGS", 200)):
            result = minimize(loss, found, method=method, options={"maxiter": steps})
            found = result.x if result.fun <= loss(found) else found
        return found * widths, _covariance(loss, found) * np.outer(widths, widths)


def _covariance(loss: Callable[[Floats], float], point: Floats, step: float = 2e-3) -> Floats:
    """The inverse Hessian. What cannot be evaluated, or curves the wrong way, gets a default that sampling mends."""
    moves, centre = np.eye(point.size) * step, loss(point)
    along = np.array([loss(point + move) + loss(point - move) - 2 * centre for move in moves])
    hessian = np.diag(along)
    for i, j in zip(*np.triu_indices(point.size, 1), strict=True):
        both = loss(point + moves[i] + moves[j]) + loss(point - moves[i] - moves[j]) - 2 * centre
        hessian[i, j] = hessian[j, i] = (both - along[i] - along[j]) / 2
    hessian = np.where(np.abs(hessian) < _IMPOSSIBLE / 100, hessian / step**2, 100 * np.eye(point.size))
    curvatures, axes = np.linalg.eigh(hessian)
    return axes / np.maximum(np.abs(curvatures), 0.25) @ axes.T


def _bounded(z: float, lower: float, upper: float) -> tuple[float, float]:
    """A parameter's value, and its derivative in its coordinate."""
    if lower == -math.inf:
        return float(z), 1.0
    if upper == math.inf:
        return lower + math.exp(z), math.exp(z)
    share = 1 / (1 + math.exp(-z))
    return lower + (upper - lower) * share, (upper - lower) * share * (1 - share)


def _unbounded(x: float, lower: float, upper: float) -> float:
    if lower == -math.inf:
        return x
    return math.log(x - lower) - (0 if upper == math.inf else math.log(upper - x))

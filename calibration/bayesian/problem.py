"""A posterior density, in coordinates that have no bounds, and its mode."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.dsge import Model, Solution, log_likelihood, smooth, solve
from .peak import Peak, find_peak
from .priors import Prior


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Result):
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
        """The unbounded coordinates of the parameter `values`, by name.

        Raises:
            ModelError: if a value is not inside its prior's support.
        """
        for name, prior in self.priors.items():
            lower, upper = prior.support
            if not lower < values[name] < upper:
                raise ModelError(
                    f"{name} is {values[name]:g}, which its prior rules out. "
                    f"Give a value strictly between {lower:g} and {upper:g}."
                )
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
        """The highest point of `log_density` that a search finds, and the covariance there.

        It logs a warning if the search does not converge to a peak.

        Args:
            start: parameter values to search from, by name. The others start at their prior means.

        Returns:
            The point and the covariance, both in the unbounded coordinates. The covariance is the inverse Hessian,
            altered where needed to be positive definite.

        Raises:
            ModelError: if a starting value is outside its prior's support, or the likelihood cannot be computed there.
        """
        peak = searched_peak(self, start)
        return peak.point, peak.covariance

    def _view(self) -> View:
        rows = [(name, type(prior).__name__, float(prior.mean), float(prior.sd)) for name, prior in self.priors.items()]
        priors = pl.DataFrame(rows, ["parameter", "prior", "mean", "sd"], orient="row")
        tables = [Excerpt("Priors", priors, ".priors", 60), Excerpt("Data", self.data, ".data", 5)]
        return View("An estimation problem", tables)


def scaled_start(problem: Problem) -> dict[str, float]:
    """The prior means, with each shock as large as the data then make it, if that is likelier.

    A search from deviations that are many times too small does not find its way.
    """
    means = {name: prior.mean for name, prior in problem.priors.items()}
    try:
        shocks = smooth(problem.solution(means), problem.data).shocks
    except ModelError:
        return means  # the search says what is wrong
    scaled = dict(means)
    for shock in shocks:
        name, size = f"sd_{shock.name}", float(f"{np.std(shock.to_numpy()):.3g}")  # rounded, to name a checkpoint
        if name in means and means[name] < size < problem.priors[name].support[1]:
            scaled[name] = size
    return max(means, scaled, key=lambda values: problem.log_density(problem.point(values)))


def searched_peak(problem: Problem, start: Mapping[str, float] | None) -> Peak:
    values = {name: prior.mean for name, prior in problem.priors.items()} | dict(start or {})
    try:
        point = problem.point(values)
        problem.log_likelihood(values)
    except ModelError as error:
        raise ModelError(f"At the starting values: {error}") from None
    return find_peak(problem.log_density, point, _widths(problem))


def judged_peak(problem: Problem, point: Floats) -> Peak:
    """At the `point` where an earlier search ended."""
    return find_peak(problem.log_density, point, _widths(problem), searches=0)


def _widths(problem: Problem) -> Floats:
    return np.array([prior.sd if prior.support[0] == -math.inf else 1.0 for prior in problem.priors.values()])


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

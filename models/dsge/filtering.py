"""The likelihood of data under a solved model, and the states and shocks that the data imply."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import polars as pl

from ..arrays import Floats, Ints
from ..display import Excerpt, Result, View
from ..errors import ModelError
from .solution import Solution
from .system import System

#: Series by the name of the variable that they observe, in its solved units, with NaN or null where missing.
Data = pl.DataFrame | Mapping[str, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed(Result):
    """What the model expects to have happened, given all the data. Periods count from 0.

    Attributes:
        variables: `period`, and a column for each variable, steady state included; in logs if it is solved in logs.
        shocks: `period`, and a column for each shock, in its own units.
        decomposition: the columns `period`, `variable`, `contribution` and `source`. A source is a shock or "initial
            state", and their contributions add up to the variable's deviation from its steady state.
    """

    variables: pl.DataFrame
    shocks: pl.DataFrame
    decomposition: pl.DataFrame

    def tidy(self) -> pl.DataFrame:
        """The `decomposition`, with the columns `period`, `variable`, `contribution` and `source`."""
        return self.decomposition

    def _view(self) -> View:
        tables = [Excerpt("Variables", self.variables, ".variables", 10), Excerpt("Shocks", self.shocks, ".shocks", 10)]
        return View("What the model expects to have happened", tables)


def log_likelihood(solution: Solution, data: Data, errors: Mapping[str, float] | None = None) -> float:
    """The log likelihood of the data, by the Kalman filter started from the stationary distribution.

    Args:
        solution: the solved model.
        data: a series for each observed variable, under its name, with NaN or null where missing. Values include the
            steady state, and are logs if the variable is solved in logs.
        errors: standard deviations of measurement error, by series. A series that is left out has none.

    Raises:
        ModelError: if a series is no variable of the model, the model has a unit root, it predicts some series exactly
            from the others, or a value is infinite.
    """
    return _Filter(solution, data, errors or {}).log_likelihood


def smooth(solution: Solution, data: Data, errors: Mapping[str, float] | None = None) -> Smoothed:
    """The expected variables and shocks given all the data, and each shock's part in each variable.

    Args:
        solution: the solved model.
        data: a series for each observed variable, as for `log_likelihood`.
        errors: standard deviations of measurement error, by series. A series that is left out has none.

    Raises:
        ModelError: in the same cases as `log_likelihood`.
    """
    start, shocks = _Filter(solution, data, errors or {}).smoothed()
    names = solution.system.shocks
    parts = {name: solution.path(shocks * (np.arange(len(names)) == i)) for i, name in enumerate(names)}
    parts["initial state"] = solution.path(0 * shocks, start)
    tables = [
        solution.frame(path).unpivot(index="period", value_name="contribution").with_columns(source=pl.lit(name))
        for name, path in parts.items()
    ]
    variables = solution.frame(solution.steady + sum(parts.values()))
    return Smoothed(variables, solution.frame(shocks, names), pl.concat(tables))


def last_state(solution: Solution, data: Data) -> tuple[Floats, Floats]:
    """The mean and covariance of the states' deviations in the last period, given all the data."""
    from .kalman_kernel import filter_to_end  # Numba is slow to import

    run = _Filter(solution, data, {})
    mean, covariance = filter_to_end(run.transition, run.impact @ run.impact.T, run.start, run.observed, run.values)
    return mean[run.states], covariance[np.ix_(run.states, run.states)]


@lru_cache(maxsize=64)
def _places(system: System, observed: tuple[int, ...]) -> tuple[Ints, Ints, Ints, Ints]:
    """The observed variables, and those that the filter keeps; then where the observed and the states are in these."""
    kept = np.union1d(system.states, observed)
    return np.array(observed), kept, np.searchsorted(kept, observed), np.searchsorted(kept, system.states)


class _Filter:
    """The filter's state holds the model's states and the observed variables."""

    def __init__(self, solution: Solution, data: Data, errors: Mapping[str, float]) -> None:
        from .kalman_kernel import filter_states, stationary_covariance  # Numba is slow to import

        series = {column.name: column.to_numpy() for column in data} if isinstance(data, pl.DataFrame) else data
        observed, kept, self.observed, self.states = _places(solution.system, tuple(solution.indices(list(series))))
        rule, count = solution.rule.take(kept, axis=0), self.states.size
        self.solution, self.impact = solution, rule[:, count:] * solution.deviations
        self.transition = np.zeros((kept.size, kept.size))
        self.transition[:, self.states] = rule[:, :count]
        noise = self.impact @ self.impact.T
        self.start = stationary_covariance(self.transition, noise)
        if not np.isfinite(self.start).all():
            raise ModelError("The model has a unit root, so the filter has no starting point. Observe growth rates.")
        self.values = np.subtract(np.array(list(series.values())).T, solution.steady[observed], order="C")
        variances = np.array([float(errors.get(name, 0)) ** 2 for name in series])
        self.log_likelihood, self.surprises, self.gains = filter_states(
            self.transition, noise, self.start, self.observed, variances, self.values
        )
        if not math.isfinite(self.log_likelihood):
            raise ModelError(
                "The model predicts some observed series exactly from the others, or a value is infinite. Observe "
                "fewer series, or add shocks or measurement errors."
            )

    def smoothed(self) -> tuple[Floats, Floats]:
        """The states before the first period, and the shocks, by Durbin and Koopman's backward pass."""
        weight, shocks = np.zeros(len(self.transition)), []
        for surprises, gains in zip(self.surprises[::-1], self.gains[::-1], strict=True):
            for index, surprise, gain in zip(self.observed[::-1], surprises[::-1], gains[::-1], strict=True):
                weight[index] += surprise - gain @ weight
            shocks.append(weight @ self.impact * self.solution.deviations)
            weight = weight @ self.transition
        return (self.start @ weight)[self.states], np.array(shocks[::-1])

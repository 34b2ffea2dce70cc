"""A first-order solution, and what follows from it. Variables declared with `log` are in logs throughout."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from scipy.linalg import solve_discrete_lyapunov

from ..arrays import Floats
from ..display import Excerpt, Result, View
from ..errors import ModelError
from .first_order import decision_rule
from .model import Model
from .system import System, compiled

_SHARE_KEYS = ["horizon", "variable", "shock"]


def solve(model: Model, parameters: Mapping[str, float] | None = None) -> "Solution":
    """The first-order solution around the steady state.

    Args:
        model: the model to solve. It is not changed.
        parameters: values, by name, in place of the model's own.

    Raises:
        BlanchardKahnError: if the model has no stable solution, or many, or its equations repeat each other.
        ModelError: if a name is not declared, equations and variables differ in number, a shock multiplies a lead of
            two or more periods, no steady state is found, or a log or derivative does not exist there.
    """
    if unknown := (parameters or {}).keys() - model.parameters.keys():
        raise ModelError(
            f"Model {model.name} has no parameter '{min(unknown)}'. It has: {', '.join(model.parameters)}."
        )
    system, values, levels = compiled(model), model.parameters | dict(parameters or {}), model.guesses
    if model.steady_state:
        found = model.steady_state(values)
        values, levels = ({name: found.get(name, value) for name, value in old.items()} for old in (values, levels))
    vector = np.fromiter(values.values(), float)
    guesses = [_solved_as(name, level, model.variables[name].logged) for name, level in levels.items()]
    steady = system.steady_state(np.array(guesses), vector)
    return Solution(model, system, values, steady, *decision_rule(system, system.jacobian(steady, vector)))


def _solved_as(name: str, level: float, logged: bool) -> float:
    if logged and not (isinstance(level, float | int) and level > 0):
        raise ModelError(f"The steady state of {name} is {level:.3g}, which has no log. Check the parameters.")
    return math.log(level) if logged else level


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """variables - steady = `rule` @ (last period's states - their steady values, shocks).

    States are the variables that appear with a lag. Variables declared with `log` are in logs. Along an array's axis of
    variables, the model's own come first, and then the auxiliary ones that stand for longer leads and lags.

    Attributes:
        model: the model that was solved.
        system: its compiled equations, with the order of the variables, states and shocks.
        parameters: the value used for each parameter.
        steady: each variable's steady state.
        rule: the decision rule, with a row for each variable, and a column for each state and then each shock.
        folded: the Jacobian of the equations in this period's variables, with their effect on expectations.
    """

    model: Model
    system: System
    parameters: Mapping[str, float]
    steady: Floats
    rule: Floats
    folded: Floats  # the Jacobian in this period's variables, with their effect on expectations

    @property
    def names(self) -> list[str]:
        """The names of the model's own variables, in the order they were declared."""
        return self.system.names[: self.system.own]

    @property
    def on_states(self) -> Floats:
        """The part of `rule` that multiplies last period's states: variables by states."""
        return self.rule[:, : len(self.system.states)]

    @property
    def on_shocks(self) -> Floats:
        """The part of `rule` that multiplies the shocks: variables by shocks, for a shock of one unit."""
        return self.rule[:, len(self.system.states) :]

    @cached_property
    def deviations(self) -> Floats:
        """The standard deviation of each shock, in the order they were declared."""
        return np.array([self.parameters[f"sd_{name}"] for name in self.system.shocks])

    def steady_state(self) -> dict[str, float]:
        """Each variable's steady state, by name. It is a level even if the variable is solved in logs."""
        pairs = zip(self.model.variables.items(), self.steady, strict=False)
        return {name: math.exp(value) if variable.logged else float(value) for (name, variable), value in pairs}

    def tidy(self) -> pl.DataFrame:
        """The decision rule, with a row for each variable.

        Returns:
            The columns `variable` and `steady`, one named like `k(-1)` for each state, and one for each shock.
        """
        columns = [f"{self.system.names[index]}(-1)" for index in self.system.states] + self.system.shocks
        table = pl.DataFrame(self.rule[: self.system.own], columns, orient="row")
        return table.select(
            pl.Series("variable", self.names), pl.Series("steady", self.steady[: table.height]), pl.all()
        )

    def simulate(self, shocks: Mapping[str, ArrayLike], periods: int = 0) -> pl.DataFrame:
        """Deviations from the steady state, starting there, when each period's shocks come as a surprise.

        Args:
            shocks: values from period 0 on, by name of shock, in its own units. Later values and other shocks are 0.
            periods: how many periods to follow, if more than the longest of those paths.

        Returns:
            The column `period`, and one for each variable.

        Raises:
            ModelError: if a shock is unknown.
        """
        return self.frame(self.path(self.shock_matrix(shocks, periods)))

    def impulse_response(self, shock: str, periods: int = 20, size: float | None = None) -> pl.DataFrame:
        """Deviations from the steady state after one shock in period 0.

        Args:
            shock: the name of the shock.
            periods: how many periods to follow, the impact included.
            size: its size in its own units, by default one standard deviation.

        Returns:
            The column `period`, and one for each variable.

        Raises:
            ModelError: if the shock is unknown.
        """
        size = self.deviations[self.shock_index(shock)] if size is None else size
        return self.simulate({shock: [size]}, periods)

    def shocks_for(self, paths: Mapping[str, ArrayLike], shocks: Sequence[str]) -> dict[str, Floats]:
        """The surprises that put some variables on given paths, by name of shock, as `simulate` takes them.

        Args:
            paths: deviations from the steady state from period 0 on, by name of variable, all of one length.
            shocks: the names of the shocks to use, as many as there are paths.

        Raises:
            ModelError: if a name is unknown, or the shocks cannot move those variables separately within a period.
        """
        rows, columns = self.indices(list(paths)), [self.shock_index(name) for name in shocks]
        impact = self.on_shocks[np.ix_(rows, columns)]
        if len(rows) != len(columns) or np.linalg.cond(impact) > 1e10:
            raise ModelError(
                f"The shocks {', '.join(shocks)} cannot steer {', '.join(paths)} separately. Give one shock for each "
                "variable, that moves it within the period."
            )
        state, found = np.zeros(len(self.system.states)), []
        for wanted in np.column_stack([np.asarray(path, dtype=float) for path in paths.values()]):
            expected = self.on_states @ state
            found.append(np.linalg.solve(impact, wanted - expected[rows]))
            state = (expected + self.on_shocks[:, columns] @ found[-1])[self.system.states]
        return dict(zip(shocks, np.array(found).T, strict=True))

    def covariance(self, shocks: Sequence[str] | None = None) -> Floats:
        """The long-run covariance matrix of all variables, auxiliary ones included, under the named `shocks` or all.

        Raises:
            ModelError: if the model has a unit root.
        """
        states, scale = self.system.states, self.deviations * np.isin(self.system.shocks, shocks or self.system.shocks)
        transition, impact = self.on_states[states], self.on_shocks * scale
        if np.abs(np.linalg.eigvals(transition)).max(initial=0) > 1 - 1e-7:
            raise ModelError(f"Model {self.model.name} has a unit root, so no long-run moments. Use finite horizons.")
        of_states = (
            solve_discrete_lyapunov(transition, impact[states] @ impact[states].T) if states.size else transition
        )
        return self.on_states @ of_states @ self.on_states.T + impact @ impact.T

    def moments(self) -> pl.DataFrame:
        """Long-run moments, with a row for each variable.

        Returns:
            The columns `variable`, `mean`, `std_dev` and `autocorrelation`, which is at one lag.

        Raises:
            ModelError: if the model has a unit root.
        """
        covariance, own = self.covariance(), self.system.own
        variance = np.maximum(np.diag(covariance), 0)[:own]
        lagged = np.diag(self.on_states @ covariance[self.system.states])[:own]
        table = {"mean": self.steady[:own], "std_dev": np.sqrt(variance)}
        persistence = pl.Series(lagged) / pl.Series(variance)
        return pl.DataFrame({"variable": self.names, **table, "autocorrelation": persistence}).fill_nan(None)

    def variance_decomposition(self, horizons: Sequence[int] = ()) -> pl.DataFrame:
        """Each shock's share of each variable's forecast-error variance.

        Args:
            horizons: periods ahead, 1 being the impact. With none, the long run.

        Returns:
            The columns `horizon` (null for the long run), `variable`, `shock` and `share` (a fraction; null where there
            is no variance).

        Raises:
            ModelError: if the long run is asked for and the model has a unit root.
        """
        own, shocks = self.system.own, self.system.shocks
        if horizons:
            pulses = (
                self.shock_matrix({name: [size]}, max(horizons))
                for name, size in zip(shocks, self.deviations, strict=True)
            )
            parts = np.stack(
                [np.cumsum(self.path(pulse) ** 2, axis=0)[np.array(horizons) - 1] for pulse in pulses], axis=-1
            )
        else:
            parts = np.column_stack([np.diag(self.covariance([name])) for name in shocks])[None]
        keys = pl.DataFrame(list(product(horizons or [0], self.names, shocks)), _SHARE_KEYS, orient="row")
        with np.errstate(invalid="ignore"):
            shares = (parts / parts.sum(axis=-1, keepdims=True))[:, :own].ravel()
        return keys.with_columns(pl.col("horizon").replace(0, None), share=shares).fill_nan(None)

    def indices(self, names: Sequence[str]) -> list[int]:
        """The row of `rule` for each of the variables `names`. An unknown name raises `ModelError`."""
        if unknown := [name for name in names if name not in self.model.variables]:
            raise ModelError(
                f"Model {self.model.name} has no variable '{unknown[0]}'. It has: {', '.join(self.names)}."
            )
        return [self.system.names.index(name) for name in names]

    def shock_index(self, name: str) -> int:
        """The column of `on_shocks` for the shock `name`. An unknown name raises `ModelError`."""
        if name not in self.system.shocks:
            raise ModelError(f"Model {self.model.name} has no shock '{name}'. It has: {', '.join(self.system.shocks)}.")
        return self.system.shocks.index(name)

    def shock_matrix(self, shocks: Mapping[str, ArrayLike], periods: int) -> Floats:
        """The paths `shocks`, by name, as an array of periods by all shocks, with zeros where none is given.

        It has `periods` rows, or those of the longest path if more. An unknown name raises `ModelError`.
        """
        paths = {self.shock_index(name): np.asarray(path, dtype=float) for name, path in shocks.items()}
        matrix = np.zeros((max([periods, *map(len, paths.values())]), len(self.system.shocks)))
        for column, path in paths.items():
            matrix[: len(path), column] = path
        return matrix

    def path(self, shocks: Floats, start: Floats | None = None) -> Floats:
        """Deviations from the steady state, as an array of periods by variables, auxiliary ones included.

        Args:
            shocks: periods by shocks, as from `shock_matrix`.
            start: the deviations of the states before the first period, by default 0.
        """
        path = shocks @ self.on_shocks.T
        state = np.zeros(len(self.system.states)) if start is None else start
        for row in path:
            row += self.on_states @ state
            state = row[self.system.states]
        return path

    def frame(self, path: Floats, names: Sequence[str] | None = None) -> pl.DataFrame:
        """The array `path` as a frame: `period` from 0, then its first columns under `names`, or the variables'."""
        names = list(names or self.names)
        return pl.DataFrame(path[:, : len(names)], names, orient="row").with_row_index("period")

    def _view(self) -> View:
        return View(f"First-order solution of {self.model.name}", [Excerpt("Decision rule", self.tidy(), ".tidy()")])

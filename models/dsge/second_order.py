"""Second-order perturbation (Schmitt-Grohé and Uribe 2004), simulated with pruning (Kim and others 2008)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from scipy.stats import skew

from ..arrays import Floats, Ints
from ..display import Excerpt, Result, View
from ..errors import ModelError
from .solution import Solution

_BURN_IN = 1000
_BATCH = 2500


def second_order(first: Solution, curved: Collection[str] | None = None) -> "SecondOrder":
    """The second-order solution around the same steady state as a first-order one.

    Args:
        first: the first-order solution.
        curved: names of the blocks that keep their curvature, by default all. The other equations are linearised.

    Raises:
        ModelError: if a block is unknown, or the second-order terms do not converge because roots are too near 1.
    """
    system, blocks = first.system, {equation.block for equation in first.model.equations}
    if unknown := set(curved or ()) - blocks:
        raise ModelError(
            f"Model {first.model.name} has no block '{min(unknown)}'. It has: {', '.join(sorted(blocks))}."
        )
    parameters = np.fromiter(first.parameters.values(), float)
    index, values = system.hessian(first.steady, parameters)
    values = (
        values * np.array([curved is None or equation.block in curved for equation in system.equations])[index[:, 0]]
    )
    states, forward, count, size = system.states, system.forward, len(system.states), first.rule.shape[1]
    future, motion = system.jacobian(first.steady, parameters)[2], first.rule[states]
    # How each argument of the equations moves with the states and shocks.
    moves = np.vstack([np.eye(count, size), first.rule, first.on_states[forward] @ motion, np.eye(size)[count:]])
    direct = -np.linalg.solve(
        first.folded, _curvature(index, values, moves, len(system.names)).reshape(len(future), -1)
    )
    direct, feedback = direct.reshape(-1, size, size), -np.linalg.solve(first.folded, future)
    of_forward = _sylvester(feedback[forward], motion[:, :count], direct[forward, :count, :count])
    quadratic = direct + np.tensordot(feedback, motion.T @ of_forward @ motion, 1)
    surprises = np.zeros((len(moves), size - count))
    surprises[system.edges[1] : system.edges[2]] = first.on_shocks[forward] * first.deviations
    jensen = np.einsum("eii->e", _curvature(index, values, surprises, len(system.names)))
    jensen = jensen + future @ (np.einsum("eii->ei", quadratic[forward, count:, count:]) @ first.deviations**2)
    total = first.folded.copy()
    total[:, forward] += future
    return SecondOrder(first, quadratic, -np.linalg.solve(total, jensen))


def _curvature(index: Ints, values: Floats, moves: Floats, equations: int) -> Floats:
    """Each equation's Hessian in its arguments, carried over to whatever moves them."""
    result = np.zeros((equations, moves.shape[1], moves.shape[1]))
    for row in np.unique(index[:, 0]):
        own = index[:, 0] == row
        result[row] = moves[index[own, 1]].T * values[own] @ moves[index[own, 2]]
    return result


def _sylvester(feedback: Floats, transition: Floats, constant: Floats) -> Floats:
    """X = constant + feedback X (transition ⊗ transition), by doubling the terms of its series."""
    result = constant
    for _ in range(60):
        with np.errstate(over="ignore", invalid="ignore"):
            addition = np.tensordot(feedback, transition.T @ result @ transition, 1)
            result, feedback, transition = result + addition, feedback @ feedback, transition @ transition
        if not np.isfinite(result).all():
            break
        if np.abs(addition).max(initial=0) <= 1e-16 * np.abs(result).max(initial=0):
            return result
    raise ModelError("The second-order terms do not converge: the model has roots too near 1. Make it stationary.")


@dataclass(frozen=True, eq=False, repr=False)
class SecondOrder(Result):
    """variables - steady = first.rule z + (z' `quadratic` z + `risk`) / 2, z being lagged states and shocks.

    Paths are pruned. A method that is given an unknown variable or shock raises `ModelError`.

    Attributes:
        first: the first-order solution, whose units and order of variables hold here too.
        quadratic: each variable's second derivatives in z, as an array of variables by z by z.
        risk: twice the constant shift in each variable that the variance of future shocks causes.
    """

    first: Solution
    quadratic: Floats
    risk: Floats

    def simulate(self, periods: int, variables: Sequence[str] | None = None, seed: int = 0) -> pl.DataFrame:
        """Deviations from the steady state along a random path, beside the shocks that made it.

        Args:
            periods: how many periods to return, after a burn-in of 1,000.
            variables: the names of the variables wanted, by default all.
            seed: seed of the random numbers.

        Returns:
            The column `period`, one for each variable, and one for each shock.
        """
        names, rng = list(variables or self.first.names), np.random.default_rng(seed)
        shocks = self._draw(rng, 1, periods + _BURN_IN)
        path = np.hstack([self._paths(names, np.zeros((1, 0)), shocks)[0], shocks[0]])
        return self.first.frame(path[_BURN_IN:], names + self.first.system.shocks)

    def path(self, shocks: Mapping[str, ArrayLike], periods: int = 0) -> pl.DataFrame:
        """Deviations from the steady state, starting there, under given shocks.

        Args:
            shocks: values from period 0 on, by name of shock, in its own units. Later values and other shocks are 0.
            periods: how many periods to follow, if more than the longest of those paths.

        Returns:
            The column `period`, and one for each variable.
        """
        matrix = self.first.shock_matrix(shocks, periods)
        return self.first.frame(self._paths(self.first.names, np.zeros((1, 0)), matrix[None])[0])

    def skewness(self, variables: Sequence[str], periods: int = 25_000, seed: int = 0) -> dict[str, float]:
        """Each variable's skewness, by name, over a random path and its mirror image, so that a linear model has none.

        Args:
            variables: the names of the variables wanted.
            periods: the length of the two paths together, after their burn-in.
            seed: seed of the random numbers.
        """
        shocks = self._draw(np.random.default_rng(seed), 1, periods // 2 + _BURN_IN)
        paths = self._paths(variables, np.zeros((1, 0)), np.vstack([shocks, -shocks]))[:, _BURN_IN:]
        return dict(zip(variables, map(float, skew(np.concatenate(paths))), strict=True))

    def impulse_response(
        self,
        shock: str,
        size: float | None = None,
        periods: int = 20,
        variables: Sequence[str] | None = None,
        state: Mapping[str, float] | None = None,
        draws: int = 0,
        seed: int = 0,
    ) -> pl.DataFrame:
        """The generalised response: the mean path with a shock added in period 0, less that without it.

        Args:
            shock: the name of the shock.
            size: its size in its own units, by default one standard deviation.
            periods: how many periods to follow, the impact included.
            variables: the names of the variables wanted, by default all.
            state: last period's deviations from the steady state, by name of variable; others are 0. By default the
                response is from the ergodic mean.
            draws: how many random paths of the shocks to average over. With pruning they drop out of the mean, so 0
                gives the exact result.
            seed: seed of those paths.

        Returns:
            The column `period`, and one for each variable.
        """
        first, names = self.first, list(variables or self.first.names)
        start, impulse = np.zeros(len(first.system.names)), np.zeros((periods, len(first.deviations)))
        start[first.indices(list(state or ()))] = list((state or {}).values())
        impulse[0, first.shock_index(shock)] = first.deviations[first.shock_index(shock)] if size is None else size
        start, rng = start[None, first.system.states], np.random.default_rng(seed)
        total = np.zeros((periods, len(names)))
        for batch in np.diff([*range(0, draws, _BATCH), draws]) if draws else [0]:
            shocks = self._draw(rng, batch, periods) if batch else 0 * impulse[None]
            total += (self._paths(names, start, shocks + impulse) - self._paths(names, start, shocks)).sum(axis=0)
        return first.frame(total / max(draws, 1), names)

    def _draw(self, rng: np.random.Generator, paths: int, periods: int) -> Floats:
        return rng.standard_normal((paths, periods, len(self.first.deviations))) * self.first.deviations

    def _paths(self, names: Sequence[str], start: Floats, shocks: Floats) -> Floats:
        from .pruned_kernel import simulate_paths  # Numba is slow to import

        states = self.first.system.states
        rows, (i, j) = np.append(states, self.first.indices(names)), np.triu_indices(self.quadratic.shape[1])
        packed = np.ascontiguousarray(self.quadratic[rows][:, i, j] * np.where(i == j, 0.5, 1))
        starts = np.zeros((len(shocks), 2, states.size))
        starts[:, 0, : start.shape[1]] = start
        return simulate_paths(self.first.rule[rows], packed, self.risk[rows] / 2, starts, shocks, len(names))

    def _view(self) -> View:
        own = self.first.system.own
        shifts = self.first.tidy().select("variable", "steady", shift_from_risk=self.risk[:own] / 2)
        return View(f"Second-order solution of {self.first.model.name}", [Excerpt("Steady state, and risk", shifts)])

"""A model reduced to one lead and one lag, differentiated and compiled."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import symengine as se
from scipy.optimize import root

from ..arrays import Floats, Ints
from ..errors import ModelError
from .model import Equation, Expression, Model, dated, undated

_TOLERANCE = 1e-11


def compiled(model: Model) -> "System":
    return _compiled(tuple(model.variables), tuple(model.shocks), tuple(model.parameters), tuple(model.equations))


@lru_cache(maxsize=64)
def _compiled(*parts: Sequence[Expression]) -> "System":
    return System(*parts)


class System:
    """f(states last period, all variables now, forward variables next period, shocks) = 0.

    Auxiliary variables, whose names start with an underscore, come after the model's own.
    """

    def __init__(
        self, variables: Sequence[str], shocks: Sequence[str], parameters: Sequence[str], equations: Sequence[Equation]
    ) -> None:
        if len(equations) != len(variables):
            raise ModelError(
                f"The model has {len(equations)} equations for {len(variables)} variables. Add or remove one."
            )
        self.names, self.shocks, self.parameters = list(variables), list(shocks), list(parameters)
        self.own, self.equations = len(variables), list(equations)
        for index, equation in enumerate(self.equations):  # the list grows as auxiliary equations are added
            self.equations[index] = Equation(equation.name, equation.block, self._one_lag(self._one_lead(equation)))
        used = {undated(symbol) for equation in self.equations for symbol in equation.residual.free_symbols}
        if strays := {name for name, _ in used} - {*self.names, *shocks, *parameters}:
            raise ModelError(f"The equations use '{min(strays)}', which this model does not declare. Declare it.")
        self.states, self.forward = (
            np.array([i for i, name in enumerate(self.names) if (name, shift) in used], dtype=int) for shift in (-1, 1)
        )
        self.static = np.setdiff1d(np.arange(len(self.names)), np.union1d(self.states, self.forward))
        self.also_state = np.isin(self.forward, self.states)
        timed = ((self.states, -1), (range(len(self.names)), 0), (self.forward, 1))
        self.arguments = [dated(self.names[i], shift) for indices, shift in timed for i in indices]
        self.arguments += [se.Symbol(name) for name in shocks]
        self.edges = np.cumsum([len(self.states), len(self.names), len(self.forward)])
        self._residuals = self._function([equation.residual for equation in self.equations])
        self._first = self._derivatives([((row,), equation.residual) for row, equation in enumerate(self.equations)])
        self._jacobian = self._function([value for _, value in self._first])
        self._jacobian_index = np.array([row * len(self.arguments) + column for (row, column), _ in self._first], int)
        self._blocks = [slice(*ends) for ends in pairwise([0, *self.edges.tolist(), None])]
        self._dated = np.concatenate([self.states, np.arange(len(self.names)), self.forward])
        self._no_shocks = np.zeros(len(self.shocks))

    def residuals(self, values: Floats, parameters: Floats) -> Floats:
        """When every variable stays at `values`."""
        return self._residuals(self._point(values, parameters))

    def jacobian(self, values: Floats, parameters: Floats) -> list[Floats]:
        """Its blocks for last period, this one, the next, and the shocks."""
        whole = np.zeros((len(self.names), len(self.arguments)))
        whole.put(self._jacobian_index, self._jacobian(self._point(values, parameters)))
        return [whole[:, block] for block in self._blocks]

    def hessian(self, values: Floats, parameters: Floats) -> tuple[Ints, Floats]:
        """The second derivatives that are not zero: rows of (equation, argument, argument), and their values."""
        index, function = self._hessian
        return index, function(self._point(values, parameters))

    def steady_state(self, guesses: Floats, parameters: Floats) -> Floats:
        """From guesses of the model's own variables, by Powell's hybrid method if they are not exact."""
        values = np.concatenate((guesses, np.zeros(len(self.names) - self.own)))
        for _ in range(len(self.names) - self.own + 1):
            errors = self.residuals(values, parameters)
            if not np.count_nonzero(errors[self.own :]):
                break
            values[self.own :] -= errors[self.own :]
        if not np.abs(errors).max() <= _TOLERANCE:
            with np.errstate(all="ignore"):
                values = root(self.residuals, values, (parameters,), jac=self._static_jacobian, tol=1e-14).x
            errors = np.nan_to_num(np.abs(self.residuals(values, parameters)), nan=np.inf)
            if errors.max() > 10 * _TOLERANCE:
                worst = ", ".join(f"'{self.equations[i].name}' ({errors[i]:.2g})" for i in np.argsort(-errors)[:3])
                raise ModelError(
                    f"No steady state was found. The largest residuals are in {worst}. Give better guesses."
                )
        return values

    def _static_jacobian(self, values: Floats, parameters: Floats) -> Floats:
        past, total, future, _ = self.jacobian(values, parameters)
        total[:, self.states] += past
        total[:, self.forward] += future
        return total

    def _point(self, values: Floats, parameters: Floats) -> Floats:
        return np.concatenate((values[self._dated], self._no_shocks, parameters))

    @cached_property
    def _hessian(self) -> tuple[Ints, Callable[[Floats], Floats]]:
        second = self._derivatives(self._first)
        index = np.array([index for index, _ in second], dtype=int).reshape(-1, 3)
        return index, self._function([value for _, value in second])

    def _derivatives(
        self, entries: list[tuple[tuple[int, ...], Expression]]
    ) -> list[tuple[tuple[int, ...], Expression]]:
        position = {symbol: index for index, symbol in enumerate(self.arguments)}
        return [
            ((*index, position[symbol]), value.diff(symbol))
            for index, value in entries
            for symbol in value.free_symbols
            if symbol in position
        ]

    def _function(self, values: list[Expression]) -> Callable[[Floats], Floats]:
        if not values:
            return lambda _: np.zeros(0)
        function = se.Lambdify([*self.arguments, *map(se.Symbol, self.parameters)], values, backend="lambda", cse=True)

        def evaluate(point: Floats) -> Floats:
            result = np.empty(len(values))
            function.unsafe_real(point, result)
            return result

        return evaluate

    def _one_lead(self, equation: Equation) -> Expression:
        """Terms with longer leads become next period's expectation of themselves, which is exact at any order."""
        terms = _terms(equation.residual)
        far = se.Add(*filter(_is_far, terms))
        if far == 0:
            return equation.residual
        if any(str(symbol) in self.shocks for symbol in far.free_symbols):
            raise ModelError(
                f"In '{equation.name}' a shock multiplies a long lead. Define a variable equal to the shock."
            )
        earlier = {
            s: dated(name, shift - 1) for s in far.free_symbols for name, shift in [undated(s)] if name in self.names
        }
        name = self._auxiliary(f"_lead{len(self.names)}", far.subs(earlier), equation)
        return se.Add(*(term for term in terms if not _is_far(term))) + dated(name, 1)

    def _one_lag(self, residual: Expression) -> Expression:
        replaced: Mapping[Expression, Expression] = {
            symbol: dated(self._lag_of(name, -shift - 1), -1)
            for symbol in sorted(residual.free_symbols, key=str)
            for name, shift in [undated(symbol)]
            if shift < -1
        }
        return residual.subs(replaced) if replaced else residual

    def _lag_of(self, name: str, lag: int) -> str:
        if lag == 0 or f"_{name}_lag{lag}" in self.names:
            return f"_{name}_lag{lag}" if lag else name
        return self._auxiliary(f"_{name}_lag{lag}", dated(self._lag_of(name, lag - 1), -1), Equation(name, "", 0))

    def _auxiliary(self, name: str, value: Expression, source: Equation) -> str:
        self.names.append(name)
        self.equations.append(Equation(source.name, source.block, dated(name, 0) - value))
        return name


def _is_far(expression: Expression) -> bool:
    return any(undated(symbol)[1] > 1 for symbol in expression.free_symbols)


def _terms(expression: Expression) -> list[Expression]:
    """Terms that add up to it, with sums that hold long leads multiplied out."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    for factor in expression.args if expression.is_Mul else ():
        if factor.is_Add and _is_far(factor):
            return [piece for term in _terms(factor) for piece in _terms(expression / factor * term)]
    return [expression]

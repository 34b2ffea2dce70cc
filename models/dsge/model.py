"""A model as it is written: variables, parameters, shocks and named equations."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import symengine as se

from ..errors import ModelError

Expression = Any  # symengine has no type stubs
#: From the parameters, steady-state levels of variables, and the values of any parameters that depend on the others.
SteadyState = Callable[[Mapping[str, float]], Mapping[str, float]]


def dated(name: str, shift: int) -> Expression:
    return se.Symbol(f"{name}({shift:+})" if shift else name)


def undated(symbol: Expression) -> tuple[str, int]:
    name, _, shift = str(symbol).partition("(")
    return name, int(shift[:-1] or 0)


def _forward(operation: Callable[..., Any]) -> Callable[..., Expression]:
    return lambda self, *others: operation(self(), *map(se.sympify, others))


def _reflected(operation: Callable[..., Any]) -> Callable[..., Expression]:
    return lambda self, other: operation(se.sympify(other), self())


@dataclass(frozen=True)
class Variable:
    """`y` is this period's value, `y(-1)` the last one's, and `y(+2)` that in two periods, under expectation.

    Get one from `Model.variable`. Arithmetic on it gives expressions for equations.

    Attributes:
        name: its name in results.
        logged: whether it is solved in logs. In equations it stands for the level either way.
    """

    name: str
    logged: bool = False

    def __call__(self, shift: int = 0) -> Expression:
        """The expression for its level `shift` periods ahead, or back if that is negative."""
        return se.exp(dated(self.name, shift)) if self.logged else dated(self.name, shift)

    def _symengine_(self) -> Expression:
        return self()

    __add__, __radd__ = _forward(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _forward(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _forward(operator.mul), _reflected(operator.mul)
    __truediv__, __rtruediv__ = _forward(operator.truediv), _reflected(operator.truediv)
    __pow__, __rpow__ = _forward(operator.pow), _reflected(operator.pow)
    __neg__ = _forward(operator.neg)


@dataclass(frozen=True)
class Equation:
    name: str
    block: str
    residual: Expression


class Model:
    """A model under construction. Equations hold in expectation, given this period's shocks.

    A block is any function that adds to a model. Variables, parameters and shocks share one set of names. A method that
    adds one raises `ModelError` if its name is taken, or is not a letter followed by letters, digits and underscores.

    Attributes:
        name: what messages and exported files call the model.
        steady_state: an optional function from the parameters, by name, to steady-state levels of variables and values
            of any parameters that depend on the others. What it returns replaces the declared values.
        variables: each variable, by name.
        guesses: each variable's steady-state level, or a guess at it.
        parameters: each parameter's value.
        shocks: the names of the shocks.
        equations: the equations, in the order they were added.
    """

    def __init__(self, name: str, steady_state: SteadyState | None = None) -> None:
        self.name, self.steady_state = name, steady_state
        self.variables: dict[str, Variable] = {}
        self.guesses: dict[str, float] = {}
        self.parameters: dict[str, float] = {}
        self.shocks: list[str] = []
        self.equations: list[Equation] = []
        self._block = "main"

    def variable(self, name: str, steady: float | None = None, *, log: bool = False) -> Variable:
        """Add a variable, and return it.

        Args:
            name: its name.
            steady: its steady-state level, or a guess. By default 0, or 1 with `log`.
            log: write it in levels in equations, but solve and report it in logs.
        """
        self.variables[self._new(name)] = Variable(name, log)
        if steady is None:
            steady = 1.0 if log else 0.0
        self.guesses[name] = steady
        return self.variables[name]

    def declare(self, names: str, *, log: bool = False) -> list[Variable]:
        """Add and return a variable for each of the space-separated `names`. With `log` they are solved in logs."""
        return [self.variable(name, log=log) for name in names.split()]

    def parameter(self, name: str, value: float = 0.0) -> Expression:
        """Add the parameter `name`, and return its symbol. It has this `value` unless `solve` is given another."""
        self.parameters[self._new(name)] = float(value)
        return se.Symbol(name)

    def shock(self, name: str, deviation: float) -> Expression:
        """Add a normal innovation, independent of the others, and return its symbol.

        Args:
            name: its name.
            deviation: its standard deviation, which becomes the parameter `sd_NAME`.
        """
        self.shocks.append(self._new(name))
        self.parameter(f"sd_{name}", deviation)
        return se.Symbol(name)

    def process(self, name: str, persistence: float, deviation: float) -> Variable:
        """Add a variable that follows an AR(1) around zero, with its equation and its shock `e_NAME`, and return it.

        Args:
            name: the variable's name.
            persistence: the coefficient on its lag, which becomes the parameter `rho_NAME`.
            deviation: the standard deviation of its shock, which becomes the parameter `sd_e_NAME`.
        """
        level, rho = self.variable(name), self.parameter(f"rho_{name}", persistence)
        self.equation(f"process of {name}", level, rho * level(-1) + self.shock(f"e_{name}", deviation))
        return level

    def equation(self, name: str, left: Expression, right: Expression = 0) -> None:
        """Add the equation `left` = `right`. Its `name` labels it in messages and exported files."""
        self.equations.append(Equation(name, self._block, se.sympify(left) - se.sympify(right)))

    def define(self, name: str, value: Expression, steady: float | None = None, *, log: bool = False) -> Variable:
        """Add a variable with an equation that defines it, and return the variable.

        Args:
            name: its name.
            value: the expression that it equals.
            steady: its steady-state level, or a guess. By default 0, or 1 with `log`.
            log: write it in levels in equations, but solve and report it in logs.
        """
        variable = self.variable(name, steady, log=log)
        self.equation(f"definition of {name}", variable, value)
        return variable

    @contextmanager
    def block(self, name: str) -> Iterator[None]:
        """A context that labels the equations added inside it with `name`. Outside any, the label is "main".

        `second_order` keeps or drops the curvature of equations by these labels.
        """
        outer, self._block = self._block, name
        try:
            yield
        finally:
            self._block = outer

    def _new(self, name: str) -> str:
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise ModelError(f"'{name}' cannot be a name. Use letters, digits and underscores.")
        if name in self.variables or name in self.parameters or name in self.shocks:
            raise ModelError(f"Model {self.name} already has something called '{name}'. Choose another name.")
        return name

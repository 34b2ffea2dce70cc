"""The optimal sS rule, from value matching and smooth pasting (Alvarez and Neumeyer 2019, Appendix B).

The marginal value v = V' solves  rho v = -2 B g - pi v' + (sigma^2 / 2) v''  between the bands. It is zero at
both bands and at the reset point, and its integral from either band to the reset point is the menu cost.

The textbook solution, a polynomial plus two exponentials, cancels to nothing as the discount rate goes to zero
and overflows at high inflation. Here v is written in the distance y below the upper band with divided
differences of exp(root * y), which stay bounded and smooth in both limits.
"""

import math
from dataclasses import dataclass

from scipy import optimize

from ..arrays import Floats
from ..display import Result
from ..errors import ModelError

_INVERSE_FACTORIAL = [1 / math.factorial(n) for n in range(32)]
_SERIES_TERMS = 20


@dataclass(frozen=True)
class Bands(Result):
    """A price stays put while its gap is between `lower` and `upper`, and then jumps to the gap `reset`."""

    lower: float
    reset: float
    upper: float

    @property
    def size_up(self) -> float:
        return self.reset - self.lower

    @property
    def size_down(self) -> float:
        return self.upper - self.reset

    @property
    def width(self) -> float:
        return self.upper - self.lower


def optimal_bands(inflation: float, volatility: float, relative_cost: float, discount: float) -> Bands:
    """The optimal rule. `relative_cost` is the menu cost over the curvature of profits, psi / B."""
    if inflation < 0:
        mirror = optimal_bands(-inflation, volatility, relative_cost, discount)
        return Bands(-mirror.upper, -mirror.reset, -mirror.lower)
    problem = _Problem(inflation, volatility, relative_cost, discount)
    try:
        found = optimize.root(problem.value_mismatch, problem.guess(), method="hybr", tol=1e-13)
        solved = max(abs(found.fun)) < 1e-7
    except (ArithmeticError, ValueError):
        solved = False
    if not solved:
        raise ModelError(
            f"The sS bands cannot be solved at inflation {inflation:g}, volatility {volatility:g} and discount "
            f"{discount:g} with this menu cost. Check the units: rates are fractions per year, 0.25 for 25%."
        )
    size_up, size_down = map(math.exp, found.x)
    upper = problem.smooth_pasting(size_up, size_down)[0]
    return Bands(upper - size_down - size_up, upper - size_down, upper)


class _Problem:
    """Two equations in the sizes of rises and cuts, for inflation that is not negative."""

    def __init__(self, inflation: float, volatility: float, relative_cost: float, discount: float) -> None:
        self.inflation, self.variance, self.relative_cost = inflation, volatility**2, relative_cost
        spread = inflation + math.sqrt(inflation**2 + 2 * discount * self.variance)
        self.slow_root = 2 * discount / spread if spread else 0.0
        self.fast_root = -spread / self.variance

    def guess(self) -> list[float]:
        """Log sizes that join the closed forms for no inflation and for no volatility."""
        without_inflation = (6 * self.relative_cost * self.variance) ** (1 / 4)
        without_volatility = (6 * self.relative_cost * self.inflation) ** (1 / 3)
        return [
            math.log(max(without_inflation, without_volatility)),
            math.log(max(without_inflation, without_volatility / 2)),
        ]

    def smooth_pasting(self, size_up: float, size_down: float) -> tuple[float, float, float]:
        """The upper band that makes v zero at all three points, and the two losses V(reset) - V(band)."""
        near, far = self._basis(size_down), self._basis(size_up + size_down)
        determinant = near[0] * far[1] - near[1] * far[0]
        slope = (near[2] * far[1] - near[1] * far[2]) / determinant
        upper = (near[0] * far[2] - near[2] * far[0]) / determinant
        to_reset, to_lower = (4 / self.variance * (slope * e[1] + upper * e[2] - e[3]) for e in (near, far))
        return upper, to_lower - to_reset, -to_reset

    def value_mismatch(self, log_sizes: Floats) -> list[float]:
        _, loss_at_lower, loss_at_upper = self.smooth_pasting(*map(math.exp, log_sizes))
        return [math.log(loss / self.relative_cost) for loss in (loss_at_lower, loss_at_upper)]

    def _basis(self, distance: float) -> list[float]:
        """The solution of the homogeneous equation that starts at zero, and its first three integrals."""
        differences = _divided_differences(self.slow_root * distance, self.fast_root * distance)
        return [distance ** (k + 1) * difference for k, difference in enumerate(differences)]


def _divided_differences(a: float, b: float) -> list[float]:
    """Divided differences of exp at (a, b), (a, b, 0), (a, b, 0, 0) and (a, b, 0, 0, 0), for a >= 0 >= b."""
    if a - b > 1:
        return [(at_a - at_b) / (a - b) for at_a, at_b in zip(_phi(a), _phi(b), strict=True)]
    symmetric = [1.0]
    for n in range(1, _SERIES_TERMS):
        symmetric.append(a * symmetric[-1] + b**n)
    return [sum(h * _INVERSE_FACTORIAL[n + k + 1] for n, h in enumerate(symmetric)) for k in range(4)]


def _phi(x: float) -> list[float]:
    """exp(x) with its first 0, 1, 2 and 3 Taylor terms removed, over the leading power of x."""
    if abs(x) > 1:
        first = math.expm1(x) / x
        second = (first - 1) / x
        return [math.exp(x), first, second, (second - 0.5) / x]
    third = sum(x**n * _INVERSE_FACTORIAL[n + 3] for n in range(_SERIES_TERMS))
    second = 0.5 + x * third
    return [math.exp(x), 1 + x * second, second, third]

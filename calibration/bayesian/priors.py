"""Priors, by mean and standard deviation as in Dynare. Densities are written out: SciPy's are slow on scalars."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

from scipy.optimize import brentq

from ...models import ModelError


@dataclass(frozen=True)
class Prior(ABC):
    """A parameter's prior distribution, given by its first two moments as in Dynare.

    Attributes:
        mean: the mean, in the parameter's units.
        sd: the standard deviation.

    Raises:
        ModelError: if the mean is outside the support, or the deviation is not above 0 or too large for it.
    """

    mean: float
    sd: float

    def __post_init__(self) -> None:
        lower, upper = self.support
        if not (lower < self.mean < upper and self.sd > 0 and self._has_deviation()):
            raise ModelError(f"No distribution is {self}. Move the mean inside its range, or change the deviation.")

    def _has_deviation(self) -> bool:
        lower, upper = self.support
        return self.sd**2 < (self.mean - lower) * (upper - self.mean)

    @property
    def support(self) -> tuple[float, float]:
        """The lower and upper ends of the parameter's range, which may be infinite."""
        return -math.inf, math.inf

    @abstractmethod
    def log_density(self, x: float) -> float:
        """The log of the density at the value `x`, which must be inside the support."""


@dataclass(frozen=True)
class Normal(Prior):
    """A normal prior, for a parameter with no bounds."""

    def log_density(self, x: float) -> float:
        return -(((x - self.mean) / self.sd) ** 2 + math.log(2 * math.pi)) / 2 - math.log(self.sd)


@dataclass(frozen=True)
class Uniform(Prior):
    """A flat prior, reaching sqrt(3) standard deviations either side of the mean. `between` takes the ends instead."""

    @classmethod
    def between(cls, lower: float, upper: float) -> "Uniform":
        """The flat prior from `lower` to `upper`."""
        return cls((lower + upper) / 2, (upper - lower) / math.sqrt(12))

    @property
    def support(self) -> tuple[float, float]:
        return self.mean - math.sqrt(3) * self.sd, self.mean + math.sqrt(3) * self.sd

    def log_density(self, x: float) -> float:
        return -math.log(math.sqrt(12) * self.sd)


@dataclass(frozen=True)
class Beta(Prior):
    """A beta prior, for a parameter between 0 and 1. Its variance must be under mean (1 - mean)."""

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    @cached_property
    def _shapes_and_constant(self) -> tuple[float, float, float]:
        total = self.mean * (1 - self.mean) / self.sd**2 - 1
        a, b = self.mean * total, (1 - self.mean) * total
        return a, b, math.lgamma(total) - math.lgamma(a) - math.lgamma(b)

    def log_density(self, x: float) -> float:
        a, b, constant = self._shapes_and_constant
        return (a - 1) * math.log(x) + (b - 1) * math.log1p(-x) + constant


@dataclass(frozen=True)
class Gamma(Prior):
    """A gamma prior, for a parameter with a lower bound.

    Attributes:
        lower: the bound, such as 1 for a markup. `mean` is that of the parameter, not of its excess over this.
    """

    lower: float = 0.0

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, math.inf

    def log_density(self, x: float) -> float:
        shape, rate = ((self.mean - self.lower) / self.sd) ** 2, (self.mean - self.lower) / self.sd**2
        return (
            shape * math.log(rate)
            + (shape - 1) * math.log(x - self.lower)
            - rate * (x - self.lower)
            - math.lgamma(shape)
        )


@dataclass(frozen=True)
class InverseGamma(Prior):
    """A prior for a standard deviation whose square is inverse gamma.

    `mean` and `sd` are those of the standard deviation, not of its square. `sd` may be infinite, and must be at least
    a thousandth of `mean`.
    """

    def _has_deviation(self) -> bool:
        return self.sd >= self.mean / 1000  # so that the shape is inside the bracket below

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @cached_property
    def _shape_and_scale(self) -> tuple[float, float]:
        def ratio(shape: float) -> float:  # of the mean to the root of the scale
            return math.exp(math.lgamma(shape - 0.5) - math.lgamma(shape))

        share = self.mean**2 / (self.mean**2 + self.sd**2)
        shape = brentq(lambda shape: (shape - 1) * ratio(shape) ** 2 - share, 1, 1e6, xtol=1e-14)
        return shape, (self.mean / ratio(shape)) ** 2

    def log_density(self, x: float) -> float:
        shape, scale = self._shape_and_scale
        return math.log(2) + shape * math.log(scale) - math.lgamma(shape) - (2 * shape + 1) * math.log(x) - scale / x**2

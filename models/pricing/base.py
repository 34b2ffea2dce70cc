"""What every pricing model offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, asdict, dataclass, fields, replace
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import ModelError
from .distribution import QUARTILES, Changes, TypedChanges
from .results import NO_CHANGE, CostPathResponse, Moments, Panel, ShockResponse
from .transitions import Transitions

if TYPE_CHECKING:
    from .discrete import DiscreteModel

MONTH = 1 / 12
_SMALLEST_SHOCK = 1e-5

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Parametric:
    """A model that is its parameters, of which some can be fitted. One that is out of range raises `ModelError`.

    Attributes:
        inflation: trend growth of costs and prices a year, continuously compounded (pi).
    """

    inflation: float

    name: ClassVar[str]
    #: The parameters that calibration fits, with the range it searches. The others are assumed.
    fitted: ClassVar[Ranges]
    #: Those of them that give the shape of changes. With too few moments they are held, the last first.
    shaping: ClassVar[tuple[str, ...]] = ()
    #: The names of the models that are special cases of this one.
    contains: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def from_parameters(cls, values: Mapping[str, float]) -> Self:
        """The model with these `values`, by parameter name. Those left out take their defaults.

        Raises:
            ModelError: if a name is unknown, a parameter with no default is missing, or a value is out of range.
        """
        names = [field.name for field in fields(cls)]
        if unknown := [name for name in values if name not in names]:
            raise ModelError(f"Model {cls.name} has no parameter '{unknown[0]}'. Choose from: {', '.join(names)}.")
        if missing := [f.name for f in fields(cls) if f.default is MISSING and f.name not in values]:
            raise ModelError(f"Model {cls.name} needs a value for: {', '.join(missing)}.")
        return cls(**values)

    @classmethod
    def own(cls, values: Mapping[str, float]) -> dict[str, float]:
        """Those of `values` that are parameters of this model."""
        return {field.name: values[field.name] for field in fields(cls) if field.name in values}

    @classmethod
    def needed(cls) -> list[str]:
        """The parameters that must be given, for a model that is typed whole."""
        return [field.name for field in fields(cls) if field.default is MISSING or field.name in cls.fitted]

    @classmethod
    def _containing(cls, values: Mapping[str, float]) -> Self:
        """The special case that is a model which it `contains`, with these values of that model's parameters."""
        return cls.from_parameters(values)

    def parameters(self) -> dict[str, float]:
        """Every parameter's value, by name. Those that calibration fits come first."""
        return {name: getattr(self, name) for name in self.fitted} | asdict(self)

    def _require(self, name: str, holds: bool, wanted: str, value: float | None = None) -> None:
        value = getattr(self, name) if value is None else value
        if not (holds and math.isfinite(value)):
            raise ModelError(f"{name} is {value:g}, but must be {wanted}.")


@dataclass(frozen=True)
class PricingModel(Parametric, ABC):
    """A model of firms with their own shocks. Rates are per year, continuously compounded; `period` is in years.

    A firm's gap is its log price less the log of its ideal price, which moves one for one with its costs. The model is
    solved when first needed, so any method that needs the solution raises `ModelError` at parameters for which it
    cannot be computed. A `period` must be above 0, and is a month by default.
    """

    #: False where changes have only a few sizes.
    continuous_changes: ClassVar[bool] = False
    #: For about k times as many price changes, each of these parameters is multiplied by k to its power.
    _pace: ClassVar[Mapping[str, float]] = {}

    @classmethod
    @abstractmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        """Rough fits to the data, from which calibration searches.

        Args:
            target: the data's moments, all four of them.
            period: years between the readings behind them.
            assumed: values, by parameter name, that every starting point keeps.
        """

    @abstractmethod
    def observed_changes(self, period: float = MONTH) -> tuple[Floats, Floats]:
        """The steady-state distribution of log price changes between two readings `period` years apart.

        Returns:
            The changes, and the share of all prices that makes each. Prices that stay put may be left out.
        """

    def moments(self, period: float = MONTH) -> Moments:
        """Steady-state moments as data read every `period` years see them: several resets in one are one change."""
        return Moments.of_changes(*self.observed_changes(period))

    @abstractmethod
    def age_hazards(self, ages: int, period: float = MONTH) -> Floats:
        """The steady-state chance that a reading shows a change, by the age of the price.

        Args:
            ages: the oldest age wanted, in readings since the last that showed a change.
            period: years between readings.

        Returns:
            The hazards at ages 1 to `ages`.
        """

    def statistics(self, period: float = MONTH, ages: int = 0) -> dict[str, float]:
        """The steady-state statistics that calibration can target.

        Args:
            period: years between readings.
            ages: how many of `age_hazards` to include.

        Returns:
            By name: the four `moments`; `size_p25`, `size_p50` and `size_p75`, the quartiles of the absolute size of
            changes; the `kurtosis` of changes; and `hazard_1`, `hazard_2` and so on.
        """
        changes, shares = self.observed_changes(period)
        hazards = self.age_hazards(ages, period) if ages else ()
        shape = shape_of(changes, shares, self.continuous_changes)
        return vars(Moments.of_changes(changes, shares)) | shape | {f"hazard_{n}": h for n, h in enumerate(hazards, 1)}

    @abstractmethod
    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        """The response to an unexpected, permanent change in costs, from the steady state.

        Args:
            shock: the change in log costs, such as 0.1 for about 10%.
            months: the last month to follow. Month 0 is the impact.

        Raises:
            ModelError: if `shock` is under 1e-5 in size or not finite, or `months` is negative.
        """

    def monthly_passthrough(self, shock: float, months: int) -> Floats:
        """The `passthrough` alone of `shock_response` for `shock` and `months`, which a model may have more cheaply."""
        return self.shock_response(shock, months).passthrough

    @abstractmethod
    def cost_path_response(self, cost_growth: ArrayLike, period: float = MONTH) -> CostPathResponse:
        """Inflation, and the frequencies and sizes of changes, along a path of costs from the steady state.

        Firms keep their steady-state rule: they expect trend growth, whatever has just happened.

        Args:
            cost_growth: the log change of costs in each period, trend included, spread evenly over the period.
            period: the length of a period, in years.

        Raises:
            ModelError: if `cost_growth` is empty, is not one-dimensional, or has a value that is not finite.
        """

    def cost_path_inflation(self, cost_growth: ArrayLike, period: float = MONTH) -> Floats:
        """The `inflation` alone of `cost_path_response` for `cost_growth` and `period`, which may cost less."""
        return self.cost_path_response(cost_growth, period).inflation

    @abstractmethod
    def simulate(self, cost_growth: ArrayLike, firms: int, seed: int, period: float = MONTH) -> Panel:
        """The prices and gaps of simulated firms, in the same experiment as `cost_path_response`.

        Args:
            cost_growth: the log change of costs in each period, trend included.
            firms: how many firms to draw from the steady state.
            seed: seed of the random numbers.
            period: the length of a period, in years.

        Raises:
            ModelError: if `cost_growth` is empty, is not one-dimensional, or has a value that is not finite.
        """

    # What the rest of the package asks of a model. The underscores keep it out of the released interface.

    def _types(self) -> tuple[Sequence["PricingModel"], Sequence[float]]:
        """Its types of like firms, and their shares of its prices. The methods below are asked of those."""
        return (self,), (1.0,)

    def _distribution(self, period: float) -> TypedChanges:
        return TypedChanges([self._changes(period)], [1.0])

    def _changes(self, period: float) -> Changes:
        return Changes.of(*self.observed_changes(period), self.continuous_changes)

    def _faster(self, factor: float) -> Self:
        """With the same shocks, and about `factor` times as many changes."""
        if not self._pace:
            raise ModelError(f"Model {self.name} has no faster or slower form.")
        return replace(self, **{name: getattr(self, name) * factor**power for name, power in self._pace.items()})

    def _transitions(self, period: float) -> Transitions:
        """It raises if the cross-section cannot be followed."""
        raise ModelError(f"Model {self.name} gives no transition of its price gaps, so cannot follow observed costs.")

    def _gap_density(self, gaps: Floats) -> Floats:
        """In the steady state, as firms decide. Here and in the next three, gaps are from the reset point."""
        raise self._has_no_gaps()

    def _reset_chance(self, gaps: Floats) -> Floats:
        raise self._has_no_gaps()

    def _gap_bands(self) -> tuple[float, float]:
        """The gaps beyond which every firm resets."""
        raise self._has_no_gaps()

    def _gap_span(self) -> tuple[float, float]:
        """The gaps beyond which there are no firms to speak of."""
        return self._gap_bands()

    def _has_no_gaps(self) -> ModelError:
        return ModelError(f"Model {self.name} gives no distribution of price gaps.")

    def _decisions(self, period: float, fineness: int = 8) -> int:
        """How often firms who look ahead decide in a period. `fineness` matters only in continuous time."""
        raise self._cannot_look_ahead()

    def _in_steps(self, step: float) -> "DiscreteModel":
        """The same firms, deciding once a `step`."""
        raise self._cannot_look_ahead()

    def _cannot_look_ahead(self) -> ModelError:
        return ModelError(f"Model {self.name} does not say how its firms would look ahead. Choose another.")


def shape_of(changes: Floats, shares: Floats, continuous: bool) -> dict[str, float]:
    """Quartiles of absolute size, and kurtosis. `continuous` takes the changes as nodes of a density."""
    moved = np.abs(changes) > NO_CHANGE
    changes, shares = changes[moved], shares[moved] / max(shares[moved].sum(), 1e-300)
    order = np.argsort(np.abs(changes), kind="stable")  # which merges the two sides, each already in order
    changes, shares, levels = changes[order], shares[order], list(QUARTILES.values())
    if not shares.any():
        return dict.fromkeys([*QUARTILES, "kurtosis"], math.nan)
    sizes, centred = np.abs(changes), changes - changes @ shares
    if continuous:
        sides = [side for side in (changes > 0, changes < 0) if side.any()]
        below = sum(np.interp(sizes, sizes[s], np.cumsum(shares[s]) - shares[s] / 2) for s in sides)
        quartiles = np.interp(levels, below, sizes)
    else:
        quartiles = sizes[np.searchsorted(np.cumsum(shares), np.array(levels) - 1e-12)]
    squares = centred**2  # squared again, since a fourth power is many times slower
    kurtosis = squares**2 @ shares / max((squares @ shares) ** 2, 1e-300)
    return dict(zip([*QUARTILES, "kurtosis"], map(float, [*quartiles, kurtosis]), strict=True))


def check_response(shock: float, length: int) -> None:
    if not _SMALLEST_SHOCK <= abs(shock) < math.inf:
        raise ModelError(
            f"A shock of {shock:g} is too small, or not finite, to measure pass-through against. "
            "Give the change in log costs, such as 0.1 for about 10%."
        )
    if length < 0:
        raise ModelError(f"The response is asked for {length} periods. Give 0 or more.")


def checked_path(cost_growth: ArrayLike) -> Floats:
    path = np.asarray(cost_growth, dtype=float)
    if path.ndim != 1 or path.size == 0 or not np.isfinite(path).all():
        raise ModelError("The cost path must be a list of log changes with no gaps. Fill or cut the gaps.")
    return path

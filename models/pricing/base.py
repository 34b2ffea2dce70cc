"""What every pricing model offers, and the results it returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from typing import ClassVar, Self

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import ModelError

MONTH = 1 / 12
NO_CHANGE = 1e-6  # a log change up to this size is no change, as in the warehouse
QUARTILES = {"size_p25": 0.25, "size_p50": 0.5, "size_p75": 0.75}
_SMALLEST_SHOCK = 1e-5

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Moments:
    """Shares of prices that rise and fall in one period, and the mean absolute log change of each kind.

    A value is NaN where it is unknown, or where no price moves that way.
    """

    freq_up: float = math.nan
    freq_down: float = math.nan
    size_up: float = math.nan
    size_down: float = math.nan

    @classmethod
    def of_changes(cls, changes: Floats, shares: Floats) -> Self:
        """Moments of a distribution that puts `shares` on the log changes `changes`."""
        up, down = changes > NO_CHANGE, changes < -NO_CHANGE
        freq_up, freq_down = float(shares[up].sum()), float(shares[down].sum())
        size_up = float(shares[up] @ changes[up]) / freq_up if freq_up else math.nan
        size_down = -float(shares[down] @ changes[down]) / freq_down if freq_down else math.nan
        return cls(freq_up, freq_down, size_up, size_down)

    @property
    def frequency(self) -> float:
        return self.freq_up + self.freq_down

    @property
    def size(self) -> float:
        return (self.freq_up * self.size_up + self.freq_down * self.size_down) / self.frequency

    @property
    def mean_change(self) -> float:
        return self.freq_up * self.size_up - self.freq_down * self.size_down

    def to_array(self) -> Floats:
        return np.array([self.freq_up, self.freq_down, self.size_up, self.size_down])

    def tidy(self) -> pl.DataFrame:
        return pl.DataFrame([asdict(self)]).fill_nan(None)


@dataclass(frozen=True, eq=False)
class ShockResponse:
    """Response to a permanent jump of `shock` in log costs.

    Entry 0 is the instant of the shock, which in discrete time is a date of decision.
    Entry m compares prices m months later with a month before.
    `passthrough` is the move of the log price level against its trend, over the shock. `half_life` is the
    months until that first reaches one half. `lower` and `upper` are a 90% band, where the fit gives one.
    """

    shock: float
    passthrough: Floats
    freq_up: Floats
    freq_down: Floats
    size_up: Floats
    size_down: Floats
    half_life: float
    lower: Floats | None = None
    upper: Floats | None = None

    def tidy(self) -> pl.DataFrame:
        columns = {name: value for name, value in asdict(self).items() if isinstance(value, np.ndarray)}
        frame = pl.DataFrame({"month": np.arange(len(self.passthrough)), **columns})
        return frame.with_columns(half_life=pl.lit(self.half_life)).fill_nan(None)


@dataclass(frozen=True, eq=False)
class CostPathResponse:
    """Prices along a path of costs, one entry a period. Growth rates are log changes over the period.

    `pending` is the log price rise still to come from cost growth above trend so far.
    """

    cost_growth: Floats
    inflation: Floats
    pending: Floats
    freq_up: Floats
    freq_down: Floats
    size_up: Floats
    size_down: Floats

    def tidy(self) -> pl.DataFrame:
        return pl.DataFrame(asdict(self)).fill_nan(None)


@dataclass(frozen=True, eq=False)
class Panel:
    """Simulated firms. Rows are dates, starting one period before the first cost change; columns are firms."""

    log_prices: Floats
    gaps: Floats

    def moments(self) -> Moments:
        changes = np.diff(self.log_prices, axis=0).ravel()
        return Moments.of_changes(changes, np.full(changes.size, 1 / changes.size))


@dataclass(frozen=True)
class Parametric:
    """A model that is its parameters, of which some can be fitted."""

    inflation: float

    name: ClassVar[str]
    #: The parameters that calibration fits, with the range it searches. The others are assumed.
    fitted: ClassVar[Ranges]
    #: Those of them that give the shape of changes. With too few moments they are held, the last first.
    shaping: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def from_parameters(cls, values: Mapping[str, float]) -> Self:
        """Build the model from typed names and values, with a plain message for a wrong or missing name."""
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

    def parameters(self) -> dict[str, float]:
        """Those that calibration fits come first."""
        return {name: getattr(self, name) for name in self.fitted} | asdict(self)

    def _require(self, name: str, holds: bool, wanted: str, value: float | None = None) -> None:
        value = getattr(self, name) if value is None else value
        if not (holds and math.isfinite(value)):
            raise ModelError(f"{name} is {value:g}, but must be {wanted}.")


@dataclass(frozen=True)
class PricingModel(Parametric, ABC):
    """A model of firms with their own shocks. Rates are per year, continuously compounded; `period` is in years."""

    #: False where changes have only a few sizes.
    continuous_changes: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        """Rough fits to `target`, which has all four moments, from which calibration searches."""

    @abstractmethod
    def observed_changes(self, period: float = MONTH) -> tuple[Floats, Floats]:
        """Log price changes between two readings `period` apart in the steady state, and their shares."""

    def moments(self, period: float = MONTH) -> Moments:
        """Steady-state moments as the data see them: several resets in a period are one change."""
        return Moments.of_changes(*self.observed_changes(period))

    @abstractmethod
    def age_hazards(self, ages: int, period: float = MONTH) -> Floats:
        """The chance that a reading shows a change, 1 to `ages` readings after the last that did."""

    def statistics(self, period: float = MONTH, ages: int = 0) -> dict[str, float]:
        """The four `moments`, quartiles of the absolute size of changes, their kurtosis, and hazards by age."""
        changes, shares = self.observed_changes(period)
        hazards = self.age_hazards(ages, period) if ages else ()
        shape = shape_of(changes, shares, self.continuous_changes)
        return vars(Moments.of_changes(changes, shares)) | shape | {f"hazard_{n}": h for n, h in enumerate(hazards, 1)}

    @abstractmethod
    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        """Response to an unexpected, permanent change of `shock` in log costs, from the steady state."""

    def monthly_passthrough(self, shock: float, months: int) -> Floats:
        """The `passthrough` of `shock_response` alone, which a model may have more cheaply."""
        return self.shock_response(shock, months).passthrough

    @abstractmethod
    def cost_path_response(self, cost_growth: ArrayLike, period: float = MONTH) -> CostPathResponse:
        """Response to log cost changes, each spread evenly over its period, from the steady state.

        Firms keep their steady-state rule: they expect trend growth, whatever has just happened.
        """

    def cost_path_inflation(self, cost_growth: ArrayLike, period: float = MONTH) -> Floats:
        """The `inflation` of `cost_path_response` alone, which a model may have more cheaply."""
        return self.cost_path_response(cost_growth, period).inflation

    @abstractmethod
    def simulate(self, cost_growth: ArrayLike, firms: int, seed: int, period: float = MONTH) -> Panel:
        """The same experiment as `cost_path_response`, firm by firm."""


def shape_of(changes: Floats, shares: Floats, continuous: bool) -> dict[str, float]:
    """Quartiles of absolute size, and kurtosis. `continuous` takes the changes as nodes of a density."""
    moved = np.abs(changes) > NO_CHANGE
    changes, shares = changes[moved], shares[moved] / max(shares[moved].sum(), 1e-300)
    order = np.argsort(np.abs(changes))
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
    kurtosis = centred**4 @ shares / max((centred**2 @ shares) ** 2, 1e-300)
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


def moment_columns(moments: list[Moments]) -> dict[str, Floats]:
    return {field.name: np.array([getattr(m, field.name) for m in moments]) for field in fields(Moments)}

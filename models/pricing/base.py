"""What every pricing model offers, and the results it returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import MISSING, asdict, dataclass, fields
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Result, Table, View
from ..errors import ModelError
from ..plotting import charts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MONTH = 1 / 12
NO_CHANGE = 1e-6  # a log change up to this size is no change, as in the warehouse
QUARTILES = {"size_p25": 0.25, "size_p50": 0.5, "size_p75": 0.75}
_SMALLEST_SHOCK = 1e-5

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Moments(Result):
    """How often prices rise and fall in one period, and by how much.

    A value is NaN where it is unknown. A size is also NaN where no price moves that way.

    Attributes:
        freq_up: share of prices that rise.
        freq_down: share of prices that fall.
        size_up: mean log change of those that rise.
        size_down: mean absolute log change of those that fall.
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
        """The share of prices that change, either way."""
        return self.freq_up + self.freq_down

    @property
    def size(self) -> float:
        """The mean absolute log change of the prices that change. NaN if either size is, or if none changes."""
        if self.frequency == 0:
            return math.nan
        return (self.freq_up * self.size_up + self.freq_down * self.size_down) / self.frequency

    @property
    def mean_change(self) -> float:
        """The mean log change of all prices, which is the period's inflation. NaN if either size is."""
        return self.freq_up * self.size_up - self.freq_down * self.size_down

    def to_array(self) -> Floats:
        """The array [freq_up, freq_down, size_up, size_down]."""
        return np.array([self.freq_up, self.freq_down, self.size_up, self.size_down])

    def tidy(self) -> pl.DataFrame:
        """One row with the columns `freq_up`, `freq_down`, `size_up` and `size_down`, null in place of NaN."""
        return pl.DataFrame([asdict(self)]).fill_nan(None)

    def _view(self) -> View:
        return View("Frequencies and sizes of price changes", [Table("In one period", self.tidy(), ".tidy()")])


@dataclass(frozen=True, eq=False, repr=False)
class ShockResponse(Result):
    """Response to a permanent jump in log costs. Each array has an entry for each month.

    Entry 0 is the instant of the shock, which in discrete time is a date of decision. In the frequencies and sizes,
    entry m compares prices m months later with a month before.

    Attributes:
        shock: the jump in log costs.
        passthrough: the move of the log price level against its trend, over the shock.
        freq_up: share of prices that rise.
        freq_down: share of prices that fall.
        size_up: mean log change of those that rise; NaN if none does.
        size_down: mean absolute log change of those that fall; NaN if none does.
        half_life: months until pass-through first reaches one half.
        lower: lower end of a 90% band on pass-through, where the fit gives one.
        upper: upper end of that band.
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
        """A row for each month, null in place of NaN.

        Returns:
            The columns `month`, `passthrough`, `freq_up`, `freq_down`, `size_up` and `size_down`; `lower` and `upper`
            if there is a band; and `half_life`, the same in every row.
        """
        columns = {name: value for name, value in asdict(self).items() if isinstance(value, np.ndarray)}
        frame = pl.DataFrame({"month": np.arange(len(self.passthrough)), **columns})
        return frame.with_columns(half_life=pl.lit(self.half_life)).fill_nan(None)

    def plot(self) -> "Figure":
        """A figure of the shock in prices, and of the share of prices that change, by month."""
        return charts().shock_response(self.tidy(), self.shock)

    def _view(self) -> View:
        half = f"Half of the shock is in prices after {self.half_life:.2f} months."
        if math.isnan(self.half_life):
            half = "Under half of the shock is in prices throughout."
        table = Table("By month, from the impact", self.tidy().drop("half_life"), ".tidy()")
        return View(f"Pass-through of a shock of {self.shock:g} to log costs", [table], [half])


@dataclass(frozen=True, eq=False, repr=False)
class CostPathResponse(Result):
    """Prices along a path of costs. Each array has an entry for each period.

    Attributes:
        cost_growth: log change of costs over the period, trend included.
        inflation: log change of the price level over the period.
        pending: the log price rise still to come from cost growth above trend so far.
        freq_up: share of prices that rise.
        freq_down: share of prices that fall.
        size_up: mean log change of those that rise; NaN if none does.
        size_down: mean absolute log change of those that fall; NaN if none does.
    """

    cost_growth: Floats
    inflation: Floats
    pending: Floats
    freq_up: Floats
    freq_down: Floats
    size_up: Floats
    size_down: Floats

    def tidy(self) -> pl.DataFrame:
        """A row for each period, null in place of NaN.

        Returns:
            The columns `cost_growth`, `inflation`, `pending`, `freq_up`, `freq_down`, `size_up` and `size_down`.
        """
        return pl.DataFrame(asdict(self)).fill_nan(None)

    def plot(self) -> "Figure":
        """A figure of cost growth and inflation, and of the share of prices that rise."""
        return charts().cost_path(self.tidy())

    def _view(self) -> View:
        return View(
            "Prices along a path of costs", [Table("By period", self.tidy().with_row_index("period"), ".tidy()")]
        )


@dataclass(frozen=True, eq=False, repr=False)
class Panel(Result):
    """Simulated firms. Rows are dates, starting one period before the first cost change; columns are firms.

    Attributes:
        log_prices: each firm's log price, measured from its own at the first date.
        gaps: its log price less the log of its ideal price.
    """

    log_prices: Floats
    gaps: Floats

    def moments(self) -> Moments:
        """The frequencies and sizes of changes between consecutive dates, pooled over all firms and dates."""
        changes = np.diff(self.log_prices, axis=0).ravel()
        return Moments.of_changes(changes, np.full(changes.size, 1 / changes.size))

    def _view(self) -> View:
        dates, firms = self.log_prices.shape
        table = Table("Price changes in a period", self.moments().tidy(), ".moments()")
        return View(f"{firms:,} simulated firms at {dates:,} dates", [table])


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

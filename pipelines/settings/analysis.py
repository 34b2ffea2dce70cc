"""The sections that say what is estimated, and on which data."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from ...warehouse.periods import Frequency
from ...warehouse.queries.selection import Filter, Period, Sample, Selection
from ...warehouse.queries.statistics import Weights
from ...warehouse.queries.time_blocks import Blocks
from ..errors import SettingsError
from .section import Section

if TYPE_CHECKING:  # loading SciPy would slow every command
    from ...calibration.costs.priors import CostOptions

#: A log change, or a percentage such as "20%".
Size = float | str
#: The states of the economy by which projections can part a shock.
State = Literal["cycle", "inflation"]
#: In place of a model's name: whichever of those compared fits best.
BEST = "best"
GENERALISED = "generalised-hazard"


def log_change(size: Size) -> float:
    try:
        percent = isinstance(size, str) and size.strip().endswith("%")
        change = math.log1p(float(str(size).strip()[:-1]) / 100) if percent else float(size)
    except ValueError:
        change = math.nan
    if not abs(change) < 3:
        raise SettingsError(
            f"Cannot take '{size}' as a shock. Give a percentage such as 20%, or a log change such as 0.2."
        )
    return change


class Costs(Section):
    weights: dict[str, PositiveFloat] = {}
    invert: list[str] = []
    price_index: str | None = None
    frequency: Literal["day", "week", "month", "quarter"] | None = None
    estimate: bool = True
    upstream: bool | list[str] = True
    feedback: bool | None = None  # unset is true
    seasonal: bool | None = None
    taxes: dict[str, Annotated[float, Field(gt=-0.5, lt=0.5)]] = {}
    tax_at_once: Annotated[float | None, Field(ge=0, le=1)] = None
    measured_share: Annotated[float | None, Field(gt=0, le=1)] = None
    complementarity: Annotated[float | None, Field(ge=0, le=0.9)] = None  # unset: estimated from own costs, or 0

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights and not math.isclose(sum(self.weights.values()), 1, abs_tol=1e-6):
            raise ValueError(f"the weights add to {sum(self.weights.values()):g}; make them add to 1")
        if self.measured_share not in (None, 1) and not self.estimate:
            raise ValueError("with estimate = false the series are all of costs; leave out measured_share")
        for setting, names in (("invert", self.invert), ("upstream", self.upstream)):
            if strays := [name for name in (names if isinstance(names, list) else []) if name not in self.weights]:
                raise ValueError(f"{setting} names '{strays[0]}', which has no weight; give it one, or take it out")
        return self

    def options(self) -> "CostOptions":
        from ...calibration.costs.priors import CostOptions

        feedback = self.feedback is not False
        held = self.tax_at_once, self.measured_share, self.complementarity or 0.0
        return CostOptions(self.estimate, self.upstream, self.seasonal, feedback, *held)

    def jumps(self, shocks: Mapping[str, Size]) -> dict[str, float]:
        """What shocks to the series, in their published units, do to the logs of costs."""
        return {name: log_change(size) * (-1 if name in self.invert else 1) for name, size in shocks.items()}

    def series(self) -> list[str]:
        """The macro series named, or none if there is no cost index."""
        return [*self.weights, *filter(None, [self.price_index])] if self.weights else []


class Span(Section):
    start: Annotated[Period | None, Field(alias="from")] = None
    end: Annotated[Period | None, Field(alias="to")] = None
    exclude: list[Period] = []

    def excluded(self, events: Mapping[str, list[Period]]) -> tuple[Period, ...]:
        """`exclude`, with each event's name replaced by its periods."""
        for entry in self.exclude:
            if isinstance(entry, str) and entry not in events and not re.search(r"^\d|\d{4}$", entry):
                raise SettingsError(f"'{entry}' is neither a period nor an event. Name it under [events].")
        return tuple(period for entry in self.exclude for period in events.get(str(entry), [entry]))


class Pairs(Span):
    sample: Sample = "regular"
    filter: Filter = "none"
    window: Annotated[int, Field(ge=1, le=60)] = 3
    cluster_time: bool | None = None  # unset: wherever there are enough periods
    block_periods: PositiveInt | None = None

    def blocks(self) -> Blocks | None:
        return None if self.cluster_time is False else Blocks(self.block_periods)

    def whole_sample(self) -> Selection:
        return Selection(self.sample, filter=self.filter, window=self.window)

    def selection(self, events: Mapping[str, list[Period]]) -> Selection:
        return Selection(self.sample, self.start, self.end, self.filter, self.window, self.excluded(events))


class Evidence(Pairs):
    small: PositiveFloat = 0.025
    gap_width: PositiveFloat = 0.02
    terms: list[str] | None = None
    horizons: Annotated[list[Annotated[int, Field(ge=1, le=10_000)]], Field(min_length=1)] | None = None
    producer_prices: str | None = None
    money: str | None = None
    demand: str | None = None


class Impulses(Span):
    """The macro series of the asymmetry tests, and how those are run."""

    rate: str | None = None
    prices: str | None = None
    output: str | None = None
    money: str | None = None
    shock: str | None = None
    instruments: list[str] = []
    frequency: Frequency | None = None
    lags: Annotated[int, Field(ge=0, le=60)] = 4
    first_lag: Annotated[int, Field(ge=0, le=60)] | None = None
    var_lags: Annotated[int, Field(ge=1, le=24)] = 2
    horizon: Annotated[int, Field(ge=1, le=60)] = 12
    draws: Annotated[int, Field(ge=19, le=100_000)] = 499
    seasonal: bool = False
    detrend: bool = False
    states: list[State] | None = None
    source: str | None = None


class Fitting(Pairs):
    model: str = "ss"
    compare: list[str] = ["ss", "calvo", "calvo-plus", "random-menu-cost", "random-menu-cost-fat", GENERALISED]
    moments: dict[str, float] | None = None
    histogram: list[tuple[float, float]] | None = None  # each bin's centre and share; `moments` then has the frequency
    weights: Weights | None = None  # unset: a refresh uses CPI weights where they are loaded
    hazard: bool = False
    draws: Annotated[int, Field(ge=20, le=10_000)] = 200
    by_category: bool = False
    cost_volatility: bool | None = None
    assumed: Annotated[dict[str, float], Field(alias="set")] = {}

    @property
    def models(self) -> list[str]:
        """Those to fit. With none to compare, the best is chosen from the usual ones."""
        if self.model == BEST:
            return list(dict.fromkeys(self.compare or Fitting().compare))
        return list(dict.fromkeys([self.model, *self.compare]))

    def named(self, model: str | None = None, fat_tails: bool = False) -> str:
        """The model that a command's options name."""
        name = model or self.model
        if fat_tails and name == BEST:
            raise SettingsError("--fat-tails needs a model by name, and not the best. Add --model NAME.")
        return f"{name.removesuffix('-fat')}-fat" if fat_tails and name != GENERALISED else name


class Backtesting(Section):
    """The backtest. With no `models`, a refresh runs none."""

    models: list[str] = ["ss", "calvo-plus", "random-menu-cost"]
    training: Annotated[int | None, Field(ge=24)] = None


class Shocks(Section):
    shocks: Annotated[list[float], Field(min_length=1)] = [0.01, 0.1, -0.1]
    months: Annotated[int, Field(ge=1, le=600)] = 24

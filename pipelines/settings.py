"""The contents of `stickyprices.toml`."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, ValidationError, field_validator, model_validator

from ..warehouse.ingest.measuring import Rules
from ..warehouse.layouts.named_quotes import check_roles
from ..warehouse.periods import Frequency
from ..warehouse.queries.selection import Filter, Period, Sample, Selection
from ..warehouse.reading.options import DateOrder, DecimalMark, ReadOptions, parse_columns
from .errors import SettingsError

if TYPE_CHECKING:  # loading SciPy would slow every command
    from ..calibration.costs.cost_side import CostOptions


#: A log change, or a percentage such as "20%".
Size = float | str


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


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def changed(self, **options: object) -> Self:
        """These settings, with the options of a command in place of those that it gives."""
        aliases = {name: field.alias or name for name, field in type(self).model_fields.items()}
        given = {aliases[name]: value for name, value in options.items() if value is not None}
        try:
            return self.model_validate(self.model_dump(by_alias=True) | given)
        except ValidationError as error:
            raise SettingsError(_explain(error.errors()[0]).replace("setting", "option", 1)) from None


class Reading(Section):
    """How to read the files of a source. The names are those of the options of `ingest`."""

    columns: str | dict[str, str] | None = None
    frequency: Frequency | None = None
    wide: bool = False
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        check_roles(self.options())
        return self

    def options(self) -> ReadOptions:
        values = {field.name: getattr(self, field.name) for field in fields(ReadOptions)}
        return ReadOptions(**values | {"columns": parse_columns(self.columns)})


class Source(Reading):
    folder: str | None = None
    url: str | None = None
    page: str | None = None
    pattern: re.Pattern[str] | None = None
    pause: Annotated[float, Field(ge=0)] = 1.0
    timeout: PositiveFloat = 60.0
    recheck: Annotated[int, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if sum(place is not None for place in (self.folder, self.url, self.page)) != 1:
            raise ValueError("give exactly one of folder, url and page")
        if self.folder is None and not re.match(r"https?://[^/\s]", self.url or self.page or ""):
            raise ValueError("the address must start with http:// or https://")
        return self


class Measurement(Section):
    bridge_gaps: Annotated[int, Field(ge=0, le=366)] = Rules.bridge_gaps
    outlier_ratio: Annotated[float, Field(gt=1)] = Rules.outlier_ratio
    trim_outliers: bool = Rules.trim_outliers
    coverage_drop: Annotated[float, Field(gt=0, lt=1)] = Rules.coverage_drop

    def rules(self) -> Rules:
        return Rules(**self.model_dump())


class Costs(Section):
    weights: dict[str, PositiveFloat] = {}
    invert: list[str] = []
    price_index: str | None = None
    estimate: bool = True
    upstream: bool | list[str] = True
    seasonal: bool | None = None
    taxes: dict[str, Annotated[float, Field(gt=-0.5, lt=0.5)]] = {}

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights and not math.isclose(sum(self.weights.values()), 1, abs_tol=1e-6):
            raise ValueError(f"the weights add to {sum(self.weights.values()):g}; make them add to 1")
        for setting, names in (("invert", self.invert), ("upstream", self.upstream)):
            if strays := [name for name in (names if isinstance(names, list) else []) if name not in self.weights]:
                raise ValueError(f"{setting} names '{strays[0]}', which has no weight; give it one, or take it out")
        return self

    def options(self) -> "CostOptions":
        from ..calibration.costs.cost_side import CostOptions

        return CostOptions(self.estimate, self.upstream, self.seasonal)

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

    def selection(self, events: Mapping[str, list[Period]]) -> Selection:
        return Selection(self.sample, self.start, self.end, self.filter, self.window, self.excluded(events))


class Evidence(Pairs):
    small: PositiveFloat = 0.025
    gap_width: PositiveFloat = 0.02
    terms: list[str] | None = None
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
    source: str | None = None


class Fitting(Pairs):
    model: str = "ss"
    compare: list[str] = ["ss", "calvo", "calvo-plus", "random-menu-cost", "random-menu-cost-fat"]
    moments: dict[str, float] | None = None
    hazard: bool = False
    draws: Annotated[int, Field(ge=20, le=10_000)] = 200
    by_category: bool = False
    assumed: Annotated[dict[str, float], Field(alias="set")] = {}

    def named(self, model: str | None, fat_tails: bool) -> str:
        """The model that a command's options name."""
        name = model or self.model
        return f"{name.removesuffix('-fat')}-fat" if fat_tails else name


class Trial(Section):
    """The backtest. With no `models`, a refresh runs none."""

    models: list[str] = ["ss", "calvo-plus", "random-menu-cost"]
    training: Annotated[int, Field(ge=24)] = 36


class Shocks(Section):
    shocks: Annotated[list[float], Field(min_length=1)] = [0.01, 0.1, -0.1]
    months: Annotated[int, Field(ge=1, le=600)] = 24


class Reporting(Section):
    min_outlets: Annotated[int, Field(ge=1)] = 3


class Parallel(Section):
    cores: Annotated[int, Field(ge=1)] | None = None
    dask_address: str | None = None
    timeout: PositiveFloat = 30.0


class Synthetic(Section):
    """Marks the data as simulated. `truth` holds the generating parameters of each category."""

    truth: dict[str, dict[str, float]] = {}


class Settings(Section):
    title: str = "Price stickiness and the pass-through of costs"
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    memory_limit: str = "2GB"
    inbox: Reading = Reading()
    sources: list[Source] = []
    measurement: Measurement = Measurement()
    costs: Costs = Costs()
    events: dict[str, list[Period]] = {}
    evidence: Evidence = Evidence()
    asymmetry: Impulses = Impulses()
    calibration: Fitting = Fitting()
    backtest: Trial = Trial()
    passthrough: Shocks = Shocks()
    scenarios: dict[str, dict[str, Size]] = {}
    report: Reporting = Reporting()
    parallel: Parallel = Parallel()
    synthetic: Synthetic | None = None

    @field_validator("events", mode="before")
    @classmethod
    def _as_lists(cls, events: Any) -> Any:
        return {k: v if isinstance(v, list) else [v] for k, v in events.items()} if isinstance(events, dict) else events

    @model_validator(mode="after")
    def _check_scenarios(self) -> Self:
        for name, series, size in ((n, *shock) for n, shocks in self.scenarios.items() for shock in shocks.items()):
            if series not in self.costs.weights:
                raise ValueError(f"scenario '{name}' moves '{series}', which has no weight under [costs]; give it one")
            log_change(size)
        return self

    @field_validator("memory_limit")
    @classmethod
    def _check_size(cls, value: str) -> str:
        if not re.fullmatch(r"\d+(\.\d+)? ?[MGT]i?B", value):
            raise ValueError('write a size such as "2GB" or "500MB"')
        return value


def read_settings(path: Path) -> Settings:
    """The settings in a file, or the defaults if there is none."""
    if not path.exists():
        return Settings()
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return Settings.model_validate(tomllib.loads(text))
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}. Mend that line; text needs quotes.") from None
    except ValidationError as error:
        raise SettingsError(f"{path}: {_explain(error.errors()[0])}") from None


def _explain(error: Mapping[str, Any]) -> str:
    place = ".".join(str(key + 1) if isinstance(key, int) else key for key in error["loc"])
    if error["type"] == "extra_forbidden":
        return f"there is no setting '{place}'. Check its spelling and its [section]; docs/settings.md lists them all."
    problem = error["msg"].removeprefix("Value error, ").removesuffix(".")
    return f"setting '{place or 'scenarios'}': {problem}" + (
        "." if isinstance(error["input"], dict) else f"; it is {error['input']!r}."
    )

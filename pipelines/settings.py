"""The contents of `stickyprices.toml`."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, ValidationError, field_validator, model_validator

from ..warehouse.layouts.named_quotes import check_roles
from ..warehouse.measuring import Rules
from ..warehouse.periods import Frequency
from ..warehouse.reading.options import DateOrder, DecimalMark, ReadOptions, parse_columns
from ..warehouse.selection import Sample, Selection
from .errors import SettingsError


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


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

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights and not math.isclose(sum(self.weights.values()), 1, abs_tol=1e-6):
            raise ValueError(f"the weights add to {sum(self.weights.values()):g}; make them add to 1")
        if strays := [name for name in self.invert if name not in self.weights]:
            raise ValueError(f"invert names '{strays[0]}', which has no weight; give it one, or take it out")
        return self


class Fitting(Section):
    model: str = "ss"
    sample: Sample = "regular"
    start: Annotated[str | int | date | None, Field(alias="from")] = None
    end: Annotated[str | int | date | None, Field(alias="to")] = None
    by_category: bool = False
    assumed: Annotated[dict[str, float], Field(alias="set")] = {}

    def selection(self) -> Selection:
        return Selection(self.sample, self.start, self.end)


class Shocks(Section):
    shocks: Annotated[list[float], Field(min_length=1)] = [0.01, 0.1, -0.1]
    months: Annotated[int, Field(ge=1, le=600)] = 24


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
    calibration: Fitting = Fitting()
    passthrough: Shocks = Shocks()
    synthetic: Synthetic | None = None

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
    return f"setting '{place}': {problem}" + (
        "." if isinstance(error["input"], dict) else f"; it is {error['input']!r}."
    )

"""The sections that say where files come from, and how they are read and measured."""

import re
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from ...warehouse.ingest.measuring import Pick, Rules
from ...warehouse.layouts.named_quotes import check_roles
from ...warehouse.periods import Frequency
from ...warehouse.reading.options import DateOrder, DecimalMark, ReadOptions, Repeats
from .providers import named_series
from .section import Section


class Reading(Section):
    """How to read the files of a source. The names are those of the options of `ingest`."""

    columns: str | dict[str, str] | None = None
    frequency: Frequency | None = None
    wide: bool = False
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    repeats: Repeats | None = None
    carry_forward: bool = False
    carry_limit: int | None = None
    header_row: int | None = None
    changes: str | None = None
    link: bool = False
    missing: str | float | list[str | float] | None = None

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        check_roles(self.options())
        return self

    def options(self) -> ReadOptions:
        return ReadOptions.of(self.columns, **self.model_dump(include=set(Reading.model_fields) - {"columns"}))


class Source(Reading):
    folder: str | None = None
    url: str | None = None
    page: str | None = None
    series: str | None = None
    server: str | None = None
    pattern: re.Pattern[str] | None = None
    pause: Annotated[float, Field(ge=0)] = 1.0
    timeout: PositiveFloat = 60.0
    recheck: Annotated[int, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if sum(place is not None for place in (self.folder, self.url, self.page, self.series)) != 1:
            raise ValueError("give exactly one of folder, url, page and series")
        if self.series is not None:
            named_series(self.series)
        elif self.server is not None:
            raise ValueError("server goes with series; put it in the address instead")
        addresses = (each for each in (self.url, self.page, self.server) if each is not None)
        if not all(re.match(r"https?://[^/\s]", address) for address in addresses):
            raise ValueError("the address must start with http:// or https://")
        return self


class Measurement(Section):
    bridge_gaps: Annotated[int, Field(ge=0, le=366)] = Rules.bridge_gaps
    outlier_ratio: Annotated[float, Field(gt=1)] = Rules.outlier_ratio
    trim_outliers: bool = Rules.trim_outliers
    coverage_drop: Annotated[float, Field(gt=0, lt=1)] = Rules.coverage_drop
    frequency: Frequency | None = Rules.frequency
    repeats: Pick = Rules.repeats

    def rules(self) -> Rules:
        return Rules(**self.model_dump())

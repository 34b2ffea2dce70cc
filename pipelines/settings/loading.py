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
    """A place from which a refresh fetches files.

    Attributes:
        folder: a folder, relative to the workspace. Hidden files and names such as `*.part` are skipped.
        url: the address of one file. `${NAME}` in an address stands for that environment variable, such as a key.
        page: the address of a page of links. Only links to its own site are followed.
        series: a series of a provider, such as "fred:CPIAUCSL".
        server: a mirror to ask for that series, in place of the provider's own server.
        pattern: a regular expression that a link, or a path in the folder, must contain; by default, any data file is
            taken.
        pause: seconds between requests to one host. A named series takes its provider's by default: 2 for the ONS, 5
            for the OECD, and otherwise 1.
        timeout: seconds to wait for the server.
        recheck: how many links from the top of the page are checked at each refresh for a newer file; by default, all.
    """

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
    """How quotes become pairs.

    Attributes:
        bridge_gaps: the missing periods that a pair may span.
        outlier_ratio: a price that moves by more than this factor is flagged.
        trim_outliers: whether to leave flagged pairs out of the statistics.
        coverage_drop: warn when the number of quotes falls by more than this share.
        frequency: measure by this longer period, without loading the quotes again; by default, by their own. A week
            belongs to the month of its Monday.
        repeats: the quote that stands for that longer period.
    """

    bridge_gaps: Annotated[int, Field(ge=0, le=366)] = Rules.bridge_gaps
    outlier_ratio: Annotated[float, Field(gt=1)] = Rules.outlier_ratio
    trim_outliers: bool = Rules.trim_outliers
    coverage_drop: Annotated[float, Field(gt=0, lt=1)] = Rules.coverage_drop
    frequency: Frequency | None = Rules.frequency
    repeats: Pick = Rules.repeats

    def rules(self) -> Rules:
        return Rules(**self.model_dump())

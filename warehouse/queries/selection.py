"""Which pairs a statistic is about: a sample, and a span of periods."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal, get_args

from ..errors import WarehouseError
from ..periods import Calendar
from ..reading.dates import Dated, parse_period
from ..store.registry import quote_calendar, survey_calendar
from ..store.statements import Connection

Sample = Literal["all", "comparable", "regular"]
Filter = Literal["none", "v", "reference"]
Period = str | int | date
#: SQL for whether a pair, or a row of sums, is in `$sample`.
IN_SAMPLE = "tier >= (SELECT lowest_tier FROM store.samples WHERE sample = $sample)"


@dataclass(frozen=True)
class Selection:
    """Pairs of `sample` whose later quote is from `start` to `end`, both included.

    `filter` takes sales out of prices within `window` periods. It and `excluded` apply through `chosen_pairs.choose`.
    """

    sample: Sample = "all"
    start: Period | None = None
    end: Period | None = None
    filter: Filter = "none"
    window: int = 3
    excluded: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        check_choice("sample", self.sample, get_args(Sample))
        check_choice("filter", self.filter, get_args(Filter))

    @property
    def needs_choosing(self) -> bool:
        """Whether the stored sums by item and period cannot give it."""
        return self.filter != "none" or bool(self.excluded)

    def excluded_numbers(self, con: Connection) -> list[int]:
        return period_numbers(require_quotes(con), self.excluded)

    def values(self, con: Connection) -> dict[str, Any]:
        """The `$sample`, `$first` and `$last` of the queries on quotes."""
        first, last = self.numbers(require_quotes(con))
        return {"sample": self.sample, "first": first, "last": last}

    def numbers(self, calendar: Calendar) -> tuple[int, int]:
        """Those of its first and last period."""
        if calendar.numbered:
            return _whole_number(self.start, 0), _whole_number(self.end, 10**9)
        first, last = self.days()
        return calendar.number(first), calendar.number(last)

    def days(self) -> tuple[date, date]:
        first = date.min if self.start is None else _dated(self.start).start
        last = date.max
        if self.end is not None:
            end = _dated(self.end)
            own = Calendar(end.unit)
            last = own.start(own.number(end.start) + 1) - timedelta(1)
        if first > last:
            raise WarehouseError(f"The span from {self.start} to {self.end} ends before it starts. Swap the two.")
        return first, last

    def __str__(self) -> str:
        span = [f"{word} {edge}" for word, edge in (("from", self.start), ("to", self.end)) if edge is not None]
        words = [f"sample '{self.sample}'", *span]
        if self.filter != "none":
            words.append(f"with the {self.filter} filter")
        if self.excluded:
            words.append(f"without {', '.join(map(str, self.excluded))}")
        return " ".join(words)


def period_numbers(calendar: Calendar, periods: Iterable[Period]) -> list[int]:
    """The periods of `calendar` that any of `periods` touches."""
    if calendar.numbered:
        return [_whole_number(period, 0) for period in periods]
    spans = (map(calendar.number, Selection("all", period, period).days()) for period in periods)
    return [number for first, last in spans for number in range(first, last + 1)]


def require_quotes(con: Connection) -> Calendar:
    if calendar := quote_calendar(con):
        return calendar
    if survey_calendar(con):
        raise WarehouseError(
            "This needs prices or the sizes of their changes, and the survey says only up, down or unchanged. "
            "`stickyprices stats` gives its frequencies, and `stickyprices hazard` its hazards."
        )
    raise WarehouseError("The warehouse holds no price quotes. Load some with `stickyprices ingest`.")


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise WarehouseError(f"{name} is '{value}'. Choose from: {', '.join(str(c) for c in choices if c)}.")


def _dated(period: Period) -> Dated:
    dated = parse_period(str(period))
    if dated is None or dated != parse_period(str(period), "mdy"):
        raise WarehouseError(f"'{period}' is not a clear period. Write it as 2024, 2024Q1, 2024-01 or 2024-01-31.")
    return dated


def _whole_number(period: Period | None, default: int) -> int:
    if period is not None and not str(period).isdecimal():
        raise WarehouseError(f"The periods of these quotes are numbered, so '{period}' is not one. Give a number.")
    return default if period is None else int(str(period))

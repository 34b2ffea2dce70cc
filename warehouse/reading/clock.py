"""Turn the period column of a quote file into period numbers."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import polars as pl

from ..errors import Caution, FileError
from ..periods import Calendar, Frequency, is_finer
from .cadence import plausible_frequencies
from .dates import Dated, without_time
from .options import ReadOptions, how_to_set
from .timeline import claims_iso, named_unit, read_dates, usual_unit

#: Ways of writing periods that leave their numbers open until all files are seen together.
Written = Literal["day", "month", "week", "iso week"]

_WHOLE_NUMBER = re.compile(r"\d{1,5}(\.0+)?")
_SAY_FREQUENCY = how_to_set("frequency", "day|week|month|quarter|half-year|year")


@dataclass(frozen=True)
class Clock:
    """`known` numbers each spelling. With `written` set, that and the calendar are a first guess.

    `stamps` keeps what each spelling said, where that may be needed again: the ordinal of a day, or YYYYWW.
    """

    calendar: Calendar
    known: dict[str, int]
    written: Written | None = None
    stamps: dict[str, int] = field(default_factory=dict)

    def numbers(self, cells: pl.Series) -> pl.Series:
        """The period of each cell, or null."""
        return without_time(cells).replace_strict(self.known, default=None, return_dtype=pl.Int32)

    def stamps_of(self, cells: pl.Series) -> pl.Series:
        return without_time(cells).replace_strict(self.stamps, default=None, return_dtype=pl.Int32)


def read_clock(
    spellings: Iterable[str],
    name: str,
    columns: list[str],
    options: ReadOptions,
    loaded: Calendar | None,
    note: Callable[[str], None],
) -> Clock:
    """The calendar of a file, from all its spellings of periods. `loaded` is the warehouse's own."""
    spellings = sorted(spellings)
    dates = read_dates(spellings, name, columns, options, loaded.frequency if loaded else None)
    counts = {text: int(float(text)) for text in spellings if _WHOLE_NUMBER.fullmatch(text)}
    if weeks := _retail_weeks(counts, columns, options, loaded):
        read = read_dates(weeks.values(), name, [], options)
        dates, counts = {text: read[week] for text, week in weeks.items()}, {}
        note(f"{name}: periods were read as a year and a week, so that {min(weeks)} is {weeks[min(weeks)]}.")
    if len(counts.keys() - dates) > len(dates):
        calendar = _numbered_calendar(name, columns, options, loaded, max(counts.values()))
        if calendar.frequency == "week" and all(1000 < n < 5000 and 0 < n % 100 <= 53 for n in counts.values()):
            remedy = "If they are a year and a week, write 1452 as 2014w52, or no pair will cross a new year."
            note(Caution(f"{name}: periods such as {min(counts)} were read as a count of weeks. {remedy}"))
        return Clock(calendar, counts)
    if not dates:
        raise FileError(
            f"{name}: '{spellings[-1][:40]}' in column '{'+'.join(columns)}' is not a period, nor is any other "
            "value there. Write periods as 2024-01-31, 2024-01, 2024Q1 or 2024, or name another column."
        )
    if serial := next((t for t in dates if t in counts and dates[t].unit == "day"), None):
        note(f"{name}: periods were read as spreadsheet dates, so that {serial} is {dates[serial].start}.")
    return _dated_clock(dates, name, replace(options, frequency=options.frequency or _labelled(dates, columns)), loaded)


def _retail_weeks(
    counts: dict[str, int], columns: list[str], options: ReadOptions, loaded: Calendar | None
) -> dict[str, str]:
    """Weeks coded 1YYWW or YYWW, each as 2014w52. Weeks that are merely counted never jump from 1452 to 1501."""
    frequency = options.frequency or (named_unit(columns[-1]) if columns else None) or (loaded and loaded.frequency)
    codes = set(counts.values())
    if frequency != "week" or not codes or (loaded and loaded.numbered):
        return {}
    if not all(0 < code % 100 <= 53 and 100 < code < 15_000 for code in codes):
        return {}
    turns = any(code % 100 >= 52 and code - code % 100 + 101 in codes for code in codes)
    if not (turns or min(codes) > 10_000 or loaded == Calendar("week")):
        return {}
    years = {code: code // 100 % 100 for code in codes}
    return {t: f"{years[c] + (2000 if years[c] < 50 else 1900)}w{c % 100}" for t, c in counts.items()}


def _labelled(dates: dict[str, Dated], columns: list[str]) -> Frequency | None:
    """In a column called `quarter`, even two months that label quarters tell the frequency."""
    if not columns or named_unit(columns[-1]) != "quarter" or usual_unit(dates.values()) != "month":
        return None
    return "quarter" if len({dated.start.month % 3 for dated in dates.values()}) == 1 else None


def _numbered_calendar(
    name: str, columns: list[str], options: ReadOptions, loaded: Calendar | None, last: int
) -> Calendar:
    frequency = options.frequency or (named_unit(columns[-1]) if columns else None)
    frequency = frequency or (loaded.frequency if loaded and loaded.numbered else None)
    if frequency is None:
        raise FileError(f"{name}: the periods are plain numbers. To say what they count, {_SAY_FREQUENCY}.")
    calendar = Calendar(frequency, numbered=True)
    try:
        calendar.start(last)
    except ValueError:
        raise FileError(f"{name}: {last} is too large for a numbered {frequency}. Write it as a date.") from None
    return calendar


def _dated_clock(dates: dict[str, Dated], name: str, options: ReadOptions, loaded: Calendar | None) -> Clock:
    unit = usual_unit(dates.values())
    if options.frequency and is_finer(options.frequency, unit):
        raise FileError(f"{name} names {unit}s, so its frequency cannot be {options.frequency}. Leave it out.")
    calendar = Calendar(options.frequency or _first_guess(dates, unit, loaded))
    dates = {text: dated for text, dated in dates.items() if not is_finer(calendar.frequency, dated.unit)}
    known = {text: calendar.number(dated.start) for text, dated in dates.items()}
    if (
        calendar.frequency == "week"
        and (weeks := {t: d.week for t, d in dates.items() if d.week}).keys() == known.keys()
    ):
        return Clock(calendar, known, "iso week" if claims_iso(dates) else "week", weeks)
    stamps = {text: dated.start.toordinal() for text, dated in dates.items()}
    if not options.frequency and unit == "day":
        return Clock(calendar, known, "day", stamps)
    if not options.frequency and unit == "month":
        months = {text: dated.start.replace(day=1).toordinal() for text, dated in dates.items()}
        return Clock(calendar, known, "month", months)
    return Clock(calendar, known, None, {} if options.rule == "conflict" else stamps)


def _first_guess(dates: dict[str, Dated], unit: Frequency, loaded: Calendar | None) -> Frequency:
    if unit != "day":
        return unit
    plausible = plausible_frequencies([dated.start for dated in dates.values()])
    return loaded.frequency if loaded and loaded.frequency in plausible else plausible[0]

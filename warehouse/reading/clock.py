"""Turn the period column of a quote file into period numbers."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import polars as pl

from ..errors import FileError
from ..periods import FREQUENCIES, Calendar
from .dates import Dated
from .options import ReadOptions, how_to_set
from .timeline import named_unit, plausible_frequencies, read_dates, usual_unit

_WHOLE_NUMBER = re.compile(r"\d{1,5}(\.0+)?")
_SAY_FREQUENCY = how_to_set("frequency", "day|week|month|quarter|year")


@dataclass(frozen=True)
class Clock:
    calendar: Calendar
    known: dict[str, int]

    def numbers(self, cells: pl.Series) -> pl.Series:
        """The period of each cell, or null."""
        return cells.replace_strict(self.known, default=None, return_dtype=pl.Int32)


def read_clock(
    spellings: Iterable[str],
    name: str,
    columns: list[str],
    options: ReadOptions,
    loaded: Calendar | None,
    note: Callable[[str], None],
) -> Clock:
    """Settle the calendar of a file from all its spellings of periods. `loaded` is the warehouse's own."""
    spellings = sorted(spellings)
    dates = read_dates(spellings, name, columns, options, loaded.frequency if loaded else None)
    counts = {text: int(float(text)) for text in spellings if _WHOLE_NUMBER.fullmatch(text)}
    if len(counts.keys() - dates) > len(dates):
        clock = Clock(_numbered_calendar(name, columns, options, loaded, max(counts.values())), counts)
    elif dates:
        calendar = _dated_calendar(list(dates.values()), name, options, loaded)
        fine_enough = FREQUENCIES[: FREQUENCIES.index(calendar.frequency) + 1]
        clock = Clock(calendar, {t: calendar.number(d.start) for t, d in dates.items() if d.unit in fine_enough})
        if serial := next((t for t in dates if t in counts and dates[t].unit == "day"), None):
            note(f"{name}: periods were read as spreadsheet dates, so that {serial} is {dates[serial].start}.")
    else:
        raise FileError(
            f"{name}: '{spellings[-1][:40]}' in column '{'+'.join(columns)}' is not a period, nor is any other "
            "value there. Write periods as 2024-01-31, 2024-01, 2024Q1 or 2024, or name another column."
        )
    if loaded and clock.calendar != loaded:
        raise FileError(
            f"{name} seems to count in {clock.calendar}, but the warehouse holds quotes in {loaded}. If the file "
            f"does too, {how_to_set('frequency', loaded.frequency)}. If not, load it into another workspace."
        )
    return clock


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


def _dated_calendar(dates: list[Dated], name: str, options: ReadOptions, loaded: Calendar | None) -> Calendar:
    unit = usual_unit(dates)
    if options.frequency:
        if FREQUENCIES.index(options.frequency) < FREQUENCIES.index(unit):
            raise FileError(f"{name} names {unit}s, so its frequency cannot be {options.frequency}. Leave it out.")
        return Calendar(options.frequency)
    if unit != "day":
        return Calendar(unit)
    plausible = plausible_frequencies([dated.start for dated in dates])
    return Calendar(loaded.frequency if loaded and loaded.frequency in plausible else plausible[0])

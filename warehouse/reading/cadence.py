"""How often a set of dates ticks, and how weeks that are known only by their numbers follow one another."""

from collections.abc import Collection
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from ..periods import FREQUENCIES, YEARS, Calendar, Frequency, is_finer

_STRAYS = 0.15  # the share of a series' visits that may fall off its usual rhythm
_SHORT_GAP = 0.6  # of a period: the least that the typical gap between visits may be


def plausible_frequencies(days: Collection[date]) -> list[Frequency]:
    """The frequencies at which each of a set of days has a period to itself, the likeliest first."""
    ordered = sorted(set(days))
    if len(ordered) == 1:
        at_edge = 1 in (ordered[0].day, (ordered[0] + timedelta(1)).day)
        return ["month", "quarter", "half-year", "year", "week", "day"] if at_edge else ["day", "week"]
    closest = min((later - earlier).days for earlier, later in pairwise(ordered))
    same_weekday = len({day.weekday() for day in ordered}) == 1
    shortest: dict[Frequency, int] = {"year": 330, "half-year": 165, "quarter": 80, "month": 15}
    shortest["week"] = 4 if same_weekday else 5
    found = [unit for unit, length in shortest.items() if closest >= length and _one_each(ordered, unit)]
    if "year" not in found:
        months = {"half-year": 6, "quarter": 3}
        found = [unit for unit in found if len({day.month % months.get(unit, 1) for day in ordered}) == 1]
    return [*found, "day"] if len(ordered) == 2 or not found else found


def series_frequency(days: Collection[date]) -> Frequency:
    """That of one series. A stray date or two do not make a finer series of one that keeps to months or longer."""
    gaps = [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]
    likeliest = plausible_frequencies(days)[0]
    for unit in FREQUENCIES[FREQUENCIES.index("month") :]:
        regular = sum(abs(gap - 365.25 * YEARS[unit]) < 4 for gap in gaps)
        if is_finer(likeliest, unit) and regular >= max(4, len(gaps) - max(2, _STRAYS * len(gaps))):
            return unit
    return likeliest


def log_frequency(days: Collection[date]) -> Frequency:
    """The gaps of a log of changes are the lives of prices, so it is daily unless its dates keep to a calendar."""
    if len(days) > 1 and (all(day.day == 1 for day in days) or all((day + timedelta(1)).day == 1 for day in days)):
        return "month"
    return "week" if len(days) > 3 and len({day.weekday() for day in days}) == 1 else "day"


def judge_frequency(visits: pl.DataFrame, unit: Frequency) -> Frequency:
    """The frequency that the gaps within series point to.

    `visits` has a `series` and the ordinal of a day, `stamp`. `unit` is how the dates were written: day or month.
    """
    days = {stamp: date.fromordinal(stamp) for stamp in visits["stamp"].unique()}
    finest = "month" if unit == "month" else plausible_frequencies(days.values())[0]
    ordered = visits.unique().sort("series", "stamp")
    gaps = ordered.with_columns(before=pl.col("stamp").shift()).filter(pl.col("series") == pl.col("series").shift())
    if gaps.is_empty() or (unit == "month" and len(days) < 3):
        return finest

    def steps(frequency: Frequency) -> pl.Series:
        numbers = {stamp: Calendar(frequency).number(day) for stamp, day in days.items()}
        return gaps["stamp"].replace_strict(numbers) - gaps["before"].replace_strict(numbers)

    def suits(frequency: Frequency) -> bool:
        if unit == "month":
            return _share(steps("month") % round(12 * YEARS[frequency]) != 0) < _STRAYS
        short = gaps["stamp"] - gaps["before"] < _SHORT_GAP * 365.25 * YEARS[frequency]
        return _share(short) <= 0.5 and _share(steps(frequency) == 0) < _STRAYS

    if _share(steps(finest) == 1) >= _STRAYS:
        return finest
    return next((f for f in reversed(FREQUENCIES) if is_finer(finest, f) and suits(f)), finest)


def week_numbers(labels: Collection[int], iso: bool) -> dict[int, int]:
    """The period number of each week YYYYWW.

    Weeks are ISO's as far as the labels allow. A week 0 or 53 that ISO lacks is a week of its own. Unless the labels
    claim to be `iso`, a year that runs from 52 straight into 1 has no 53rd. Later weeks move to make or close the room.
    """
    if not labels:
        return {}
    years = range(min(labels) // 100, max(labels) // 100 + 1)
    week_one = {years[0]: _iso_week_one(years[0])}
    for year in years[:-1]:
        last = max((label % 100 for label in labels if label // 100 == year), default=0)
        opening = 100 * (year + 1)
        runs_on = last == 52 and not iso and (opening in labels or opening + 1 in labels)
        length = last if last > 52 or runs_on else _iso_week_one(year + 1) - _iso_week_one(year)
        week_one[year + 1] = week_one[year] + (length + 1 if opening in labels else length)
    return {label: week_one[label // 100] + label % 100 - 1 for label in labels}


def _iso_week_one(year: int) -> int:
    return Calendar("week").number(date.fromisocalendar(year, 1, 1))


def _one_each(days: list[date], frequency: Frequency) -> bool:
    return len(set(map(Calendar(frequency).number, days))) == len(days)


def _share(mask: pl.Series) -> float:
    return int(mask.sum()) / len(mask)

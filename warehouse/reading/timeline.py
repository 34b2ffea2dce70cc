"""What a whole column of dates says: whether the day or the month comes first, and how often it ticks."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date, timedelta
from itertools import pairwise

from ..errors import FileError
from ..periods import FREQUENCIES, Calendar, Frequency
from .dates import Dated, parse_period
from .grid import header_key
from .options import DateOrder, ReadOptions, how_to_set

_UNIT_NAMES: dict[Frequency, tuple[str, ...]] = {
    "year": ("year", "yr", "ano", "anio", "annee", "jahr", "anno", "rok"),
    "quarter": ("quarter", "qtr", "q", "trimestre", "quartal", "kwartal", "kwartał"),
    "month": ("month", "mon", "mes", "mois", "monat", "mese", "miesiac"),
    "week": ("week", "wk", "semana", "semaine", "woche", "tydzien"),
    "day": ("day", "dia", "jour", "tag", "dzien"),
}


def named_unit(column: str) -> Frequency | None:
    """The unit of time that a column's name mentions, as `week_no` does."""
    words = set(header_key(column).split("_"))
    return next((unit for unit, names in _UNIT_NAMES.items() if words & set(names)), None)


def largest_first(columns: list[str]) -> list[str]:
    """Order separate date columns as year, month, day, where their names say which is which."""
    units = {column: unit for column in columns if (unit := named_unit(column))}
    return sorted(units, key=lambda c: -FREQUENCIES.index(units[c])) if len(units) == len(columns) else columns


def read_dates(
    spellings: Iterable[str], name: str, columns: list[str], options: ReadOptions, expected: Frequency | None = None
) -> dict[str, Dated]:
    """The spellings that are dates, all read in one order of day and month."""
    named = named_unit(columns[-1]) if columns else None
    subunit = next((unit for unit in (named, options.frequency) if unit in ("quarter", "week")), "month")
    spellings = list(spellings)

    def reading(order: DateOrder) -> dict[str, Dated]:
        return {text: dated for text in spellings if (dated := parse_period(text, order, subunit))}

    if options.date_order:
        return reading(options.date_order)
    day_first, month_first = reading("dmy"), reading("mdy")
    if day_first == month_first:
        return day_first
    return _likelier(day_first, month_first, name, options.frequency or expected)


def _likelier(
    day_first: dict[str, Dated], month_first: dict[str, Dated], name: str, frequency: Frequency | None
) -> dict[str, Dated]:
    only_day, only_month = sorted(day_first.keys() - month_first), sorted(month_first.keys() - day_first)
    remedy = how_to_set("date_order", "dmy or --date-order mdy")
    if only_day and only_month:
        raise FileError(
            f"{name} mixes dates with the day first ('{only_day[0]}') and the month first ('{only_month[0]}'). "
            f"Write them one way; or, to set the others aside, {remedy}."
        )
    if only_day or only_month:
        return day_first if only_day else month_first
    monthly = [reading for reading in (day_first, month_first) if _are_month_starts(reading.values(), frequency)]
    if len(monthly) == 1:
        return monthly[0]
    example = min(text for text in day_first if day_first[text] != month_first[text])
    raise FileError(f"{name}: the date '{example}' is ambiguous: day first or month first? To say which, {remedy}.")


def _are_month_starts(dates: Collection[Dated], frequency: Frequency | None) -> bool:
    """Within one year, 1/1, 1/2 and 1/3 may be three days. Over several, nobody samples early January alone."""
    several_years = len({dated.start.year for dated in dates}) > 1
    monthly = frequency in ("month", "quarter") or (frequency is None and several_years)
    return monthly and all(dated.start.day == 1 for dated in dates)


def usual_unit(dates: Iterable[Dated]) -> Frequency:
    return Counter(dated.unit for dated in dates).most_common(1)[0][0]


def plausible_frequencies(days: Collection[date]) -> list[Frequency]:
    """The frequencies that a set of days may stand for, the likeliest first."""
    ordered = sorted(set(days))
    if len(ordered) == 1:
        at_edge = 1 in (ordered[0].day, (ordered[0] + timedelta(1)).day)
        return ["month", "quarter", "year", "week", "day"] if at_edge else ["day", "week"]
    closest = min((later - earlier).days for earlier, later in pairwise(ordered))
    same_weekday = len({day.weekday() for day in ordered}) == 1
    shortest: dict[Frequency, int] = {"year": 330, "quarter": 80, "month": 15, "week": 4 if same_weekday else 5}
    found = [unit for unit, length in shortest.items() if closest >= length and _one_each(ordered, unit)]
    if "quarter" in found and "year" not in found and len({day.month % 3 for day in ordered}) > 1:
        found.remove("quarter")
    return [*found, "day"] if len(ordered) == 2 or not found else found


def _one_each(days: list[date], frequency: Frequency) -> bool:
    return len(set(map(Calendar(frequency).number, days))) == len(days)

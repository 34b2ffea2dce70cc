"""What a whole column of dates says: whether the day or the month comes first, and what 2024-04 counts."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from ..errors import FileError
from ..periods import FREQUENCIES, Calendar, Frequency
from .cadence import week_numbers
from .dates import Dated, in_english, parse_period
from .grid import header_key, name_words
from .options import DateOrder, ReadOptions, how_to_set

_UNIT_NAMES: dict[Frequency, tuple[str, ...]] = {
    "year": (
        "year",
        "yr",
        "ano",
        "anio",
        "annee",
        "jahr",
        "anno",
        "rok",
        "tahun",
        "jaar",
        "år",
        "vuosi",
        "yıl",
        "год",
        "年",
        "년",
    ),
    "half-year": ("half", "halfyear", "semester", "semestre", "halbjahr"),
    "quarter": ("quarter", "qtr", "q", "trimestre", "quartal", "kwartal", "kwartał", "yearquarter", "yearqtr", "yyyyq"),
    "month": (
        "month",
        "mon",
        "mes",
        "mois",
        "monat",
        "mese",
        "miesiac",
        "bulan",
        "maand",
        "månad",
        "måned",
        "месяц",
        "月",
        "월",
    ),
    "week": ("week", "wk", "semana", "semaine", "woche", "tydzien", "yearweek", "yrwk", "yyyyww", "weekno"),
    "day": ("day", "dia", "jour", "tag", "dzien", "日", "일"),
}


def named_unit(column: str) -> Frequency | None:
    """The unit of time that a column's name mentions, as `week_no` does."""
    words = name_words(column)
    units = [unit for unit, names in _UNIT_NAMES.items() if words & set(map(header_key, names))]
    return units[1] if len(units) == 2 and units[0] == "year" else next(iter(units), None)  # `year_week` counts weeks


def largest_first(columns: list[str]) -> list[str]:
    """Order separate date columns as year, month, day, where their names say which is which."""
    units = {column: unit for column in columns if (unit := named_unit(column))}
    return sorted(units, key=lambda c: -FREQUENCIES.index(units[c])) if len(units) == len(columns) else columns


def read_dates(
    spellings: Iterable[str], name: str, columns: list[str], options: ReadOptions, expected: Frequency | None = None
) -> dict[str, Dated]:
    """The spellings that are dates, all read in one order of day and month."""
    spellings = list(spellings)
    plain = dict(zip(spellings, _respelled(spellings), strict=True))
    dates = _read_plain(list(plain.values()), name, columns, options, expected)
    return {text: dates[each] for text, each in plain.items() if each in dates}


def _respelled(spellings: list[str]) -> list[str]:
    """Spellings that only the rest of their column explains."""
    spellings = in_english(spellings)
    if any(re.fullmatch(r"\d{4}[.,](0[1-9]|1[12])", text) for text in spellings) and not any(
        re.fullmatch(r"\d{4}[.,]([2-9]|10)", text) for text in spellings
    ):
        spellings = [re.sub(r"^(\d{4}[.,]1)$", r"\g<1>0", text) for text in spellings]  # October has lost its zero
    # KW is a quarter in Polish and Dutch, and a week in German.
    if any(re.search(r"(?i)kw\W*(0?[5-9]|[1-5]\d)(?!\d)", text) for text in spellings):
        spellings = [re.sub(r"(?i)kw\W*", "W", text) for text in spellings]
    return spellings


def _read_plain(
    spellings: list[str], name: str, columns: list[str], options: ReadOptions, expected: Frequency | None
) -> dict[str, Dated]:
    if not options.frequency:
        _refuse_split_years(spellings, name)
    if not options.date_order:
        _refuse_year_first(spellings, name)
    subunit = _subunit(spellings, name, named_unit(columns[-1]) if columns else None, options.frequency)

    def reading(order: DateOrder) -> dict[str, Dated]:
        return {text: dated for text in spellings if (dated := parse_period(text, order, subunit))}

    dates = reading(options.date_order or "dmy")
    if not options.date_order and dates != (month_first := reading("mdy")):
        dates = _likelier(dates, month_first, name, options.frequency or expected)
    weeks = week_numbers({dated.week for dated in dates.values() if dated.week}, iso=claims_iso(dates))
    return {text: replace(d, start=Calendar("week").start(weeks[d.week])) if d.week else d for text, d in dates.items()}


def _refuse_split_years(spellings: list[str], name: str) -> None:
    """2009/10, 2010/11 and 2011/12 are fiscal years, and not three months."""
    found = [m for text in spellings if (m := re.fullmatch(r"(\d{4})[-–/](\d\d)", text))]
    if len(found) > 1 and all((int(m[1]) + 1) % 100 == int(m[2]) for m in found):
        first = min(m[0] for m in found)
        raise FileError(
            f"{name}: periods such as '{first}' look like fiscal years. Write each as one year, such as {first[:4]}. "
            f"If they are months, {how_to_set('frequency', 'month')}."
        )


def _refuse_year_first(spellings: list[str], name: str) -> None:
    """24-01-13, 24-01-14 and 24-01-15 are days of 2024. No survey keeps to the 24th for years on end."""
    found = [m for text in spellings if (m := re.match(r"(\d\d)[-/.]\d\d[-/.](\d\d)(?!\d)", text))]
    firsts, lasts = ({int(m[part]) for m in found} for part in (1, 2))
    if len(firsts) < min(len(lasts), 4) and all(15 < n < 28 for n in firsts) and all(0 < n < 32 for n in lasts):
        raise FileError(
            f"{name}: the date '{min(m[0] for m in found)}' may start with its year. If so, write years with four "
            f"digits. If it starts with its day, {how_to_set('date_order', 'dmy')}."
        )


def claims_iso(spellings: Iterable[str]) -> bool:
    """Whether weeks are written as ISO 8601 has them, 2024-W05. Stata writes 2024w5."""
    return any(re.search(r"\d-?W\d\d", text) for text in spellings)


def _subunit(spellings: list[str], name: str, named: Frequency | None, given: Frequency | None) -> Frequency:
    """What the last number of 2024-04, 202404 or "2024 4" counts."""
    found = [m for text in spellings if (m := re.fullmatch(r"((?:19|20)\d\d)\W?(\d\d?)(?:\.0+)?", text))]
    parts = {int(m[2]) for m in found}
    hint = next((unit for unit in (named, given) if unit in ("week", "quarter", "half-year")), None)
    if named == "month" and max(parts, default=0) <= 13:
        return "month"
    if hint == "quarter" or hint == "half-year":
        return hint if _counts_in(hint, found, name, is_named=named == hint) else "month"
    late = [m[0] for m in found if 12 < int(m[2]) <= 53 and (m[0].isdecimal() or m[2] != "13")]
    # One such value among months is a slip, unless it is the 13 that follows a 12.
    if late and not hint and not given and (len(late) > 1 or len(found) < 3 or {12, 13} <= parts):
        raise FileError(
            f"{name}: '{min(late)}' is no month. If the periods are a year and a week, "
            f"{how_to_set('frequency', 'week')}. If they are months, say month, and such rows are set aside."
        )
    return hint or "month"


def _counts_in(unit: Frequency, found: list[re.Match[str]], name: str, is_named: bool) -> bool:
    """Whether the 04 of 2024-04 numbers a quarter or half-year, and is not the month that labels one."""
    a_year = 4 if unit == "quarter" else 2
    if any(int(m[2]) > a_year for m in found):
        return False
    numbers = {a_year * int(m[1]) + int(m[2]) for m in found}
    if not all(m[2].startswith("0") for m in found) or not found or any(n + 1 in numbers for n in numbers):
        return True
    if is_named and found[0][0].isdecimal():
        return True
    if second := next((m[0] for m in found if m[2] == "02"), None):
        raise FileError(
            f"{name}: '{second}' is ambiguous: February, or the second {unit}? Write it as "
            f"{second[:4]}{unit[0].upper()}2 or as {second[:4]}-02-01."
        )
    return False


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

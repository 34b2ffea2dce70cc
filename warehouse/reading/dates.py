"""The usual spellings of one day, week, month, quarter, half-year or year."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import polars as pl

from ..periods import Frequency
from .grid import header_key
from .languages import foreign_months
from .options import DateOrder

_MONTH_NAMES = [  # English, Spanish, Portuguese, French, German, Italian, Polish
    "january enero janeiro janvier januar gennaio styczen stycznia",
    "february febrero fevereiro fevrier februar febbraio luty lutego",
    "march marzo marco mars marz mrz marzec marca",
    "april abril avril aprile kwiecien kwietnia",
    "may mayo maio mai maggio maj maja",
    "june junio junho juin juni giugno czerwiec czerwca",
    "july julio julho juillet juli luglio lipiec lipca",
    "august agosto aout sierpien sierpnia",
    "september septiembre setiembre setembro septembre settembre wrzesien wrzesnia",
    "october octubre outubro octobre oktober ottobre pazdziernik pazdziernika",
    "november noviembre novembro novembre listopad listopada",
    "december diciembre dezembro decembre dezember dicembre grudzien grudnia",
]
_TIME = (  # in the syntax that Python and Polars share
    r"(?i)(?:,? +(?:at +|- +|오[전후] *|[上下]午 *)?|[T_:])"
    r"(\d{1,2})[:h](\d{2})(?::(\d{2})(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?)?"
    r"\s*(?:[A-Z]{1,5})?\s*(?:[-+]\d{1,2}(?::?\d{2})?)?\s*(?:\[[\w/+-]+\]|\([\w ]+\)|[A-Z]+/[\w/]+|[A-Z]{3,4})?$"
)
_WORDS = {
    "Q": "q t k qtr quarter trim trimestre quartal kw kwartal kwartaal kv kvartal kvt кв квартал triwulan",
    "W": "w wk week u uge uke v vecka",
    "M": "m mm tháng",
    "H": "h s half hy hj sem semester semestre halbjahr halbj",
    "": "de of st nd rd th r p er o yr г года год р року năm 年 月 日 년 월 일 "
    "mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday",
}
_LETTERS = {header_key(word): letter for letter, words in _WORDS.items() for word in words.split()}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_UNITS: dict[str, Frequency] = {"Q": "quarter", "W": "week", "H": "half-year"}
_ANNUAL_AVERAGE = re.compile(r"(\d{4})\W*(M13|Q05|S03|A0?1|JJ00)")  # as the BLS, SDMX and the Dutch CBS write it
_WORD = re.compile(r"[^\d\s.,/_'’-]+")
_SERIAL_DAYS = range(29_221, 55_154)  # 1980 to 2050 in a spreadsheet; Stata's day counts are lower


@dataclass(frozen=True)
class Dated:
    """A period's first day, and how precisely it was written. `week` is YYYYWW, for a week known by its number."""

    start: date
    unit: Frequency
    week: int | None = None


@lru_cache(maxsize=100_000)
def parse_period(text: str, order: DateOrder = "dmy", subunit: Frequency = "month") -> Dated | None:
    """Read one period, or give None. `order` settles 01/02/2024, and `subunit` what the 2 of "2024 2" counts."""
    text = re.sub(_TIME, "", text.strip())
    if len(text) > 40 or re.fullmatch(r"-\d+|\d{4}[.,]\d", text):  # a spreadsheet shows 2020.10 as 2020.1
        return None
    if annual := _ANNUAL_AVERAGE.fullmatch(text):
        text = annual[1]
    # The World Bank's 2019 [YR2019], and the weeks of pandas, 2024-01-01/2024-01-07.
    text = re.sub(r" \[YR\w+\]$|(?<=^\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$", "", text)
    text = re.sub(r"^(\d{4})M(\d\d)D(\d\d)$", r"\1-\2-\3", text)  # as Nordic offices write a day
    shape, numbers = _tokens(re.sub(r"(^\d{4,8}| \d+)\.0+(?= |$)", r"\1", text))
    try:
        found = _from_digits(numbers[0], subunit) if shape == "D" else _from_parts(shape, numbers, order, subunit)
    except (ValueError, OverflowError):
        return None
    return found if found and 1700 <= found.start.year <= 2200 else None


def without_time(cells: pl.Series) -> pl.Series:
    """Timestamps cut down to their dates, of which there are far fewer to parse."""
    if not cells.str.contains(r"\d[:h]\d|\d{10}|\d{5}\.").any():
        return cells
    return _from_unix(cells).str.replace(_TIME, "")


def seconds_of_day(cells: pl.Series) -> pl.Series:
    """The clock time in each cell, as written, or null."""
    hour, minute, second, half = _from_unix(cells).str.extract_groups(_TIME).struct.unnest()
    half = half.str.to_lowercase().set(cells.str.contains("오후|下午"), "p").set(cells.str.contains("오전|上午"), "a")
    noon = half.replace_strict({"a": 0, "p": 12}, default=None, return_dtype=pl.Int32)
    hours = (hour.cast(pl.Int32, strict=False) % 12 + noon).fill_null(hour.cast(pl.Int32, strict=False))
    return 3600 * hours + 60 * minute.cast(pl.Int32, strict=False) + second.cast(pl.Int32, strict=False).fill_null(0)


def _from_unix(cells: pl.Series) -> pl.Series:
    """Seconds or milliseconds since 1970, as UTC. The digits allowed are none that 2024013112 could be taken for."""
    timed_serial = cells.str.contains(r"^[34]\d{4}\.\d*[1-9]\d*$")  # a spreadsheet's days, with a fraction
    if timed_serial.any():
        seconds = (cells.cast(pl.Float64, strict=False).set(~timed_serial, None) - 25_569) * 86_400
        cells = (1000 * seconds.round()).cast(pl.Int64).cast(pl.Datetime("ms")).dt.to_string("%F %T").fill_null(cells)
    unix = cells.str.contains(r"^(1[0-8]\d{8}(\d{3}|\.\d+)?|[3-9]\d{11})$")
    if not unix.any():
        return cells
    count = cells.cast(pl.Float64, strict=False).set(~unix, None)
    milliseconds = count.zip_with(count > 1e11, count * 1000).cast(pl.Int64)
    return milliseconds.cast(pl.Datetime("ms")).dt.to_string("%F %T").fill_null(cells)


def is_period(text: str) -> bool:
    if parse_period(text, "dmy") or parse_period(text, "mdy"):
        return True
    (english,) = in_english([text])
    return english != text and bool(parse_period(english))


def in_english(cells: Iterable[str]) -> list[str]:
    """The cells, with the month names of any one language in English. Without a year, it takes three to tell."""
    cells = list(cells)
    words = {cell: word for cell in set(cells) if (word := _only_word(cell))}
    unknown = {cell: word for cell, word in words.items() if not _month(header_key(word))}
    if len(set(unknown.values())) < 3 and not any(_could_be_a_date(*entry) for entry in unknown.items()):
        return cells
    months = foreign_months({header_key(word) for word in words.values()})
    english = {
        cell: cell.replace(word, _MONTH_NAMES[months[header_key(word)] - 1].split()[0])
        for cell, word in words.items()
        if header_key(word) in months
    }
    return [english.get(cell, cell) for cell in cells]


def _only_word(cell: str) -> str | None:
    """The one word of a cell that could name a month, if it has just one."""
    if len(cell) > 40 or not re.search(r"[^\W\d_]{2}|[^\0-\x7f]", cell):
        return None
    words = [word for word in _WORD.findall(re.sub(_TIME, "", cell)) if header_key(word) not in (*_LETTERS, "")]
    return words[0] if len(words) == 1 and len(words[0]) > 1 and words[0].lower() not in _ROMAN else None


def _could_be_a_date(cell: str, word: str) -> bool:
    return bool(re.search(r"\d{4}|\d\D+\d|-\d\d$", cell) and parse_period(cell.replace(word, " jan ")))


def _tokens(text: str) -> tuple[str, list[int]]:
    """The shape of a spelling, and its numbers. Y: four digits. n: one or two. D: more. N: a month's name."""
    shape, numbers = "", []
    for token in re.findall(r"\d+|[^\W\d_]+", header_key(text)):
        if token.isdecimal():
            shape += "Y" if len(token) == 4 else "n" if len(token) < 3 else "D"
            numbers.append(int(token))
        elif month := _month(token):
            shape += "N"
            numbers.append(month)
        elif token in _ROMAN and not re.search("[nN]", shape):
            shape += "n" if re.search(r"(?i)\b(q|kw|t|sem|h)", text) else "Qn"
            numbers.append(_ROMAN[token])
        else:
            shape += _LETTERS.get(token, "?")
    return shape, numbers


def _month(word: str) -> int | None:
    months = [i + 1 for i, names in enumerate(_MONTH_NAMES) if f" {word}" in f" {names}"]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def _from_digits(number: int, subunit: Frequency) -> Dated | None:
    if number in _SERIAL_DAYS:
        return Dated(date(1899, 12, 30) + timedelta(number), "day")
    if number >= 10**13:  # with a time of day
        number //= 10**6
    if number >= 10**7:
        return Dated(date(number // 10_000, number // 100 % 100, number % 100), "day")
    if number >= 10**5:
        return _within_year(number // 100, number % 100, subunit)
    return _within_year(number // 10, number % 10, subunit) if subunit in ("quarter", "half-year") else None


def _from_parts(shape: str, numbers: list[int], order: DateOrder, subunit: Frequency) -> Dated | None:
    unit: Frequency = next((_UNITS[letter] for letter in shape if letter in _UNITS), "month")
    match re.sub(r"(?<=Y)H|H(?=n?Y)|(?<=Yn)H", "Q", shape), numbers:
        case "Y", [year]:
            return Dated(date(year, 1, 1), "year")
        case ("Yn", [year, part]) | ("nY", [part, year]):
            return _within_year(year, part, subunit)
        case ("YN" | "YMn" | "YQn" | "YnQ" | "YWn" | "nQn", [year, part]) if year > 4:
            return _within_year(_full_year(year), part, unit)
        case "NY" | "Nn" | "MnY" | "QnY" | "Qnn" | "nQY" | "nQn" | "WnY", [part, year]:
            return _within_year(_full_year(year), part, unit)
        case ("Ynn" | "YNn", [year, month, day]) | ("nNY" | "nNn", [day, month, year]):
            return Dated(date(_full_year(year), month, day), "day")
        case "NnY" | "Nnn", [month, day, year]:
            return Dated(date(_full_year(year), month, day), "day")
        case "nnY" | "nnn", [first, second, year]:
            day, month = (first, second) if order == "dmy" else (second, first)
            return Dated(date(_full_year(year), month, day), "day")
    return None


def _within_year(year: int, part: int, unit: Frequency) -> Dated:
    if unit == "week":
        if part > 54:
            raise ValueError(part)
        return Dated(date.fromisocalendar(year, 1, 1) + timedelta(weeks=part - 1), "week", 100 * year + part)
    if unit == "half-year":
        return Dated(date(year, 6 * part - 5, 1), "half-year")
    if unit == "quarter":
        return Dated(date(year, 3 * part - 2, 1), "quarter")
    return Dated(date(year, part, 1), "month")


def _full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 50 else 1900)

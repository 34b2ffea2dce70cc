"""The usual spellings of one day, week, month, quarter or year."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

from ..periods import Frequency
from .grid import header_key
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
_TIME = re.compile(r"[ T]\d{1,2}:\d{2}(:\d{2}([.,]\d+)?)?\s*([AP]M)?\s*(Z|UTC|[-+]\d{2}:?\d{2})?$", re.IGNORECASE)
_LETTERS = {"q": "Q", "t": "Q", "qtr": "Q", "quarter": "Q", "w": "W", "wk": "W", "week": "W", "m": "M"}
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "r"}
_SERIAL_DAYS = range(29_221, 55_154)  # 1980 to 2050 in a spreadsheet; Stata's day counts are lower


@dataclass(frozen=True)
class Dated:
    """A period's first day, and how precisely it was written."""

    start: date
    unit: Frequency


@lru_cache(maxsize=100_000)
def parse_period(text: str, order: DateOrder = "dmy", subunit: Frequency = "month") -> Dated | None:
    """Read one period, or give None. `order` settles 01/02/2024, and `subunit` what the 2 of "2024 2" counts."""
    text = _TIME.sub("", text.strip())
    if len(text) > 40 or re.fullmatch(r"-\d+|\d{4}[.,]\d", text):  # a spreadsheet shows 2020.10 as 2020.1
        return None
    shape, numbers = _tokens(re.sub(r"^(\d{4,8})\.0+$", r"\1", text))
    try:
        found = _from_digits(numbers[0], subunit) if shape == "D" else _from_parts(shape, numbers, order, subunit)
    except (ValueError, OverflowError):
        return None
    return found if found and 1700 <= found.start.year <= 2200 else None


def is_period(text: str) -> bool:
    return bool(parse_period(text, "dmy") or parse_period(text, "mdy"))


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
        elif token not in _FILLERS:
            shape += _LETTERS.get(token, "?")
    return shape, numbers


def _month(word: str) -> int | None:
    months = [i + 1 for i, names in enumerate(_MONTH_NAMES) if f" {word}" in f" {names}"]
    return months[0] if len(word) >= 3 and len(months) == 1 else None


def _from_digits(number: int, subunit: Frequency) -> Dated | None:
    if number in _SERIAL_DAYS:
        return Dated(date(1899, 12, 30) + timedelta(number), "day")
    if number >= 10**7:
        return Dated(date(number // 10_000, number // 100 % 100, number % 100), "day")
    if number >= 10**5:
        return _within_year(number // 100, number % 100, subunit)
    return _within_year(number // 10, number % 10, subunit) if subunit == "quarter" else None


def _from_parts(shape: str, numbers: list[int], order: DateOrder, subunit: Frequency) -> Dated | None:
    unit: Frequency = "quarter" if "Q" in shape else "week" if "W" in shape else "month"
    match shape, numbers:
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
        return Dated(date.fromisocalendar(year, part, 1), "week")
    if unit == "quarter":
        return Dated(date(year, 3 * part - 2, 1), "quarter")
    return Dated(date(year, part, 1), "month")


def _full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 50 else 1900)

"""Columns that only a file's path gives: `@file`, and folders named key=value."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from ..errors import FileError
from .dates import is_period
from .grid import header_key
from .languages import is_ambiguous

FILE = "@file"
#: `period=@file` reads this column, which has the date in the path. Under any other role, `@file` is the rest.
FILE_PERIOD = "@file date"

_YEAR, _MONTH, _DAY = r"(?:19|20)\d\d", r"(?:0[1-9]|1[0-2])", r"(?:[0-2]\d|3[01])"
_TIME = r"(?:[T_ -]?\d\d[-:.h]?\d\d(?:[-:.]?\d\d)?Z?)?"
_DATES = [  # the most exact first
    re.compile(rf"(?<!\d)({pattern}){after}(?!\d)", re.IGNORECASE)
    for pattern, after in (
        (rf"{_YEAR}[-_./]?{_MONTH}[-_./]?{_DAY}", _TIME),
        (rf"\d\d?[-_.]\d\d?[-_.]{_YEAR}", ""),
        (rf"{_YEAR}(?P<mark>[-_./])\d\d?(?P=mark)\d\d?", _TIME),
        (rf"\d\d?[-_ ]?[^\W\d_]{{3,}}[-_ ]?{_YEAR}", ""),
        (rf"{_YEAR}[-_/ ]?(?:w\d\d?|q[1-4]|m?{_MONTH})", ""),
        (rf"(?:{_MONTH}|q[1-4])[-_.]{_YEAR}", ""),
        (rf"[^\W\d_]{{3,}}[-_ ]?{_YEAR}", ""),
        (rf"{_YEAR}[-_/ ][^\W\d_]{{3,}}", ""),
        (rf"{_YEAR}[-_/]m?[1-9]", ""),
        (_YEAR, ""),
    )
]
_ENGLISH = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
#: Names that say what a file holds and not whose it is.
_GENERIC = re.compile(
    r"(price|quote|export|product|precio|pre[cç]o)s?|price[-_ ]?list|data|"
    r"prix|preise|prezzi|prijzen|priser|ceny|cijene",
    re.IGNORECASE,
)
_ENDINGS = re.compile(r"(\.[a-z][a-z0-9]{1,7})+(?=/|$)", re.IGNORECASE)


def folder_columns(path: Path, name: str) -> dict[str, str]:
    """Those that key=value folders give the table `name` in the file at `path`, as Hive and Spark write them."""
    pairs = (part.partition("=") for part in [*path.absolute().parent.parts, *PurePosixPath(name).parent.parts])
    keyed = {unquote(key): unquote(value) for key, equals, value in pairs if equals and key}
    return {key: "" if value == "__HIVE_DEFAULT_PARTITION__" else value for key, value in keyed.items()}


def file_columns(path: Path, within: Path, name: str) -> dict[str, str]:
    """The date in the path of that table, and `@file`, which is its place below the folder `within`.

    The date is taken out of it, so that a shop's files have the same from day to day. If nothing is left, it is the
    nearest folder above.
    """
    own = [*path.absolute().parent.relative_to(within.absolute()).parts, _ENDINGS.sub("", name)]
    above = list(within.absolute().parts[1:])
    places = ["/".join([*above[max(len(above) - up, 0) :], *own]) for up in range(4)]
    found = {FILE: next(filter(None, map(_undated, places)), "")}
    if dates := [match for place in reversed(places) if (match := _date_in(place))]:
        found[FILE_PERIOD] = re.sub("[_/]", "-", _likeliest(dates)[1])
        _require_plain_month(found[FILE_PERIOD], name)
    return found


def named_in(columns: Mapping[str, str]) -> list[str]:
    """The names of the columns that these roles read, with `period=@file` as the date."""
    return [column_for(role, name.strip()) for role, entry in columns.items() for name in entry.split("+")]


def column_for(role: str, name: str) -> str:
    return FILE_PERIOD if (role, name) == ("period", FILE) else name


def is_called(column: str, name: str) -> bool:
    """Whether a user's `name` means this column of the path. A file's own column `file` is not `@file`."""
    return column == name or ("@" not in column + name and header_key(column) == header_key(name))


def _require_plain_month(written: str, name: str) -> None:
    """A path has one month's name, with no others to tell its language by."""
    for word in map(header_key, re.findall(r"[^\W\d_]{3,}", written)):
        if not _ENGLISH.match(word) and is_ambiguous(word):
            raise FileError(f"{name}: which month '{word}' is depends on the language. Write it as in 2024-10.")


def _date_in(place: str) -> re.Match[str] | None:
    """The last of the most exact kind."""
    for pattern in _DATES:
        if found := [match for match in pattern.finditer(place) if is_period(re.sub("[_/]", "-", match[1]))]:
            return found[-1]
    return None


def _likeliest(dates: list[re.Match[str]]) -> re.Match[str]:
    """`dates` are from the longest path to the shortest. A folder counts only if it completes the date below it."""
    nearest = dates[-1]
    return next(match for match in dates if match[0].endswith(nearest[0]))


def _undated(place: str) -> str:
    """Without its date, and folders that repeat it. Any other number may be a shop's, even 11 or 2001."""
    year = None
    while match := _date_in(place):
        before, after, own = place[: match.start()], place[match.end() :], re.findall(_YEAR, match[1])[:1]
        is_in_a_name = (before[-1:] + after[:1]).strip("/")
        if year and match[0] in own and (own != year or is_in_a_name):
            break
        place, year = before + after, year or own
    parts = (part.strip("-_. ") for part in place.split("/"))
    return "/".join(part for part in parts if re.search(r"[^\W_]", part) and not _GENERIC.fullmatch(part))

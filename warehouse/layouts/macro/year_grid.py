"""One series as a grid of years by months or quarters, either way round, as the BLS and many offices print it."""

import re
from itertools import pairwise
from pathlib import PurePosixPath

import polars as pl

from ...errors import FileError
from ...reading.dates import Dated, in_english, parse_period
from ...reading.grid import Grid, header_key
from ...reading.table import TextTable
from ...reading.timeline import named_unit
from ..base import Context, Records, first_present
from ..names import USUAL
from ..records import note_skipped, number_columns, once_each
from ..years import is_part_of_year

_YEAR = r"^((?:1[7-9]|2[01])\d\d)(?:\.0)?\W*(?:[pr]\W*)?$"
_SPLIT_YEAR = r"^(?:FY ?)?((?:19|20)\d\d) ?[-–/] ?(?:19|20)?\d\d$"
_ONE_TO_TWELVE = list(range(1, 13))
_SHORT_MONTHS = [["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"], list("JFMAMJJASOND")]


def read(grid: Grid, context: Context) -> Records | None:
    for number in grid.keys:
        table = TextTable(grid, number)
        if found := _months_across(table) or _years_across(table):
            if any(first_present(table, USUAL[role]) for role in ("item", "outlet")):
                return None
            return _series(table, *found, context)
    return None


def _months_across(table: TextTable) -> tuple[int, dict[str, str]] | None:
    """The column that has the years, and the batch columns with their months."""
    header = _months_numbered(table.header)
    numbers = [int(name) for name in header if name.isdecimal()]
    across = {f"c{i}": name for i, name in enumerate(header) if _is_part(name, numbers == _ONE_TO_TWELVE)}
    if len({parse_period(f"2000 {name}") for name in across.values()}) < 2:
        return None
    others = [i for i in range(len(table.header)) if f"c{i}" not in across]
    others = [i for i in others if named_unit(table.header[i]) == "year" or i < int(next(iter(across))[1:])]
    years = f"{_YEAR}|{_SPLIT_YEAR}"
    down = next((i for i in others if any(re.match(years, cell) for cell in _column(table, i)[:3])), None)
    return None if down is None else (down, across)


def _months_numbered(names: list[str]) -> list[str]:
    """I to XII, J, F, M and foreign names are months only as a run: alone, II is a quarter."""
    for run in _SHORT_MONTHS:
        for start in range(len(names) - 4):
            found = [name.upper() for name in names[start : start + 12]]
            if found == run[: len(found)]:
                return [*names[:start], *(f"M{n + 1}" for n in range(len(found))), *names[start + 12 :]]
    return in_english(names) if len(names) >= 12 else names


def _years_across(table: TextTable) -> tuple[int, dict[str, str]] | None:
    across = {f"c{i}": year[1] for i, name in enumerate(table.header) if (year := re.match(_YEAR, name))}
    if not across or "c0" in across or len(across) < sum(map(bool, table.header[1:])) / 2:
        return None
    cells = _months_numbered(_column(table, 0))
    numbered = [int(cell) for cell in cells if cell.isdecimal()] == _ONE_TO_TWELVE
    return (0, across) if sum(_is_part(cell, numbered) for cell in cells) >= max(3, len(cells) / 2) else None


def _is_part(cell: str, numbered: bool) -> bool:
    return len(cell) < 20 and is_part_of_year(cell, numbered)


def _column(table: TextTable, index: int) -> list[str]:
    return [row[index].strip() for row in table.grid.head[table.preamble :] if len(row) > index and row[index].strip()]


def _series(table: TextTable, down: int, across: dict[str, str], context: Context) -> Records:
    rows = table.whole()
    labels = rows[f"c{down}"].str.strip_chars().str.replace(_YEAR, "$1")
    rows = rows.with_columns(label=pl.Series(_months_numbered(labels.to_list())))
    periods = _periods(table, rows["label"].unique(maintain_order=True).to_list(), across)
    _refuse_unread_months(table, down, across)
    dated = [(*key, d.start, d.unit) for key, d in periods.items() if d and d.unit not in ("day", "year")]
    has_number = rows.select(pl.any_horizontal(pl.col(list(across)).str.contains(r"^\W*\d"))).to_series()
    is_dated = rows["label"].is_in([label for label, *_ in dated])
    note_skipped(table, rows.filter(has_number & ~is_dated), "no period")
    rows = rows.filter(is_dated)
    too_long = rows["ragged"] & (rows["fields"] >= len(table.header))  # the current year may well stop short
    table.refuse(rows, too_long, rows["label"], "starts a row with more fields than the header. Mend it.")
    values = number_columns(table, rows, list(across), context.options, series=["row"])
    found = (
        values.hstack(rows.select("row", "label", series=_names(table, down, across)))
        .unpivot(index=["row", "label", "series"])
        .join(pl.DataFrame(dated, ["label", "variable", "period", "frequency"], orient="row"), ["label", "variable"])
        .drop("label", "variable")
        .drop_nulls("value")
    )
    if found.is_empty():
        raise FileError(f"{table.name} has periods but no values. Export or download it again.")
    return Records("macro", "year-grid", once_each(table, found, ["series", "frequency", "period"]))


def _periods(table: TextTable, labels: list[str], across: dict[str, str]) -> dict[tuple[str, str], Dated | None]:
    """The period of each row's label and column. A year such as 2010-11 moves on where its months start again."""
    names = list(across.values())
    if re.match(_YEAR, names[0]):
        if not any(map(str.isdecimal, labels)):
            _refuse_fiscal_years(table, labels, names[0])
        return {(label, column): parse_period(f"{year} {label}") for label in labels for column, year in across.items()}
    turn = _turn_of_year(names)
    periods = {}
    for label in labels:
        if split := re.match(_SPLIT_YEAR, label):
            if turn is None:
                raise FileError(f"{table.name}: it is not clear when the year '{label}' starts. Use calendar years.")
            years = [int(split[1])] * turn + [int(split[1]) + 1] * (len(names) - turn)
        elif re.match(_YEAR, label):
            _refuse_fiscal_years(table, names, label)
            years = [int(label)] * len(names)
        else:
            continue
        for (column, name), year in zip(across.items(), years, strict=True):
            periods[label, column] = parse_period(f"{year} {name}")
    return periods


def _turn_of_year(names: list[str]) -> int | None:
    """Where January follows December, in months that do not start with January."""
    months = [(i, d.start.month) for i, n in enumerate(names) if (d := parse_period(f"2000 {n}")) and d.unit == "month"]
    if not months or months[0][1] == 1:
        return None
    return next((i for (_, before), (i, month) in pairwise(months) if (before, month) == (12, 1)), None)


def _refuse_fiscal_years(table: TextTable, months: list[str], year: str) -> None:
    if _turn_of_year(months) is not None:
        raise FileError(
            f"{table.name}: January follows December, so '{year}' may be the year of either. Put the years down the "
            "side, each written as 2020-21; or write one period a row."
        )


def _refuse_unread_months(table: TextTable, down: int, across: dict[str, str]) -> None:
    """A run of twelve columns that starts with January is months, even where we know only some of their names."""
    months = {
        int(c[1:]): d.start.month for c, n in across.items() if (d := parse_period(f"2000 {n}")) and d.unit == "month"
    }
    starts = {index - month + 1 for index, month in months.items()}
    if len(starts) != 1 or (first := starts.pop()) <= down or first + 12 > len(table.header):
        return
    if unread := [table.header[i] for i in range(first, first + 12) if f"c{i}" not in across and table.header[i]]:
        raise FileError(
            f"{table.name}: column '{unread[0]}' stands among months, but is none that is known. Call them 1 to 12."
        )


def _names(table: TextTable, down: int, across: dict[str, str]) -> pl.Expr:
    """From columns of words before the grid; else a "Series Id" above it; else the file and sheet."""
    before = [i for i in range(int(next(iter(across))[1:])) if i != down]
    if words := [f"c{i}" for i in before if any(re.search(r"[^\W\d]", cell) for cell in _column(table, i))]:
        return pl.concat_str(
            pl.col(words).str.strip_chars().replace("", None).forward_fill().fill_null(""), separator="."
        )
    above = (row for row in table.grid.head[: table.header_row] if len(row) > 1 and header_key(row[0]) == "series_id")
    file = "/".join(part.partition(".")[0] for part in PurePosixPath(table.name).parts)
    return pl.lit(next((row[1].strip() for row in above), "") or file)

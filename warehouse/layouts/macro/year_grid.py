"""One series as a grid of years by months or quarters, either way round, as the BLS and many offices print it."""

import re
from pathlib import PurePosixPath

import polars as pl

from ...errors import FileError
from ...reading.dates import parse_period
from ...reading.grid import Grid, header_key
from ...reading.table import Table
from ...reading.timeline import named_unit
from ..base import Context, Records, first_present
from ..names import USUAL
from ..records import note_skipped, number_columns, once_each
from ..years import is_part_of_year

_YEAR = r"^((?:1[7-9]|2[01])\d\d)(?:\.0)?\W*(?:[pr]\W*)?$"
_ONE_TO_TWELVE = list(range(1, 13))


def read(grid: Grid, context: Context) -> Records | None:
    for number in grid.keys:
        table = Table(grid, number)
        if found := _months_across(table) or _years_across(table):
            if any(first_present(table, USUAL[role]) for role in ("item", "outlet")):
                return None
            return _series(table, *found, context)
    return None


def _months_across(table: Table) -> tuple[int, dict[str, str]] | None:
    """The column that has the years, and the batch columns with their months."""
    numbers = [int(name) for name in table.header if name.isdecimal()]
    across = {f"c{i}": name for i, name in enumerate(table.header) if _is_part(name, numbers == _ONE_TO_TWELVE)}
    if len({parse_period(f"2000 {name}") for name in across.values()}) < 2:
        return None
    others = [i for i in range(len(table.header)) if f"c{i}" not in across]
    others = [i for i in others if named_unit(table.header[i]) == "year" or i < int(next(iter(across))[1:])]
    down = next((i for i in others if sum(bool(re.match(_YEAR, cell)) for cell in _column(table, i)[:3])), None)
    return None if down is None else (down, across)


def _years_across(table: Table) -> tuple[int, dict[str, str]] | None:
    across = {f"c{i}": year[1] for i, name in enumerate(table.header) if (year := re.match(_YEAR, name))}
    if not across or "c0" in across or len(across) < sum(map(bool, table.header[1:])) / 2:
        return None
    cells = _column(table, 0)
    numbered = [int(cell) for cell in cells if cell.isdecimal()] == _ONE_TO_TWELVE
    return (0, across) if sum(_is_part(cell, numbered) for cell in cells) >= max(3, len(cells) / 2) else None


def _is_part(cell: str, numbered: bool) -> bool:
    return len(cell) < 20 and is_part_of_year(cell, numbered)


def _column(table: Table, index: int) -> list[str]:
    return [row[index].strip() for row in table.grid.head[table.preamble :] if len(row) > index and row[index].strip()]


def _series(table: Table, down: int, across: dict[str, str], context: Context) -> Records:
    rows = table.whole()
    rows = rows.with_columns(label=rows[f"c{down}"].str.strip_chars().str.replace(_YEAR, "$1"))
    periods = {
        (label, column): parse_period(f"{label} {name}" if label.isdecimal() and len(label) == 4 else f"{name} {label}")
        for label in rows["label"].unique()
        for column, name in across.items()
    }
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


def _names(table: Table, down: int, across: dict[str, str]) -> pl.Expr:
    """From columns of words before the grid; else a "Series Id" above it; else the file and sheet."""
    before = [i for i in range(int(next(iter(across))[1:])) if i != down]
    if words := [f"c{i}" for i in before if any(re.search(r"[^\W\d]", cell) for cell in _column(table, i))]:
        return pl.concat_str(
            pl.col(words).str.strip_chars().replace("", None).forward_fill().fill_null(""), separator="."
        )
    above = (row for row in table.grid.head[: table.header_row] if len(row) > 1 and header_key(row[0]) == "series_id")
    file = "/".join(part.partition(".")[0] for part in PurePosixPath(table.name).parts)
    return pl.lit(next((row[1].strip() for row in above), "") or file)

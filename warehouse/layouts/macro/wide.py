"""Macro series one to a row, with a column for each period, as the World Bank, Eurostat and the BIS ship them."""

import re
from datetime import date

import polars as pl

from ...errors import FileError
from ...reading.dates import Dated, is_period
from ...reading.grid import Grid
from ...reading.options import ReadOptions
from ...reading.table import RAGGED, TextTable
from ...reading.timeline import read_dates
from ..base import Context, Records, find_table, first_present, named_table
from ..records import note_skipped, note_unread_columns, number_columns, once_each, with_periods
from .stacked import MORE_COLUMNS

_EUROSTAT_CORNER = re.compile(r"\\time(.period)?$", re.IGNORECASE)  # as in freq,unit,geo\TIME_PERIOD
_INDICATOR = ["indicator_code", "series_code"]
_BIS_KEY = ["time_period", "series"]
_EARLY_YEAR = re.compile(r"1[2-6]\d\d(\.0)?")


def read(grid: Grid, context: Context) -> Records | None:
    if table := find_table(grid, ["country_code"], _INDICATOR):
        return _by_row(table, "world-bank", ["country_code", first_present(table, _INDICATOR) or ""], context.options)
    for number in grid.keys:
        corner = next(
            (i for i, cell in enumerate(grid.head[number][:20]) if _EUROSTAT_CORNER.search(cell.strip())), None
        )
        if corner is not None:
            table = TextTable(grid, number)
            return _by_row(
                table, "eurostat", [n for n in table.header[: corner + 1] if not is_period(n)], context.options
            )
    return _bis(grid, context.options)


def _bis(grid: Grid, options: ReadOptions) -> Records | None:
    """The BIS has the key of each series, such as M:GB:628, just before the periods."""
    table = find_table(grid, ["freq", "frequency"], _BIS_KEY)
    name = table and first_present(table, _BIS_KEY)
    if not (table and name and any(re.fullmatch(r"[A-Z](:\w+)+", cell) for (cell,) in table.below(name))):
        return None
    return _by_row(table, "bis", [name], options)


def read_named(grid: Grid, context: Context) -> Records | None:
    found = named_table(grid, context.options.columns)
    return found and _by_row(found[0], "wide-series", found[1]["series"], context.options)


def _by_row(table: TextTable, layout: str, series: list[str], options: ReadOptions) -> Records | None:
    taken = set(map(table.column, series))
    others = {f"c{i}": name for i, name in enumerate(table.header[: table.width]) if f"c{i}" not in taken}
    dates = read_dates(others.values(), table.name, [], options)
    if not dates:
        return None
    # Anywhere else, 1661 is likelier a price than a year.
    dates |= {name: Dated(date(int(name[:4]), 1, 1), "year") for name in others.values() if _EARLY_YEAR.fullmatch(name)}
    dated = {column: dates[name] for column, name in others.items() if name in dates}
    unread = [column for column in others if column not in dated]
    if layout != "wide-series":  # these publishers put labels before the periods
        unread = [column for column in unread if int(column[1:]) > int(next(iter(dated))[1:])]
    note_unread_columns(table, unread)
    rows = _data_rows(table, series, list(dated))
    names = table.text(rows, *series, separator=".")
    values = (
        number_columns(table, rows, list(dated), options, series=["row"])
        .with_columns(
            row=rows["row"], series=names.str.replace_all("[,:]", ".") if layout in ("eurostat", "bis") else names
        )
        .unpivot(index=["row", "series"])
        .drop_nulls("value")
    )
    if values.is_empty():
        raise FileError(f"{table.name} has periods but no values. Export or download it again.")
    periods = pl.DataFrame([(c, d.start, d.unit) for c, d in dated.items()], ["variable", "day", "unit"], orient="row")
    found = values.join(with_periods(periods, options.frequency), "variable").drop("variable")
    return Records("macro", layout, once_each(table, found, ["series", "frequency", "period"], MORE_COLUMNS))


def _data_rows(table: TextTable, series: list[str], columns: list[str]) -> pl.DataFrame:
    """Those with a name and a number. The others are headings, legends and footnotes."""
    rows = table.whole()
    has_number = rows.select(pl.any_horizontal(pl.col(columns).str.contains(r"^\W*\d"))).to_series()
    named = table.text(rows, *series, separator="") != ""
    note_skipped(table, rows.filter(has_number & ~named), "no name")
    rows = rows.filter(has_number & named)
    table.refuse(rows, rows["ragged"], rows["c0"], RAGGED)
    return rows

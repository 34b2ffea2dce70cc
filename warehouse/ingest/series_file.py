"""Read a few columns of one file as time series, without loading it into a warehouse."""

import tempfile
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import polars as pl

from ..errors import FileError, NotATableError
from ..layouts.base import find_table
from ..layouts.guessing.suggest import unknown_layout
from ..layouts.macro.tidy import find_periods
from ..layouts.records import dated_rows, number_columns, once_each, with_periods
from ..periods import Calendar
from ..reading.containers import tables_in
from ..reading.grid import Grid
from ..reading.options import ReadOptions
from ..reading.table import RAGGED, TextTable


def read_series(path: Path, names: Sequence[str], options: ReadOptions) -> tuple[pl.DataFrame, Calendar | None]:
    """The columns `names`, and each row's `period_number`. With no column of periods, rows are consecutive."""
    if not path.is_file():
        raise FileError(f"There is no file {path}. Check the name.")
    problem = f"{path.name} holds no table. Export it again."
    with tempfile.TemporaryDirectory() as scratch, closing(tables_in(path, options, Path(scratch))) as tables:
        for open_table in tables:
            with suppress(NotATableError):
                grid = open_table()
                if table := find_table(grid, *([name] for name in names)):
                    return _series(grid, table, names, options)
                problem = unknown_layout(grid, ReadOptions({"value": "+".join(names)}))
    raise FileError(problem)


def _series(
    grid: Grid, table: TextTable, names: Sequence[str], options: ReadOptions
) -> tuple[pl.DataFrame, Calendar | None]:
    columns, dated = {table.column(name): name for name in names}, find_periods(grid)
    if dated and dated[0].header_row == table.header_row and not set(map(table.column, dated[1])) & columns.keys():
        rows = with_periods(dated_rows(table, dated[1], list(columns), options), options.frequency)
        if rows["frequency"].n_unique() > 1:
            raise FileError(f"{table.name} mixes periods of several lengths. Keep one, or ingest the file first.")
        calendar = Calendar(rows["frequency"][0])
        numbers = pl.Series(map(calendar.number, rows["period"]))
    else:
        rows, calendar = table.whole(), None
        table.refuse(rows, rows["ragged"], rows["c0"], RAGGED)
        numbers = _counter(rows, list(columns))
    values = number_columns(table, rows, list(columns), options).rename(columns)
    return once_each(table, values.with_columns(period_number=numbers, row=rows["row"]), ["period_number"]), calendar


def _counter(rows: pl.DataFrame, taken: list[str]) -> pl.Series:
    """A first column that mostly counts up in ones numbers the periods, and so shows any that are missing."""
    first = rows["c0"].str.strip_chars().cast(pl.Int64, strict=False)
    counts = "c0" not in taken and not first.has_nulls() and 2 * (first.diff() == 1).sum() > rows.height
    return first if counts else pl.int_range(rows.height, eager=True)

"""Macro series side by side, under a header, beside a column of periods. FRED, BoE, BCRA and INDEC ship these."""

import polars as pl

from ..errors import FileError
from ..reading.dates import is_period
from ..reading.grid import Grid, header_key
from ..reading.numbers import is_garbled, is_missing, to_numbers
from ..reading.options import ReadOptions
from ..reading.table import Table
from ..reading.timeline import largest_first, named_unit
from .base import Context, Records, first_present
from .names import USUAL
from .records import dated_rows, number_columns, once_each, with_periods


def read(grid: Grid, context: Context) -> Records | None:
    found = find_periods(grid)
    if found is None:
        return None
    table, period = found
    about_quotes = any(first_present(table, USUAL[role]) for role in ("item", "outlet"))
    if about_quotes or _repeats_periods(table, period):
        return None
    taken = set(map(table.column, period))
    names = {f"c{i}": name for i, name in enumerate(table.header) if name and f"c{i}" not in taken}
    series = side_by_side(table, period, names, {}, context.options)
    return None if series.is_empty() else Records("macro", "tidy", series)


def side_by_side(
    table: Table, period: list[str], names: dict[str, str], titles: dict[str, str], options: ReadOptions
) -> pl.DataFrame:
    """Stack the batch columns in `names` as series. `titles` describes them, by name."""
    rows = with_periods(dated_rows(table, period, list(names), options), options.frequency)
    wordy = [column for column in names if _is_wordy(rows[column])]
    if wordy:
        listed = ", ".join(names[column] for column in wordy[:10])
        table.notes.append(f"{table.name}: these columns hold words or dates and were not loaded: {listed}.")
    numeric = [column for column in names if column not in wordy]
    if not numeric:
        return pl.DataFrame()
    stacked = (
        number_columns(table, rows, numeric, options)
        .hstack(rows.select("row", "period", "frequency"))
        .unpivot(index=["row", "period", "frequency"], variable_name="series")
        .drop_nulls("value")
        .with_columns(pl.col("series").replace_strict(names))
    )
    if stacked.is_empty():
        raise FileError(f"{table.name} has periods but no values. Export or download it again.")
    titled = stacked.with_columns(title=pl.col("series").replace_strict(titles, default=None, return_dtype=pl.String))
    return once_each(table, titled, ["series", "frequency", "period"])


def _is_wordy(cells: pl.Series) -> bool:
    """Whether a column is a series at all. One that is largely words or dates is a remark beside the data."""
    suspects = cells.filter(cells.str.contains(r"\p{L}|\d[-/]\d"))
    if suspects.is_empty():
        return False
    words = is_garbled(suspects, to_numbers(suspects, "point")) & to_numbers(suspects, "comma").is_null()
    count, written = int(words.sum()), int((~is_missing(cells)).sum())
    return count > 0 and count >= max(0.4 * written, min(2, written))


def find_periods(grid: Grid) -> tuple[Table, list[str]] | None:
    """The first row of names with periods under one of them, or under its year and month columns together."""
    for number in range(len(grid.keys)):
        table = Table(grid, number)
        if sum(map(bool, table.header)) < 2 or any(map(is_period, table.header)):
            continue
        named = [name for key in USUAL["period"] for name in table.header if header_key(name) == key]
        split = largest_first([name for name in table.header if named_unit(name) and len(name.split()) == 1])
        for period in ([split] if 1 < len(split) <= 3 else []) + [[name] for name in named]:
            if _holds_periods(table, period):
                return table, period
        below = next((row for row in grid.head[number + 1 :] if any(row)), [""])
        if is_period(below[0]) and table.header.count(table.header[0]) == 1:
            return table, table.header[:1]
    return None


def _cells(table: Table, columns: list[str]) -> list[str]:
    indices = [int(table.column(name)[1:]) for name in columns]
    rows = (row for row in table.grid.head[table.header_row + 1 :] if len(row) > max(indices))
    return [text for row in rows if (text := " ".join(row[i].strip() for i in indices).strip())]


def _holds_periods(table: Table, columns: list[str]) -> bool:
    cells = _cells(table, columns)
    return sum(map(is_period, cells)) > len(cells) / 3


def _repeats_periods(table: Table, columns: list[str]) -> bool:
    cells = _cells(table, columns)
    return len(set(cells)) < 0.6 * len(cells)

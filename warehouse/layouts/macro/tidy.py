"""Macro series side by side, under a header, beside a column of periods. FRED, BoE, BCRA and INDEC ship these."""

import re

import polars as pl

from ...errors import Caution, FileError
from ...reading.dates import in_english, is_period, parse_period
from ...reading.grid import Grid, header_key
from ...reading.numbers import is_garbled, is_missing, to_numbers
from ...reading.options import ReadOptions
from ...reading.table import TextTable
from ...reading.timeline import largest_first, named_unit
from ..base import Context, Records, first_present
from ..names import USUAL
from ..records import UNKNOWN_MONTH, WORD_AND_YEAR, dated_rows, number_columns, once_each, with_periods
from ..years import is_part_of_year, with_years

_PANEL_ROWS = 20_000
_UNIT_LABELS = {"unit", "units", "unidad", "unidade", "unite", "einheit", "jednostka"}
_UNIT = re.compile(
    r"^[(\[].*[)\]]$|^%|^in \(|[$€£¥]|= ?100|"
    r"(?i:^(index|per ?cent|units?|usd|eur|[mb]illions?|tonnes?|barrels?|kg|litres?)\b)"
)


def read(grid: Grid, context: Context) -> Records | None:
    found = find_periods(grid)
    if found is None:
        return None
    table, period = found
    about_quotes = any(first_present(table, USUAL[role]) for role in ("item", "outlet"))
    if about_quotes or _repeats_periods(table, period):
        return None
    taken = set(map(table.column, period))
    names = {
        f"c{i}": name
        for i, name in enumerate(table.header)
        if not re.fullmatch(r"(#\d+)?", name) and f"c{i}" not in taken
    }
    series = side_by_side(table, period, names, {}, context.options)
    if series.is_empty():
        return None
    if series["series"].n_unique() in (12, 13) and (series["frequency"] == "year").all():
        table.notes.append(
            Caution(
                f"{table.name}: each column, such as '{series['series'][0]}', was read as a yearly series. If they are "
                "the months of one series, call them 1 to 12, remove this file and load it again."
            )
        )
    return Records("macro", "tidy", series)


def side_by_side(
    table: TextTable, period: list[str], names: dict[str, str], titles: dict[str, str], options: ReadOptions
) -> pl.DataFrame:
    """Stack the batch columns in `names` as series. `titles` describes them, by name."""
    rows = with_periods(dated_rows(table, period, list(names), options), options.frequency)
    wordy = [column for column in names if _is_wordy(rows[column], options.missing)]
    if wordy:
        listed = ", ".join(names[column] for column in wordy[:10])
        table.notes.append(f"{table.name}: these columns hold words or dates and were not loaded: {listed}.")
    numeric = [column for column in names if column not in wordy]
    if not numeric:
        return pl.DataFrame()
    stacked = (
        number_columns(table, rows, numeric, options, series=[])
        .hstack(rows.select("row", "period", "frequency"))
        .unpivot(index=["row", "period", "frequency"], variable_name="series")
        .drop_nulls("value")
        .with_columns(pl.col("series").replace_strict(names))
    )
    if stacked.is_empty():
        raise FileError(f"{table.name} has periods but no values. Export or download it again.")
    titled = stacked.with_columns(title=pl.col("series").replace_strict(titles, default=None, return_dtype=pl.String))
    return once_each(table, titled, ["series", "frequency", "period"])


def _is_wordy(cells: pl.Series, missing: tuple[str, ...]) -> bool:
    """Whether a column is a series at all. One that is largely words or dates is a remark beside the data."""
    suspects = cells.filter(cells.str.contains(r"\p{L}|\d[-/]\d") & ~cells.str.strip_chars().is_in(missing))
    if suspects.is_empty():
        return False
    words = is_garbled(suspects, to_numbers(suspects, "point")) & to_numbers(suspects, "comma").is_null()
    count, written = int(words.sum()), int((~is_missing(cells)).sum())
    return count > 0 and count >= max(0.4 * written, min(2, written))


def find_periods(grid: Grid) -> tuple[TextTable, list[str]] | None:
    """The first row of names with periods under one of them, or under its year and month columns together."""
    for number in grid.keys:
        table = TextTable(grid, number)
        if not any(table.header) or len(table.header) < 2 or any(map(is_period, table.header)):
            continue
        if _is_metadata(table):
            continue
        if period := period_names(table):
            return table, period
        below = next((row for row in grid.head[number + 1 :] if any(row) and not _are_units(row)), [""])
        if is_period(below[0]) and not is_part_of_year(table.header[0]):
            _refuse_data_as_header(table)
            table.name_blanks()
            if table.header.count(table.header[0]) == 1:
                return table, _with_months(table, table.header[0])
    return None


def _refuse_data_as_header(table: TextTable) -> None:
    """A row such as "Ebrill 2023, 104" is data, whose month is not understood."""
    first, *rest = table.header
    numbers = all(re.fullmatch(r"[-\d., ]*", cell) for cell in rest)
    if table.grid.header is None and numbers and re.search(WORD_AND_YEAR, first):
        raise FileError(f"{table.name}: '{first}' {UNKNOWN_MONTH}")


def period_names(table: TextTable) -> list[str] | None:
    """The column, or the year and month columns, that go by the name of a period and hold periods."""
    named = [name for key in USUAL["period"] for name in table.header if header_key(name) == key]
    split = largest_first([name for name in table.header if named_unit(name) and len(name.split()) == 1])
    for period in ([split] if 1 < len(split) <= 3 else []) + [_with_months(table, name) for name in named]:
        if table.header.count(period[0]) == 1 and _holds_periods(table, period):
            return period
    return None


def _with_months(table: TextTable, name: str) -> list[str]:
    """A column of years is joined with one of months or quarters that stands beside it, named or not."""
    after = table.header.index(name) + 1
    rows = [row for row in table.grid.head[table.preamble :] if len(row) > after and row[after].strip()]
    if after == len(table.header) or not rows:
        return [name]
    years = all(dated.unit == "year" for row in rows if (dated := parse_period(row[after - 1])))
    # With no name, 1 to 12 are months only where the year is left blank.
    numbered = not table.header[after].strip("#0123456789") and any(not row[after - 1].strip() for row in rows)
    parts = in_english(row[after].strip() for row in rows) if years else []
    if 2 * sum(is_part_of_year(part, numbered) for part in parts) <= len(rows):
        return [name]
    table.name_blanks()
    return [name, table.header[after]]


def _is_metadata(table: TextTable) -> bool:
    """Whether a row such as "Period:, 1990 to 2020" only stands above the real header."""
    if table.grid.header is not None:
        return False
    for row in table.grid.head[table.preamble :]:
        if any(is_period(cell) for cell in row[:3]):
            return False
        if row and (header_key(row[0]) in USUAL["period"] or any(row[len(table.header) :])):
            return not _are_units(row)
    return False


def _are_units(row: list[str]) -> bool:
    cells = [cell.strip() for cell in row[1:] if cell.strip()]
    if not cells or is_period(row[0]):
        return False
    return header_key(row[0]) in _UNIT_LABELS or 2 * sum(bool(_UNIT.search(cell)) for cell in cells) >= len(cells)


def _cells(table: TextTable, columns: list[str]) -> list[str]:
    written = in_english(map(" ".join, table.below(*columns)))
    return list(filter(None, with_years(written, numbered=len(columns) > 1)))


def _holds_periods(table: TextTable, columns: list[str]) -> bool:
    cells = _cells(table, columns)
    return sum(is_period(cell) or bool(parse_period(cell, subunit="week")) for cell in cells) > len(cells) / 3


def _repeats_periods(table: TextTable, columns: list[str]) -> bool:
    """A panel that is sorted by series repeats its periods only far down."""
    rows = next(table.batches()).head(_PANEL_ROWS)
    written = in_english(table.text(rows, *columns, separator=" "))
    cells = list(filter(None, with_years(written, numbered=len(columns) > 1)))
    return len(set(cells)) < 0.6 * len(cells)

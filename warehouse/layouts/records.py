"""Small tables that are read whole, and strictly: macro series, weights and published counts."""

import re

import polars as pl

from ..errors import Caution, FileError
from ..periods import Calendar, Frequency, is_finer
from ..reading.cadence import plausible_frequencies, series_frequency
from ..reading.dates import in_english, is_period, without_time
from ..reading.numbers import decimal_mark, is_garbled, is_missing, to_numbers, without_placeholders
from ..reading.options import DecimalMark, ReadOptions, how_to_set
from ..reading.table import RAGGED, TextTable
from ..reading.timeline import read_dates
from .years import check_order, with_years

WORD_AND_YEAR = r"^[^\W\d]+\W+(19|20)\d\d$"
UNKNOWN_MONTH = "is not a period in any language that is known. Write months as 2024-01."
_GLANCE = 2000  # rows
_MARKS: tuple[DecimalMark, ...] = ("point", "comma")


def dated_rows(table: TextTable, period: list[str], values: list[str], options: ReadOptions) -> pl.DataFrame:
    """The rows that have a period, with its first `day` and the `unit` it was written in.

    Undated rows above and below the data are notes. One with numbers in the middle of the data is an error.
    `values` are the batch columns that hold numbers.
    """
    rows = table.whole()
    written = pl.Series(in_english(table.text(rows, *period, separator=" ").str.strip_chars()), dtype=pl.String)
    cells = without_time(pl.Series(with_years(written, numbered=len(period) > 1), dtype=pl.String))
    dates = read_dates(cells.unique(), table.name, period, options)
    if not dates:
        table.refuse(rows, cells.is_not_null(), cells, "is not a period. Write 2024-01-31, 2024-01, 2024Q1 or 2024.")
    rows = rows.with_columns(
        day=cells.replace_strict({t: d.start for t, d in dates.items()}, default=None, return_dtype=pl.Date),
        unit=cells.replace_strict({t: d.unit for t, d in dates.items()}, default=None, return_dtype=pl.String),
    )
    dated = rows["day"].is_not_null()
    if not dated.all():
        has_number = rows.select(pl.any_horizontal(pl.col(values).str.contains(r"^\W*\d"))).to_series()
        inside = dated.cum_sum().is_between(1, dated.sum() - 1)
        mistyped = cells.str.contains(r"^[\d\W]*\d[\d\W]*$") & ~rows["ragged"]
        table.refuse(rows, ~dated & has_number & (inside | mistyped), cells, "is not a period. Mend or delete the row.")
        named = ~dated & has_number & cells.str.contains(WORD_AND_YEAR)
        if cells.filter(named).str.replace_all(r"[\d\W]", "").n_unique() > 2:  # one or two may be totals
            table.refuse(rows, named, cells, UNKNOWN_MONTH)
        note_skipped(table, rows.filter(~dated & has_number), "no period")
    table.refuse(rows, dated & rows["ragged"], cells, RAGGED)
    check_order(table, rows.filter(dated), (cells.str.len_chars() > written.str.len_chars()).filter(dated))
    return rows.filter(dated)


def note_skipped(table: TextTable, rows: pl.DataFrame, why: str) -> None:
    if rows.height:
        numbers = ", ".join(map(str, rows["row"].head(8))) + (", ..." if rows.height > 8 else "")
        table.notes.append(f"{table.name}: rows with {why} were not loaded: {numbers}.")


def note_unread_columns(table: TextTable, columns: list[str]) -> None:
    """Name the batch `columns` of a wide table, whose headings are no periods. Those with numbers may be lost data."""
    opening = next(table.batches()).head(_GLANCE)
    named = {column: table.header[int(column[1:])] or f"#{int(column[1:]) + 1}" for column in columns}
    filled = {column: cells for column in named if len(cells := opening[column].filter(~is_missing(opening[column])))}
    numeric = [c for c, cells in filled.items() if 2 * max(to_numbers(cells, m).count() for m in _MARKS) > len(cells)]
    lost = [c for c in numeric if re.search(r"\d", named[c]) or _among_dates(table, int(c[1:]))]
    if lost:
        table.notes.append(
            Caution(
                f"{table.name}: {len(lost)} column(s) of numbers were not loaded, as their headings are no periods: "
                f"{_listed([named[c] for c in lost])}. Head them as 2024-01-31, 2024-01 or 2024, and load it again."
            )
        )
    if others := [named[column] for column in filled if column not in lost]:
        table.notes.append(f"{table.name}: these columns are not dates and were not read: {_listed(others)}.")


def _among_dates(table: TextTable, index: int) -> bool:
    return any(map(is_period, table.header[:index]))


def _listed(names: list[str]) -> str:
    return ", ".join(names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")


def number_columns(
    table: TextTable, rows: pl.DataFrame, columns: list[str], options: ReadOptions, series: list[str] | None = None
) -> pl.DataFrame:
    """The batch `columns` as numbers, under the same names. Any other text in them is an error.

    `series` is as for `decimal_mark`.
    """
    mark = decimal_mark(table, columns, options.decimal, series)
    cells = without_placeholders(table, pl.concat([rows[column] for column in columns]), options.missing, mark)
    numbers = to_numbers(cells, mark)
    if len(bad := is_garbled(cells, numbers).arg_true()):
        column, index = divmod(bad[0], rows.height)
        raise FileError(
            f"{table.name}, row {rows['row'][index]}: '{cells[bad[0]][:60]}' in column "
            f"'{table.header[int(columns[column][1:])]}' is not a number with a decimal {mark}. Mend or blank it; "
            "or, if it stands for no value, name it with --missing."
        )
    return pl.DataFrame({column: numbers.slice(i * rows.height, rows.height) for i, column in enumerate(columns)})


def with_periods(rows: pl.DataFrame, given: Frequency | None = None) -> pl.DataFrame:
    """Replace `day` and `unit` by `period` and `frequency`. Full dates and months may stand for longer periods."""
    rows = _months_as_labels(rows, given)
    days = rows.filter(pl.col("unit") == "day")["day"].unique().to_list()
    among_months = len(days) < 0.15 * rows.filter(unit="month").height
    frequency = (given or ("month" if among_months else series_frequency(days))) if days else "day"
    starts = {day: Calendar(frequency).start(Calendar(frequency).number(day)) for day in days}
    full_date = pl.col("unit") == "day"
    return rows.with_columns(
        period=pl.when(full_date).then(pl.col("day").replace(starts)).otherwise("day") if days else "day",
        frequency=pl.when(full_date).then(pl.lit(frequency)).otherwise("unit"),
    ).drop("day", "unit")


def _months_as_labels(rows: pl.DataFrame, given: Frequency | None) -> pl.DataFrame:
    """2020-01, 2020-04, 2020-07 and 2020-10 are quarters."""
    months = rows["day"].unique().to_list()
    if len(months) < (2 if given else 4) or (rows["unit"] != "month").any():
        return rows
    plausible = plausible_frequencies(months)
    calendar = Calendar(given if given and given in plausible else plausible[0])
    if not is_finer("month", calendar.frequency):
        return rows
    starts = {day: calendar.start(calendar.number(day)) for day in months}
    return rows.with_columns(pl.col("day").replace(starts), unit=pl.lit(calendar.frequency))


def once_each(table: TextTable, rows: pl.DataFrame, key: list[str], remedy: str = "Keep one.") -> pl.DataFrame:
    """Drop exact repeats, and refuse two different values for one `key`."""
    rows = rows.unique([column for column in rows.columns if column != "row"], keep="first", maintain_order=True)
    clashes = rows.filter(pl.struct(key).is_duplicated()).sort(*key, "row")
    if clashes.height:
        what = ", ".join(str(value) for value in clashes.select(key).row(0) if value)
        if "frequency" in key and clashes["frequency"][0] != "day":
            remedy += f" If they are of different days, {how_to_set('frequency', 'day')}."
        raise FileError(
            f"{table.name}, rows {clashes['row'][0]} and {clashes['row'][1]}: {what} has two values. {remedy}"
        )
    return rows.drop("row")

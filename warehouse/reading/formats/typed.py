"""Workbooks and Parquet, and what all formats with typed columns share."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import fastexcel
import polars as pl
import pyarrow as pa
import pyarrow.parquet

from ...errors import FileError, NotATableError
from .. import limits
from ..grid import BATCH_CELLS, HEAD_ROWS, Grid, numbered
from ..options import ReadOptions


def workbook_grids(path: Path, name: str, options: ReadOptions) -> Iterator[Callable[[], Grid]]:
    head_rows = HEAD_ROWS + (options.header_row or 0)
    with blaming(name, "workbook", fastexcel.FastExcelError):
        book = fastexcel.read_excel(path.read_bytes())
    for sheet, called in chosen_parts(name, "sheet", book.sheet_names, options.sheet):
        yield partial(_sheet_grid, book, sheet, called, head_rows)


def chosen_parts(name: str, kind: str, parts: list[str], only: str | None) -> list[tuple[str, str]]:
    """The sheets, tables or frames of the file `name` that are to be read, each with what messages call it."""
    if only is not None and only not in parts:
        raise FileError(f"{name} has no {kind} '{only}'. Its {kind}s are: {', '.join(parts[:50])}.")
    if only is None and len(parts) > limits.PARTS:
        raise FileError(f"{name} holds more than the limit of {limits.PARTS:,} {kind}s. Split it.")
    return [(part, f"{name}/{part}" if len(parts) > 1 else name) for part in parts if only in (None, part)]


def _sheet_grid(book: fastexcel.ExcelReader, sheet: str, name: str, head_rows: int) -> Grid:
    load = partial(book.load_sheet, sheet, header_row=None, skip_rows=0)
    with blaming(name, "workbook", fastexcel.FastExcelError):
        as_text = load(dtypes="string")
        if as_text.width * as_text.total_height > limits.WORKBOOK_CELLS:
            raise FileError(f"{name} is over the limit of {limits.WORKBOOK_CELLS:,} cells. Save it as CSV.")
        cells = as_text.to_polars()
        if cells.is_empty():
            raise NotATableError(f"{name} is empty. Export or download it again.")
        # As text, numbers are rounded to nine decimals. Read those that may have lost digits again.
        rounded = {column.name: column.str.contains(r"^-?\d+\.\d{7,}$") for column in cells}
        if any(mask.any() for mask in rounded.values()):
            exact = load(dtypes="float").to_polars().cast(pl.String)
            cells = cells.with_columns(
                exact[column].zip_with(mask.fill_null(False), cells[column]) for column, mask in rounded.items()
            )
    batch = numbered(cells, 1)
    head = [list(row) for row in batch.drop("row", "fields").head(head_rows).rows()]
    return Grid(name, head, lambda skip: iter([batch.slice(skip)]))


def parquet_grid(path: Path, name: str) -> Grid:
    def frames(columns: list[str] | None = None, rows: int | None = None) -> Iterator[pl.DataFrame]:
        with blaming(name, "Parquet file", pa.ArrowException, OSError), pyarrow.parquet.ParquetFile(path) as file:
            check_cells(name, file.metadata.num_rows, file.metadata.num_columns)
            _check_expansion(file, name, path.stat().st_size)
            for batch in file.iter_batches(rows or BATCH_CELLS // max(file.metadata.num_columns, 1), columns=columns):
                yield pl.DataFrame(_with_month_names(batch))

    def distinct(places: list[int]) -> Iterator[pl.DataFrame]:
        names = {grid.head[0][place]: f"c{place}" for place in places}
        return (_as_text(frame.unique(), name).rename(names).fill_null("") for frame in frames(list(names)))

    first = next(frames(rows=HEAD_ROWS), pl.DataFrame())
    grid = records_grid(name, frames, first)
    is_flat = not any(kind.is_nested() for kind in first.dtypes) and not any("." in each for each in first.columns)
    return replace(grid, distinct=distinct) if is_flat else grid


def _check_expansion(file: pyarrow.parquet.ParquetFile, name: str, size: int) -> None:
    """Sorted quotes pack very well, so only a huge group of rows counts, or rows that repeat a huge value."""
    about, allowed = file.metadata, max(limits.GIB, limits.unpacked_bytes(size))
    unpacked = max((about.row_group(number).total_byte_size for number in range(about.num_row_groups)), default=0)
    if unpacked <= allowed and (first := next(file.iter_batches(16), None)) and first.nbytes > limits.MIB:
        unpacked = first.nbytes * about.num_rows // first.num_rows
    if unpacked > allowed:
        raise FileError(f"{name} unpacks past the limit: {limits.EXPANSION} times its size. Leave out its long cells.")


def _with_month_names(batch: pa.RecordBatch) -> pa.RecordBatch:
    """pandas stores its periods as bare counts from 1970, which would pass for numbered periods."""
    for index, field in enumerate(batch.schema):
        if "pandas.period" in f"{field.type}{field.metadata}":
            import pandas as pd

            periods = pa.Table.from_batches([batch]).select([index]).to_pandas(ignore_metadata=False)
            periods = periods.iloc[:, 0] if periods.shape[1] else periods.index.get_level_values(-1)
            if isinstance(periods.dtype, pd.PeriodDtype):
                batch = batch.set_column(index, field.name, pa.array(periods.astype(str)))
    return batch


def check_cells(name: str, rows: int, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise FileError(f"{name} has more than the limit of {limits.COLUMNS:,} columns. Split it.")
    if rows * columns > limits.FILE_BYTES // 4:
        raise FileError(f"{name} is over the limit of {limits.FILE_BYTES // 4:,} cells. Split it.")


def records_grid(name: str, frames: Callable[[], Iterator[pl.DataFrame]], first: pl.DataFrame | None = None) -> Grid:
    """A format with named columns. Row 1 is its first record. Give the `first` rows if they can be had cheaply."""

    def body(skip: int) -> Iterator[pl.DataFrame]:
        done = 0
        for frame in frames():
            yield numbered(_as_text(frame, name), done + 1).filter(pl.col("row") >= skip)
            done += frame.height

    first = next(frames(), pl.DataFrame()) if first is None else first
    if first.is_empty():
        raise NotATableError(f"{name} has no rows. Export or download it again.")
    head = _as_text(first.head(HEAD_ROWS), name).fill_null("")
    return Grid(name, [head.columns, *map(list, head.rows())], body)


def labelled(codes: pl.Series, labels: Mapping[Any, str]) -> pl.Series:
    """Labels in place of their codes. Codes that share a label stay apart, as "Tea (1)" and "Tea (2)"."""
    uses = Counter(labels.values())
    names = {str(code).removesuffix(".0"): label for code, label in labels.items()}
    names = {code: label if uses[label] == 1 else f"{label} ({code})" for code, label in names.items()}
    text = codes.fill_nan(None).cast(pl.String).str.strip_suffix(".0") if codes.dtype.is_float() else codes
    return text.cast(pl.String).replace(names)


def zero_labels(labels: Mapping[str, Mapping[Any, str]]) -> dict[str, str]:
    """For `Grid.zeros`. The label of 0 means no, whatever its language."""
    return {column: named[0].strip() for column, named in labels.items() if 0 in named}


def too_deep(name: str) -> FileError:
    return FileError(f"{name} is nested past the limit of {limits.DEPTH} levels. Flatten it, or save it as CSV.")


def too_long(name: str) -> FileError:
    return FileError(f"{name} has a line or record past the limit of 4 MiB. Check that it is a table.")


def _as_text(frame: pl.DataFrame, file: str) -> pl.DataFrame:
    for depth in count():
        if not (structs := [name for name, kind in frame.schema.items() if isinstance(kind, pl.Struct)]):
            break
        if depth == limits.DEPTH:
            raise too_deep(file)
        frame = frame.unnest(structs, separator=".")
    if any(longest.item() for longest in frame.select((pl.col(pl.String).str.len_bytes() > limits.LINE_BYTES).any())):
        raise too_long(file)

    def text(name: str, kind: pl.DataType) -> pl.Expr:
        column = pl.nth(place := frame.get_column_index(name))
        if kind.is_nested() or kind in (pl.Binary, pl.Duration, pl.Object):
            return pl.repeat("", frame.height).alias(name)
        if kind.is_float():  # a code stored as 210102.0 is the code 210102
            return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        if kind == pl.Date:  # there are few, and each is slow to write
            days = frame.to_series(place).alias("day").unique().drop_nulls()
            return column.replace_strict(days, days.cast(pl.String), default=None, return_dtype=pl.String)
        return column.cast(pl.String)

    return frame.select(text(name, kind) for name, kind in frame.schema.items())


@contextmanager
def blaming(name: str, kind: str, *errors: type[Exception]) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except errors as error:
        cause = str(error).partition("\n")[0]
        raise FileError(f"{name} is not a sound {kind} ({cause}). Get a fresh copy, or save it as CSV.") from None

"""Workbooks and Parquet, and what all formats with typed columns share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import fastexcel
import polars as pl
import pyarrow as pa
import pyarrow.parquet

from ...errors import FileError, NotATableError
from .. import limits
from ..grid import BATCH_CELLS, HEAD_ROWS, Grid, numbered
from ..options import ReadOptions


def workbook_grids(path: Path, name: str, options: ReadOptions) -> Iterator[Callable[[], Grid]]:
    only, head_rows = options.sheet, HEAD_ROWS + (options.header_row or 0)
    with blaming(name, "workbook", fastexcel.FastExcelError):
        book = fastexcel.read_excel(path.read_bytes())
    if only is not None and only not in book.sheet_names:
        raise FileError(f"{name} has no sheet '{only}'. Its sheets are: {', '.join(book.sheet_names)}.")
    for sheet in book.sheet_names if only is None else [only]:
        yield partial(_sheet_grid, book, sheet, f"{name}/{sheet}" if len(book.sheet_names) > 1 else name, head_rows)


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
    def frames() -> Iterator[pl.DataFrame]:
        with blaming(name, "Parquet file", pa.ArrowException, OSError), pyarrow.parquet.ParquetFile(path) as file:
            check_cells(name, file.metadata.num_rows, file.metadata.num_columns)
            for batch in file.iter_batches(BATCH_CELLS // max(file.metadata.num_columns, 1)):
                yield pl.DataFrame(_with_month_names(batch))

    return records_grid(name, frames)


def _with_month_names(batch: pa.RecordBatch) -> pa.RecordBatch:
    """pandas stores its periods as bare counts from 1970, which would pass for numbered periods."""
    for index, field in enumerate(batch.schema):
        if "pandas.period" in f"{field.type}{field.metadata}":
            import pandas as pd

            periods = pa.Table.from_batches([batch]).select([index]).to_pandas(ignore_metadata=False).iloc[:, 0]
            if isinstance(periods.dtype, pd.PeriodDtype):
                batch = batch.set_column(index, field.name, pa.array(periods.astype(str)))
    return batch


def check_cells(name: str, rows: int, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise FileError(f"{name} has more than the limit of {limits.COLUMNS:,} columns. Split it.")
    if rows * columns > limits.FILE_BYTES // 4:
        raise FileError(f"{name} is over the limit of {limits.FILE_BYTES // 4:,} cells. Split it.")


def records_grid(name: str, frames: Callable[[], Iterator[pl.DataFrame]]) -> Grid:
    """A format with named columns. Row 1 is its first record."""

    def body(skip: int) -> Iterator[pl.DataFrame]:
        done = 0
        for frame in frames():
            yield numbered(_as_text(frame), done + 1).filter(pl.col("row") >= skip)
            done += frame.height

    first = next(frames(), None)
    if first is None or first.is_empty():
        raise NotATableError(f"{name} has no rows. Export or download it again.")
    head = _as_text(first.head(HEAD_ROWS)).fill_null("")
    return Grid(name, [head.columns, *map(list, head.rows())], body)


def _as_text(frame: pl.DataFrame) -> pl.DataFrame:
    while structs := [name for name, kind in frame.schema.items() if isinstance(kind, pl.Struct)]:
        frame = frame.unnest(structs, separator=".")

    def text(name: str, kind: pl.DataType) -> pl.Expr:
        column = pl.nth(frame.get_column_index(name))
        if kind.is_nested() or kind in (pl.Binary, pl.Duration, pl.Object):
            return pl.repeat("", frame.height).alias(name)
        if kind.is_float():  # a code stored as 210102.0 is the code 210102
            return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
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

"""Stata, SPSS and SAS files. A code with a value label is read as that label."""

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import polars as pl

from ..grid import BATCH_CELLS, Grid
from .typed import blaming, check_cells, records_grid

Reader = Callable[[Path, str, str | None], Grid]

_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_READSTAT = {
    (b"$FL2", b"$FL3"): ("read_sav", "SPSS file"),
    (bytes(12) + b"\xc2\xea\x81\x60",): ("read_sas7bdat", "SAS file"),
    (b"HEADER RECORD*******LIB",): ("read_xport", "SAS transport file"),
}


def reader_of(start: bytes) -> Reader | None:
    """What reads a file that starts with these bytes, given its path, its name and any encoding."""
    if _STATA.match(start):
        return _stata_grid
    return next((partial(_readstat_grid, *how) for magic, how in _READSTAT.items() if start.startswith(magic)), None)


def _stata_grid(path: Path, name: str, encoding: str | None) -> Grid:
    import pandas as pd  # both are slow to import
    import pyreadstat

    def frames() -> Iterator[pl.DataFrame]:
        with blaming(name, "Stata file", Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # pandas knows Stata's monthly and quarterly dates, and pyreadstat which labels belong to which column.
            about = pyreadstat.read_dta(path, metadataonly=True, output_format="dict", encoding=encoding)[1]
            check_cells(name, about.number_rows or 0, about.number_columns or 0)
            weeks = [
                column for column, form in about.original_variable_types.items() if re.match(r"%-?t?w", form or "")
            ]
            rows = BATCH_CELLS // max(about.number_columns or 0, 20)
            with pd.read_stata(path, chunksize=rows, compression=None, convert_categoricals=False) as reader:
                for chunk in reader:
                    frame = pl.from_pandas(chunk).with_columns(map(_stata_week, weeks))
                    yield _labelled(frame, about.variable_value_labels)

    return records_grid(name, frames)


def _stata_week(column: str) -> pl.Expr:
    """Stata's year has 52 weeks from 1 January, so their first days are not seven apart."""
    day = pl.col(column).dt
    return pl.format("{}w{}", day.year(), (day.ordinal_day() + 6) // 7).alias(column)


def _readstat_grid(function: str, kind: str, path: Path, name: str, encoding: str | None) -> Grid:
    import pyreadstat

    read = partial(getattr(pyreadstat, function), path, encoding=encoding)

    def frames() -> Iterator[pl.DataFrame]:
        with blaming(name, kind, Exception):
            about = read(metadataonly=True, output_format="dict")[1]
            check_cells(name, about.number_rows or 0, about.number_columns)
            rows = BATCH_CELLS // max(about.number_columns, 1)
            for offset in count(0, rows):
                frame = read(row_offset=offset, row_limit=rows, output_format="polars")[0]
                if frame.height:
                    yield _labelled(frame, about.variable_value_labels)
                if frame.height < rows:
                    return

    return records_grid(name, frames)


def _labelled(frame: pl.DataFrame, labels: Mapping[str, Mapping[Any, str]]) -> pl.DataFrame:
    """Codes that share a label stay apart, as "Tea (1)" and "Tea (2)"."""
    for column in labels.keys() & {name for name, kind in frame.schema.items() if not kind.is_temporal()}:
        uses = Counter(labels[column].values())
        names = {str(code).removesuffix(".0"): label for code, label in labels[column].items()}
        names = {code: label if uses[label] == 1 else f"{label} ({code})" for code, label in names.items()}
        codes = frame[column].cast(pl.String)
        frame = frame.with_columns(
            (codes.str.strip_suffix(".0") if frame[column].dtype.is_float() else codes).replace(names)
        )
    return frame

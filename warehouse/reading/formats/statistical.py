"""Stata, SPSS and SAS files. A code with a value label is read as that label."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import polars as pl

from ...errors import FileError
from ..grid import BATCH_CELLS, Grid
from ..options import how_to_set
from .typed import blaming, check_cells, labelled, records_grid, zero_labels

Reader = Callable[[Path, str, str | None], Grid]

_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_UNICODE_STATA = re.compile(rb"<stata_dta><header><release>(11[89]|1[2-9]\d)")
# Formats that show a date as a month, quarter, week or year. pyreadstat leaves those as counts of days or seconds.
_SAS_DATES = re.compile(
    r"(MONYY|YYMON|(YYMM|MMYY|YYQR?)[CDNPS]?|YYQZ|YEAR|MONTH|MONNAME|QTRR?|(YY)?WEEK[UVW]|JULIAN|WORDDAT[EX]|"
    r"NLDATE[A-Z]*|EURDF(DD|DE|MY|WDX|WKX)|[BE]8601DA)[\d.]*"
)
_SAS_TIMES = re.compile(r"(DT(MONYY|YYQC|YEAR|DATE|WKDATX)|NLDATM[A-Z]*|E8601D[NXZ])[\d.]*")
_SPSS_DATES = re.compile(r"(MOYR|QYR|WKYR)[\d.]*")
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

    with path.open("rb") as file:
        is_unicode = bool(_UNICODE_STATA.match(file.read(64)))
    notes: list[str] = []
    decoded = str if is_unicode else partial(_recoded, name, encoding, notes)
    # pandas knows Stata's monthly and quarterly dates, and pyreadstat which labels belong to which column.
    with blaming(name, "Stata file", Exception):
        as_bytes = None if is_unicode else "latin1"
        about = pyreadstat.read_dta(path, metadataonly=True, output_format="dict", encoding=as_bytes)[1]
    check_cells(name, about.number_rows or 0, about.number_columns or 0)
    labels = {
        decoded(column): {code: decoded(label) for code, label in named.items()}
        for column, named in about.variable_value_labels.items()
    }
    weeks = [column for column, form in about.original_variable_types.items() if re.match(r"%-?t?w", form or "")]

    def frames() -> Iterator[pl.DataFrame]:
        with blaming(name, "Stata file", Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            rows = BATCH_CELLS // max(about.number_columns or 0, 20)
            with pd.read_stata(path, chunksize=rows, compression=None, convert_categoricals=False) as reader:
                for chunk in reader:
                    frame = pl.from_pandas(chunk).with_columns(map(_stata_week, weeks))
                    yield _labelled(frame if is_unicode else _with_text(frame, decoded), labels)

    return replace(records_grid(name, frames), notes=notes, zeros=zero_labels(labels))


def _recoded(name: str, encoding: str | None, notes: list[str], text: str) -> str:
    """Up to Stata 13, a file does not say what its code page is. `text` has one letter for each byte."""
    written = text.encode("latin-1")
    with suppress(UnicodeDecodeError):
        return written.decode("utf-8")
    if encoding is None and not notes:
        example = written.decode("cp1252", "replace")[:40]
        notes.append(
            f"{name} does not name its encoding and was read as cp1252, as in '{example}'. "
            f"If that looks wrong, {how_to_set('encoding', 'NAME')}."
        )
    try:
        return written.decode(encoding or "cp1252")
    except UnicodeDecodeError:
        if encoding is None:
            return text
        raise FileError(f"{name} has text that is not {encoding}. Give another encoding.") from None


def _with_text(frame: pl.DataFrame, decoded: Callable[[str], str]) -> pl.DataFrame:
    for column in frame.select(pl.col(pl.String)):
        foreign = column.filter(column.str.len_bytes() > column.str.len_chars()).unique()
        frame = frame.with_columns(column.replace({text: decoded(text) for text in foreign}))
    return frame.rename(decoded)


def _stata_week(column: str) -> pl.Expr:
    """Stata's year has 52 weeks from 1 January, so their first days are not seven apart."""
    day = pl.col(column).dt
    return pl.format("{}w{}", day.year(), (day.ordinal_day() + 6) // 7).alias(column)


def _readstat_grid(function: str, kind: str, path: Path, name: str, encoding: str | None) -> Grid:
    import pyreadstat

    read = partial(getattr(pyreadstat, function), path, encoding=encoding)

    with blaming(name, kind, Exception):
        about = read(metadataonly=True, output_format="dict")[1]
    check_cells(name, about.number_rows or 0, about.number_columns)
    forms = {form for form in about.original_variable_types.values() if form}
    forms |= {form.rstrip("0123456789.") for form in forms}
    dates = _SPSS_DATES if function == "read_sav" else _SAS_DATES
    read = partial(
        read,
        output_format="polars",
        extra_date_formats=list(filter(dates.fullmatch, forms)),
        extra_datetime_formats=list(filter(_SAS_TIMES.fullmatch, forms)),
    )

    def frames() -> Iterator[pl.DataFrame]:
        with blaming(name, kind, Exception):
            rows = BATCH_CELLS // max(about.number_columns, 1)
            for offset in count(0, rows):
                frame = read(row_offset=offset, row_limit=rows)[0]
                if frame.height:
                    yield _labelled(frame, about.variable_value_labels)
                if frame.height < rows:
                    return

    return replace(records_grid(name, frames), zeros=zero_labels(about.variable_value_labels))


def _labelled(frame: pl.DataFrame, labels: Mapping[str, Mapping[Any, str]]) -> pl.DataFrame:
    coded = [column for column in frame if column.name in labels and not column.dtype.is_temporal()]
    return frame.with_columns(labelled(column, labels[column.name]) for column in coded)

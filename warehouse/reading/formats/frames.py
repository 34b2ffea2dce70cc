"""Polars and pandas frames that are handed over from Python."""

import hashlib
from pathlib import Path
from typing import Any

import polars as pl

from ...errors import FileError
from .typed import blaming


def is_frame(given: object) -> bool:
    return isinstance(given, pl.DataFrame | pl.LazyFrame) or (hasattr(given, "iloc") and hasattr(given, "columns"))


def save_frame(frame: Any, folder: Path) -> Path:
    """Save a frame as Parquet, under a name that its content decides."""
    if not is_frame(frame):
        raise FileError(f"A {type(frame).__name__} cannot be loaded. Give paths, or Polars or pandas frames.")
    path = folder / "frame"
    with blaming("The frame", "table", pl.exceptions.PolarsError, ValueError, TypeError):
        (
            frame.lazy().collect() if isinstance(frame, pl.DataFrame | pl.LazyFrame) else from_pandas(frame)
        ).write_parquet(path)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return path.replace(folder / f"frame-{digest[:8]}")


def from_pandas(frame: Any) -> pl.DataFrame:
    """An index that is named, or holds dates, becomes a column. Periods and mixed columns become text."""
    import pandas as pd

    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    if named or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex):
        frame = frame.reset_index()
    frame = frame.set_axis([str(name) for name in frame.columns], axis="columns")
    plain = [name for name, kind in frame.dtypes.items() if kind.kind == "O"]
    return pl.from_pandas(frame.astype(dict.fromkeys(plain, "string")))

"""The data frames of an R file, .rda or .rds. Nothing in the file is run."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import FileError, NotATableError
from .. import limits
from ..grid import Grid
from ..options import ReadOptions
from .frames import from_pandas
from .typed import blaming, records_grid

MAGIC = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d+\r?\n")


def frame_grids(path: Path, name: str, options: ReadOptions) -> Iterator[Callable[[], Grid]]:
    if path.stat().st_size > limits.IN_MEMORY_BYTES:
        raise FileError(f"{name} unpacks to over the 2 GiB limit for R files. Save it as Parquet or CSV.")
    with blaming(name, "R file", Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes, such as tibbles, that are read as what they extend
        frames = dict(_data_frames(_objects(path, name, options.encoding), ""))
    if not frames:
        raise NotATableError(f"{name} holds no data frame. Save one, or export it as CSV.")
    if options.sheet is not None and options.sheet not in frames:
        raise FileError(f"{name} has no data frame '{options.sheet}'. It has: {', '.join(frames)}.")
    for key in frames if options.sheet is None else [options.sheet]:
        yield partial(_grid, frames[key], f"{name}/{key}" if len(frames) > 1 else name)


def _grid(frame: Any, name: str) -> Grid:
    with blaming(name, "R data frame", Exception):
        table = from_pandas(frame)
    return records_grid(name, lambda: iter([table]))


def _objects(path: Path, name: str, encoding: str | None) -> Any:
    import rdata  # slow to import

    allowance = min(limits.IN_MEMORY_BYTES, limits.unpacked_bytes(path.stat().st_size))

    def bounded(expand: Callable[[Any], Any], state: Any) -> Any:
        """R stores 1:n as three numbers, however large n is."""
        nonlocal allowance
        allowance -= 8 * max(int(state.value[0]), 0)
        if allowance < 0:
            raise FileError(f"{name} unpacks past the limit: {limits.EXPANSION} times its size. Save it as CSV.")
        return expand(state)

    compact = {
        kind: partial(bounded, expand) if kind.startswith(b"compact") else expand
        for kind, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    parsed = rdata.parser.parse_data(path.read_bytes(), altrep_constructor_dict=compact)
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times, "integer64": _long_integers}
    return rdata.conversion.convert(parsed, classes, default_encoding=encoding or "utf-8")


def _data_frames(found: Any, key: str) -> Iterator[tuple[str, Any]]:
    if hasattr(found, "columns"):
        yield key, found
    elif isinstance(found, Mapping | list):
        for inner, value in found.items() if isinstance(found, Mapping) else enumerate(found, 1):
            yield from _data_frames(value, f"{key}${inner}" if key else str(inner))


def _dates(days: Any, attributes: Mapping[str, Any]) -> Any:
    import pandas as pd

    return pd.to_datetime(np.ma.filled(days.astype(float), np.nan), unit="D").normalize().array


def _times(seconds: Any, attributes: Mapping[str, Any]) -> Any:
    """The clock time in the zone that the column names. Midnight in Warsaw is the day before in UTC."""
    import pandas as pd

    zone = str(next(iter(attributes.get("tzone", [])), "") or "UTC")
    times = pd.to_datetime(np.ma.filled(seconds.astype(float), np.nan), unit="s", utc=True)
    return times.tz_convert(zone).tz_localize(None).array


def _long_integers(bits: Any, attributes: Mapping[str, Any]) -> Any:
    """The package bit64, which data.table uses for barcodes, keeps whole numbers in the bytes of doubles."""
    import pandas as pd

    values = np.asarray(bits, np.float64).view(np.int64)
    return pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min)

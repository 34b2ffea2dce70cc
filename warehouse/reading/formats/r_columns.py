"""The classes of R's columns: dates and times, time series, and haven's labels and missing codes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from ...errors import Caution, FileError
from .typed import labelled

Attributes = Mapping[str, Any]

_DAY = 86_400
_HOUR = 3600
_PERIODS = {1: "{}", 2: "{}H{}", 4: "{}Q{}", 12: "{}M{:02}"}  # by how many a year has


@dataclass(frozen=True)
class _Column:
    """Its values, and what its table must learn from it."""

    values: pl.Series
    zero: str | None = None  # the label of the code 0
    remark: str | None = None  # follows the column's name in a note


@dataclass(frozen=True)
class _TimeSeries:
    values: Any
    attributes: Attributes


@dataclass
class Columns:
    """Converts one table of the file `name`, and keeps its `notes` and `zeros` for its grid."""

    name: str
    notes: list[str] = field(default_factory=list)
    zeros: dict[str, str] = field(default_factory=dict)

    def table(self, parsed: Any, key: str, encoding: str | None) -> pl.DataFrame:
        """A data frame, or a time series, which takes the name `key`."""
        import rdata

        classes: dict[str | bytes, Any] = {
            **dict.fromkeys(("Date", "yearmonth", "yearquarter", "yearweek"), _dates),
            **dict.fromkeys(("factor", "ordered"), _factor),
            "data.frame": self._frame,
            "POSIXct": _times,
            "integer64": _long_integers,
            "haven_labelled": _labelled,
            "labelled": _labelled,
            "ts": _TimeSeries,
            "yearmon": lambda years, _: _Column(_periods(_floats(years), 12)),
            "yearqtr": lambda years, _: _Column(_periods(_floats(years), 4)),
        }
        found = rdata.conversion.convert(parsed, classes, default_encoding=encoding or "utf-8")
        return self._dated(found, key) if isinstance(found, _TimeSeries) else found

    def _frame(self, columns: Any, attributes: Attributes) -> pl.DataFrame:
        """Rows that are named by text keep their names, as a first column."""
        names = attributes["row.names"]
        found = {"row.names": _plain(names)} if names.dtype.kind == "U" else {}
        for key, column in columns.items():
            if isinstance(column, pl.DataFrame):
                found |= {f"{key}.{inner.name}": inner for inner in column}
            elif (values := self._values(str(key), column)) is not None:
                found[str(key)] = values
        return pl.DataFrame(found)

    def _values(self, key: str, column: Any) -> pl.Series | None:
        if isinstance(column, _Column):
            self.zeros |= {key: column.zero} if column.zero else {}
            self.notes += [Caution(f"{self.name}: column '{key}' {column.remark}")] if column.remark else []
            return column.values
        values = column.values if isinstance(column, _TimeSeries) else column
        if not isinstance(values, list | dict) and np.shape(values)[1:] in ((), (1,)):
            return _plain(values)
        self.notes.append(f"{self.name}: column '{key}' is a list or a matrix, and was not read.")
        return None

    def _dated(self, series: _TimeSeries, key: str) -> pl.DataFrame:
        start, _, a_year = series.attributes["tsp"]
        if a_year not in _PERIODS or start < 1000:
            raise FileError(f"{self.name} is a time series with no calendar. Save it as a data frame with dates.")
        values = _floats(series.values).reshape(len(series.values), -1)
        names = series.attributes.get("dimnames", [None, None])[1]
        periods = _periods(start + np.arange(len(values)) / a_year, int(a_year))
        return pl.DataFrame(values, [key] if names is None else list(map(str, names)), orient="row").insert_column(
            0, periods.alias("period")
        )


def _plain(values: Any) -> pl.Series:
    cells = np.ma.ravel(getattr(values, "values", values))  # a vector with names comes as an xarray
    if cells.dtype.kind == "f":
        return pl.Series(np.ma.filled(cells, np.nan))
    return pl.Series(cells.tolist(), strict=False)


def _floats(values: Any) -> Any:
    return np.ma.filled(np.ma.asarray(getattr(values, "values", values)).astype(float), np.nan)


def _periods(years: Any, a_year: int) -> pl.Series:
    """2024.25 is 2024Q2, or April."""
    counts = (divmod(round(year * a_year), a_year) if np.isfinite(year) else None for year in years)
    return pl.Series([each and _PERIODS[a_year].format(each[0], each[1] + 1) for each in counts], dtype=pl.String)


def _factor(codes: Any, attributes: Attributes) -> _Column:
    levels = _plain(attributes["levels"]).cast(pl.String)
    return _Column(levels.gather(_plain(codes).cast(pl.Int64) - 1))


def _dates(days: Any, attributes: Attributes) -> _Column:
    return _Column(pl.Series(np.floor(_floats(days))).cast(pl.Int32, strict=False).cast(pl.Date))


def _times(seconds: Any, attributes: Attributes) -> _Column:
    """The clock time in the zone that the column names. Midnight in Warsaw is the day before in UTC."""
    seconds, zone, remark = _floats(seconds), str(next(iter(attributes.get("tzone", [])), "")), None
    if not zone:
        seconds, remark = _as_local(seconds)
    times = pl.Series(1000 * seconds).round().cast(pl.Int64, strict=False).cast(pl.Datetime("ms", "UTC"))
    return _Column(times.dt.convert_time_zone(zone or "UTC").dt.replace_time_zone(None), remark=remark)


def _as_local(seconds: Any) -> tuple[Any, str | None]:
    """R does not save the zone of local times. One time of day, give or take summer time, was midnight."""
    known = seconds[np.isfinite(seconds)]
    ahead = (known + 13.5 * _HOUR) % _DAY - 13.5 * _HOUR  # of the nearest midnight, in zones up to New Zealand's
    remedy = "If that is wrong, save it with as.Date(), or with its time zone."
    if not known.size or (ahead.min() >= 0 and np.ptp(ahead) <= _HOUR):  # the same days, west of Greenwich
        return seconds, None
    days = (known - ahead).astype("datetime64[s]")
    could_be_noon = ahead.min() < -11 * _HOUR and (days != days.astype("datetime64[M]")).any()
    if np.ptp(ahead) > _HOUR or (ahead % 900).any() or could_be_noon:
        return seconds, f"has times with no time zone, which were read as UTC. {remedy}"
    local = seconds - ((seconds + 13.5 * _HOUR) % _DAY - 13.5 * _HOUR)
    return local, f"has no time zone, and was read as midnights {-ahead.min() / _HOUR:g} hour(s) east of UTC. {remedy}"


def _long_integers(bits: Any, attributes: Attributes) -> _Column:
    """The package bit64, which data.table uses for barcodes, keeps whole numbers in the bytes of doubles."""
    values = pl.Series(np.asarray(bits, np.float64).view(np.int64))
    return _Column(values.set(values == np.iinfo(np.int64).min, None))


def _labelled(values: Any, attributes: Attributes) -> _Column:
    """A column that haven read from SPSS, Stata or SAS. A declared missing code is no value."""
    codes = _plain(values)
    if "na_values" in attributes:
        codes = codes.set(
            codes.is_in(_plain(attributes["na_values"]).cast(codes.dtype).implode()).fill_null(False), None
        )
    if "na_range" in attributes:
        codes = codes.set(codes.is_between(*_floats(attributes["na_range"])).fill_null(False), None)
    named: Any = attributes.get("labels")
    if not hasattr(named, "coords"):
        return _Column(codes)
    labels = dict(zip(named.values.tolist(), map(str, named[named.dims[0]].values), strict=True))
    return _Column(labelled(codes, labels), zero=labels.get(0, "").strip())

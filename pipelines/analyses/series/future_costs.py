"""A user's path for the cost series, such as a futures curve."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from ....models.inflation.history import History
from ....warehouse import FileError
from ....warehouse.periods import Calendar
from ....warehouse.queries import macro
from ....warehouse.store.statements import Connection
from ...sources.given import scratch_warehouse
from .cost_series import Series

_LARGEST_JUMP = 5.0


def _path_levels(con: Connection, names: Sequence[str], calendar: Calendar, file: str) -> dict[str, pl.DataFrame]:
    """The `period` and log level of each of the cost series `names` that the file loaded into `con` has."""
    held = {name.casefold(): name for name in macro.catalogue(con)["series"]}
    # FILE:SERIES in the settings is plain SERIES in a path.
    found = {name: held.get(name.casefold()) or held.get(name.partition(":")[2].casefold()) for name in names}
    if not any(found.values()):
        raise FileError(f"{file} has none of the cost series. Name its columns after them: {', '.join(names)}.")
    return {name: _log_levels(con, own, calendar) for name, own in found.items() if own}


def _log_levels(con: Connection, name: str, calendar: Calendar) -> pl.DataFrame:
    """A level for a longer period, such as a quarter's future, is placed in the middle of it."""
    own = Calendar(macro.common_frequency(con, [name], calendar.frequency))
    logs = macro.log_levels(con, [name], own.frequency, patchy=True)
    starts = [(own.start(number), own.start(number + 1)) for number in map(own.number, logs["period"])]
    return logs.with_columns(period=pl.Series([start + (end - start) / 2 for start, end in starts], dtype=pl.Date))


def with_path(series: Series, history: History, path: Path, invert: Collection[str]) -> tuple[History, list[str]]:
    """`history`, with costs following the levels in the file `path` after the observed ones; and notes.

    A series that also has an observed period in the file is scaled to agree there, so its base may differ.
    """
    with scratch_warehouse(path) as con:  # so that the file may have any layout of macro series
        levels = _path_levels(con, list(history.weights), series.calendar, file := path.name)
    observed, growth, notes = len(series.history), history.growth.copy(), []
    numbers, last = series.first + np.arange(observed - 1, len(history)), series.label(observed - 1)
    for column, name in enumerate(history.weights):
        rows = levels[name].drop_nulls().rows() if name in levels else []
        given = {series.calendar.number(day): log for day, log in rows}
        later = {number: log for number, log in given.items() if number > numbers[0]}
        if not later:
            notes.append(f"{file} has no {name} after {last}, so that series is forecast.")
            continue
        start, shift = series.levels.logs[name][-1], _base(series, name, given)
        if shift is None:
            _check_units(later[min(later)] - start, name, file, series.calendar.label(series.levels.ends[name]))
        given = {numbers[0]: start} | {number: log + (shift or 0) for number, log in later.items()}
        logs = np.interp(numbers, list(given), list(given.values()), right=np.nan)
        growth[observed:, column] = np.diff(logs) * (-1 if name in invert else 1)
    if np.isnan(growth[observed:]).all():
        raise FileError(f"{file} has no value after {last}, where the observed costs end. Give later periods.")
    return replace(history, growth=growth), notes


def _base(series: Series, name: str, given: Mapping[int, float]) -> float | None:
    """The observed log level less the file's, in the last period that has both."""
    ours = {series.calendar.number(day): log for day, log in series.levels.logs.select("period", name).rows()}
    shared = [number for number in given if number in ours and number <= series.levels.ends[name]]
    return ours[max(shared)] - given[max(shared)] if shared else None


def _check_units(jump: float, name: str, file: str, last: str) -> None:
    if abs(jump) > math.log(_LARGEST_JUMP):
        raise FileError(
            f"{file}: {name} starts at {math.exp(jump):.3g} times its value of {last}, so its units may differ. Give "
            f"levels, and add a row for {last} in the file's own units."
        )

"""A user's path for the cost series, such as a futures curve."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....models.arrays import Floats, Ints
from ....models.inflation.history import History
from ....warehouse import FileError
from ....warehouse.periods import Calendar
from ....warehouse.queries import macro
from ....warehouse.store.statements import Connection
from ...sources.given import scratch_warehouse
from .cost_series import Series

_LARGEST_JUMP = 5.0


class _Level(NamedTuple):
    """The log of a series' mean over the periods numbered `first` to `last`."""

    first: int
    last: int
    log: float


def _path_levels(con: Connection, names: Sequence[str], calendar: Calendar, file: str) -> dict[str, list[_Level]]:
    """Of each of the cost series `names` that the file loaded into `con` has."""
    held = {name.casefold(): name for name in macro.catalogue(con)["series"]}
    # FILE:SERIES in the settings is plain SERIES in a path.
    found = {name: held.get(name.casefold()) or held.get(name.partition(":")[2].casefold()) for name in names}
    if not any(found.values()):
        raise FileError(f"{file} has none of the cost series. Name its columns after them: {', '.join(names)}.")
    return {name: _log_levels(con, own, calendar) for name, own in found.items() if own}


def _log_levels(con: Connection, name: str, calendar: Calendar) -> list[_Level]:
    own = Calendar(macro.common_frequency(con, [name], calendar.frequency))
    rows = macro.log_levels(con, [name], own.frequency, patchy=True).drop_nulls().rows()
    return [
        _Level(calendar.number(day), calendar.number(own.start(own.number(day) + 1) - timedelta(1)), log)
        for day, log in rows
    ]


def with_path(series: Series, history: History, path: Path, invert: Collection[str]) -> tuple[History, list[str]]:
    """`history`, with costs following the levels in the file `path` where they are not known; and notes.

    A series that also has an observed period in the file is scaled to agree there, so its base may differ.
    """
    with scratch_warehouse(path) as con:  # so that the file may have any layout of macro series
        levels = _path_levels(con, list(history.weights), series.calendar, file := path.name)
    growth, notes = history.growth.copy(), []
    for column, name in enumerate(history.weights):
        known = min(series.levels.ends[name] - series.first + 1, len(series.history))  # the rest was only carried
        logs = _followed(series, name, levels.get(name, []), series.first + np.arange(known - 1, len(history)), file)
        if np.isnan(logs[1:]).all():
            notes.append(f"{file} has no {name} after {series.label(known - 1)}, so that series is forecast.")
        given = np.diff(logs) * (-1 if name in invert else 1)
        growth[known:, column] = np.where(np.isnan(given), growth[known:, column], given)
    if len(notes) == len(history.weights):
        last = series.label(len(series.history) - 1)
        raise FileError(f"{file} has no value after {last}, where the observed costs end. Give later periods.")
    return replace(history, growth=growth), notes


def _followed(series: Series, name: str, given: Sequence[_Level], numbers: Ints, file: str) -> Floats:
    """The log level in the periods `numbers`, of which the first is known; NaN beyond what is `given`.

    A level for a longer period, such as a year, is its mean. It is placed in the middle of what is left of that.
    """
    ours = {series.calendar.number(day): log for day, log in series.levels.logs.select("period", name).rows()}
    today, end = int(numbers[0]), series.levels.ends[name]
    shared = [each for each in given if each.first in ours and each.last in ours and each.last <= end]
    shift = _log_mean(ours, shared[-1].first, shared[-1].last) - shared[-1].log if shared else 0.0
    later = [each for each in given if each.first + each.last > 2 * today]
    if later and not shared:
        _check_units(later[0].log - ours[today], name, file, series.calendar.label(end))
    points = {float(today): ours[today]}
    for first, last, log in later:
        past = sum(math.exp(ours.get(number, ours[today])) for number in range(first, today + 1))
        start, rest = max(first, today + 1), (last - first + 1) * math.exp(log + shift) - past
        if rest <= 0:
            raise FileError(f"{file}: {name} has already been too high to have that mean. Leave out its first level.")
        points[(start + last) / 2] = math.log(rest / (last - start + 1))
    return np.interp(numbers, list(points), list(points.values()), right=np.nan)


def _log_mean(logs: Mapping[int, float], first: int, last: int) -> float:
    return math.log(np.mean([math.exp(logs[number]) for number in range(first, last + 1) if number in logs]))


def _check_units(jump: float, name: str, file: str, last: str) -> None:
    if abs(jump) > math.log(_LARGEST_JUMP):
        raise FileError(
            f"{file}: {name} starts at {math.exp(jump):.3g} times its value of {last}, so its units may differ. Give "
            f"levels, and add a row for {last} in the file's own units."
        )

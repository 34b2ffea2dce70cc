"""The state of the economy just before each shock: a boom or a slump, high or low inflation, or a user's own."""

from pathlib import Path

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....models.econometrics.projections import States
from ....models.econometrics.regression import lagged
from ....warehouse import WarehouseError
from ....warehouse.ingest.series_file import read_series
from ....warehouse.periods import Calendar
from ....warehouse.queries import macro
from ....warehouse.reading.options import ReadOptions
from ....warehouse.store.statements import Connection
from ...settings import Settings
from ...settings.analysis import Impulses, State
from ..series.cost_series import time_series
from .shock_series import Experiment, Grid

#: For each state: the setting under [asymmetry] that names its series, and the names of its high and low sides.
_KINDS = {"cycle": ("output", ("boom", "slump")), "inflation": ("prices", ("high_inflation", "low_inflation"))}
_OWN = ("high", "low")


def named_states(con: Connection, kind: State, experiment: Experiment, chosen: Impulses, settings: Settings) -> States:
    """By growth over the past year. A gap from a two-sided trend would hold the outcome's own future."""
    role, sides = _KINDS[kind]
    if (kind, experiment.impulse) == ("inflation", "costs"):
        series = time_series(con, settings)
        calendar, first, growth = series.calendar, series.first, pl.Series(100 * series.history.inflation)
    elif name := getattr(chosen, role):
        calendar, first, logs = _loaded(con, name, experiment.grid, logged=True)
        growth = pl.Series(logs - lagged(logs, 1))
    else:
        raise WarehouseError(f"The split by {kind} needs a series. Name {role} under [asymmetry], or give --state.")
    year = calendar.year
    yearly = year * growth.fill_nan(None).rolling_mean(year, min_samples=year // 2 + 1)
    return States(_just_before(experiment.grid, calendar, first, yearly.to_numpy()), sides)


def series_states(con: Connection, name: str, grid: Grid) -> States:
    return States(_just_before(grid, *_loaded(con, name, grid, logged=False)), _OWN)


def column_states(file: Path, name: str, grid: Grid, reading: ReadOptions) -> States:
    table, _ = read_series(file, [name], reading)
    return States(grid.lay((table["period_number"] + 1).to_list(), table[name]), _OWN)


def _loaded(con: Connection, name: str, grid: Grid, logged: bool) -> tuple[Calendar, int, Floats]:
    """A series in consecutive periods, and the number of the first. Interpolating it would look ahead."""
    assert grid.calendar  # only the rows of a file can lack dates
    calendar = Calendar(macro.common_frequency(con, [name], grid.calendar.frequency))
    macro.check_series(con, name, calendar.frequency, "level" if logged else "any")
    table = (macro.log_levels if logged else macro.series_table)(con, [name], calendar.frequency)
    numbers = list(map(calendar.number, table["period"]))
    if not numbers:
        raise WarehouseError(f"The series {name} covers no whole {calendar.frequency}. Load a longer one.")
    values = Grid(calendar, range(numbers[0], numbers[-1] + 1)).lay(numbers, table[name])
    return calendar, numbers[0], 100 * values if logged else values


def _just_before(grid: Grid, calendar: Calendar, first: int, values: Floats) -> Floats:
    """For each period of the grid, the value in the last period of `calendar` that ended before it began."""
    assert grid.calendar
    known = dict(enumerate(values, first))
    return np.array([known.get(calendar.number(grid.calendar.start(n)) - 1, np.nan) for n in grid.numbers])

"""The command `forecast`."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import polars as pl

from ...calibration import Forecast
from ...warehouse.periods import Calendar
from ..analyses.economy.forecasting import forecast_from_each_origin, future_of
from ..analyses.series.cost_series import time_series
from ..analyses.series.future_costs import path_levels, with_path
from ..parallel import workers_of
from ..workspace import Location, Workspace
from .ingest import ingest


def forecast(
    *,
    workspace: Location = ".",
    path: Location | None = None,
    model: str | None = None,
    moments: Mapping[str, float] | None = None,
) -> Forecast:
    """Inflation in the twelve months after the last observed one, with 90% bands.

    It combines a pricing model with a Bayesian distributed lag, by weights learnt from their past errors.

    Args:
        workspace: the workspace's folder.
        path: a file of future levels of the cost series, such as a futures curve. Series and periods that it leaves
            out are forecast, and the bands are wider for that.
        model: the pricing model, by default that of `[calibration]`.
        moments: monthly moments to fit it to, in place of the warehouse's.

    Returns:
        The forecast, and the weights of its members.

    Raises:
        WarehouseError: if there is no cost index, nothing to calibrate to, or `path` cannot be used.
        ModelError: if the model is unknown, or inflation is seen in under 24 periods.
        SettingsError: if an option is wrong.
    """
    place, notes = Workspace.at(workspace), list[str]()
    fitting = place.settings.calibration.changed(model=model, moments=moments)
    settings = place.settings.model_copy(update={"calibration": fitting})
    with place.reading() as con:
        series = time_series(con, settings)
        history = future_of(series)
        if path is not None:
            levels = _read_path(Path(path), list(settings.costs.weights), series.calendar)
            history, notes = with_path(series, history, levels, Path(path).name, settings.costs.invert)
        found = forecast_from_each_origin(con, settings, series, history, None, workers_of(settings.parallel)).latest()
    return replace(found, notes=(*notes, *found.notes))


def _read_path(file: Path, names: list[str], calendar: Calendar) -> dict[str, pl.DataFrame]:
    """Through a scratch warehouse, so that the file may have any layout of macro series."""
    with tempfile.TemporaryDirectory() as scratch:
        ingest(file, workspace=scratch)
        with Workspace.at(scratch).reading() as con:
            return path_levels(con, names, calendar, file.name)

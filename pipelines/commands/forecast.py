"""The command `forecast`."""

from pathlib import Path

from ...calibration import Forecast
from ..analyses.economy.kept_forecast import kept_forecast
from ..analyses.fitting.in_use import calibration_in_use
from ..options import (
    Folder,
    ModelOption,
    Moments,
    spelt_out,
)
from ..parallel import workers_of
from ..workspace import Location, Workspace


@spelt_out
def forecast(
    *, workspace: Folder = ".", path: Location | None = None, model: ModelOption = None, moments: Moments = None
) -> Forecast:
    """Inflation in the twelve months after the last observed one, with 90% bands.

    It combines a pricing model with a Bayesian distributed lag, by weights learnt from their past errors.

    A `path` may be in any layout of macro series, and names its series as `[costs]` does. Periods between those given
    are interpolated. A level for a longer period, such as a year, is its mean, and is placed in the middle of what is
    left of it, so after a sudden change the path has that mean only roughly; one that is half over is not used. If the
    file has another base or unit, include a period that has been observed whole, so that the two can be joined.

    Args:
        path: a file of future levels of the cost series, such as a futures curve. Series and periods that it leaves
            out are forecast, and the bands are wider for that.

    Returns:
        The forecast, and the weights of its members.

        An `annual_rate` is prices over those of a year before, less one. In logs it moves each month by the new
        `inflation`, and by the `base_effect`: minus the inflation of the month that drops out.

    Raises:
        WarehouseError: if there is no cost index, nothing to calibrate to, or `path` cannot be used.
        ModelError: if the model is unknown, or inflation is seen in under 24 periods.
        SettingsError: if an option is wrong.
    """
    place = Workspace.at(workspace)
    with place.reading() as con:
        settings = calibration_in_use(con, place.settings, model)[0].calibrated(moments=moments)
        if path is None and (kept := kept_forecast(con, settings)):
            return kept
        # These load the numerics, which would take longer than all else for a forecast that was kept.
        from ..analyses.economy.forecasting import forecast_of
        from ..analyses.fitting.fits import with_best_named

        workers = workers_of(settings.parallel)
        return forecast_of(con, with_best_named(con, settings, workers), None if path is None else Path(path), workers)

"""The forecast that a refresh made. This module loads no numerics, so that it is had at once."""

from ....calibration.forecasts.forecast import Forecast
from ....warehouse.store.statements import Connection
from ...settings import Settings
from .. import keeping
from ..series.cost_series import series_key


def kept_forecast(con: Connection, settings: Settings) -> Forecast | None:
    return keeping.recall(con, _key(settings), Forecast)


def keep_forecast(con: Connection, run_id: int, settings: Settings, forecast: Forecast) -> None:
    keeping.keep(con, run_id, _key(settings), forecast)


def _key(settings: Settings) -> object:
    calibration = settings.calibration.model_dump_json(exclude={"compare"})
    return (
        "forecast",
        series_key(settings),
        settings.costs.complementarity,
        calibration,
        settings.seed,
        settings.backtest.training,
    )

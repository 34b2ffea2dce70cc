"""The command `backtest`."""

from collections.abc import Sequence
from typing import Literal

from ...calibration import Backtest
from ...calibration.forecasts.origins import KNOWN, UNKNOWN
from ...warehouse.queries.selection import check_choice
from ..analyses.economy.forecasting import backtest_with
from ..analyses.fitting.fits import with_best_named
from ..analyses.fitting.in_use import calibration_in_use
from ..options import (
    Folder,
    Moments,
    spelt_out,
)
from ..parallel import workers_of
from ..workspace import Workspace


@spelt_out
def backtest(
    *,
    workspace: Folder = ".",
    models: Sequence[str] | None = None,
    moments: Moments = None,
    training: int | None = None,
    costs: Literal["known", "unknown"] = "known",
) -> Backtest:
    """Compare what `forecast` would have said at each past date with menu-cost models alone, and with rivals.

    The rivals are:

    - `calvo`: Calvo's model, with the same moments, sectors, feedback and filter.
    - `flexible`: prices equal to retailers' costs, with the same cost side.
    - `bayesian-lag`: a regression of inflation on means of its own past, of costs and of cost rises, with seasons.
      Volatile spells and the distant past count for less.
    - `distributed-lag`: least squares, with up to three own lags, and up to 12 of the cost index or of each series.
    - `error-correction`: the equation of Borenstein, Cameron and Gilbert (1997), with up to four lags of costs and two
      of prices. It drops the levels unless they give a stable equation with long-run pass-through from 0 to 2.
    - `autoregression`: one to three own lags, or none if no such equation is stable.
    - `local-level`: a drifting level and drifting seasons.
    - `twelve-month-mean`: last year's mean inflation (Atkeson and Ohanian 2001), and its mean frequencies.

    The last two know nothing of taxes. Schwarz's criterion picks the lags and seasons of the least-squares rivals.

    Forecasts are scored 1, 3, 6 and 12 periods ahead, and with daily or weekly data further, up to a year. Origins are
    one period apart, but two with weekly data and thirty with daily data. Frequencies are forecast up to six periods
    ahead, and a pricing model's are corrected by the drifting level and seasons of its past errors.

    Args:
        models: the menu-cost models, by default those of `[backtest]`. That of `[calibration]` is always among them.
        training: periods before the first origin, at least 24.
        costs: "known" gives every model the costs that came to pass, and "unknown" has them forecast.

    Returns:
        The scores, and every forecast.

        `rmse` is the root mean squared error of inflation in the horizon's own period, and `rmse_cumulative` that of
        inflation summed up to it. The p-values are of Diebold and Mariano's test, against the best rival or against
        Calvo. `coverage`, `below` and `above` are the shares of outcomes within the band and on each side of it.
        `crps`, the continuous ranked probability score, judges the whole distribution; lower is better.

    Raises:
        WarehouseError: if there is no cost index, or nothing to calibrate to.
        ModelError: if a model is unknown, or the series are too short.
        SettingsError: if an option is wrong.
    """
    check_choice("costs", costs, ("known", "unknown"))
    place = Workspace.at(workspace)
    asked, workers = (
        place.settings.backtest.changed(models=models, training=training),
        workers_of(place.settings.parallel),
    )
    with place.reading() as con:
        settings = calibration_in_use(con, place.settings)[0].calibrated(moments=moments)
        settings = with_best_named(con, settings, workers).model_copy(update={"backtest": asked})
        return backtest_with(con, settings, KNOWN if costs == "known" else UNKNOWN, workers)

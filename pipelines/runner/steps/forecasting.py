"""The backtest, on the warehouse."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

import polars as pl

from ....calibration import Backtest
from ....calibration.costs.backtesting import Fit, fit_all, run_backtest
from ....calibration.workers import Workers
from ....models.pricing import model_class
from ....warehouse.periods import Calendar, frequency_of
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...inputs.cost_series import time_series
from ...inputs.moments import Targets
from ...settings import Settings
from ...settings.analysis import Fitting, Trial
from ...workspace import Run

_TYPED = (
    "The typed moments are used at every origin. If they come from the full sample, the pricing models know something "
    "of the future; the cost side and the rivals' regressions do not."
)


def store_backtest(con: Connection, run: Run, workers: Workers) -> None:
    found = backtest_warehouse(con, run.settings, run.settings.calibration, run.settings.backtest, workers)
    results.save(con, "backtests", run.run_id, found.scores)
    results.save(con, "backtest_forecasts", run.run_id, found.forecasts)
    results.caution(con, run.run_id, "backtests", found.notes)


def backtest_warehouse(
    con: Connection, settings: Settings, fitting: Fitting, trial: Trial, workers: Workers
) -> Backtest:
    kinds = [model_class(name) for name in dict.fromkeys([*trial.models, "calvo"])]
    history, periods = time_series(con, settings)
    data, calendar = Targets(con, settings, fitting), Calendar(frequency_of(history.period))

    def fitter(known: int) -> Fit:
        if data.source != "typed":
            data.stop_at(calendar.start(calendar.number(periods[known - 1]) + 1) - timedelta(1))
        return partial(fit_all, data.recipe(), {kind.name: kind.own(data.assumed()) for kind in kinds})

    found = run_backtest(history, fitter, settings.costs.options(), trial.training, workers)
    dated = found.forecasts.with_columns(periods.gather(found.forecasts[c]).alias(c) for c in ("origin", "period"))
    notes = (_TYPED,) if data.source == "typed" else ()
    return replace(found, forecasts=dated.cast({"origin": pl.Date}), notes=notes)

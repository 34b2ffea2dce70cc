"""The backtest, on the warehouse."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

import polars as pl

from .. import calibration
from ..calibration import Backtest, Target
from ..calibration.backtesting import run_backtest
from ..models.pricing import PricingModel, model_class
from ..warehouse import results
from ..warehouse.periods import FREQUENCIES, YEARS, Calendar
from ..warehouse.statements import Connection
from .cost_series import time_series
from .settings import Fitting, Settings, Trial
from .targets import Targets
from .workspace import Location, Run, Workspace

_TYPED = (
    "The typed moments are used at every origin. If they come from the full sample, the pricing models know something "
    "of the future; the cost side and the rivals' regressions do not."
)


def backtest(
    *,
    workspace: Location = ".",
    models: Sequence[str] | None = None,
    moments: Mapping[str, float] | None = None,
    training: int | None = None,
) -> Backtest:
    """Compare the out-of-sample forecasts of `models` with those of flexible prices, Calvo and two regressions."""
    place = Workspace.at(workspace)
    trial = place.settings.backtest.changed(models=models, training=training)
    with place.reading() as con:
        return _backtest(con, place.settings, place.settings.calibration.changed(moments=moments), trial)


def store_backtest(con: Connection, run: Run) -> None:
    found = _backtest(con, run.settings, run.settings.calibration, run.settings.backtest)
    results.save(con, "backtests", run.run_id, found.scores)
    results.save(con, "backtest_forecasts", run.run_id, found.forecasts)
    results.caution(con, run.run_id, "backtests", found.notes)


def _backtest(con: Connection, settings: Settings, fitting: Fitting, trial: Trial) -> Backtest:
    kinds = [model_class(name) for name in dict.fromkeys([*trial.models, "calvo"])]
    history, periods = time_series(con, settings)
    data, calendar = (
        Targets(con, settings, fitting),
        Calendar(next(f for f in FREQUENCIES if YEARS[f] == history.period)),
    )
    models: dict[str, PricingModel] = {}
    fitted_to: list[Target] = []

    def fit_models(known: int) -> Mapping[str, PricingModel]:
        if data.source != "typed":
            data.stop_at(calendar.start(calendar.number(periods[known - 1]) + 1) - timedelta(1))
        target = data.target()
        if not fitted_to or target.values != fitted_to[-1].values:
            for kind in kinds:
                assumed = kind.own(data.assumed(target))
                models[kind.name] = calibration.calibrate(target, kind.name, assumed, models.get(kind.name)).model
        fitted_to.append(target)
        return models

    found = run_backtest(history, fit_models, settings.costs.options(), trial.training)
    dated = found.forecasts.with_columns(periods.gather(found.forecasts[c]).alias(c) for c in ("origin", "period"))
    return replace(found, forecasts=dated.cast({"origin": pl.Date}), notes=(_TYPED,) * (data.source == "typed"))

"""The forecast and its backtest, on the warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import polars as pl

from ....calibration import Backtest, Forecast
from ....calibration.forecasts.backtesting import backtest_of, require_length
from ....calibration.forecasts.forecast import latest_forecast
from ....calibration.forecasts.origins import KNOWN, UNKNOWN, horizon_of
from ....calibration.forecasts.rolling import Plan, RollingForecasts, rolling_forecasts
from ....calibration.workers import Workers
from ....models.inflation.history import History
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings import Settings
from ...workspace import Run
from ..series.cost_series import Series, time_series
from .economies import DataVintages
from .past_fits import PastFits

_TYPED = (
    "The typed moments are used at every origin. If they come from the full sample, the pricing models know something "
    "of the future; the cost side and the rivals' regressions do not."
)


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Those from every origin, with dates."""

    series: Series
    rolling: RollingForecasts
    typed: bool
    past_fits: PastFits

    def backtest(self, cost_case: int = KNOWN) -> Backtest:
        found = backtest_of(self.rolling, cost_case)
        dated = found.forecasts.with_columns(self.series.dates(found.forecasts[name]) for name in ("origin", "period"))
        notes = (_TYPED,) if self.typed else ()
        return replace(found, forecasts=dated, notes=(*notes, *found.notes, *self.series.notes))

    def latest(self) -> Forecast:
        found = latest_forecast(self.rolling)
        dated = found.inflation.with_columns(self.series.dates(found.inflation["period"]))
        observed = found.observed.with_columns(self.series.dates(found.observed["period"]))
        return replace(found, inflation=dated, observed=observed, notes=(*found.notes, *self.series.notes))


def future_of(series: Series) -> History:
    """The history, with room for the forecast and the taxes that are due in it."""
    return series.history.extended(horizon_of(series.history))


def training_of(settings: Settings, history: History) -> int:
    """Unless it is set, a year of days or weeks, and 36 longer periods."""
    return settings.backtest.training or max(history.year, 36)


def forecast_from_each_origin(
    con: Connection,
    settings: Settings,
    series: Series,
    history: History,
    others: Sequence[str] | None,
    workers: Workers,
) -> Forecasts:
    """With the model of `[calibration]` in the combination. Given `others`, those and the rivals forecast too."""
    model = settings.calibration.model
    models = [model] if others is None else [model, *others, "calvo"]
    vintages = DataVintages(con, settings, settings.calibration, series, models)
    options, training = settings.costs.options(), training_of(settings, history)
    plan = Plan(model, options, training, vintages.earliest, others is not None, vintages.worth_fitting)
    past_fits = PastFits(con, settings, vintages.data, series, models)
    rolling = rolling_forecasts(history, vintages, plan, workers, past_fits)
    return Forecasts(series, rolling, vintages.data.source == "typed", past_fits)


def store_forecasts(con: Connection, run: Run, workers: Workers) -> None:
    """One pass gives both the forecast and the backtest."""
    settings, others, found = run.settings, None, None
    read_series = cache(partial(time_series, con, settings))  # if it fails, each result gives the reason
    if set(settings.backtest.models) - {"calvo"}:
        with omitting(con, run, "backtests"):
            history = read_series().history
            require_length(history, training_of(settings, history))
            others = settings.backtest.models
    with omitting(con, run, "forecasts"):
        series = read_series()
        found = forecast_from_each_origin(con, settings, series, future_of(series), others, workers)
        found.past_fits.store()
        latest = found.latest()
        results.save(con, "forecasts", run.run_id, latest.inflation)
        results.save(con, "forecast_members", run.run_id, latest.members)
        results.caution(con, run.run_id, "forecasts", latest.notes)
    if others and found:
        with omitting(con, run, "backtests"):
            _store_backtest(con, run, found)
    elif others:
        results.omit(con, run.run_id, "backtests", "There is no forecast to test.")


def _store_backtest(con: Connection, run: Run, found: Forecasts) -> None:
    known, unknown = found.backtest(KNOWN), found.backtest(UNKNOWN).scores
    unknown = unknown.select(
        "model", "horizon", rmse_costs_unknown=pl.col("rmse_cumulative"), coverage_costs_unknown=pl.col("coverage")
    )
    results.save(con, "backtests", run.run_id, known.scores.join(unknown, ["model", "horizon"], maintain_order="left"))
    results.save(con, "backtest_forecasts", run.run_id, known.forecasts)
    results.caution(con, run.run_id, "backtests", [note for note in known.notes if note not in found.series.notes])

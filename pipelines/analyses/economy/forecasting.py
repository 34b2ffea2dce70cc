"""The forecast and its backtest, on the warehouse."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ....calibration.costs.projections import local_projections, warnings_of
from ....calibration.forecasts.backtesting import Backtest, backtest_of, require_length
from ....calibration.forecasts.forecast import Forecast
from ....calibration.forecasts.origins import KNOWN, UNKNOWN, horizon_of
from ....calibration.forecasts.rolling import Plan, RollingForecasts, rolling_forecasts
from ....calibration.workers import Workers
from ....models.inflation.history import History
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings import Settings
from ...workspace import Run
from ..series.cost_series import Series, index_logs, time_series
from ..series.future_costs import with_path
from .forecast_record import forecast_record
from .kept_forecast import keep_forecast, kept_forecast
from .past_fits import PastFits
from .vintages import DataVintages

_TIMELY = (
    "The quotes of {span} are newer than {index}. They are used as far as such quotes have foretold it, and a very "
    "large move as far as the two have shared a trend. The models' own forecasts, and later periods, do not use them."
)
_TYPED = (
    "The typed moments are used at every origin. If they come from the full sample, the pricing models know something "
    "of the future; the cost side and the rivals' regressions do not."
)


def forecast_of(con: Connection, settings: Settings, path: Path | None, workers: Workers) -> Forecast:
    """With future costs from the file `path`, as far as it gives them."""
    if path is None and (kept := kept_forecast(con, settings)):
        return kept
    series = time_series(con, settings)
    history, notes = with_path(series, _future(series), path, settings.costs.invert) if path else (_future(series), [])
    found = _latest(con, settings, _rolling(con, settings, series, history, None, workers)[0], series)
    return replace(found, notes=(*notes, *found.notes))


def backtest_with(con: Connection, settings: Settings, cost_case: int, workers: Workers) -> Backtest:
    series = time_series(con, settings)
    require_length(series.history, _training(settings, series.history))
    rolling, past_fits = _rolling(con, settings, series, _future(series), settings.backtest.models, workers)
    found = _backtest(rolling, series, cost_case, past_fits.typed)
    return replace(found, notes=(*found.notes, *series.notes))


def store_forecasts(con: Connection, run: Run, settings: Settings, workers: Workers) -> None:
    """One pass gives both the forecast and the backtest."""
    others, rolling = None, None
    if set(settings.backtest.models) - {"calvo"}:
        with omitting(con, run, "backtests"):
            history = time_series(con, settings).history
            require_length(history, _training(settings, history))
            others = settings.backtest.models
    with omitting(con, run, "forecasts"):
        series = time_series(con, settings)
        rolling, past_fits = _rolling(con, settings, series, _future(series), others, workers)
        past_fits.store()
        latest = _latest(con, settings, rolling, series)
        keep_forecast(con, run.run_id, settings, latest)
        results.save(con, "forecasts", run.run_id, latest.inflation)
        results.save(con, "forecast_members", run.run_id, latest.members)
        results.save(con, "forecast_record", run.run_id, latest.record)
        results.caution(con, run.run_id, "forecasts", latest.notes)
    if others and rolling:
        with omitting(con, run, "backtests"):
            _store_backtest(con, run, *(_backtest(rolling, series, case, past_fits.typed) for case in (KNOWN, UNKNOWN)))
    elif others:
        results.omit(con, run.run_id, "backtests", "There is no forecast to test.")


def _store_backtest(con: Connection, run: Run, known: Backtest, unknown: Backtest) -> None:
    names = {f"{name}_costs_unknown": f"{name}_cumulative" for name in ("rmse", "best_rival", "ratio", "p_value")}
    names |= {f"{name}_costs_unknown": name for name in ("coverage", "below", "above")}
    scores = known.scores.join(
        unknown.scores.select("model", "horizon", **names), ["model", "horizon"], maintain_order="left"
    )
    results.save(con, "backtests", run.run_id, scores)
    results.save(con, "backtest_forecasts", run.run_id, known.forecasts)
    results.caution(con, run.run_id, "backtests", known.notes)


def _future(series: Series) -> History:
    """The history, with room for the forecast and its taxes. Costs that were only carried into it are forecast."""
    history = series.history.extended(horizon_of(series.history))
    growth, last_price = history.growth.copy(), history.seen[-1] if history.seen.size else len(history)
    for column, name in enumerate(history.weights):
        growth[max(series.levels.ends[name] - series.first, last_price) + 1 :, column] = np.nan
    return replace(history, growth=growth)


def _training(settings: Settings, history: History) -> int:
    """Unless it is set, a year of days or weeks, and 36 longer periods."""
    return settings.backtest.training or max(history.year, 36)


def _rolling(
    con: Connection,
    settings: Settings,
    series: Series,
    history: History,
    others: Sequence[str] | None,
    workers: Workers,
) -> tuple[RollingForecasts, PastFits]:
    """With the model of `[calibration]` in the combination. Given `others`, those and the rivals forecast too."""
    model = settings.calibration.model
    models = [model] if others is None else [model, *others, "calvo"]
    vintages = DataVintages(con, settings, series, models)
    options, training = settings.costs.options(), _training(settings, history)
    plan = Plan(model, options, training, vintages.earliest, others is not None, vintages.worth_fitting)
    past_fits = PastFits(con, settings, vintages.data, series, models)
    return rolling_forecasts(history, vintages, plan, workers, past_fits), past_fits


def _latest(con: Connection, settings: Settings, rolling: RollingForecasts, series: Series) -> Forecast:
    found = rolling.latest(series.quoted, index_logs(con, settings.costs.price_index, series))
    timely = [series.label(position) for position in found.inflation.filter("from_quotes")["period"]]
    span = " to ".join(dict.fromkeys(timely[:1] + timely[-1:]))
    notes = [_TIMELY.format(span=span, index=settings.costs.price_index)] if timely else []
    inflation, observed = (t.with_columns(series.dates(t["period"])) for t in (found.inflation, found.observed))
    notes += warnings_of(local_projections(series.history))
    record = forecast_record(con, settings, series)
    return Forecast(inflation, found.members, (*notes, *found.notes, *series.notes), observed, record)


def _backtest(rolling: RollingForecasts, series: Series, cost_case: int, typed: bool) -> Backtest:
    found = backtest_of(rolling, cost_case)
    dated = found.forecasts.with_columns(series.dates(found.forecasts[name]) for name in ("origin", "period"))
    return replace(found, forecasts=dated, notes=(_TYPED, *found.notes) if typed else found.notes)

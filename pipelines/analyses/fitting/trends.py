"""Fitted models at other rates of trend inflation, beside Calvo's."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from ....calibration.trend import RATES, by_trend, calvo_like
from ....calibration.workers import Workers
from ....models.pricing import PricingModel
from ....warehouse.periods import YEARS
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...workspace import Run
from .stored_fits import fits_of


def store_trends(con: Connection, run: Run, workers: Workers) -> None:
    """For each of the run's fits to all the data."""
    if models := [fit.estimate.model for fit in fits_of(con, run.run_id) if not fit.category]:
        period = YEARS[results.stored(con, "calibration_fits", run.run_id)["frequency"][0]]
        with omitting(con, run, "trend_responses"):
            results.save(con, "trend_responses", run.run_id, trend_table(models, period, RATES, workers))


def trend_table(
    models: Sequence[PricingModel], period: float, rates: Sequence[float], workers: Workers
) -> pl.DataFrame:
    """If Calvo's model is not among them, one like the first is added."""
    jobs = [partial(by_trend, model, period, rates) for model in models]
    if all(model.name != "calvo" for model in models):
        jobs.append(partial(_of_calvo, models[0], period, rates))
    return pl.concat(workers(jobs))


def _of_calvo(model: PricingModel, period: float, rates: Sequence[float]) -> pl.DataFrame:
    return by_trend(calvo_like(model, period), period, rates)

"""Fitted models at other rates of trend inflation, beside Calvo's."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from ....calibration.trend import by_trend, calvo_like
from ....calibration.workers import Workers
from ....models.pricing import PricingModel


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

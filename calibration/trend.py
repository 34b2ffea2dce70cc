"""A fitted model at other rates of trend inflation. With menu costs prices then change more often; in Calvo's, not."""

import math
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from ..models import ModelError
from ..models.pricing import PricingModel
from .moments.fit import calibrate
from .moments.target import Target

RATES = (0.0, 0.05, 0.1, 0.25, 0.5)
SHOCK = 0.05
_NUMBERS = ("frequency", "freq_up", "freq_down", "passthrough")
_SCHEMA = {"model": pl.String, "inflation": pl.Float64, "fitted": pl.Boolean} | dict.fromkeys(_NUMBERS, pl.Float64)


def by_trend(model: PricingModel, period: float, rates: Sequence[float] = RATES) -> pl.DataFrame:
    """A row for each yearly rate and for the model's own. Its numbers are null where the model cannot be solved."""
    rows = [
        (model.name, rate, rate == model.inflation, *_steady_state(model, rate, period))
        for rate in sorted({*map(float, rates), model.inflation})
    ]
    return pl.DataFrame(rows, _SCHEMA, orient="row")


def calvo_like(model: PricingModel, period: float) -> PricingModel:
    """Calvo's model, fitted to the frequencies and sizes of this one."""
    moments = {name: value for name, value in vars(model.moments(period)).items() if math.isfinite(value)}
    return calibrate(Target.typed(moments, period), "calvo", {"inflation": model.inflation}).model


def _steady_state(model: PricingModel, rate: float, period: float) -> tuple[float | None, ...]:
    try:
        moved = model if rate == model.inflation else replace(model, inflation=rate)
        moments = moved.moments(period)
        return moments.frequency, moments.freq_up, moments.freq_down, float(moved.monthly_passthrough(SHOCK, 1)[1])
    except ModelError:
        return (None,) * len(_NUMBERS)

"""Fit Dotsey-King-Wolman pricing to the frequency and the age hazard of price changes."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...models import ModelError
from ...models.arrays import Floats
from ...models.economies import DKWPricing
from ...models.economies.dkw import QUARTER
from .calibration import Calibration
from .fit import fitted
from .target import Target

QUARTERS = 4


def ages_needed(period: float) -> int:
    if period < 1 / 60:
        raise ModelError("Model dkw is quarterly, and cannot be fitted to daily quotes. Load weekly or monthly ones.")
    return math.ceil(QUARTERS * QUARTER / period - 1e-9)


def calibrate_dkw(target: Target, assumed: Mapping[str, float] | None = None) -> Calibration:
    """The model is quarterly, so the data's survival is compounded to quarters. Its trend is their mean change."""
    values = {name: float(value) for name, value in _quarterly(target.values, target.period).items()}
    quarterly = replace(
        target,
        values=values,
        period=QUARTER,
        draws=target.draws and _quarterly(target.draws, target.period),
        cluster_draws=target.cluster_draws and _quarterly(target.cluster_draws, target.period),
    )
    assumed = dict(assumed or {})
    trend = assumed.get("inflation", values.get("mean_change", math.nan) / QUARTER)
    if not trend > 0 or "frequency" not in values:
        raise ModelError(
            "Model dkw needs both frequencies, and prices that rise on average. Give freq_up and freq_down, and sizes "
            "or --set inflation=X."
        )
    if "inflation" in assumed:
        quarterly = replace(quarterly, values={name: value for name, value in values.items() if name != "mean_change"})
    template = DKWPricing.from_parameters({"inflation": trend, "menu_cost": 0.01, **assumed})
    return fitted(template.starts(assumed), quarterly, list(quarterly.values), assumed)


def _quarterly(moments: Mapping[str, Floats | float], period: float) -> dict[str, Floats]:
    up, down = (np.asarray(moments.get(name, np.nan)) for name in ("freq_up", "freq_down"))
    rises, cuts = up * moments.get("size_up", np.nan), down * moments.get("size_down", np.nan if down.any() else 0)
    found = {"mean_change": (rises - cuts) * QUARTER / period, "frequency": 1 - (1 - up - down) ** (QUARTER / period)}
    ages = [moments.get(f"hazard_{age}", np.nan * up) for age in range(1, ages_needed(period) + 1)]
    rates = np.log1p(-np.minimum(np.array(ages), 1 - 1e-9))
    for quarter in range(QUARTERS):
        first, last = quarter * QUARTER / period, (quarter + 1) * QUARTER / period
        overlap = np.diff(np.clip(np.arange(len(rates) + 1.0), first, last))
        found[f"hazard_{quarter + 1}"] = -np.expm1(overlap[overlap > 1e-9] @ rates[overlap > 1e-9])
    return {name: values for name, values in found.items() if np.isfinite(values).all()}

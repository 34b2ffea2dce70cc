"""The command `trend`."""

import math
from collections.abc import Sequence
from typing import Unpack

import polars as pl

from ...calibration.trend import RATES
from ...calibration.workers import in_turn
from ..analyses.economy.loading import load_pricing
from ..analyses.fitting.fits import alone, fit_typed
from ..analyses.fitting.trends import trend_table
from ..errors import SettingsError
from ..options import (
    Folder,
    ModelOptions,
    Moments,
    spelt_out,
)
from ..workspace import Workspace


@spelt_out
def trend(
    *,
    workspace: Folder = ".",
    moments: Moments = None,
    rates: Sequence[float] | None = None,
    **model: Unpack[ModelOptions],
) -> pl.DataFrame:
    """Frequency and pass-through at other rates of trend inflation, in a calibrated model and in Calvo's.

    Every other parameter is held as it was fitted.

    Args:
        rates: of inflation a year, continuously compounded; by default five from 0 to 0.5.

    Returns:
        A row for each `model` and rate of `inflation`, and one for the rate that was `fitted`: the `frequency`,
        `freq_up` and `freq_down` in a period of the data, and the `passthrough` after a month of 0.05 on log costs.
        They are null where the model cannot be solved.

    Raises:
        SettingsError: if the model is not calibrated, or a rate cannot be one.
        ModelError: if the model or a moment is unknown.
    """
    place, rates = Workspace.at(workspace), rates or RATES
    if wrong := [rate for rate in rates if not (math.isfinite(rate) and abs(rate) <= 3)]:
        raise SettingsError(
            f"Cannot take {wrong[0]:g} as a rate of inflation. Give log changes a year: 0.1 for about 10%."
        )
    name = place.settings.calibration.named(**model)
    if moments is not None:
        fit = fit_typed(alone(place.settings.calibration.changed(model=name, moments=moments)))
        return trend_table([fit.model], fit.target.period, rates, in_turn)
    pricing = load_pricing(place, name if any(model.values()) else None, by_category=False)[1]
    return trend_table([pricing.pooled.estimate.model], pricing.period, rates, in_turn)

"""The command `trend`."""

import math
from collections.abc import Mapping, Sequence

import polars as pl

from ...calibration import Target, calibrate
from ...calibration.trend import RATES
from ...calibration.workers import in_turn
from ...models.pricing import model_class
from ...warehouse.periods import YEARS
from ...warehouse.store.statements import scalar
from ..analyses.fitting.stored_fits import latest_fits
from ..analyses.fitting.trends import trend_table
from ..errors import SettingsError
from ..workspace import Location, Workspace

_FREQUENCY = "SELECT arg_max(frequency, run_id) FROM calibration_fits WHERE model = $model AND category IS NULL"


def trend(
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    moments: Mapping[str, float] | None = None,
    rates: Sequence[float] | None = None,
) -> pl.DataFrame:
    """Frequency and pass-through at other rates of trend inflation, in a calibrated model and in Calvo's.

    Args:
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        moments: monthly moments to fit, in place of the stored calibration. They need no workspace.
        rates: of inflation a year, continuously compounded; by default five from 0 to 0.5.

    Returns:
        A row for each `model` and rate of `inflation`, and one for the rate that was `fitted`: the `frequency`,
        `freq_up` and `freq_down` in a period of the data, and the `passthrough` after a month of 0.05 on log costs.
        They are null where the model cannot be solved.

    Raises:
        SettingsError: if the model is not calibrated, or a rate cannot be one.
        ModelError: if the model or a moment is unknown.
    """
    place, rates = Workspace.at(workspace), RATES if rates is None else rates
    if wrong := [rate for rate in rates if not (math.isfinite(rate) and abs(rate) <= 3)]:
        raise SettingsError(
            f"Cannot take {wrong[0]:g} as a rate of inflation. Give log changes a year: 0.1 for about 10%."
        )
    fitting = place.settings.calibration
    name = model_class(fitting.named(model, fat_tails)).name
    if moments is not None:
        fit = calibrate(Target.typed(moments), name, model_class(name).own(fitting.assumed))
        return trend_table([fit.model], fit.target.period, rates, in_turn)
    with place.reading() as con:
        fits, frequency = latest_fits(con, name), scalar(con, _FREQUENCY, model=name)
    if not fits:
        raise SettingsError(f"Model {name} is not calibrated here. Run `stickyprices calibrate --model {name}`.")
    return trend_table([fits[0].estimate.model], YEARS[frequency], rates, in_turn)

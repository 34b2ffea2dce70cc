"""The command `backtest`."""

from collections.abc import Sequence
from typing import Literal

from ...calibration import Backtest
from ...calibration.forecasts.origins import KNOWN, UNKNOWN
from ...warehouse.queries.selection import check_choice
from ..analyses.economy.forecasting import backtest_with
from ..analyses.fitting.fits import with_best_named
from ..analyses.fitting.in_use import calibration_in_use
from ..options import (
    Folder,
    Moments,
    spelt_out,
)
from ..parallel import workers_of
from ..workspace import Workspace


@spelt_out
def backtest(
    *,
    workspace: Folder = ".",
    models: Sequence[str] | None = None,
    moments: Moments = None,
    training: int | None = None,
    costs: Literal["known", "unknown"] = "known",
) -> Backtest:
    """Compare what `forecast` would have said at each past date with menu-cost models alone, and with rivals.

    Args:
        models: the menu-cost models, by default those of `[backtest]`. That of `[calibration]` is always among them.
        training: periods before the first origin, at least 24.
        costs: "known" gives every model the costs that came to pass, and "unknown" has them forecast.

    Returns:
        The scores, and every forecast.

    Raises:
        WarehouseError: if there is no cost index, or nothing to calibrate to.
        ModelError: if a model is unknown, or the series are too short.
        SettingsError: if an option is wrong.
    """
    check_choice("costs", costs, ("known", "unknown"))
    place = Workspace.at(workspace)
    asked, workers = (
        place.settings.backtest.changed(models=models, training=training),
        workers_of(place.settings.parallel),
    )
    with place.reading() as con:
        settings = calibration_in_use(con, place.settings)[0].calibrated(moments=moments)
        settings = with_best_named(con, settings, workers).model_copy(update={"backtest": asked})
        return backtest_with(con, settings, KNOWN if costs == "known" else UNKNOWN, workers)

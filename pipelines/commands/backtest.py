"""The command `backtest`."""

from collections.abc import Mapping, Sequence

from ...calibration import Backtest
from ..parallel import workers_of
from ..runner.steps.forecasting import backtest_warehouse
from ..workspace import Location, Workspace


def backtest(
    *,
    workspace: Location = ".",
    models: Sequence[str] | None = None,
    moments: Mapping[str, float] | None = None,
    training: int | None = None,
) -> Backtest:
    """Compare the out-of-sample forecasts of menu-cost models with those of their rivals.

    Args:
        workspace: the workspace's folder.
        models: the menu-cost models, by default those of `[backtest]`.
        moments: monthly moments to fit at every origin, in place of the warehouse's.
        training: periods before the first origin, at least 24.

    Returns:
        The scores, and every forecast.

    Raises:
        WarehouseError: if there is no cost index, or nothing to calibrate to.
        ModelError: if a model is unknown, or the series are too short.
        SettingsError: if an option is wrong.
    """
    place = Workspace.at(workspace)
    trial = place.settings.backtest.changed(models=models, training=training)
    with place.reading() as con:
        return backtest_warehouse(
            con,
            place.settings,
            place.settings.calibration.changed(moments=moments),
            trial,
            workers_of(place.settings.parallel),
        )

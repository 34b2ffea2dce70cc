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
    """Compare the out-of-sample forecasts of `models` with those of flexible prices, Calvo and two regressions."""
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

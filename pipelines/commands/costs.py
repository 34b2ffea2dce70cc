"""The command `costs`."""

import polars as pl

from ...calibration.costs.cost_side import CostProblem
from ...models.pricing import model_class
from ..errors import SettingsError
from ..inputs.cost_series import time_series
from ..inputs.stored_fits import latest_fits
from ..workspace import Location, Workspace


def costs(*, workspace: Location = ".", model: str | None = None, fat_tails: bool = False) -> pl.DataFrame:
    """Estimate the cost side through a calibrated model.

    Args:
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.

    Returns:
        Each `term` with its `estimate` and `std_error`: long-run pass-through, the weight of each series, upstream
        stickiness, and any drift.

    Raises:
        SettingsError: if the model is not calibrated.
        WarehouseError: if there is no cost index.
        ModelError: if inflation is seen in under 24 periods, or no series moves with it.
    """
    place = Workspace.at(workspace)
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        history, fits = time_series(con, place.settings)[0], latest_fits(con, name)
    if not fits:
        raise SettingsError(f"Model {name} is not calibrated here. Run `stickyprices calibrate --model {name}`.")
    problem = CostProblem(fits[0].estimate.model, history, place.settings.costs.options())
    return problem.table(problem.solve())

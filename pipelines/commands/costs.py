"""The command `costs`."""

import polars as pl

from ...calibration.costs.cost_side import CostProblem
from ...models.pricing import model_class
from ..errors import SettingsError
from ..inputs.cost_series import time_series
from ..inputs.stored_fits import latest_fits
from ..workspace import Location, Workspace


def costs(*, workspace: Location = ".", model: str | None = None, fat_tails: bool = False) -> pl.DataFrame:
    """Cost weights, long-run pass-through and upstream stickiness, estimated through a calibrated model."""
    place = Workspace.at(workspace)
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        history, fits = time_series(con, place.settings)[0], latest_fits(con, name)
    if not fits:
        raise SettingsError(f"Model {name} is not calibrated here. Run `stickyprices calibrate --model {name}`.")
    problem = CostProblem(fits[0].estimate.model, history, place.settings.costs.options())
    return problem.table(problem.solve())

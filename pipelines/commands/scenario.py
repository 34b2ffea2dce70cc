"""The command `scenario`."""

from collections.abc import Mapping

import polars as pl

from ...models.pricing import model_class
from ..errors import SettingsError
from ..inputs.stored_fits import latest_fits
from ..parallel import workers_of
from ..runner.steps.scenarios import Planner
from ..settings import Size
from ..workspace import Location, Workspace


def scenario(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    by_category: bool | None = None,
    months: int = 12,
) -> pl.DataFrame:
    """Inflation and frequencies if the cost series in `shocks` jump next period, by a log change or as in "20%".

    There are rows for each `sector` if categories have been calibrated. `effect` is the shocks' effect on the log
    price level so far, `baseline` is inflation without them, and `pipeline` what past costs have added so far.
    """
    place = Workspace.at(workspace)
    if not 1 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 1 to 600.")
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        fits = latest_fits(con, name, by_category=True) if by_category is not False else []
        fits = fits or ([] if by_category else latest_fits(con, name))
        if not fits:
            remedy = f"stickyprices calibrate --model {name}{' --by-category' if by_category else ''}"
            raise SettingsError(f"Model {name} is not calibrated here. Run `{remedy}`.")
        planner = Planner(con, place.settings, fits, workers_of(place.settings.parallel))
    return planner.table(shocks or {}, months)

"""The command `costs`."""

import logging
from typing import Literal

import polars as pl

from ...models.pricing import model_class
from ...warehouse.queries.selection import check_choice
from ..analyses.economy.economies import CostProblem
from ..analyses.economy.scenarios import source_table
from ..analyses.fitting.stored_fits import latest_fits
from ..analyses.series.cost_series import time_series
from ..errors import SettingsError
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")


def costs(
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    show: Literal["terms", "sources"] = "terms",
) -> pl.DataFrame:
    """Estimate the cost side through a calibrated model.

    Args:
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        show: "terms" for the estimates, or "sources" for inflation split by cost series.

    Returns:
        Each `term` with its `estimate` and `std_error`: long-run pass-through, the weight of each series, upstream
        stickiness, the share of costs that the series measure, the share that feeds back from prices, that of a tax
        which is in prices at once, and the yearly drift.
        Or the `contribution` of each `source` to each `period`'s inflation, which is `projected` for a year
        after the observed costs.

    Raises:
        SettingsError: if the model is not calibrated.
        WarehouseError: if there is no cost index, or `show` is wrong.
        ModelError: if inflation is seen in under 24 periods.
    """
    check_choice("show", show, ("terms", "sources"))
    place = Workspace.at(workspace)
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        series, fits = time_series(con, place.settings), latest_fits(con, name, by_category=None)
        if not fits:
            raise SettingsError(f"Model {name} is not calibrated here. Run `stickyprices calibrate --model {name}`.")
        fit = CostProblem.of(con, place.settings, series, fits).estimated()
    for note in (*series.notes, *fit.cautions):
        log.warning("%s", note)
    return fit.table() if show == "terms" else source_table(fit, series)

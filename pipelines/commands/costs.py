"""The command `costs`."""

from typing import Literal

import polars as pl

from ..workspace import Location
from .economy import economy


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
    return economy(workspace=workspace, model=model, fat_tails=fat_tails).costs(show=show)

"""The command `costs`."""

from typing import Literal, Unpack

import polars as pl

from ..options import (
    Folder,
    ModelOptions,
    spelt_out,
)
from .economy import economy


@spelt_out
def costs(
    *, workspace: Folder = ".", show: Literal["terms", "sources"] = "terms", **model: Unpack[ModelOptions]
) -> pl.DataFrame:
    """Estimate the cost side through a calibrated model.

    Args:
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
    return economy(workspace=workspace, **model).costs(show=show)

"""The command `costs`."""

from typing import Unpack

import polars as pl

from ..analyses.economy.fitted import CostTable
from ..options import (
    Folder,
    ModelOptions,
    spelt_out,
)
from .economy import economy


@spelt_out
def costs(*, workspace: Folder = ".", show: CostTable = "terms", **model: Unpack[ModelOptions]) -> pl.DataFrame:
    """Estimate the cost side through a calibrated model.

    Args:
        show: "terms" for the estimates, "passthrough" for that by horizon, or "sources" for inflation split by series.

    Returns:
        Each `term` with its `estimate`, `std_error` and 90% band from `lower` to `upper`, and whether it
        `rests_on_prior`: long-run pass-through, the weight of each series, upstream stickiness, the share of costs
        that the series measure, the share that feeds back from prices, that of a tax which is in prices at once, and
        the yearly drift.
        Or the model's `passthrough` of each `series` within so many `months`, with its band, beside a local
        `projection`'s, from `projection_lower` to `projection_upper`, and whether the two `disagree`.
        Or the `contribution` of each `source` to each `period`'s inflation, which is `projected` for a year
        after the observed costs.

    Raises:
        SettingsError: if the model is not calibrated.
        WarehouseError: if there is no cost index, or `show` is wrong.
        ModelError: if inflation is seen in under 24 periods.
    """
    return economy(workspace=workspace, **model).costs(show=show)

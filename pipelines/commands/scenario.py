"""The command `scenario`."""

from collections.abc import Mapping

import polars as pl

from ..settings.analysis import Size
from ..workspace import Location
from .economy import economy


def scenario(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    by_category: bool | None = None,
    months: int = 12,
    tax: str | None = None,
    announced: float = 0,
    phase_in: float = 0,
    fade: float | None = None,
    lasting: float | None = None,
) -> pl.DataFrame:
    """Follow new cost shocks from the state in which the observed costs have left firms.

    Args:
        shocks: the jump of each cost series next period: a log change, or a percentage such as "20%".
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        by_category: whether to use the categories' fits; by default, if the model's last calibration made some.
        months: months to follow, from 1 to 600.
        tax: the name of a tax under `[taxes]`, to come next period too. One that is scheduled for later is
            brought forward, and the baseline is without it.
        announced: months until the shocks start. With this or one of the next three, firms foresee the shocks' course,
            and the result is stored for the report.
        phase_in: months over which they build up.
        fade: their half-life in months.
        lasting: months from their start until they are undone.

    Returns:
        A row for each `sector` and `period`, so many periods `ahead`. `inflation`, `freq_up` and `freq_down` are with
        the shocks, and `effect` is what those have added to the log price level so far. Each has a 90% band:
        `inflation_lower`, `inflation_upper`, `freq_up_lower`, `freq_up_upper`, `freq_down_lower`, `freq_down_upper`,
        `effect_lower` and `effect_upper`. `baseline` is inflation with no new shock, and `pipeline` is what past costs
        have added so far. With a course there are no bands, and `cost` is what the shocks have added to log costs.

    Raises:
        SettingsError: if the model is not calibrated, or a shock or the tax cannot be read.
        WarehouseError: if there is no cost index.
        ModelError: if a shock names no cost series, or its course cannot be used.
    """
    fitted = economy(workspace=workspace, model=model, fat_tails=fat_tails, by_category=by_category)
    return fitted.scenario(
        shocks, months=months, tax=tax, announced=announced, phase_in=phase_in, fade=fade, lasting=lasting
    )

"""The command `scenario`."""

from collections.abc import Mapping
from typing import Unpack

import polars as pl

from ..options import (
    BySector,
    Course,
    Folder,
    ModelAndCourse,
    ModelOptions,
    Months,
    only,
    spelt_out,
)
from ..settings.analysis import Size
from .economy import economy


@spelt_out
def scenario(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Folder = ".",
    by_category: BySector = None,
    months: Months = 12,
    tax: str | None = None,
    **options: Unpack[ModelAndCourse],
) -> pl.DataFrame:
    """Follow new cost shocks from the state in which the observed costs have left firms.

    Given a course, firms foresee it, and the result is stored for the report.

    Firms believe the news in full, and foresee the feedback from prices to costs. But their suppliers do not look
    ahead, and other costs still come as surprises. A tax follows the same course; its share `tax_at_once` is in prices
    on the day, and is left out of the frequencies. With quarterly costs, `announced` and `lasting` are rounded up to
    whole quarters, and a jump is spread over its quarter.

    Args:
        shocks: the jump of each cost series next period, in its published units: a log change, or a percentage such as
            "20%". A fall of sterling in dollars per pound is "-20%".
        tax: the name of a tax under `[taxes]`, to come next period too. It falls on its own categories where those are
            calibrated as sectors, and otherwise on all prices. One that is scheduled for later is brought forward, and
            the baseline is without it.

    Returns:
        A row for each `sector` and `period`, so many periods `ahead`. `inflation`, `freq_up` and `freq_down` are with
        the shocks, and `effect` is what those have added to the log price level so far. Each has a 90% band:
        `inflation_lower`, `inflation_upper`, `freq_up_lower`, `freq_up_upper`, `freq_down_lower`, `freq_down_upper`,
        `effect_lower` and `effect_upper`. `baseline` is inflation with no new shock, and `pipeline` is what past costs
        have added so far. With a course there are no bands, and `cost` is what the shocks have added to log costs.

        The sector "all" is the whole economy. Categories are sectors too, once they are calibrated; they share the cost
        side, and keep their own trends.

    Raises:
        SettingsError: if the model is not calibrated, or a shock or the tax cannot be read.
        WarehouseError: if there is no cost index.
        ModelError: if a shock names no cost series, or its course cannot be used.
    """
    fitted = economy(workspace=workspace, by_category=by_category, **only(ModelOptions, options))
    return fitted.scenario(shocks, months=months, tax=tax, **only(Course, options))

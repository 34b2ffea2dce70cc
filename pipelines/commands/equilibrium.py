"""The command `scenario --equilibrium`."""

from collections.abc import Mapping
from typing import Unpack

from ...calibration.policy.disinflation import PolicyResponse
from ..analyses.economy.equilibrium import shocked_series
from ..options import (
    BySector,
    Course,
    Folder,
    ModelAndCourse,
    ModelOptions,
    Months,
    Parameters,
    only,
    spelt_out,
)
from ..settings.analysis import Size
from ..workspace import Workspace
from .economy import economy


@spelt_out
def equilibrium(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Folder = ".",
    parameters: Parameters = None,
    by_category: BySector = None,
    months: Months = 12,
    **options: Unpack[ModelAndCourse],
) -> PolicyResponse:
    """Follow shocks from the steady state, while spending, wages, the exchange rate and policy respond.

    The rest of the economy is set under `[equilibrium]`. The result of a calibrated model is stored for the report.
    Everyone knows the shocks' course from month 0. With neither `fade` nor `lasting`, they halve in 6 months, but one
    to the rule lasts a month.

    Args:
        shocks: log changes, or percentages such as "20%": of all real "costs", of the real price of "imports", of a
            cost series at its share of all costs. One to the yearly "rate" in the policy rule is in points: 0.01
            or "1%" for one. By default, costs rise 10%.

    Returns:
        The paths, and the output lost for a point of disinflation after small and large shocks of each sign.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole, or a shock is unknown or cannot be read.
        ModelError: if a parameter or the timing cannot be used, or no equilibrium is found.
    """
    shocked_series(shocks or {}, Workspace.at(workspace).settings.costs)  # a misnamed shock is the first thing to mend
    fitted = economy(workspace=workspace, parameters=parameters, by_category=by_category, **only(ModelOptions, options))
    return fitted.equilibrium(shocks, months=months, **only(Course, options))

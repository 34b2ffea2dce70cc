"""The command `scenario --equilibrium`."""

from collections.abc import Mapping

from ...calibration.policy.disinflation import PolicyResponse
from ..analyses.economy.equilibrium import shocked_series
from ..settings.analysis import Size
from ..workspace import Location, Workspace
from .economy import economy


def equilibrium(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool | None = None,
    months: int = 12,
    announced: float = 0,
    phase_in: float = 0,
    fade: float | None = None,
    lasting: float | None = None,
) -> PolicyResponse:
    """Follow shocks from the steady state, while spending, wages, the exchange rate and policy respond.

    The rest of the economy is set under `[equilibrium]`. The result of a calibrated model is stored for the report.

    Args:
        shocks: log changes, or percentages such as "20%": of all real "costs", of the real price of "imports", of a
            cost series at its share of all costs. One to the yearly "rate" in the policy rule is in points: 0.01
            or "1%" for one. By default, costs rise 10%.
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        parameters: changes to the latest calibration, or a whole model, which needs no workspace.
        by_category: whether to use the categories' fits; by default, if the model's last calibration made some.
        months: months to follow, from 1 to 600.
        announced: months until the shocks start. Everyone knows their course from month 0.
        phase_in: months over which they build up.
        fade: their half-life in months. With neither this nor `lasting`, it is 6, but a shock to the rule lasts
            a month.
        lasting: months from their start until they are undone.

    Returns:
        The paths, and the output lost for a point of disinflation after small and large shocks of each sign.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole, or a shock is unknown or cannot be read.
        ModelError: if a parameter or the timing cannot be used, or no equilibrium is found.
    """
    shocked_series(shocks or {}, Workspace.at(workspace).settings.costs)  # a misnamed shock is the first thing to mend
    fitted = economy(
        workspace=workspace, model=model, fat_tails=fat_tails, parameters=parameters, by_category=by_category
    )
    return fitted.equilibrium(shocks, months=months, announced=announced, phase_in=phase_in, fade=fade, lasting=lasting)

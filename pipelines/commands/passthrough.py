"""The command `passthrough`."""

from collections.abc import Mapping

from ...models.pricing import ShockResponse
from ..workspace import Location
from .economy import economy


def passthrough(
    shock: float,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool = False,
    months: int = 24,
    announced: float = 0,
    phase_in: float = 0,
    fade: float | None = None,
    lasting: float | None = None,
) -> ShockResponse:
    """Follow a cost shock into prices, from the steady state. By default it is permanent and unexpected.

    Given any other course, firms know all of it from month 0, and the result of a calibrated model is stored for the
    report.

    Args:
        shock: the change in log costs: 0.1 is about 10%.
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        parameters: changes to the latest calibration, or a whole model, which needs no workspace. Either way there is
            no band.
        by_category: whether to use the mixture of the categories' fits.
        months: months to follow, from 0 to 600.
        announced: months until the shock starts.
        phase_in: months over which it builds up.
        fade: its half-life in months.
        lasting: months from its start until it is undone.

    Returns:
        Pass-through, frequencies and sizes by month. Month 0 is the impact, or the news. With a course, `cost` is the
        share of the shock that is in costs.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole.
        ModelError: if the shock, its course or a parameter cannot be used.
    """
    fitted = economy(
        workspace=workspace, model=model, fat_tails=fat_tails, parameters=parameters, by_category=by_category or None
    )
    return fitted.passthrough(
        shock,
        by_category=by_category,
        months=months,
        announced=announced,
        phase_in=phase_in,
        fade=fade,
        lasting=lasting,
    )

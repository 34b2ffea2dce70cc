"""The command `phillips`."""

from collections.abc import Mapping, Sequence

from ...calibration.policy.slopes import TRENDS, Phillips
from ..workspace import Location
from .economy import economy


def phillips(
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool | None = None,
    feedback: float | None = None,
    trends: Sequence[float] = TRENDS,
) -> Phillips:
    """The Phillips curve that a pricing model implies, and the Calvo slope per quarter that is nearest to it.

    Args:
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        parameters: changes to the latest calibration, or a whole model, which needs no workspace. Either way the
            slope has no standard error.
        by_category: whether to use the categories' fits; by default, if the model's last calibration made some.
        feedback: the share of costs that follows prices; by default, the estimate stored with the calibration.
        trends: other yearly rates of trend inflation at which to give the slope.

    Returns:
        The slopes, and the matrices behind them.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole, or `feedback` or a trend is out of range.
        ModelError: if a parameter cannot be used.
    """
    fitted = economy(
        workspace=workspace, model=model, fat_tails=fat_tails, parameters=parameters, by_category=by_category
    )
    return fitted.phillips(feedback=feedback, trends=trends)

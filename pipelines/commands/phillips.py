"""The command `phillips`."""

from collections.abc import Sequence
from typing import Unpack

from ...calibration.policy.slopes import TRENDS, Phillips
from ..options import BySector, Folder, ModelOptions, Parameters, spelt_out
from .economy import economy


@spelt_out
def phillips(
    *,
    workspace: Folder = ".",
    parameters: Parameters = None,
    by_category: BySector = None,
    feedback: float | None = None,
    trends: Sequence[float] = TRENDS,
    **model: Unpack[ModelOptions],
) -> Phillips:
    """The Phillips curve that a pricing model implies, and the Calvo slope per quarter that is nearest to it.

    Args:
        feedback: the share of costs that follows prices; by default, the cost side's estimate.
        trends: other yearly rates of trend inflation at which to give the slope.

    Returns:
        The slopes, and the matrices behind them.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole, or `feedback` or a trend is out of range.
        ModelError: if a parameter cannot be used.
    """
    fitted = economy(workspace=workspace, parameters=parameters, by_category=by_category, **model)
    return fitted.phillips(feedback=feedback, trends=trends)

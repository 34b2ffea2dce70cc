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

        The terms are:

        - `slope`: a quarter's inflation, in points, for each 1% of real marginal cost. It is `calvo_slope` times
          `selection` times 1 - `complementarity`.
        - `calvo_slope`: the slope of one Calvo sector with the same frequency of changes.
        - `selection`: what the model multiplies that by. It is above 1 where the prices furthest out of line change
          first, and is lowered by a spread of frequencies.
        - `complementarity`: the weight on rivals' prices.
        - `feedback`: the share of costs that follows prices, without its lag.
        - `slope_with_feedback`: the slope times 1 - `feedback`, which is that on the real cost of the inputs that do
          not follow prices.
        - `intensive_weight`, `extensive_weight`: the shares of a small, lasting shock that come by the size of changes,
          and by who changes and when.
        - `frequency`: the share of prices that change in a month.
        - `distance`: how far the model's matrix is from the nearest Calvo curve, relative to its own size.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole, or `feedback` or a trend is out of range.
        ModelError: if a parameter cannot be used.
    """
    fitted = economy(workspace=workspace, parameters=parameters, by_category=by_category, **model)
    return fitted.phillips(feedback=feedback, trends=trends)

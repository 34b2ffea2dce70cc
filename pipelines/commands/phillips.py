"""The command `phillips`."""

import math
from collections.abc import Mapping, Sequence

from ...calibration.policy.slopes import TRENDS, Feedback, Phillips, phillips_curve
from ..analyses.economy.chosen_model import chosen_model
from ..analyses.economy.slopes import stored_feedback
from ..errors import SettingsError
from ..workspace import Location, Workspace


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
    if feedback is not None and not 0 <= feedback < 1:
        raise SettingsError(f"feedback is {feedback:g}. Give a share of costs, from 0 to under 1.")
    if not all(map(math.isfinite, trends)):
        raise SettingsError("A trend of inflation is not a number. Give yearly rates, such as 0.02 for 2%.")
    place = Workspace.at(workspace)
    chosen = chosen_model(place, model, fat_tails, parameters, by_category)
    fed_back = None if feedback is None else Feedback(feedback)
    if fed_back is None and chosen.calibrated:
        with place.reading() as con:
            fed_back = stored_feedback(con, chosen.sectors[0].model.name)
    return phillips_curve(chosen.sectors, chosen.weights, fed_back, trends)

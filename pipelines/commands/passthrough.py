"""The command `passthrough`."""

from typing import Unpack

from ...models.pricing import ShockResponse
from ..options import Course, Folder, ModelAndCourse, ModelOptions, Months, Parameters, only, spelt_out
from .economy import economy


@spelt_out
def passthrough(
    shock: float,
    *,
    workspace: Folder = ".",
    parameters: Parameters = None,
    by_category: bool = False,
    months: Months = 24,
    **options: Unpack[ModelAndCourse],
) -> ShockResponse:
    """Follow a cost shock into prices, from the steady state. By default it is permanent and unexpected.

    Given any other course, firms know all of it from month 0, and the result of a calibrated model is stored for the
    report.

    Args:
        shock: the change in log costs: 0.1 is about 10%.
        by_category: whether to use the mixture of the categories' fits.

    Returns:
        Pass-through, frequencies and sizes by month. Month 0 is the impact, or the news. With a course, `cost` is the
        share of the shock that is in costs.

        Frequencies compare prices with those of a month before. The half-life is the time until pass-through first
        reaches one half.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole.
        ModelError: if the shock, its course or a parameter cannot be used.
    """
    model = only(ModelOptions, options)
    fitted = economy(workspace=workspace, parameters=parameters, by_category=by_category or None, **model)
    return fitted.passthrough(shock, by_category=by_category, months=months, **only(Course, options))

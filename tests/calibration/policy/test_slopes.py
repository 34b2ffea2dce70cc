import math

import pytest

from stickyprices.calibration.moments.uncertainty import Estimate
from stickyprices.calibration.policy.slopes import Feedback, phillips_curve
from stickyprices.models.pricing import CalvoModel, SSModel


def test_standard_errors_follow_calvos_closed_form():
    kept, beta = math.exp(-1.2 / 4), math.exp(-0.01)
    slope, error = (1 - kept) * (1 - beta * kept) / kept, 0.1 * (1 / kept - beta * kept) / 4
    fit = Estimate(CalvoModel(0.02, 0.1, 1.2, step=0.25), {("free_rate", "free_rate"): 0.01})
    found = phillips_curve([fit], [1], Feedback(0.4, 0.05), trends=[0.2])
    terms = {term: rest for term, *rest in found.tidy().rows()}
    assert terms["slope"] + terms["calvo_slope"] == pytest.approx([slope, error] * 2, rel=2e-3)
    assert terms["slope_with_feedback"] == pytest.approx([0.6 * slope, math.hypot(0.6 * error, 0.05 * slope)], rel=2e-3)
    assert found.by_inflation.row(0) == pytest.approx((0.2, 1 - kept ** (1 / 3), slope, slope), rel=1e-4)


def test_a_curve_that_is_as_good_as_vertical_has_no_slope():
    found = phillips_curve([Estimate(SSModel(0.5, 0.09, 0.025))], [1], trends=[0, 0.1])
    assert found.terms.row(0) == ("slope", None, None)
    assert "No Calvo curve is near" in found.notes[0]
    calm, brisk = found.by_inflation["slope"]
    assert brisk > 1.5 * calm

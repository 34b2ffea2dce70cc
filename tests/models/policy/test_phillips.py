"""The matrices and the slope, against closed forms, values computed another way, and brute force."""

import math

import numpy as np
import pytest

from stickyprices.models.policy.firms import ForwardFirms
from stickyprices.models.policy.jacobian import jacobian
from stickyprices.models.policy.phillips import Curve
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel, Mixture, SSModel
from stickyprices.models.pricing.base import MONTH
from stickyprices.models.pricing.menu_costs import FatRandomMenuCostModel, FatSSModel


def calvo_matrix(model, periods):
    """Prices are a distributed lag of reset prices, and those a distributed lead of costs."""
    kept, beta = math.exp(-model.free_rate * model.step), math.exp(-model.discount * model.step)
    apart = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    return (1 - kept) * np.tril(kept**apart) @ np.triu((1 - beta * kept) * (beta * kept) ** apart)


@pytest.mark.parametrize(("step", "rate"), [(1 / 4, 1.1), (1 / 12, 0.5), (1 / 48, 3.0), (1 / 360, 12.0)])
def test_calvo_has_its_closed_form_whatever_the_step(step, rate):
    curve, kept = Curve.of(CalvoModel(0.06, 0.2, rate, step=step)), math.exp(-rate * step)
    slope = (1 - kept) * (1 - math.exp(-0.04 * step) * kept) / kept * (0.25 / step) ** 2
    assert (curve.slope, curve.calvo_slope) == pytest.approx((slope, slope), rel=1e-4)
    assert curve.nearest[1] < 1e-4


def test_a_mixture_of_calvo_sectors_has_their_mean_matrix_and_a_flatter_curve():
    fast, slow = CalvoModel(0.03, 0.2, 6.0), CalvoModel(0.08, 0.1, 1.0)
    curve = Curve.of(Mixture([fast, slow], [3, 1]))
    assert curve.passthrough == pytest.approx(0.75 * calvo_matrix(fast, 180) + 0.25 * calvo_matrix(slow, 180), abs=1e-6)
    assert curve.slope < curve.calvo_slope / 2


@pytest.mark.parametrize(
    ("parameters", "slope", "first"),
    [((0.0918, 0.0312506, 0), 1.708, 0.510), ((0.122, 0.274214, 0.790147), 0.466, 0.243)],
)
def test_slopes_of_the_two_margin_formula(parameters, slope, first):
    """The values come from the formula of Auclert, Rigato, Rognlie and Straub (2024), in a separate calculation."""
    curve = Curve.of(CalvoPlusModel(0, *parameters, step=0.25, discount=0.0402013))
    assert (curve.slope, curve.passthrough[0, 0], curve.calvo_slope) == pytest.approx((slope, first, 0.0775), rel=0.01)


def test_continuous_time_is_the_limit_of_short_steps():
    daily = Curve.of(CalvoPlusModel(0.05, 0.2, 0.012, step=1 / 1200))
    assert Curve.of(SSModel(0.05, 0.2, 0.012)).slope == pytest.approx(daily.slope, rel=0.01)


@pytest.mark.parametrize(
    "model",
    [
        SSModel(0.1, 0.15, 0.02),
        CalvoPlusModel(-0.04, 0.15, 0.1, 1.0, step=1 / 365),
        FatSSModel(0.05, 0.2, 0.02, step=1 / 52, jump_share=0.6),
        FatRandomMenuCostModel(0.1, 0.2, 0.3, 0.7, jump_share=0.5, shape=0.5),
    ],
    ids=lambda model: model.name,
)
def test_matrix_agrees_with_differences_of_the_exact_response(model):
    firms, matrix = ForwardFirms.of(model, MONTH), jacobian(model, 30, MONTH).passthrough
    for date in (0, 1, 11, 29):
        costs = np.eye(31)[date]
        up, down = (firms.gaps(firms.evenly(np.diff(size * costs, prepend=0))) for size in (1e-5, -1e-5))
        column = costs + (up - down)[firms.steps - 1 :: firms.steps] / 2e-5
        assert matrix[:, date] == pytest.approx(column[:30], abs=1e-5)

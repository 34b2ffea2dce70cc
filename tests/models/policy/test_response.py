"""Firms who look ahead, against the steady-state solvers, Calvo's closed form and firm-by-firm simulation."""

import math

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from stickyprices.models import ModelError
from stickyprices.models.policy.response import foreseen_response
from stickyprices.models.policy.timing import Timing
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel, Mixture, Moments, RandomMenuCostModel, SSModel
from stickyprices.models.pricing.menu_costs import FatRandomMenuCostModel, FatSSModel

COLUMNS = ["passthrough", "freq_up", "freq_down", "size_up"]


@pytest.mark.parametrize(
    ("timing", "levels"),
    [
        (Timing(), [1, 1, 1, 1, 1]),
        (Timing(announced=1, lasting=2), [0, 1, 1, 0, 0]),
        (Timing(announced=1, phase_in=2, fade=1), [0, 0.5, 1, 0.5, 0.25]),
    ],
)
def test_course_of_a_shock(timing, levels):
    assert timing.levels(5, 1) == pytest.approx(levels)


@pytest.mark.parametrize("wrong", [{"announced": -1}, {"fade": 0}, {"lasting": math.nan}, {"phase_in": 601}])
def test_impossible_course_is_refused(wrong):
    with pytest.raises(ModelError, match=f"{next(iter(wrong))} is .* Give a number of months"):
        Timing(**wrong)


@pytest.mark.parametrize(
    "model",
    [
        FatRandomMenuCostModel(0.05, 0.2, 0.3, 0.7, jump_share=0.6),
        FatSSModel(0.1, 0.2, 0.02, step=1 / 52, jump_share=0.6),
        Mixture([CalvoPlusModel(0.05, 0.2, 0.1, 1.0, step=1 / 365), CalvoModel(0.02, 0.2, 3.0)], [2, 1]),
    ],
)
def test_a_permanent_surprise_leaves_nothing_to_foresee(model):
    found, usual = foreseen_response(model, 0.1, Timing(), 3).tidy(), model.shock_response(0.1, 3).tidy()
    assert found[COLUMNS].to_numpy() == pytest.approx(usual[COLUMNS].to_numpy(), abs=2e-4)


def test_short_steps_come_close_to_continuous_time():
    model = SSModel(0.08, 0.09, 0.025)
    found, exact = foreseen_response(model, 0.1, Timing(), 2), model.shock_response(0.1, 2)
    assert found.passthrough[1:] == pytest.approx(exact.passthrough[1:], abs=1e-3)
    assert found.tidy()[COLUMNS].to_numpy() == pytest.approx(exact.tidy()[COLUMNS].to_numpy(), abs=0.02)


def test_calvo_firms_reset_to_the_discounted_mean_of_future_costs():
    kept, timing = math.exp(-2 / 12), Timing(announced=6, fade=3)
    ahead, costs, price, prices = kept * math.exp(-0.04 / 12), timing.levels(400, 1), 0.0, []
    for month in range(13):
        price = kept * price + (1 - kept) * (1 - ahead) * ahead ** np.arange(400 - month) @ costs[month:]
        prices.append(price)
    found = foreseen_response(CalvoModel(0.05, 0.1, 2.0), 0.5, timing, 12)
    assert found.passthrough == pytest.approx(prices, abs=1e-6)
    assert found.cost == pytest.approx(costs[:13])


def simulated(model, news, calm=150, firms=40_000):
    """Log prices after each step. Values are iterated on a fine grid, and each firm draws its own menu cost."""
    gaps, rng = np.linspace(-0.8, 0.8, 1601), np.random.default_rng(0)
    deviation, free = model.volatility * math.sqrt(model.step), -math.expm1(-model.free_rate * model.step)
    growths = model.inflation * model.step + np.concatenate([np.zeros(calm), news, np.zeros(calm)])
    uniform, highest, value, losses = isinstance(model, RandomMenuCostModel), model.menu_cost, np.zeros(gaps.size), []
    for growth in growths[:0:-1]:
        later = np.interp(gaps - growth, gaps, gaussian_filter1d(value, deviation / 0.001, mode="nearest"))
        loss = 21 * model.step * gaps**2 + math.exp(-model.discount * model.step) * later
        losses.insert(0, loss - loss.min())
        paid = np.minimum(losses[0], highest)
        value = (1 - free) * (paid - paid**2 / (2 * highest) if uniform else paid)
    losses[:calm] = [losses[0]] * calm  # the news is a surprise
    own, prices, path = np.zeros(firms), np.zeros(firms), []
    for step in range(calm - 60, calm + len(news)):
        own += deviation * rng.standard_normal(firms) - growths[step]
        cost = np.where(rng.random(firms) < free, 0, highest * (rng.random(firms) if uniform else 1))
        loss = losses[step][np.clip(np.rint((own + 0.8) * 1000).astype(int), 0, 1600)]
        change = np.where(loss >= cost, gaps[losses[step].argmin()] - own, 0)
        own, prices = own + change, prices + change
        path.append(prices)
    return np.array(path[59:])


@pytest.mark.parametrize(
    ("model", "shock", "timing"),
    [
        (CalvoPlusModel(0.05, 0.15, 0.03), 0.3, Timing(announced=3)),
        (RandomMenuCostModel(0.1, 0.3, 0.02, 2.0, step=1 / 48), -0.15, Timing(announced=1, lasting=2)),
    ],
)
def test_against_firm_by_firm_simulation(model, shock, timing):
    steps = round(1 / 12 / model.step)
    prices = simulated(model, shock * np.diff(timing.levels(4 * steps + 1, 1 / steps), prepend=0))
    readings = prices[[0, *range(1, len(prices), steps)]]
    trend = model.inflation * model.step * (1 + steps * np.arange(5))
    found = foreseen_response(model, shock, timing, 4)
    assert shock * found.passthrough == pytest.approx((readings[1:] - readings[0]).mean(axis=1) - trend, abs=0.002)
    moments = [Moments.of_changes(row, np.full(row.size, 1 / row.size)) for row in np.diff(readings, axis=0)]
    assert found.freq_up == pytest.approx([each.freq_up for each in moments], abs=0.008)
    assert found.freq_down == pytest.approx([each.freq_down for each in moments], abs=0.008)

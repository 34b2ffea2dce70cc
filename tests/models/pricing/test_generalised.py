import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from stickyprices.models import ModelError
from stickyprices.models.policy.phillips import Curve
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel, GeneralisedHazardModel

LOPSIDED = GeneralisedHazardModel(0.06, 0.15, 0.15, 0.3, rise_rate=1.5, cut_rate=0.3, steepness=4, band_ratio=1.4)
TYPED = replace(LOPSIDED, jump_share=0.5, weight_2=0.3, scale_2=2.5, pace_2=0.4, trend_2=-0.05)


def test_with_no_band_it_is_calvos_model():
    calvo, flat = CalvoModel(0.05, 0.15, 1.5), GeneralisedHazardModel(0.05, 0.15, 1e9, 1.5)
    assert flat.moments().to_array() == pytest.approx(calvo.moments().to_array(), rel=5e-4)
    assert flat.bands.reset == pytest.approx(calvo.bands.reset, rel=1e-3)
    curve = Curve.of(flat)
    assert curve.slope == pytest.approx(curve.calvo_slope, rel=0.01)
    assert curve.intensive_weight == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("volatility", "cost", "free", "slope", "extensive"),
    [(0.0918, 0.0312506, 0, 1.708, 0.617), (0.122, 0.274214, 0.790147, 0.466, 0.361)],
)
def test_a_sharp_hazard_has_the_published_slope_and_margins_of_a_menu_cost(volatility, cost, free, slope, extensive):
    timing = {"step": 0.25, "discount": 0.0402013}
    optimal = CalvoPlusModel(0, volatility, cost, free, **timing)

    def model(band):
        return GeneralisedHazardModel(0, volatility, band, free, steepness=60, **timing)

    sharp = Curve.of(model(brentq(lambda band: model(band).moments(0.25).frequency - 0.239, 0.02, 0.5)))
    assert sharp.slope == pytest.approx(slope, rel=0.01)
    assert [1 - each.intensive_weight for each in (sharp, Curve.of(optimal))] == pytest.approx(
        [extensive] * 2, abs=1e-3
    )


def test_the_reset_gap_is_the_best_one_for_its_hazard():
    rng, model, beta = np.random.default_rng(0), replace(LOPSIDED, inflation=0.4), math.exp(-0.04 / 12)
    gaps, alive, total, life = np.full(200_000, model.bands.reset), np.ones(200_000), 0.0, 0.0
    for month in range(40):
        total, life = total + beta**month * alive @ gaps, life + beta**month * alive.sum()
        gaps = gaps - 0.4 / 12 + 0.15 / 12**0.5 * rng.standard_normal(gaps.size)
        alive = alive * (1 - model.hazard(gaps))
    assert model.bands.reset > 0.02
    assert total / life == pytest.approx(0, abs=3e-4)  # the first-order condition


def test_types_match_firms_simulated_from_the_documented_formula():
    rng, firms, path = np.random.default_rng(1), 200_000, [0.005] * 80 + [0.1, -0.03]
    second = np.arange(firms) < 0.3 * firms
    scale, pace = np.where(second, 2.5, 1), np.where(second, 0.4, 1)
    trend, chance = np.where(second, -0.05, 0.05 * 0.3 / 0.7) / 12, -np.expm1(-pace / 12)
    gaps, changes = np.zeros(firms), []
    for growth in path:
        variance = 0.5 + 0.5 * (rng.random(firms) < chance) / chance
        gaps += 0.15 * scale * np.sqrt(pace * variance / 12) * rng.standard_normal(firms) - growth - trend
        x, cut = np.abs(gaps) / scale, gaps > 0
        band = 0.15 * np.where(cut, 1.4**0.5, 1.4**-0.5)
        rate = 0.3 + np.where(cut, 0.3, 1.5) * (1 - np.exp(-((x / 0.03) ** 2))) + 12 * (x / band) ** 4
        changes.append(-gaps * (rng.random(firms) < -np.expm1(-pace * rate / 12)))
        gaps += changes[-1]
    found = TYPED.cost_path_response(path[-3:])
    assert found.inflation == pytest.approx([each.mean() for each in changes[-3:]], abs=7e-4)
    assert found.freq_up == pytest.approx([(each > 0).mean() for each in changes[-3:]], abs=0.004)
    assert TYPED.moments().freq_down == pytest.approx((changes[-3] < 0).mean(), abs=0.002)


def test_the_shape_of_changes_is_measured_within_types():
    alike = replace(LOPSIDED, inflation=0)
    one, two = alike.statistics(), replace(alike, weight_2=0.5, scale_2=4).statistics()
    assert two["kurtosis"] == pytest.approx(one["kurtosis"], rel=1e-6)
    assert two["size_p50"] == pytest.approx(2.5 * one["size_p50"], rel=1e-6)
    assert (two["size_spread"], two["frequency_spread"]) == pytest.approx((math.log(2), 0), abs=1e-6)


def test_absent_types_are_not_listed_and_bad_weights_are_refused():
    assert "weight_3" not in TYPED.parameters()
    assert GeneralisedHazardModel.from_parameters(TYPED.parameters()) == TYPED
    with pytest.raises(ModelError, match="leave no prices for type 1"):
        replace(TYPED, weight_3=0.7)

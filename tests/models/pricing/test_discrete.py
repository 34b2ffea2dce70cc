import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import kurtosis, norm

from stickyprices.models.pricing import CalvoModel, CalvoPlusModel, Mixture, RandomMenuCostModel, SSModel
from stickyprices.models.pricing.hazard_rule import warm_starts

MODELS = {
    "calvo": CalvoModel(0.1, 0.15, 2.5),
    "calvo-plus": CalvoPlusModel(0.25, 0.2, 0.04, 1.5),
    "random": RandomMenuCostModel(-0.05, 0.2, 0.2, 0.5),
    "fat": RandomMenuCostModel(0.06, 0.25, 0.3, 1.0, jump_rate=0.8, jump_share=0.8, shape=2),
    "weekly": CalvoPlusModel(0.25, 0.2, 0.02, 1.0, step=1 / 48),
}
SS = SSModel(0.25, 0.2, 0.012)
EVERY = MODELS | {"ss": SS, "mixture": Mixture([SS, MODELS["calvo"]], [1, 3])}
FIRMS = 100_000
ERROR = 4 * 0.5 / FIRMS**0.5


@pytest.mark.parametrize(
    ("free", "band", "shape", "response"),
    [(0.0, 0.0677912, 1.3262, [0.7243, 0.9222, 0.9780]), (0.2, 0.1385498, 2.4875, [0.4572, 0.7056, 0.8454])],
)
def test_quarterly_models_match_independent_solution(free, band, shape, response):
    def model(cost):
        return CalvoPlusModel(0, 0.1, cost, -4 * math.log1p(-free), step=0.25, discount=-4 * math.log(0.98))

    fitted = model(brentq(lambda cost: model(cost).moments(0.25).frequency - 0.25, 1e-3, 1, xtol=1e-13))
    assert fitted.bands.upper == pytest.approx(band, abs=5e-8)
    assert fitted.statistics(0.25)["kurtosis"] == pytest.approx(shape, abs=5e-5)
    assert fitted.passthrough(1e-5, 2) == pytest.approx(response, abs=5e-5)


def test_hazard_matches_brute_force_value_iteration():
    model, gaps = MODELS["fat"], np.linspace(-1.2, 1.2, 1601)
    jump, variance = 1 - math.exp(-0.8 / 12), 0.25**2 / 12
    moves = gaps - gaps[:, None] + 0.06 / 12
    walk = (1 - jump) * norm.pdf(moves, 0, (0.2 * variance) ** 0.5)
    walk += jump * norm.pdf(moves, 0, (0.2 * variance + 0.8 * variance / jump) ** 0.5)
    walk /= walk.sum(axis=1, keepdims=True)
    costs, free, value = 0.3 * ((np.arange(400) + 0.5) / 400) ** 0.5, 1 - math.exp(-1 / 12), np.zeros(gaps.size)
    for _ in range(100):
        keep = -21 / 12 * gaps**2 + math.exp(-0.04 / 12) * walk @ value
        loss = keep.max() - keep
        value = -(1 - free) * np.minimum(loss[:, None], costs).mean(axis=1)
    assert model.hazard(gaps) == pytest.approx(free + (1 - free) * np.minimum(loss / 0.3, 1) ** 2, abs=2e-4)
    assert model.bands.reset == pytest.approx(gaps[keep.argmax()], abs=0.001)


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize("period", [1 / 12, 1 / 4])
def test_cost_path_matches_firm_by_firm_simulation(name, period):
    model, path = EVERY[name], [0.02, 0.15, -0.08]
    exact, changes = (
        model.cost_path_response(path, period),
        np.diff(model.simulate(path, FIRMS, 1, period).log_prices, axis=0),
    )
    assert changes.mean(axis=1) == pytest.approx(exact.inflation, abs=ERROR / 3)
    assert (changes > 1e-6).mean(axis=1) == pytest.approx(exact.freq_up, abs=ERROR)
    assert np.maximum(-changes, 0).mean(axis=1) == pytest.approx(exact.freq_down * exact.size_down, abs=ERROR / 4)


@pytest.mark.parametrize("name", [*MODELS, "ss"])
def test_steady_statistics_match_simulation(name):
    model = EVERY[name]
    changes = np.diff(model.simulate([model.inflation / 12] * 12, FIRMS, 2).log_prices, axis=0)
    moved, found = abs(changes) > 1e-6, model.statistics(ages=2)
    assert found["size_p50"] == pytest.approx(np.median(abs(changes[moved])), rel=0.01)
    assert found["kurtosis"] == pytest.approx(kurtosis(changes[moved], fisher=False), rel=0.04)
    assert found["hazard_1"] == pytest.approx(moved[1:][moved[:-1]].mean(), abs=0.004)
    assert found["hazard_2"] == pytest.approx(moved[2:][moved[:-2] & ~moved[1:-1]].mean(), abs=0.004)


@pytest.mark.parametrize("shock", [-0.3, 0.01, 0.3])
def test_shock_response_of_calvo_is_geometric_and_of_the_others_follows_firms(shock):
    kept = math.exp(-2.5 / 12)
    assert MODELS["calvo"].shock_response(shock, 5).passthrough == pytest.approx(1 - kept ** np.arange(1, 7), abs=1e-4)
    model = MODELS["random"]
    response, trend = model.shock_response(shock, 2), model.inflation / 12
    changes = np.diff(model.simulate([trend + shock, trend, trend], FIRMS, 3).log_prices, axis=0)
    assert (changes.mean(axis=1) - trend).cumsum() == pytest.approx(shock * response.passthrough, abs=ERROR / 4)
    assert (changes < -1e-6).mean(axis=1) == pytest.approx(response.freq_down, abs=ERROR)


def test_calvo_plus_tends_to_calvo_and_to_ss_and_random_costs_to_calvo_plus():
    assert CalvoPlusModel(0.1, 0.15, 1e6, 2.5).statistics() == pytest.approx(MODELS["calvo"].statistics(), rel=1e-3)
    errors = [
        abs(
            CalvoPlusModel(0.25, 0.2, 0.012, 1e-6, step=1 / 12 / steps).moments().to_array() / SS.moments().to_array()
            - 1
        ).max()
        for steps in (4, 16, 64)
    ]
    assert errors[0] > errors[1] > errors[2] < 0.02
    nearly_fixed = RandomMenuCostModel(0.25, 0.2, 0.04, 1.5, shape=300).moments().to_array()
    assert nearly_fixed == pytest.approx(MODELS["calvo-plus"].moments().to_array(), rel=0.01)


@pytest.mark.parametrize(
    "model",
    [
        CalvoModel(0, 0.2, 4),
        CalvoPlusModel(0, 0.2, 0.04, 1.5),
        RandomMenuCostModel(0, 0.2, 0.15),
        SSModel(0, 0.2, 0.02),
    ],
)
def test_cumulative_response_is_kurtosis_over_six_times_frequency(model):
    """Alvarez, Le Bihan and Lippi (2016). It holds in continuous time, so the steps are short."""
    step, steps = 1 / 365, 1500
    if isinstance(model, SSModel):
        left = 1 - model.passthrough(1e-4, np.arange(0, steps, 3) * step)
        area = np.trapezoid(left, dx=3 * step)
    else:
        model = replace(model, step=step)
        area = np.sum(1 - model.passthrough(1e-4, steps)) * step
    found = model.statistics(step)
    assert area == pytest.approx(found["kurtosis"] * step / (6 * (found["freq_up"] + found["freq_down"])), rel=0.03)


@given(
    st.sampled_from([CalvoPlusModel, RandomMenuCostModel]),
    st.floats(-0.3, 1.5),
    st.floats(0.08, 0.5),
    st.floats(0.001, 1),
    st.floats(0, 5),
    st.floats(0, 0.8),
)
def test_prices_keep_up_with_costs_and_deflation_mirrors_inflation(kind, inflation, volatility, cost, free, jumps):
    model = kind(inflation, volatility, cost, free, jump_share=jumps)
    moments, mirrored = model.moments(), replace(model, inflation=-inflation).moments()
    assert np.dot(*model.observed_changes()) == pytest.approx(inflation / 12, abs=1e-6)
    assert (moments.freq_up, moments.size_up) == pytest.approx((mirrored.freq_down, mirrored.size_down), abs=1e-4)


def test_mixture_of_calvo_sectors_has_a_falling_hazard():
    fast, slow = CalvoModel(0, 0.2, -12 * math.log(0.5)), CalvoModel(0, 0.2, -12 * math.log(0.9))
    expected = [(0.25 + 0.01) / 0.6, (0.125 + 0.009) / (0.25 + 0.09)]
    assert Mixture([fast, slow], [1, 1]).age_hazards(2) == pytest.approx(expected, abs=1e-5)


def test_an_overshoot_is_explained_where_it_is_printed():
    rising = SSModel(0.1, 0.01, 0.05).shock_response(0.1, 60)
    assert f"reaches {rising.passthrough.max():.0%}" in repr(rising)
    assert "timing" not in repr(CalvoModel(0.1, 0.2, 3.0).shock_response(0.1, 60))


def test_a_warm_start_finds_the_rule_of_a_cold_one():
    def model(menu_cost):
        return RandomMenuCostModel(0.05, 0.2, menu_cost, 0.5, jump_share=0.4)

    with warm_starts():
        before, warm = model(0.1).bands, model(0.102).bands
    assert vars(warm) == pytest.approx(vars(model(0.102).bands), abs=1e-8)
    assert warm.width > 1.003 * before.width

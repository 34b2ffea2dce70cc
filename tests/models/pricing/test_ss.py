from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from stickyprices.models import ModelError
from stickyprices.models.pricing import Moments, SSModel
from stickyprices.models.pricing.lattice import Lattice

PAPER = SSModel(inflation=0.25, volatility=0.20, menu_cost=0.012)
models = st.builds(
    SSModel,
    inflation=st.floats(-0.5, 2.5),
    volatility=st.floats(0.08, 0.5),
    menu_cost=st.floats(0.002, 0.1),
    discount=st.floats(0, 0.1),
)


@pytest.mark.parametrize(
    ("inflation", "bands", "rates"),
    [
        (0.025, (-0.10732, 0.00171, 0.10927), (1.8114, 1.6037)),
        (0.25, (-0.10015, 0.01680, 0.11915), (2.8852, 0.8544)),
        (2.5, (-0.11039, 0.09428, 0.20507), (12.2153, 0.0)),
    ],
)
def test_steady_state_matches_independent_solution(inflation, bands, rates):
    model = replace(PAPER, inflation=inflation)
    assert (model.bands.lower, model.bands.reset, model.bands.upper) == pytest.approx(bands, abs=5e-6)
    assert model.reset_rates() == pytest.approx(rates, abs=5e-5)


@pytest.mark.parametrize(
    ("inflation", "impact", "after_a_month", "digit"),
    [
        (0.025, (0.0507, 0.6201), (0.804, 0.942), 1e-3),
        (0.25, (0.0833, 0.7601), (0.837, 0.981), 1e-3),
        (2.5, (0.4369, 1.1283), (1.00, 0.98), 1e-2),
    ],
)
def test_passthrough_matches_independent_solution(inflation, impact, after_a_month, digit):
    model = replace(PAPER, inflation=inflation)
    paths = np.array([model.shock_response(shock, 1).passthrough for shock in (0.01, 0.10)])
    assert paths[:, 0] == pytest.approx(impact, abs=5e-5)
    assert paths[:, 1] == pytest.approx(after_a_month, abs=digit)


def test_monthly_moments_match_monte_carlo_reference():
    assert PAPER.moments().to_array() == pytest.approx([0.234, 0.066, 0.118, 0.104], abs=0.002)


def test_size_is_unknown_when_no_price_changes():
    assert np.isnan(Moments.of_changes(np.zeros(2), np.full(2, 0.5)).size)


def test_closed_forms_with_no_inflation_and_no_discounting():
    model = replace(PAPER, inflation=0, discount=0)
    half = (6 * 0.012 * 0.2**2 / 21) ** 0.25
    assert (model.bands.lower, model.bands.reset, model.bands.upper) == pytest.approx((-half, 0, half), abs=1e-12)
    assert sum(model.reset_rates()) == pytest.approx(0.2**2 / half**2)
    assert model.density([0, half / 2]) == pytest.approx([1 / half, 1 / half / 2])


@given(models)
def test_density_integrates_to_one_and_resets_carry_the_trend(model):
    bands = model.bands
    assert quad(model.density, bands.lower, bands.upper, points=[bands.reset])[0] == pytest.approx(1, abs=1e-7)
    rises, cuts = model.reset_rates()
    assert rises * bands.size_up - cuts * bands.size_down == pytest.approx(model.inflation, abs=1e-9)
    changes, shares = model.observed_changes()
    assert changes @ shares == pytest.approx(model.inflation / 12, abs=1e-7)


@given(models, st.floats(0.005, 0.3))
def test_deflation_mirrors_inflation(model, shock):
    ours, mirrored = (
        model.shock_response(shock, 2),
        replace(model, inflation=-model.inflation).shock_response(-shock, 2),
    )
    assert ours.passthrough == pytest.approx(mirrored.passthrough, abs=1e-6)
    assert ours.freq_up == pytest.approx(mirrored.freq_down, abs=1e-6)


@given(models, st.sampled_from([-0.2, -0.02, 0.02, 0.2]))
def test_half_life_is_when_half_has_passed_and_all_does_in_the_end(model, shock):
    months = model.half_life(shock)
    reached = model.passthrough(shock, [months / 12, 30])
    assert reached[0] == pytest.approx(0.5, abs=1e-5) if months else reached[0] >= 0.5
    assert reached[1] == pytest.approx(1, abs=1e-3)


def lattice_passthrough(lattice, nodes, steps):
    """Pass-through of a cost shock of `nodes` nodes, on impact and after each of `steps` steps."""
    moved = np.clip(np.arange(lattice.gaps.size) - nodes, 0, lattice.gaps.size - 1)
    shares = lattice._resetting @ np.bincount(moved, lattice.shares, lattice.gaps.size)
    mean_gaps = np.empty(steps + 1)
    for t in range(steps + 1):
        mean_gaps[t] = lattice.gaps @ shares
        shares = lattice._law_of_motion @ shares
    return 1 + (mean_gaps - lattice.gaps @ lattice.shares) / (nodes * lattice.spacing)


@pytest.mark.parametrize("inflation", [-0.1, 0.25, 2.5])
def test_fine_lattice_approaches_continuous_time(inflation):
    model = replace(PAPER, inflation=inflation)
    lattice = Lattice(model, step=1 / 365 / 200)
    assert vars(lattice.bands) == pytest.approx(vars(model.bands), abs=1.5 * lattice.spacing)
    assert lattice.reset_rates() == pytest.approx(model.reset_rates(), rel=0.02, abs=1e-3)
    nodes, steps = round(0.05 / lattice.spacing), round(1 / 12 / lattice.step)
    expected = model.passthrough(nodes * lattice.spacing, [0, 1 / 12])
    assert lattice_passthrough(lattice, nodes, steps)[[0, -1]] == pytest.approx(expected, abs=0.015)


def test_cost_path_matches_firm_by_firm_simulation():
    path, firms = np.array([0.02, 0.12, 0.0, -0.08, 0.03]), 100_000
    exact, changes = PAPER.cost_path_response(path), np.diff(PAPER.simulate(path, firms, seed=1).log_prices, axis=0)
    assert changes.mean(axis=1) == pytest.approx(exact.inflation, abs=4 * 0.08 / firms**0.5)
    assert (changes > 1e-6).mean(axis=1) == pytest.approx(exact.freq_up, abs=4 * 0.5 / firms**0.5)
    assert (changes < -1e-6).mean(axis=1) == pytest.approx(exact.freq_down, abs=4 * 0.5 / firms**0.5)


def test_trend_path_stays_in_the_steady_state():
    response = PAPER.cost_path_response([0.25 / 12] * 5)
    assert response.inflation == pytest.approx(0.25 / 12, abs=1e-8)
    assert response.freq_up == pytest.approx(PAPER.moments().freq_up, abs=1e-8)
    assert response.pending == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: replace(PAPER, volatility=0), "volatility is 0"),
        (lambda: replace(PAPER, inflation=float("nan")), "finite"),
        (lambda: PAPER.shock_response(0), "too small"),
        (lambda: PAPER.cost_path_response([0.1, np.nan]), "gaps"),
        (lambda: SSModel.from_parameters({"sigma": 1}), "no parameter 'sigma'"),
    ],
)
def test_unusable_input_is_explained(attempt, message):
    with pytest.raises(ModelError, match=message):
        attempt()

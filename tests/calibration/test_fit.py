import numpy as np
import polars as pl
import pytest

from stickyprices.calibration import Target, calibrate
from stickyprices.models import ModelError
from stickyprices.models.pricing import SSModel

TRUTHS = [SSModel(0.25, 0.2, 0.012), SSModel(0.02, 0.1, 0.03), SSModel(-0.05, 0.3, 0.02), SSModel(0.8, 0.35, 0.05)]


def simulated_target(model, firms, months, seed):
    changes = np.diff(model.simulate([model.inflation / 12] * months, firms, seed).log_prices, axis=0)
    up, down = changes > 1e-6, changes < -1e-6
    sums = {"increases": up, "decreases": down, "sum_up": changes * up, "sum_down": -changes * down}
    return Target.of_clusters(pl.DataFrame({k: v.sum(axis=0) for k, v in sums.items()}).with_columns(pairs=months))


@pytest.mark.parametrize("truth", TRUTHS)
def test_exact_moments_give_back_the_parameters(truth):
    fit = calibrate(Target(truth.moments()))
    assert fit.fits
    assert fit.model.parameters() == pytest.approx(truth.parameters(), rel=1e-5)


@pytest.mark.parametrize("truth", TRUTHS)
def test_simulated_panel_recovers_volatility_and_menu_cost(truth):
    fit = calibrate(simulated_target(truth, 3000, 36, seed=2))
    assert fit.model.volatility == pytest.approx(truth.volatility, rel=0.03)
    assert fit.model.menu_cost == pytest.approx(truth.menu_cost, rel=0.10)


def test_standard_errors_match_the_spread_across_samples():
    fits = [calibrate(simulated_target(TRUTHS[0], 300, 24, seed)) for seed in range(40)]
    for name in SSModel.fitted:
        spread = np.std([getattr(fit.model, name) for fit in fits], ddof=1)
        assert np.mean([fit.std_errors[name] for fit in fits]) == pytest.approx(spread, rel=0.35)


def test_moments_that_the_model_cannot_make_are_said_not_to_fit():
    fit = calibrate(Target.typed({"freq_up": 0.13, "freq_down": 0.03, "size_up": 0.12, "size_down": 0.19}))
    assert not fit.fits
    assert "cannot fit" in fit.note
    assert "size_down" in fit.note


def test_held_parameter_stays_and_elasticity_only_rescales_the_menu_cost():
    fit = calibrate(Target(TRUTHS[0].moments()), assumed={"inflation": 0.25, "elasticity": 4})
    assert fit.model.menu_cost == pytest.approx(0.012 * 6 / 21, rel=1e-5)
    assert fit.tidy().filter("fitted")["parameter"].to_list() == ["volatility", "menu_cost"]


@pytest.mark.parametrize(
    ("moments", "message"),
    [
        ({"freq_up": 23}, "fraction"),
        ({"freq_up": 0.7, "freq_down": 0.6}, "more than 1"),
        ({"frequency": 0.1}, "no moment"),
        ({"freq_up": 0.1}, "cannot fix 3 parameters"),
    ],
)
def test_unusable_moments_are_explained(moments, message):
    with pytest.raises(ModelError, match=message):
        calibrate(Target.typed(moments))


def test_thin_data_are_refused_or_flagged():
    with pytest.raises(ModelError, match="too thin"):
        simulated_target(TRUTHS[0], 5, 6, seed=0)
    assert "thin" in calibrate(simulated_target(TRUTHS[0], 20, 12, seed=0)).note

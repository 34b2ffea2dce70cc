import numpy as np
import pytest

from stickyprices.calibration import Target, calibrate
from stickyprices.calibration.moments.distance import Search
from stickyprices.calibration.moments.fit import fitted
from stickyprices.models import ModelError
from stickyprices.models.pricing import SSModel, model_class

TRUTHS = [SSModel(0.25, 0.2, 0.012), SSModel(0.02, 0.1, 0.03), SSModel(-0.05, 0.3, 0.02), SSModel(0.8, 0.35, 0.05)]


def simulated_target(model, firms, months, seed):
    return Target.of_panel(model.simulate([model.inflation / 12] * months, firms, seed))


@pytest.mark.parametrize("truth", TRUTHS)
def test_exact_moments_give_back_the_parameters(truth):
    fit = calibrate(Target(truth.statistics()))
    assert fit.fits
    assert fit.model.parameters() == pytest.approx(truth.parameters(), rel=1e-5)


@pytest.mark.parametrize("truth", TRUTHS)
def test_simulated_panel_recovers_volatility_and_menu_cost(truth):
    fit = calibrate(simulated_target(truth, 3000, 36, seed=2))
    assert fit.model.volatility == pytest.approx(truth.volatility, rel=0.03)
    assert fit.model.menu_cost == pytest.approx(truth.menu_cost, rel=0.10)


OTHERS = {
    "calvo": {"free_rate": 2.5},
    "calvo-plus": {"menu_cost": 0.04, "free_rate": 1.5},
    "random-menu-cost": {"menu_cost": 0.15, "free_rate": 1.0},
    "ss-fat": {"menu_cost": 0.005, "jump_rate": 1.0, "jump_share": 0.7},
    "calvo-fat": {"free_rate": 2.5, "jump_rate": 1.0, "jump_share": 0.7},
    "calvo-plus-fat": {"menu_cost": 0.03, "free_rate": 1.5, "jump_rate": 0.7, "jump_share": 0.8},
    "random-menu-cost-fat": {"menu_cost": 0.1, "free_rate": 0.8, "jump_rate": 0.7, "jump_share": 0.8},
}


def other(name):
    return model_class(name)(inflation=0.1, volatility=0.22, **OTHERS[name])


@pytest.mark.parametrize("name", OTHERS)
def test_each_model_recovers_its_parameters(name):
    truth = other(name)
    exact = calibrate(Target(truth.statistics(ages=3)), name)
    assert exact.model.parameters() == pytest.approx(truth.parameters(), rel=2e-3)
    fit = calibrate(simulated_target(truth, 10_000, 36, seed=4), name)
    for parameter, error in fit.std_errors.items():
        assert abs(getattr(fit.model, parameter) - getattr(truth, parameter)) < 3.5 * error < getattr(truth, parameter)


def test_sensitivity_predicts_a_refit_and_the_band_matches_refits_across_samples():
    values = other("calvo-plus").statistics()
    fit, moved = (calibrate(Target(values | {"size_up": values["size_up"] * k}), "calvo-plus") for k in (1, 1.002))
    for parameter, elasticity in fit.sensitivity().filter(moment="size_up").select("parameter", "elasticity").rows():
        assert getattr(moved.model, parameter) / getattr(fit.model, parameter) - 1 == pytest.approx(
            0.002 * elasticity, rel=0.05
        )
    fits = [calibrate(simulated_target(other("calvo"), 300, 24, seed), "calvo") for seed in range(40)]
    paths = [fit.shock_response(0.1, 2) for fit in fits]
    spread = np.std([path.passthrough for path in paths], axis=0, ddof=1)
    assert np.mean([path.upper - path.lower for path in paths], axis=0) == pytest.approx(3.29 * spread, rel=0.3)


def test_parameters_that_the_moments_cannot_give_are_named():
    assert "do not pin down menu_cost" in calibrate(Target(other("calvo").statistics()), "calvo-plus").note
    few = calibrate(Target(vars(other("calvo-plus").moments())), "calvo-plus-fat")
    assert "too few moments to fit jump_share and jump_rate" in few.note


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
    fit = calibrate(Target(TRUTHS[0].statistics()), assumed={"inflation": 0.25, "elasticity": 4})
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


def test_search_that_runs_out_of_steps_says_so(monkeypatch):
    target, far = Target.typed(vars(TRUTHS[0].moments())), [SSModel(1.0, 1.5, 2.0)]
    assert "ran out of steps" not in fitted(far, target, list(target.values), {}).note
    monkeypatch.setattr(Search, "minimum", lambda self, starts: self.search(self.coordinates.of(starts[0]), 2))
    assert "ran out of steps" in fitted(far, target, list(target.values), {}).note

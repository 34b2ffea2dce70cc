import numpy as np
import pytest

import stickyprices.pipelines as sp
from economies import MODEL, cost_growth, history_of, levels, macro_workspace, prices_from
from stickyprices.calibration.costs import posterior
from stickyprices.calibration.costs.fitting import fit_costs
from stickyprices.calibration.costs.priors import CostOptions
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.pricing import SSModel
from support import real, write

GROWTH, TAXES = cost_growth(150), 0.03 * (np.arange(150) == 20)


def fitted(inflation, **options):
    return fit_costs(Sectors.around(MODEL, 1 / 12), history_of(GROWTH, inflation, TAXES), CostOptions(**options))


def terms(fit):
    return {term: (value, error) for term, value, error, *_ in fit.table().rows()}


@pytest.mark.parametrize(("feedback", "stickiness"), [(0, 0), (0, 0.5), (0.4, 0), (0.3, 0.6)])
def test_cost_side_is_recovered_and_no_feedback_is_found_where_there_is_none(feedback, stickiness):
    seasons = 0.01 * ((np.arange(150) % 12 == 0) - 1 / 12)
    found = terms(fitted(prices_from(GROWTH, [0.125, 0.375], feedback, stickiness, TAXES, 1e-4)[0] + seasons))
    truth = {"long_run_passthrough": 0.5 / (1 - feedback), "weight of fx": 0.25, "measured_share": 0.5}
    for term, value in (truth | {"upstream_stickiness": stickiness, "feedback": feedback}).items():
        estimate, error = found[term]
        assert abs(estimate - value) <= min(4 * (error or 0) + 0.002, 0.05), term


def test_firms_simulated_one_by_one_give_the_same_answer():
    costs = prices_from(GROWTH, [0.2, 0.6], stickiness=0.5, taxes=TAXES)[1]
    found = terms(fitted(np.diff(MODEL.simulate(costs, 20_000, 1).log_prices, axis=0).mean(axis=1)))
    for term, truth in {"long_run_passthrough": 0.8, "weight of fx": 0.25, "upstream_stickiness": 0.5}.items():
        assert abs(found[term][0] - truth) < 4 * found[term][1] < 0.15
    assert found["feedback"][0] < 0.05


@pytest.mark.parametrize("shock", [0.2, -0.05])
def test_one_large_shock_after_calm_months_passes_through_in_full(tmp_path, shock, unreported):
    model, growth = SSModel(0.05, 0.12, 0.03), 0.05 / 12 + shock * (np.arange(60) == 59)
    table = levels(fx=growth, cpi=model.cost_path_inflation(growth))
    sp.calibrate(workspace=macro_workspace(tmp_path, table, model="ss", moments=vars(model.moments())))
    assert sp.costs(workspace=tmp_path)["estimate"][0] == pytest.approx(1, abs=0.02)


def test_settings_that_are_given_hold():
    inflation = prices_from(GROWTH, [0.125, 0.375], 0.3, 0.6, TAXES, 1e-4)[0] + 0.002 * (np.arange(150) % 12 == 0)
    fit = fitted(inflation, upstream=False, feedback=False, seasonal=False)
    assert ("upstream_stickiness" in terms(fit), terms(fit)["feedback"], fit.seasons(12).any()) == (
        False,
        (0, None),
        False,
    )
    assert fitted(inflation, upstream=["wages"]).economy.side.delayed.tolist() == [False, True]


def test_search_that_runs_out_of_steps_says_so(monkeypatch):
    inflation = prices_from(GROWTH, [0.125, 0.375], noise=1e-4)[0]
    assert fitted(inflation).cautions == ()
    monkeypatch.setattr(posterior, "_MOST_STEPS", 1)
    assert "did not converge" in fitted(inflation).cautions[0]


def test_sources_are_the_true_parts_and_pending_is_what_later_arrives():
    def inflation(growth):
        return prices_from(growth, [0.125, 0.375], 0.3, 0.6, TAXES)[0]

    fit = fitted(observed := inflation(GROWTH))
    parts = fit.sources(200)
    assert np.abs(parts["(unexplained)"][24:150]).max() < 2e-4
    for number, name in enumerate(["fx", "wages"]):
        without = inflation(np.where(np.arange(2) == number, fit.trend, GROWTH))
        assert parts[name][24:150] == pytest.approx((observed - without)[24:], abs=2e-4)
    expected_swings = (fit.continued(200)[150:] - fit.trend).sum(axis=0) @ [0.125, 0.375] / (1 - 0.3)
    later = sum(parts[name][150:].sum() for name in ("fx", "wages", "(taxes)")) - expected_swings
    assert fit.pending()[-1] == pytest.approx(later, abs=1e-4)
    assert abs(later) > 2e-3


def test_published_counts_are_fitted_by_category_and_mixed(tmp_path):
    write(tmp_path / "stickyprices.toml", "[costs]", 'price_index = "D7BT"')
    sp.ingest([real("published"), real("macro/ons_d7bt_cpi.csv")], workspace=tmp_path)
    fit = sp.calibrate(workspace=tmp_path, model="calvo", by_category=True)
    assert fit.model.moments().frequency == pytest.approx(0.194, abs=5e-4)
    kept = "SELECT sum(weight * exp(-estimate / 12)) FROM calibrations JOIN calibration_fits USING (category)"
    expected = 1 - sp.query(f"{kept} WHERE parameter = 'free_rate'", workspace=tmp_path).item()
    mixed = sp.passthrough(0.05, workspace=tmp_path, model="calvo", by_category=True)
    assert mixed.passthrough[0] == pytest.approx(expected, abs=1e-4)

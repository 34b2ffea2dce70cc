from functools import partial

import numpy as np
import pytest

import stickyprices.pipelines as sp
from economies import history_of
from stickyprices.calibration.costs.fitting import assumed_costs
from stickyprices.calibration.costs.scenarios import scenario_paths
from stickyprices.calibration.moments.uncertainty import Estimate
from stickyprices.calibration.synthetic import truth
from stickyprices.calibration.synthetic.economy import price_changes
from stickyprices.models import ModelError
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel

GROWTH = np.column_stack([np.append(np.zeros(29), 0.15), np.zeros(30)]) + 0.004
TREND = 12 * np.average(GROWTH.mean(axis=1), weights=np.exp(np.arange(30) / 60))  # with a memory of five years


def history(growth=GROWTH):
    return history_of(growth, np.full(len(growth), np.nan))


def outlook_of(estimates, weights, growth=GROWTH):
    sectors = Sectors.of([estimate.model for estimate in estimates.values()], weights, 1 / 12)
    return partial(scenario_paths, assumed_costs(sectors, history(growth)), estimates)


def test_calvo_has_a_closed_form_for_effect_pipeline_and_band():
    sector = Estimate(CalvoModel(TREND, 0.1, 3.0), {("free_rate", "free_rate"): 0.04})
    table = outlook_of({"all": sector}, [1])({"fx": 0.2}, 8)
    months, surprises = np.arange(1, 9), GROWTH.mean(axis=1) - TREND / 12
    left = np.exp(-3 / 12 * months)
    assert table["effect"].to_numpy() == pytest.approx(0.1 * (1 - left), abs=2e-5)
    owed = surprises @ np.exp(-3 / 12 * np.arange(30, 0, -1))
    assert table["pipeline"].to_numpy() == pytest.approx(owed * (1 - left), abs=2e-5)
    half = 1.645 * 0.2 * 0.1 * months / 12 * left
    assert (table["effect_upper"] - table["effect"]).to_numpy() == pytest.approx(half, rel=0.01)


def test_sectors_follow_their_firms_from_todays_state():
    models = {
        "quick": CalvoPlusModel(TREND + 0.02, 0.2, 0.02, 1.0),
        "slow": CalvoPlusModel(TREND - 0.06, 0.1, 0.08, 0.3),
    }
    estimates = {name: Estimate(model) for name, model in models.items()}
    outlook = outlook_of(estimates, [3, 1])
    table = outlook({"fx": 0.1}, 4)
    costs = np.append(GROWTH.mean(axis=1), TREND / 12 + np.array([0.05, 0, 0, 0]))
    for name, model in models.items():
        changes = np.diff(model.simulate(costs + (model.inflation - TREND) / 12, 40_000, 0).log_prices, axis=0)[-4:]
        assert table.filter(sector=name)["inflation"].to_numpy() == pytest.approx(changes.mean(axis=1), abs=1.2e-3)
        assert table.filter(sector=name)["freq_up"].to_numpy() == pytest.approx((changes > 0).mean(axis=1), abs=0.01)
    quick, slow = (table.filter(sector=name)["effect"].to_numpy() for name in models)
    assert table.filter(sector="all")["effect"].to_numpy() == pytest.approx(0.75 * quick + 0.25 * slow)
    rested = outlook_of(estimates, [3, 1], GROWTH[::-1])({"fx": 0.1}, 1)
    assert rested["freq_up"][0] < table["freq_up"][0] - 0.03
    with pytest.raises(ModelError, match="'oil' is no cost series"):
        outlook({"oil": 0.1}, 4)


def test_demo_scenario_agrees_with_the_true_economy(demo):
    """The truth is the same firms, simulated with and without the shock."""
    shock = truth.COST_WEIGHTS["exchange_rate"] * np.log(1.2) + truth.COST_WEIGHTS["regulated_prices"] * np.log(1.4)
    calm, shocked = (
        price_changes(truth.TREND / 12 + size * np.eye(12)[0], np.zeros(12), np.random.default_rng(0))
        for size in (0, shock)
    )
    table = sp.query("FROM scenarios WHERE sector = 'all' AND ahead = 12", workspace=demo).row(0, named=True)
    assert table["effect_lower"] < (shocked - calm).mean(axis=(1, 2)).sum() < table["effect_upper"]
    assert table["effect_lower"] < table["effect"] < table["effect_upper"] < table["effect"] + 0.01
    typed = sp.scenario({"exchange_rate": "-10%"}, workspace=demo, model="ss", months=24)
    long_run = truth.MEASURED_SHARE / (1 - truth.FEEDBACK) * truth.COST_WEIGHTS["exchange_rate"]
    assert typed["effect"][-1] == pytest.approx(long_run * np.log(0.9), abs=0.008)
    assert str(typed["period"][0]) == "2025-07-01"

from dataclasses import replace

import numpy as np
import pytest

from economies import history_of
from stickyprices.calibration.costs.cost_side import CostFit
from stickyprices.calibration.costs.scenarios import scenario_paths
from stickyprices.calibration.costs.shock_grid import HIGHEST, LOWEST, ShockGrid, interpolated, with_calvo_firms
from stickyprices.calibration.moments.uncertainty import Estimate
from stickyprices.calibration.workers import in_turn
from stickyprices.models.inflation.economy import CostSide, InflationModel
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.pricing import CalvoPlusModel, SSModel
from stickyprices.models.pricing.hazard_rule import fitting
from stickyprices.pipelines.analyses.economy.shock_grids import store_shock_grids
from stickyprices.pipelines.workspace import Workspace

MEASURES = ["effect", "freq_up", "freq_down"]
HISTORY = history_of(np.random.default_rng(0).normal(0.004, 0.01, (14, 2)), np.full(14, np.nan))
SIGNS = np.array([1.0, -1.0])


def fit_of(model, delayed, history=HISTORY, **side):
    costs = CostSide(np.array([0.7, 0.3]), np.array(delayed), **side)
    return CostFit(InflationModel(Sectors.of([model], [1], 1 / 12), costs), history)


def reader(fit):
    """From log jumps of the series to the measures by period, through the stored tables alone."""
    grid = ShockGrid(fit, SIGNS)
    table, loadings = grid.table(), grid.loadings()
    axes = [table[index].unique().sort().to_numpy() for index in ("direct", "delayed")]
    values = table.select(MEASURES).to_numpy().reshape(axes[0].size, axes[1].size, 12, 3)
    rows = np.array([loadings["loading"] * (loadings["index"] == index) for index in ("direct", "delayed")])
    return table, lambda jumps: interpolated(axes, values, rows @ jumps)


def scenario(fit, jumps):
    estimates, shocks = (
        {"all": Estimate(fit.economy.sectors.models[0])},
        dict(zip(fit.history.weights, SIGNS * jumps, strict=True)),
    )
    return scenario_paths(fit, estimates, shocks, 12).select(MEASURES).to_numpy()


def test_joint_shocks_to_direct_and_delayed_series_are_those_of_a_scenario():
    taxed = replace(HISTORY, later_taxes=np.array([[0, 0, 0.02], [0, 0, 0.5]]))
    fit = fit_of(CalvoPlusModel(0.05, 0.1, 0.02, 1.0), [False, True], taxed, stickiness=0.5, measured_share=0.7)
    _, read = reader(replace(fit, tax_at_once=0.6))
    for jumps in ([0.11, -0.23], [-0.07, -0.3], [HIGHEST, LOWEST], [LOWEST, HIGHEST]):
        misses = np.abs(read(jumps) - scenario(replace(fit, tax_at_once=0.6), np.array(jumps))).max(axis=0)
        assert (misses < [1e-4, 2e-3, 2e-3]).all()
    added_up = read([0.11, 0]) + read([0, -0.23]) - read([0, 0])
    assert np.abs(added_up - read([0.11, -0.23]))[:, 1].max() > 0.02


def test_prices_that_reset_several_times_in_a_period_are_counted_as_the_data_count_them():
    fit = fit_of(SSModel(0.05, 0.15, 0.0005), [True, True], stickiness=0.3)
    table, read = reader(fit)
    jumps = np.array([0.06, -0.02])
    wanted, growth = scenario(fit, jumps), fit.continued(12)
    growth[-12] += SIGNS * jumps
    assert np.abs(fit.replay(growth).rises[-12:, 0] - wanted[:, 1]).max() > 0.03  # by their first resets
    assert np.abs(read(jumps) - wanted).max() < 1e-3
    assert table["direct"].unique().to_list() == [0]
    far = 0.8 * np.array([LOWEST, HIGHEST])
    worst = np.abs(read(far) - scenario(fit, far)).max()
    assert worst <= table["freq_error"][0] < 2 * worst  # it owns up


def test_calvo_firms_change_prices_as_often_and_pass_on_a_fixed_share():
    model = CalvoPlusModel(0.05, 0.1, 0.02, 1.0)
    _, read = reader(with_calvo_firms(fit_of(model, [False, False])))
    effect, rises, cuts = read([0.3, 0.1]).T
    often = model.moments().frequency
    assert rises + cuts == pytest.approx(often, abs=5e-4)
    assert effect == pytest.approx((0.7 * 0.3 - 0.3 * 0.1) * (1 - (1 - often) ** np.arange(1, 13)), abs=1e-4)


def test_an_economy_whose_calvo_twin_cannot_be_solved_keeps_its_own_grid(tmp_path):
    hardly_ever = fit_of(SSModel(0.045, 0.025, 1.2), [False, False])
    with fitting(), Workspace.at(tmp_path).run("test") as run, run.connect() as con:  # with the lower limit on nodes
        store_shock_grids(con, run, hardly_ever, in_turn)
        assert con.execute("SELECT DISTINCT model FROM shock_grid").fetchall() == [("ss",)]
        assert "no comparison with Calvo" in con.execute("SELECT reason FROM omissions").fetchone()[0]

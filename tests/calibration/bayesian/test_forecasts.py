import numpy as np
import polars as pl
import pytest
from scipy import stats
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from stickyprices.calibration.bayesian.forecasts import Conditions, forecasts, mixture_quantile
from stickyprices.models import ModelError
from stickyprices.models.dsge import solve
from stickyprices.models.dsge.forecasting import Outlook
from stickyprices.models.economies import hybrid_economy, small_open_economy

pytestmark = pytest.mark.xdist_group("dsge")


def simulated(solution, names, periods=40):
    shocks = np.random.default_rng(0).normal(size=(len(solution.deviations), periods)) * solution.deviations[:, None]
    return solution.simulate(dict(zip(solution.system.shocks, shocks, strict=True))).select(names)


def smoothed(solution, data, future):
    """The means and variances of the cells of `future`, by statsmodels' smoother."""
    size, observed = len(solution.steady), solution.indices(data.columns)
    transition = np.zeros((size, size))
    transition[:, solution.system.states] = solution.on_states
    model = KalmanSmoother(data.width, size, len(solution.deviations), tolerance=0)
    model.bind(np.ascontiguousarray(np.vstack([data.to_numpy(), future])))
    model["design"], model["transition"], model["selection"] = np.eye(size)[observed], transition, solution.on_shocks
    model["state_cov"] = np.diag(solution.deviations**2)
    model.initialize_stationary()
    found = model.smooth()
    means, variances = found.smoothed_state.T, np.diagonal(found.smoothed_state_cov)
    return (each[data.height :, observed].ravel() for each in (means, variances))


def test_a_free_forecast_is_statsmodels_with_a_ragged_end_and_an_unknown_state():
    solution = solve(hybrid_economy())
    data = simulated(solution, ["inflation", "rate"])
    data[-1, "rate"] = None
    found, (mean, variance) = Outlook.after(solution, data, 6), smoothed(solution, data, np.full((6, 2), np.nan))
    assert found.mean == pytest.approx(mean, abs=1e-9)
    assert found.deviation**2 == pytest.approx(variance, abs=1e-9)


def test_paths_met_by_all_shocks_give_the_conditional_distribution():
    solution, paths = solve(hybrid_economy()), np.full((6, 3), np.nan)
    data, paths[:3, 2], paths[4, 1] = simulated(solution, ["gap", "inflation", "rate"]), [0.5, 0.5, 0.25], -0.3
    found, _ = Outlook.after(solution, data, 6).held_to(paths.ravel(), solution.system.shocks)
    mean, variance = smoothed(solution, data, paths)
    assert found.mean == pytest.approx(mean, abs=1e-8)
    assert found.deviation**2 == pytest.approx(variance, abs=1e-8)
    with pytest.raises(ModelError, match="cannot meet these paths"):
        Outlook.after(solution, data, 6).held_to(np.zeros(18), ["e_policy"])


def test_lies_pandemic_is_met_under_state_dependence_and_its_twin_gets_the_same_shocks():
    kinds, steering = ("state-dependent", "time-dependent"), ["e_labour_supply", "e_preference"]
    ours, twin = (solve(small_open_economy(stickiness=kind), {"sd_e_labour_supply": 0.01}) for kind in kinds)
    paths = {"output": np.array([-2, -4, -4, -2]) / 100, "inflation": np.array([0, -0.5, -1, -1]) / 400}
    calm = pl.DataFrame(dict.fromkeys(paths, np.zeros(8)))
    table, needed = forecasts([ours], [twin], calm, Conditions(np.column_stack(list(paths.values())), steering))
    shocks = ours.shocks_for(paths, steering)
    assert needed.filter(shock="e_labour_supply")["deviations"].to_numpy() == pytest.approx(100 * shocks[steering[0]])
    output = table.filter(scenario="conditional", variable="output")["forecast"].to_numpy()
    assert output == pytest.approx([*paths["output"], *twin.simulate(shocks)["output"]])
    assert np.abs(output[:4] - output[4:]).max() > 1e-4


def test_quantiles_of_a_mixture_leave_that_chance_below():
    means, deviations = np.array([[0.0], [3.0]]), np.array([[1.0], [0.2]])
    assert stats.norm.cdf(mixture_quantile(means, deviations, 0.95), means, deviations).mean() == pytest.approx(0.95)

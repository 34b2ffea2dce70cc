from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, stats

from economies import MODEL, MOMENTS, cost_growth, history_of, prices_from
from stickyprices.calibration import Target
from stickyprices.calibration.costs.priors import CostOptions
from stickyprices.calibration.forecasts import bands, rivals
from stickyprices.calibration.forecasts.backtesting import backtest_of, diebold_mariano, require_length
from stickyprices.calibration.forecasts.bayesian_lags import bayesian_lags
from stickyprices.calibration.forecasts.calibrations import DataVintage
from stickyprices.calibration.forecasts.origins import KNOWN, UNKNOWN, origin_at
from stickyprices.calibration.forecasts.record import outcomes
from stickyprices.calibration.forecasts.rolling import Plan, rolling_forecasts
from stickyprices.models import ModelError

GROWTH = cost_growth(260)
GROWTH[200, 0] = 0.5


@pytest.fixture(scope="module")
def rolling():
    inflation, costs = prices_from(GROWTH, [0.3, 0.3], 0.2, noise=1e-3)
    history = history_of(GROWTH, inflation, freq_up=MODEL.cost_path_response(costs).freq_up)
    evidence = DataVintage(lambda: Target.typed(MOMENTS), {"calvo-plus": {"free_rate": 1.0}, "calvo": {}})
    return rolling_forecasts(history, lambda _: evidence, Plan("calvo-plus", CostOptions(), 60))


def test_true_model_wins_and_the_combination_learns_that(rolling):
    scores = backtest_of(rolling).scores
    ours = scores.filter(model="calvo-plus")
    assert ours["horizon"].to_list() == [1, 3, 6, 12]
    assert max(ours["ratio"].max(), ours["ratio_freq_up"].max(), ours["ratio_to_calvo"][0]) < 0.7
    assert rolling.weights["calvo-plus"][0] == 0.5
    assert rolling.weights["calvo-plus"][-1] > 0.8
    with pytest.raises(ModelError, match="needs 54 periods"):
        require_length(rolling.history.known_to(40), 36)


def test_bands_cover_and_widen_with_unknown_costs_and_after_a_shock(rolling):
    for cost_case in (KNOWN, UNKNOWN):
        assert 0.85 < backtest_of(rolling, cost_case).scores["coverage"].mean() < 0.97
    scales = rolling.scales.cumulative
    calm = slice(None, 200 - 12 - 60)  # a shock that is known to come widens the band more than not knowing does
    assert (np.median(scales[calm, UNKNOWN] / scales[calm, KNOWN], axis=0) > 1.5).all()
    before, after = scales[[200 - 12 - 60, 201 - 60], KNOWN, 5]
    assert (after > 1.5 * before).all()


def test_each_side_of_the_band_learns_its_own_width():
    """Outcomes are five times as far above the forecast as below it."""
    history = history_of(np.zeros((900, 2)), np.zeros(900))
    origins = [origin_at(history, at) for at in range(24, 888)]
    misses = 1e-3 * np.random.default_rng(0).standard_t(4, (len(origins), 12))
    actual, fit = np.where(misses > 0, 5 * misses, misses), SimpleNamespace(variance=np.full(len(origins), 4e-6))
    fit.passthrough = 0 * fit.variance
    reach = bands.REACH * bands.error_scales(np.zeros((len(origins), 2, 12)), actual, origins, fit, history).each
    outside = np.mean(bands.SIDES * actual[100:, :, None] > reach[100:, KNOWN], axis=(0, 1))
    assert outside == pytest.approx([0.05, 0.05], abs=0.015)


def test_crps_is_the_integral_that_defines_it(rolling):
    errors = (outcomes(rolling.history.inflation, rolling.origins) - rolling.paths["forecast"].inflation[:, KNOWN])[:-1]
    (low, high), grid = rolling.scales.cumulative[:-1, KNOWN, 0].T[..., None], np.linspace(-0.3, 0.3, 60001)
    squares = (stats.t.cdf(grid / np.where(grid < 0, low, high), bands.FREEDOM) - (grid >= errors[:, :1])) ** 2
    expected = integrate.trapezoid(squares, grid).mean()
    assert backtest_of(rolling).scores.filter(model="forecast", horizon=1)["crps"][0] == pytest.approx(
        expected, rel=2e-3
    )


def test_rivals_find_the_processes_that_they_are_made_for():
    months, noise = np.arange(260), 2e-4 * np.random.default_rng(2).standard_normal(260)
    index = GROWTH.mean(axis=1)
    lagged = history_of(GROWTH, 0.002 + 0.05 * index + 0.1 * np.roll(index, 1) + noise)
    origins = [origin_at(lagged, at) for at in range(220, 248)]
    errors = bayesian_lags(lagged, origins, None).inflation[:, KNOWN] - outcomes(lagged.inflation, origins)
    assert errors.std() < 3e-4
    seasonal = history_of(GROWTH, 0.01 * (months > 150) + 0.005 * (months % 12 == 3) + noise)
    errors = rivals.local_level(seasonal, origins, None).inflation[:, KNOWN] - outcomes(seasonal.inflation, origins)
    assert np.abs(errors).mean() < 5e-4
    assert rivals.yearly_mean(seasonal, origins).inflation[0] == pytest.approx(seasonal.inflation[208:220].mean())


def test_one_step_diebold_mariano_is_a_paired_t_test():
    first, second = np.random.default_rng(0).chisquare(1, (2, 200))
    assert diebold_mariano(first, second, 1) == pytest.approx(stats.ttest_rel(first, second).pvalue, abs=2e-3)

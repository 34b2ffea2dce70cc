import numpy as np
import pytest
from rockets import prices_of, true_responses

from economies import history_of
from stickyprices.calibration.forecasts.error_correction import error_correction
from stickyprices.calibration.forecasts.origins import KNOWN, origin_at
from stickyprices.calibration.forecasts.record import outcomes
from stickyprices.models import ModelError
from stickyprices.models.econometrics.error_correction import error_correction_test

COSTS, NOISE = np.random.default_rng(0).standard_normal((2, 2000))


def term(table, name):
    return table.filter(term=name)["estimate"].to_numpy()


def test_without_noise_the_responses_are_those_of_the_process():
    table = error_correction_test(prices_of(COSTS[:200]), COSTS[:200], 1, 8)
    rise, fall = true_responses(8)
    assert term(table, "rise") == pytest.approx(rise)
    assert term(table, "fall") == pytest.approx(fall)
    assert term(table, "mean_difference") == pytest.approx(np.mean(rise - fall))
    assert [*term(table, "adjustment"), *term(table, "long_run")] == pytest.approx([0.1, 0.8])


def test_errors_are_the_spread_of_estimates_over_samples():
    draws = np.random.default_rng(1).standard_normal((40, 2, 400))
    tables = [error_correction_test(prices_of(costs, 0.3 * noise), costs, 1, 3) for costs, noise in draws]
    estimates, errors = (np.array([table[name] for table in tables]) for name in ("estimate", "std_error"))
    assert errors.mean(axis=0) / estimates.std(axis=0) == pytest.approx(1, abs=0.35)  # three errors of 40 draws


def test_a_jump_in_an_excluded_period_does_not_move_the_long_run():
    prices = prices_of(COSTS[:200])
    prices[100] = np.nan  # its change is then missing from every later level
    table = error_correction_test(prices, COSTS[:200], 1, 8)
    assert term(table, "long_run") == pytest.approx(0.8)
    assert table["observations"][0] == 200 - 1 - 2
    with pytest.raises(ModelError, match="Costs must rise in 10 periods and fall in as many"):
        error_correction_test(prices, np.abs(COSTS[:200]), 2, 8)


def rival(costs, inflation, taxes=0.0, first=150):
    history = history_of(np.column_stack([costs, costs]), inflation, taxes)
    origins = [origin_at(history, at) for at in range(first, first + 10)]
    return error_correction(history, [origins[:5], origins[5:]], None).inflation, outcomes(inflation, origins)


def test_rival_forecasts_its_own_process_with_seasons_and_taxes_and_never_looks_ahead():
    costs, taxes = 0.01 * COSTS[:200], 0.05 * np.isin(np.arange(200), [80, 155])
    inflation = prices_of(costs, 0.002 + 0.004 * (np.arange(200) % 12 == 3) + 1e-6 * NOISE[:200]) + taxes
    forecasts, actual = rival(costs, inflation, taxes)
    assert forecasts[:, KNOWN] == pytest.approx(actual, abs=1e-5)
    later = np.arange(200) >= 157
    changed = rival(costs, inflation + later * NOISE[:200], taxes)[0]
    assert np.array_equal(changed[:8], forecasts[:8])
    assert not np.allclose(changed[8], forecasts[8])


def test_rival_does_not_follow_an_explosive_sample():
    inflation = 1e-4 * (1.1 ** np.arange(60) + NOISE[:60] / 10)
    forecasts, _ = rival(0.01 * COSTS[:60], inflation, first=36)
    assert np.abs(forecasts).max() < 2 * inflation[:46].max()

import numpy as np
import pytest

from stickyprices.models.econometrics.smoothing import smoothed_forecast


def test_level_and_seasons_are_followed_after_they_change():
    months = np.arange(252)
    truth = 0.2 + 0.1 * (months > 200) + 0.05 * (months % 12 == np.where(months < 100, 3, 0))
    values = truth + 0.002 * np.random.default_rng(0).standard_normal(252)
    values[[50, 230]] = np.nan
    found = smoothed_forecast(values[:240], months % 12, 0.2, 1 / 12, seasonal=True)
    assert found == pytest.approx(truth[240:], abs=0.015)


def test_a_passing_error_dies_out():
    values = np.zeros(2000)
    for t, shock in enumerate(np.random.default_rng(0).standard_normal(1999), 1):
        values[t] = 0.6 * values[t - 1] + shock
    values[-1] = 30
    found = smoothed_forecast(values, np.zeros(2003, dtype=int), 0, 1 / 12, seasonal=False, echoes=(0, 0.6))
    assert found == pytest.approx(30 * 0.6 ** np.arange(1, 4), abs=1)

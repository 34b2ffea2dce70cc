import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm

from stickyprices.models.econometrics.did import Comparison, Outcome
from support import real


def test_estimates_and_samples_are_statas():
    panel = pl.read_csv(real("oracles/lpdid_panel.csv.gz")).sort("unit", "time")
    values = panel["Y"].to_numpy().reshape(2000, 50)
    starts = panel.filter(time=1)["event_date"].cast(pl.Float64).fill_null(np.inf).to_numpy() - 1
    for horizon, estimate, observations in pl.read_csv(real("oracles/lpdid_expected.csv")).rows():
        sample = Comparison.at(Outcome.of_levels(values), starts, horizon)
        assert sample.unit.size == observations
        # Stata holds the panel in single precision.
        assert sample.informative().effect(np.ones(2000))[0] == pytest.approx(estimate, abs=5e-6)


@pytest.mark.parametrize("horizon", [-3, 0, 2])
def test_weighted_estimate_and_clustered_error_are_those_of_statsmodels(horizon):
    rng = np.random.default_rng(0)
    changes, weights = rng.normal(size=(40, 12)), rng.uniform(1, 5, 40)
    changes[rng.random(changes.shape) < 0.05] = np.nan
    starts, rows = rng.choice([4, 5, 7, np.inf], 40), []
    for unit, start in enumerate(starts):
        for t in (4, 5, 7):
            change = changes[unit, t : t + horizon + 1].sum() - changes[unit, t + horizon + 1 : t].sum()
            if np.isfinite(change) and (start == t or start > max(t, t + horizon)):
                rows.append((change, unit, start == t, t == 4, t == 5, t == 7))
    table = np.array(rows, dtype=float)
    units = table[:, 1].astype(int)
    fit = sm.WLS(table[:, 0], table[:, 2:], weights[units]).fit(cov_type="cluster", cov_kwds={"groups": units})
    found = Comparison.at(Outcome.of_changes(changes), starts, horizon).informative().effect(weights)
    assert found == pytest.approx((fit.params[0], fit.bse[0]), rel=1e-9)


def test_one_treated_unit_has_no_error():
    values, starts = np.random.default_rng(0).normal(size=(5, 3)), np.array([1, *[np.inf] * 4])
    estimate, error = Comparison.at(Outcome.of_levels(values), starts, 0).informative().effect(np.ones(5))
    changes = values[:, 1] - values[:, 0]
    assert estimate == pytest.approx(changes[0] - changes[1:].mean())
    assert np.isnan(error)

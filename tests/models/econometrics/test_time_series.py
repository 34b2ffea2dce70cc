import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels.iv import IVGMM
from linearmodels.panel import PanelOLS
from scipy.signal import lfilter

from stickyprices.models import ModelError
from stickyprices.models.econometrics import shocks
from stickyprices.models.econometrics.censored_var import censored_var
from stickyprices.models.econometrics.projections import States, local_projections, state_projections
from stickyprices.models.econometrics.regression import least_squares
from stickyprices.models.econometrics.shocks import Shock
from stickyprices.models.econometrics.two_stage import two_stage_test


def sample(count, kink=0.6, seed=0):
    e, noise = np.random.default_rng(seed).standard_normal((2, count))
    return e, lfilter([1], [1, -0.3], 0.5 * e + kink * np.maximum(e, 0) + noise)


def terms(table, column="estimate"):
    return dict(table.select("term", column).rows())


def test_second_stage_equals_statsmodels():
    e, y = map(pd.Series, sample(120))
    parts = {f"positive_{k}": e.clip(lower=0).shift(k) for k in (1, 2)}
    parts |= {f"negative_{k}": e.clip(upper=0).shift(k) for k in (1, 2)}
    expected = sm.OLS(y, pd.DataFrame({"c": 1, "y": y.shift(), **parts}), missing="drop").fit().params
    found = terms(two_stage_test(y.to_numpy(), Shock(e.to_numpy(), e.to_numpy(), first_lag=1), lags=2))
    assert [found[name] for name in parts] == pytest.approx(expected[2:].to_list(), abs=1e-8)
    assert found["difference"] == pytest.approx(expected[2:4].sum() - expected[4:].sum(), abs=1e-8)


def test_errors_are_hc3_with_no_lags_and_approach_newey_west_in_long_samples():
    e, y = sample(5000)
    columns, model = {"constant": np.ones(5000), "e": e}, sm.OLS(y, sm.add_constant(e))
    assert least_squares(y, columns, 0).covariance == pytest.approx(model.fit(cov_type="HC3").cov_params(), abs=1e-12)
    newey_west = model.fit(cov_type="HAC", cov_kwds={"maxlags": 6}).cov_params()
    assert np.diag(least_squares(y, columns, 6).covariance) == pytest.approx(np.diag(newey_west), rel=3e-3)


def test_taylor_rule_equals_linearmodels_and_recovers_the_rule():
    rng = np.random.default_rng(1)
    inflation, gap = lfilter([1], [1, -0.8], rng.standard_normal((2, 3000)))
    rate = lfilter([1], [1, -0.7], 0.3 * (1.5 * 0.8 * inflation + 0.5 * gap) + 0.2 * rng.standard_normal(3000))
    shock = shocks.taylor_rule(rate, inflation, gap, {})
    frame = pd.DataFrame({"r": rate, "p": inflation, "y": gap})
    data = frame.join(frame.shift([1, 2, 3])).assign(c=1, ahead=frame.p.shift(-1)).dropna()
    instruments = data.filter(regex=r"_\d").drop(columns="r_1")
    fit = IVGMM(data.r, data[["c", "r_1"]], data[["ahead", "y"]], instruments, weight_type="kernel", bandwidth=8).fit()
    rho, ahead, output = fit.params[1:]
    found = [term.estimate for term in shock.terms]
    assert found == pytest.approx([rho, ahead / (1 - rho), output / (1 - rho), fit.j_stat.stat], abs=1e-8)
    assert all(
        abs(t.estimate - truth) < 3 * t.std_error for t, truth in zip(shock.terms, (0.7, 1.5, 0.5), strict=False)
    )
    assert shock.first_stage.residuals(np.ones((1, 3000)))[0] == pytest.approx(shock.values, abs=1e-8, nan_ok=True)


def test_bootstrap_sees_the_error_of_the_first_stage():
    """With little noise of its own, nearly all of the second stage's error comes from the estimated shocks."""

    def one(seed):
        e, noise = np.random.default_rng(seed).standard_normal((2, 300))
        surprise = shocks.surprise(lfilter([1], [1, -0.5], e), {}, 1)
        table = two_stage_test(np.roll(e, 1) + 0.05 * noise, Shock(**vars(surprise) | {"first_lag": 1}), 3, draws=99)
        return table.filter(term="sum_positive").select("estimate", "std_error", "bootstrap_std_error").row(0)

    estimates, plain, bootstrapped = np.array([one(seed) for seed in range(40)]).T
    assert bootstrapped.mean() == pytest.approx(estimates.std(), rel=0.35)
    assert plain.mean() < 0.6 * estimates.std()


def test_var_responses_match_the_closed_form_and_both_tests_find_the_kink():
    e, y = sample(3000)
    tests, responses = censored_var(e, {"y": y}, 1, True, 3, draws=49)
    usual = 0.6 / np.sqrt(2 * np.pi)  # the mean effect of an ordinary innovation
    for size, impact in ((1, 1.1 - usual), (-1, -0.5 - usual), (2, 2.2 - usual)):
        path = responses.filter(deviations=size)["response"].to_numpy()
        assert path == pytest.approx(impact * 0.3 ** np.arange(4), abs=0.09)
    assert max(terms(tests, "p_value").values()) <= 0.02
    symmetric, _ = censored_var(e, {"y": sample(3000, kink=0)[1]}, 1, True, 3, draws=49)
    assert min(terms(symmetric, "p_value").values()) > 0.05


def test_projections_recover_each_side():
    e, y = sample(20_000)
    table = local_projections(y, e, "sign", 2, 1)
    for term, impact in (("positive", 1.1), ("negative", 0.5), ("difference", 0.6)):
        rows = table.filter(term=term)
        assert ((rows["estimate"] - impact * 0.3 ** rows["horizon"]).abs() < 3.5 * rows["std_error"]).all()


def test_projections_by_state_are_a_regression_in_each_state():
    e, y = sample(200)
    level = np.random.default_rng(3).standard_normal(200)
    table = state_projections(y, e, States(level, ("high", "low")), 1, 1)
    data = pd.DataFrame({"y": np.roll(y, -1), "e": e, "e1": np.roll(e, 1), "y1": np.roll(y, 1), "one": 1.0})
    data = data.assign(mean=(y + data.y) / 2, high=level > np.median(level))[1:-1]
    for outcome, term in (("y", "state_difference"), ("mean", "mean_difference")):
        low, high = (sm.OLS(g[outcome], g[["e", "e1", "y1", "one"]]).fit().params["e"] for _, g in data.groupby("high"))
        assert table.filter(term=term, horizon=1)["estimate"].item() == pytest.approx(high - low)


@pytest.mark.parametrize("gap", [0, 30])
def test_panel_projection_equals_linearmodels(gap):
    e, y = sample(100)
    panel = y + np.random.default_rng(2).standard_normal((4, 100)) + np.arange(4)[:, None]
    panel[1, 20 : 20 + gap] = np.nan
    columns = {"e": np.roll(e, 1), "up": np.maximum(e, 0), "down": np.minimum(e, 0)}
    data = pd.concat(
        {
            i: pd.DataFrame({"y": np.roll(row, -1), "lag": np.roll(row, 1), **columns})[1:-1]
            for i, row in enumerate(panel)
        }
    ).dropna()
    fit = PanelOLS(data.y, data.drop(columns="y"), entity_effects=True).fit(cov_type="kernel", bandwidth=3)
    found = local_projections(panel, e, "sign", 1, 1).filter(horizon=1).head(2)
    assert found["estimate"].to_list() == pytest.approx(fit.params[-2:].to_list(), abs=1e-8)
    assert found["std_error"].to_list() == pytest.approx((fit.std_errors[-2:] * (98 / 94) ** 0.5).to_list(), abs=1e-8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda e, y: (e[:20], y[:20]), "too short"),
        (lambda e, y: (abs(e), y), "only 0 negative"),
        (lambda e, y: (np.resize([1.0, -1.0], 100), y), "collinear"),
        (lambda e, y: (e, 0 * y), "never varies"),
    ],
)
def test_unusable_samples_are_explained(change, message):
    e, y = change(*sample(100))
    with pytest.raises(ModelError, match=message):
        two_stage_test(y, Shock(e, e), 4)


def test_draws_that_miss_the_one_large_shock_do_not_blow_up_the_bootstrap():
    rng, rows = np.random.default_rng(0), []
    for _ in range(30):
        peg = 0.2 * rng.standard_t(4, 80) + 8 * (np.arange(80) == 40)
        table = two_stage_test(rng.standard_normal(80), shocks.surprise(peg, {}, 2), 4, draws=99)
        rows.append(table.filter(term="difference").select("estimate", "bootstrap_std_error").row(0))
    estimates, errors = np.array(rows).T
    assert 0.6 < np.median(errors) / estimates.std() < 1.5
    assert errors.max() < 3 * estimates.std()

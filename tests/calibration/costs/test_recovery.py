"""Pass-through in economies where it is known. Their firms are Calvo's, written out here as three lines of algebra."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from stickyprices.calibration.costs.draws import credible_band, posterior_draws
from stickyprices.calibration.costs.fitting import cost_side
from stickyprices.calibration.costs.priors import CostOptions
from stickyprices.calibration.costs.quadratic import Quadratic
from stickyprices.models.inflation.history import History
from stickyprices.models.pricing import CalvoModel, Mixture

CHANCE = 0.3
FIRMS = Mixture([CalvoModel(0.04, 0.2, -12 * np.log(1 - CHANCE))], [1])
IN_A_YEAR = 1 - (1 - CHANCE) ** 12


def simulated(share, seed=0, trend=0.003, noise=0.001, months=120, together=False, spread=0.02):
    rng, gap, inflation = np.random.default_rng(seed), trend * (1 - CHANCE) / CHANCE, []
    fx = trend + spread * rng.standard_normal(months)
    for costs in share * fx + (1 - share) * trend:
        inflation.append((rng.random() < CHANCE if together else CHANCE) * (gap + costs))
        gap += costs - inflation[-1]
    none = np.zeros(months)
    observed = inflation + noise * rng.standard_normal(months)
    return History({"fx": 1.0}, fx[:, None], observed, none + np.nan, none + np.nan, none, none, 0, 1 / 12)


def fitted(history, **options):
    return cost_side(FIRMS, [], history, CostOptions(**options))


def in_a_year(fit, series="fx"):
    return fit.by_horizon.filter(series=series, months=12).row(0, named=True)


@pytest.mark.parametrize(
    ("share", "economy", "error"),
    [
        (0.5, {}, 0.04),
        (0.0, {"noise": 0.002}, 0.02),
        (0.5, {"trend": 0.12}, 0.04),
        (0.5, {"together": True, "noise": 2e-4, "months": 240}, 0.13),
    ],
    ids=["plain", "irrelevant", "hyperinflation", "outlets together"],
)
def test_pass_through_is_recovered_with_bands_that_hold_it(share, economy, error):
    """An `error` of 0.04 is two and a half standard errors of least squares on twelve lags of costs."""
    rows = [in_a_year(fitted(simulated(share, seed, **economy))) for seed in range(4)]
    truth = share * IN_A_YEAR
    assert np.sqrt(np.mean([(row["passthrough"] - truth) ** 2 for row in rows])) < error
    assert sum(row["lower"] <= truth <= row["upper"] for row in rows) >= 3


def test_no_feedback_and_no_suppliers_are_found_where_there_are_none():
    terms = dict(fitted(simulated(0.5, noise=2e-4)).table().select("term", "estimate").rows())
    assert (terms["feedback"], terms["upstream_stickiness"]) == (0, 0)
    assert terms["long_run_passthrough"] == pytest.approx(0.5, abs=0.01)


def test_one_series_of_two_can_have_no_weight():
    history = simulated(0.5, noise=5e-4)
    other = 0.003 + 0.02 * np.random.default_rng(9).standard_normal((120, 1))
    fit = fitted(replace(history, weights={"fx": 0.5, "oil": 0.5}, growth=np.hstack([history.growth, other])))
    assert (in_a_year(fit, "oil")["passthrough"], in_a_year(fit, "oil")["lower"]) == (0, 0)


@pytest.mark.parametrize("yearly", [0.0, 0.1, 0.6])
def test_steady_inflation_goes_on_whatever_its_rate(yearly):
    fit = fitted(simulated(0.3, trend=yearly / 12, spread=0.005))
    ahead = fit.whole(fit.ahead(np.full((36, 1), yearly / 12), np.zeros(36)))
    assert ahead[-12:].sum() == pytest.approx(yearly, abs=0.008)


def test_series_can_be_said_to_be_all_of_costs():
    terms = fitted(simulated(0.5), measured_share=1).table().filter(term="long_run_passthrough")
    assert terms.select("estimate", "std_error").row(0) == (1, None)


def test_share_of_a_series_that_never_moves_rests_on_its_prior():
    for spread, marked in ((1e-5, True), (0.02, False)):
        terms = fitted(simulated(0.3, spread=spread)).table().filter(term="measured_share")
        assert terms["rests_on_prior"].item() == marked
        assert terms["estimate"].item() > 0.1


def test_local_projections_find_the_truth_and_warn_of_a_model_that_does_not():
    history = simulated(0.5, months=240, noise=5e-4)
    fit = fitted(history)
    truth = 0.5 * (1 - (1 - CHANCE) ** fit.by_horizon["months"].to_numpy())
    assert fit.by_horizon["projection"].to_numpy() == pytest.approx(truth, abs=0.04)
    assert fit.cautions == ()
    assert "disagree on fx" in fitted(history, measured_share=1, upstream=False).cautions[-1]
    assert "`invert`" in fitted(replace(history, growth=-history.growth)).cautions[-1]


def test_draws_have_the_mass_at_a_bound_that_the_density_gives_it():
    """The true density is narrower than its approximation, and elsewhere."""
    priors = SimpleNamespace(scales=np.ones(1), bounds=np.array([[0.0], [9.0]]), atoms=np.array([[2.0], [0.0]]))
    near, truth = Quadratic(np.ones(1), np.zeros(1), np.eye(1), priors), stats.norm(1.2, 0.8)
    rng = np.random.default_rng(0)
    draws = np.concatenate([posterior_draws(near, lambda x: ((x[0] - 1.2) / 0.8) ** 2 / 2, 0, rng) for _ in range(20)])
    at_bound = 2 * truth.pdf(0) / (2 * truth.pdf(0) + truth.sf(0))
    assert np.mean(draws == 0) == pytest.approx(at_bound, abs=0.03)
    ends = credible_band(np.append(1.2, draws))
    assert ends == pytest.approx([0, truth.isf(0.05 / (1 - at_bound) * truth.sf(0))], abs=0.12)


def test_rivals_prices_are_not_counted_again_as_feedback():
    rng, gap, inflation = np.random.default_rng(0), 0.003 * (1 - CHANCE) / CHANCE, [0.003]
    fx = 0.003 + 0.02 * rng.standard_normal(240)
    for costs in 0.5 * fx + 0.5 * 0.003:
        gap += 0.5 * costs + 0.5 * inflation[-1]
        inflation.append(CHANCE * gap)
        gap -= inflation[-1]
    history = replace(
        simulated(0.5, months=240), growth=fx[:, None], inflation=inflation[1:] + rng.normal(0, 3e-4, 240)
    )
    told, untold = (fitted(history, upstream=False, complementarity=each).economy.side for each in (0.5, 0))
    assert (told.feedback, untold.feedback) == pytest.approx((0, 0.5), abs=0.1)
    assert (told.long_run_passthrough, untold.long_run_passthrough) == pytest.approx((0.5, 0.5), abs=0.05)

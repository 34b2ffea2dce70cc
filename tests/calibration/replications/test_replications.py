import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.calibration import Target
from stickyprices.calibration.moments.vintages import calibrate_dkw
from stickyprices.calibration.replications import (
    armenian_problem,
    baranowski,
    huang_willis_static,
    igityan,
    igityan_simulated,
    lie,
)
from stickyprices.models.dsge import second_order, solve
from stickyprices.models.economies import DKWPricing, small_open_economy, state_dependent_economy
from stickyprices.models.economies.igityan import OBSERVABLES, VARIANTS, armenian_economy
from support import load, quotes_of, real

pytestmark = pytest.mark.xdist_group("dsge")


def verdicts(table):
    for row in table.to_dicts():
        assert (row["verdict"] == "matches") == (abs(row["published"] - row["computed"]) <= row["tolerance"])
        assert row["verdict"] == "matches" or row["note"]
    return dict(table.select("quantity", "verdict").rows())


def test_lies_findings_hold_and_every_share_is_near_its_table():
    table = lie.replicate().tidy()
    found = verdicts(table)
    assert {found[name] for name in found if name.startswith(("technology's share", "policy moves"))} == {"matches"}
    shares = table.filter(pl.col("section").str.starts_with("Table"))
    assert shares.height == 3 * 3 * 6 * 7
    assert (shares["computed"] - shares["published"]).abs().mean() < 1.5


def test_baranowski_without_data_says_which_file_it_needs(tmp_path):
    result = sp.replicate("baranowski", workspace=tmp_path)
    assert verdicts(result.tidy())["duration, hybrid"] == "matches"
    assert "poland_quarterly.csv" in result.skipped[0]
    assert (tmp_path / "reports/baranowski.html").read_text().count("<figure") == 3
    with pytest.raises(sp.SettingsError, match="takes no --data"):
        sp.replicate("lie", workspace=tmp_path, data="x.csv")


def test_polish_data_prefer_the_published_means_to_flexible_prices():
    levels = pl.read_csv(real("macro/poland_quarterly.csv")).select(baranowski.SERIES)
    hybrid = baranowski.problems(baranowski.observables(levels))["hybrid"]
    assert hybrid.log_likelihood({}) > hybrid.log_likelihood({"theta": 0.1}) + 20


def test_static_chain_crosses_where_the_footnote_says():
    crossings = [comparison.computed for comparison in huang_willis_static._crossings()]
    assert 0.095 < crossings[0] < 0.1 and -0.13 < crossings[1] < -0.125


def test_dkw_is_recovered_from_quotes_and_plugs_into_both_economies(tmp_path):
    truth, rng = DKWPricing(0.08, menu_cost=0.03, free_share=0.2), np.random.default_rng(0)
    age, steps = np.zeros(1500, int), []
    for _ in range(60):
        moved = rng.random(age.size) < truth.vintages.hazards[age]
        steps.append(moved * 0.02 * (age + 1))
        age = np.where(moved, 0, age + 1)
    quotes = quotes_of(np.cumsum(steps[30:], axis=0), 300)
    number = pl.col("month").rank("dense") - 1
    load(tmp_path, quotes.with_columns(month=pl.format("{}Q{}", 2000 + number // 4, number % 4 + 1)))
    fit = sp.calibrate(workspace=tmp_path, model="dkw")
    for name, error in fit.std_errors.items():
        assert abs(getattr(fit.model, name) - getattr(truth, name)) < 3.5 * error < 0.5 * getattr(truth, name)
    assert solve(small_open_economy(fit.model)).impulse_response("e_policy")["output"][0] > 0
    assert solve(state_dependent_economy(fit.model)).impulse_response("e_policy")["gap"][0] < 0


def test_monthly_moments_are_compounded_to_quarters():
    fit = calibrate_dkw(Target.typed({"freq_up": 0.1, "freq_down": 0.05, "size_up": 0.08, "size_down": 0.06}))
    assert fit.model.vintages.shares[0] == pytest.approx(1 - 0.85**3, abs=1e-3)
    assert fit.model.inflation == pytest.approx(12 * 0.005, rel=1e-3)


def test_armenian_priors_and_observables_make_a_problem_that_prefers_the_truth():
    truth = solve(armenian_economy())
    normals = np.random.default_rng(0).standard_normal((15, 40)) * truth.deviations[:, None]
    problem = armenian_problem(truth.simulate(dict(zip(truth.system.shocks, normals, strict=True))).select(OBSERVABLES))
    assert (problem.data.width, len(problem.priors)) == (15, 47)
    at_truth, at_priors = truth.parameters, {name: prior.mean for name, prior in problem.priors.items()}
    assert problem.log_density(problem.point(at_truth)) > problem.log_density(problem.point(at_priors)) > -np.inf


def test_igityans_directions_and_the_tests_on_his_model():
    first = solve(armenian_economy())
    pairs = {n: igityan._both_ways(second_order(first, VARIANTS[n])) for n in (1, 2, 6)}
    claims = list(igityan._directions(igityan._asymmetries(pairs)))
    assert [claim.computed for claim in claims] == [1, 1, 1]
    measured = pl.DataFrame(
        [
            {
                "impulse": "costs",
                "outcome": "freq_up",
                "term": "difference",
                "estimate": 1.0,
                "std_error": 0.5,
                "p_value": 0.05,
            }
        ]
    )
    tests = igityan_simulated.closed_loop(second_order(first), measured, 0)
    assert tests.filter(data="simulated, others a thousandth", term="slope_test")["p_value"].max() < 0.01
    assert tests["data"][-1] == "warehouse, costs"

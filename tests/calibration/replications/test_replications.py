import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.calibration import Target
from stickyprices.calibration.moments.vintages import calibrate_dkw
from stickyprices.calibration.replications import (
    armenian_problem,
    baranowski,
    huang_willis,
    huang_willis_static,
    igityan,
    igityan_simulated,
    lie,
    lie_tables,
)
from stickyprices.models.dsge import second_order, solve
from stickyprices.models.economies import (
    DKWPricing,
    Resolution,
    small_open_economy,
    solve_chain,
    state_dependent_economy,
)
from stickyprices.models.economies.igityan import OBSERVABLES, VARIANTS, armenian_economy
from support import load, quotes_of, real

pytestmark = pytest.mark.xdist_group("dsge")


def verdicts(table):
    for row in table.to_dicts():
        assert (row["verdict"] == "matches") == (abs(row["published"] - row["computed"]) <= row["tolerance"])
        assert row["verdict"] == "matches" or row["note"]
    return dict(table.select("quantity", "verdict").rows())


def test_lies_fit_gives_numbers_that_it_was_not_fitted_to_and_indexation_closes_the_calvo_table():
    result = lie.replicate()
    table, (runs,) = result.tidy(), result.summaries.values()
    found = verdicts(table)
    unseen = ("duration", "policy moves", "inflation after easing", "output with easing, 2020Q2")
    assert [found[name] for name in found if name.startswith(unseen)] == ["matches"] * 6
    assert table["quantity"].is_unique().all() and table["quantity"].str.contains("percent more firms").sum() == 1
    assert table.filter(kind="targeted")["published"].to_list() == [9, 0.76, 0.6, 2.93, 1.44]
    assert table.filter(quantity="duration in quarters")["note"][0] == "Before fitting: 2.47."
    note = table.filter(quantity="more firms adjust after a technology shock")["note"][0]
    assert all(part in note for part in ("by -17.7%", "contradicts itself", "3.02% in labour supply", "gives -17.6%"))
    shares = table.filter(pl.col("section").str.starts_with("Table"))
    assert shares.height == 3 * 3 * 6 * 7
    assert (shares["computed"] - shares["published"]).abs().mean() < 1.5
    *_, without, indexed = runs["table_2"]
    assert without > 9 and indexed < 1
    stored = {row[:3]: row[3] for row in result.tables["variance_shares"].filter(stickiness="calvo").rows()}
    assert shares["computed"][:126].to_list() == pytest.approx([stored[cell] for cell in lie_tables.CELLS])


@pytest.mark.long
def test_table_1_of_huang_and_willis_in_levels_orders_output_by_the_level_of_costs():
    coarse = Resolution(gaps=31, aggregates=2, money=5, ages=20, periods=400)
    *paper, control = (
        solve_chain(chain, coarse, tolerance=1e-4).statistics(20)
        for chain in (*huang_willis.variants().values(), huang_willis.control())
    )
    swings = [each["gdp_deviation"] for each in paper]
    assert swings == sorted(swings, reverse=True)
    assert abs(control["gdp_deviation"] - swings[0]) < (swings[0] - swings[1]) / 3
    # From an independent solution, with nothing fitted.
    assert [each["wholesale_frequency"] for each in paper[:2]] == pytest.approx([0.33, 0.47], abs=0.01)
    assert [each["retail_frequency"] for each in paper] == pytest.approx([0.57] * 4, abs=0.01)


@pytest.mark.long
def test_huang_and_willis_whole(tmp_path, undrawn):
    result = sp.replicate("huang-willis", workspace=tmp_path)
    table, score = result.tidy(), result.score()
    verdicts(table)
    assert (score.claims, score.holding, score.numbers, score.near) == (12, 11, 39, 11)
    notes = table.filter(pl.col("quantity").str.contains("one sector.*retail frequency"))["note"]
    assert notes.str.contains("Tested cause: with log-normal costs").to_list() == [True, True]


@pytest.mark.long
def test_log_normal_costs_give_the_one_sector_frequencies():
    chains = list(huang_willis.log_normal().values())[2:]
    found = [solve_chain(chain, tolerance=1e-5).statistics(60)["retail_frequency"] for chain in chains]
    assert found == pytest.approx([0.686, 0.768], abs=0.005)  # from an independent calculation


@pytest.mark.long
def test_baranowski_whole_on_polish_data(tmp_path, undrawn):
    result = sp.replicate("baranowski", workspace=tmp_path, data=real("macro/poland_quarterly.csv"), draws=2000)
    verdicts(result.tidy())
    ours = dict(result.tidy().select("quantity", "computed").rows())
    assert ours["hybrid: theta, mean"] == pytest.approx(0.72, abs=0.08)  # the paper's mean and deviation
    assert 0.007 < ours["state-dependent: menu_cost, mean"] < 0.042  # and its interval
    assert ours["duration"] > ours["duration, hybrid"]
    fits = result.summaries["Log marginal likelihoods"]
    assert fits["harmonic_mean"].to_list() == pytest.approx(fits["laplace"].to_list(), abs=2)


@pytest.mark.long
def test_igityan_whole(tmp_path, undrawn):
    result = sp.replicate("igityan", workspace=tmp_path, draws=100)
    score, ours = result.score(), dict(result.tidy().select("quantity", "computed").rows())
    verdicts(result.tidy())
    assert (score.claims, score.holding, score.numbers, score.near, score.targeted) == (4, 3, 44, 10, 2)
    asymmetries = [ours[f"asymmetry of {name}, Model 1"] for name in ("inflation", "gdp_growth")]
    assert asymmetries == pytest.approx([0.19, 0.68], abs=0.005)  # from an independent calculation


def test_exports_priced_in_domestic_currency_have_the_same_steady_state_and_fall_more():
    usual, printed = (solve(armenian_economy(currency)) for currency in ("foreign", "domestic"))
    assert printed.steady == pytest.approx(usual.steady, abs=1e-10)
    impact = printed.impulse_response("e_policy", 1, 0.01).select("export_growth", "gdp_growth").row(0)
    assert impact == pytest.approx((-2.556, -1.217), abs=5e-4)  # from an independent calculation


def test_huang_and_willis_contradict_themselves_in_two_cells():
    cells = [
        (name, variant) for name in ("cpi_deviation", "gdp_autocorrelation") for variant in huang_willis.variants()
    ]
    found = [words for cell in cells if (words := huang_willis._contradiction(*cell))]
    assert [words.split()[-1] for words in found] == ["1.33.", "0.52."]


def test_baranowski_without_data_says_which_file_it_needs(tmp_path):
    result = sp.replicate("baranowski", workspace=tmp_path)
    assert verdicts(result.tidy())["duration, hybrid"] == "matches"
    ours = dict(result.tidy().select("quantity", "computed").rows())
    assert ours["summed leads of inflation over the hybrid's"] == pytest.approx(0.81, abs=0.01)
    assert ours["summed lags of inflation exceed 0.5"] == 1
    assert (ours["duration"], ours["ages at which the Calvo hazard is the higher"]) == (
        pytest.approx(5.05, abs=0.005),
        4,
    )
    assert result.tidy()["note"][0].endswith("grid of menu costs and markups, it is 13.")
    assert "Give --data FILE, a quarterly table with" in result.skipped[0]
    assert (tmp_path / "reports/baranowski.html").read_text().count("<figure") == 3
    with pytest.raises(sp.SettingsError, match="takes no --data"):
        sp.replicate("lie", workspace=tmp_path, data="x.csv")


def test_a_page_is_never_written_among_source_files(tmp_path, undrawn):
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports/charts.py").touch()
    sp.replicate("baranowski", workspace=tmp_path)
    assert [path.name for path in (tmp_path / "reports").iterdir()] == ["charts.py"]
    page = (tmp_path / "replications/baranowski.html").read_text()
    assert "Claims that hold: 1 of 1. Numbers within 10%: 4 of 6" in page and ">holds<" in page
    sp.init(tmp_path)
    sp.replicate("baranowski", workspace=tmp_path)
    assert (tmp_path / "reports/baranowski.html").exists()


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
    asymmetry = igityan._asymmetries(pairs)
    assert [claim.computed for claim in igityan._directions(asymmetry)] == [1, 1]
    assert igityan._open_share(asymmetry) == pytest.approx(0.83, abs=0.005)
    whole = second_order(first)
    both = sum(whole.impulse_response("e_policy", size, 4, ["inflation"])["inflation"].sum() for size in (1, -1))
    cell = next(igityan._table_6(dict.fromkeys(VARIANTS, asymmetry[1])))
    assert (cell.computed, cell.kind) == (pytest.approx(both / 100), "targeted")
    by_state = igityan._state_responses(whole)
    steps = [
        (by_state[*state, 2] - by_state[*state, 1])["inflation"].sum()
        for state in (("demand", "expansion"), ("supply", "recession"))
    ]
    assert steps[0] == pytest.approx(steps[1]) != 0  # which Table 8 denies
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

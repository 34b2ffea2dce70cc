"""`estimate`, from macro series to the report."""

import logging
import math
import pickle
import shutil

import numpy as np
import polars as pl
import pytest
from scipy import stats
from typer.testing import CliRunner

import stickyprices.pipelines as sp
from stickyprices.calibration.bayesian import Beta, Gamma, InverseGamma, Normal, Problem, Uniform
from stickyprices.calibration.bayesian.problem import scaled_start
from stickyprices.calibration.bayesian.summaries import central_interval
from stickyprices.calibration.replications.estimable import ECONOMIES
from stickyprices.models.dsge import smooth, solve
from stickyprices.models.economies import hybrid_economy
from stickyprices.models.economies.baranowski import HYBRID_MEANS, STATE_DEPENDENT_MEANS, pricing_at
from stickyprices.pipelines.analyses.estimation.observables import detrended, observables, units_of
from stickyprices.pipelines.cli import app
from stickyprices.pipelines.settings.estimating import Estimating
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.queries import editions
from stickyprices.warehouse.store import results
from support import words, write

pytestmark = pytest.mark.usefixtures("undrawn")

NAME, QUARTERS = "baranowski-hybrid", 160
HELD = ", ".join(f"{k} = {v}" for k, v in HYBRID_MEANS.items() if k not in ("theta", "phi_x", "sd_e_policy"))
SETTINGS = f"""
[parallel]
cores = 1
[estimate.{NAME}]
draws = 1000
warmup = 400
set = {{ {HELD} }}
priors.phi_x = {{ shape = "normal", mean = 0, sd = 0.001 }}
observe.gap = {{ series = "gdp", trend = "linear" }}
observe.inflation = {{ series = "cpi", trend = "mean" }}
observe.rate = {{ series = "rate", trend = "mean" }}
"""


@pytest.fixture(scope="module")
def estimated(tmp_path_factory):
    """A workspace with the levels of a simulated economy, and its estimation."""
    folder, truth = tmp_path_factory.mktemp("estimate"), solve(hybrid_economy())
    shocks = np.random.default_rng(0).normal(size=(3, QUARTERS)) * truth.deviations[:, None]
    path = truth.simulate(dict(zip(truth.system.shocks, shocks, strict=True)))
    path.select(
        quarter=pl.Series([f"{1980 + t // 4}Q{t % 4 + 1}" for t in range(QUARTERS)]),
        gdp=(pl.col("gap") / 100 + 0.005 * pl.col("period")).exp(),
        cpi=(pl.col("inflation") / 100 + 0.01).cum_sum().exp(),
        rate=4 * pl.col("rate") + 6,
        seasonal=pl.Series(np.resize([1.0, 3, 2, 6], QUARTERS)) + 0.1 * pl.col("period"),
        doubling=2.0 ** (pl.col("period") / 8),
    ).write_csv(folder / "macro.csv")
    write(folder / "stickyprices.toml", SETTINGS)
    sp.ingest(folder / "macro.csv", workspace=folder)
    return folder, sp.estimate(NAME, workspace=folder), path


@pytest.fixture
def folder(estimated, tmp_path):
    return shutil.copytree(estimated[0], tmp_path / "copy")


def test_it_recovers_the_truth_and_says_what_the_data_leave_at_its_prior(estimated):
    table = estimated[1].tidy()
    assert table.columns[:4] == ["parameter", "estimate", "lower", "upper"]
    for row in table.to_dicts():
        assert abs(row["estimate"] - HYBRID_MEANS[row["parameter"]]) < 3 * row["std_error"]
    assert dict(table["parameter", "verdict"].rows()) == {"theta": "data", "phi_x": "prior", "sd_e_policy": "data"}


def test_what_is_stored_adds_up_to_the_data_and_follows_the_model(estimated):
    folder, found, path = estimated
    sums = "SELECT period, sum(contribution) AS total FROM posterior_decompositions WHERE variable = 'inflation'"
    history = sp.query(f"{sums} GROUP BY 1 ORDER BY 1", workspace=folder)
    assert history["period"].equals(found.data["period"])
    assert history["total"].to_numpy() == pytest.approx(path["inflation"][1:] - path["inflation"][1:].mean(), abs=1e-8)
    stored = sp.query("FROM posterior_responses WHERE shock = 'e_policy' AND variable = 'gap'", workspace=folder)
    expected = found.posterior.impulse_response("e_policy").filter(variable="gap")["response"]
    assert stored.sort("quarter")["response"].to_numpy() == pytest.approx(expected.to_numpy())
    theta = found.tidy().filter(parameter="theta")["estimate"][0]
    assert f"theta = {theta!r};" in (folder / "reports/estimates/baranowski_hybrid.mod").read_text()


def test_variance_shares_and_densities_are_near_the_truth_and_the_draws(estimated):
    found = estimated[1]
    true = solve(hybrid_economy()).variance_decomposition([1, 4, 40]).rename({"share": "true"})
    both = found.variances.join(true, ["variable", "horizon", "shock"])
    assert both.height == 27 and both["share"].to_numpy() == pytest.approx(both["true"].to_numpy(), abs=0.06)
    value, _, posterior = found.densities.filter(parameter="theta").drop("parameter").to_numpy().T
    assert np.trapezoid(posterior, value) == pytest.approx(1, abs=0.03)
    mean = np.trapezoid(value * posterior, value) / np.trapezoid(posterior, value)
    assert mean == pytest.approx(found.posterior.draws["theta"].mean(), abs=0.003)
    charts = {show: found.plot(show=show).axes for show in ("priors", "forecast", "variances")}
    assert np.array_equal(charts["priors"][0].lines[1].get_ydata(), posterior)
    assert [len(axes) for axes in charts.values()] == [3, 3, 3]


def test_forecasts_are_in_the_users_units_and_a_rate_path_is_met_by_policy(estimated, folder):
    truth, path = solve(hybrid_economy()), estimated[2]
    baseline = estimated[1].forecast.filter(scenario="baseline", variable="rate")["forecast"]
    found = sp.estimate(NAME, workspace=folder, given={"rate": [baseline[0] + 1, None]}, quarters=4)
    rows = found.forecast.pivot("scenario", index=["variable", "period"], values="forecast")
    assert rows.filter(variable="rate")["observed"][:12].to_numpy() == pytest.approx(4 * path["rate"][-12:] + 6)
    start = smooth(truth, found.data.drop("period")).variables.select(truth.names).to_numpy()[-1][truth.system.states]
    expected = truth.frame(truth.path(np.zeros((4, 3)), start))
    shock = truth.shocks_for({"rate": [0.25]}, ["e_policy"])
    for name, scale, added in (("rate", 4, 6), ("inflation", 1, 1)):
        own, mean = rows.filter(variable=name).tail(4), added + scale * path[name][1:].mean()
        assert own["baseline"].to_numpy() == pytest.approx(mean + scale * expected[name], abs=0.05 * scale)
        effect = (own["conditional"] - own["baseline"]).to_numpy()
        assert effect == pytest.approx(scale * truth.simulate(shock, 4)[name], abs=0.03 * scale)
    held = found.forecast.filter("given").row(0, named=True)
    assert (str(held["period"]), held["lower"]) == ("2020-01-01", pytest.approx(baseline[0] + 1))
    assert found.surprises["shock"].to_list() == ["e_policy"]
    assert "Forecasts, free and on given paths" in words(sp.report(workspace=folder))
    done = CliRunner().invoke(app, ["estimate", NAME, "-w", str(folder), "--given", "rate=,30", "--quarters", "2"])
    assert "30" in done.stdout and "do not rely on the conditional forecast" in done.stderr


def test_a_trend_stays_where_it_was_last_and_the_seasons_go_on(estimated):
    observe = {"rate": {"series": "seasonal", "trend": "linear", "seasonal": True}}
    chosen = Estimating.model_validate({"observe": observe, "from": "1980Q2", "to": "2019Q2"})
    with Workspace.at(estimated[0]).reading() as con:
        units = units_of(con, NAME, ECONOMIES[NAME](), chosen, {})["rate"]
    assert units.scale * units.ahead(5) == pytest.approx(15.7 + np.array([2, 6, 1, 3, 2]))


def test_the_true_economy_is_likelier_than_its_rival_on_the_same_data_only(estimated, folder):
    held = ", ".join(f"{k} = {v}" for k, v in STATE_DEPENDENT_MEANS.items() if k != "sd_e_policy")
    rival = ["[estimate.baranowski]", "draws = 200", "warmup = 100", "chains = 1", f"set = {{ {held} }}"]
    observe = [line for line in SETTINGS.splitlines() if line.startswith("observe")][::-1]
    write(folder / "stickyprices.toml", SETTINGS, *rival, *observe)
    with pytest.raises(ValueError, match="No estimate of baranowski is stored"):
        sp.estimate(NAME, workspace=folder, against="baranowski")
    found = sp.estimate("baranowski", workspace=folder, against=NAME)
    assert found.odds["economy"].to_list() == [NAME, "baranowski"] and found.odds["probability"][0] > 0.99
    assert found.odds["log_marginal_likelihood"][0] == estimated[1].posterior.log_marginal_likelihood
    assert found.comparison.filter(parameter="theta")["estimate_other"].item() == estimated[1].tidy()["estimate"][0]
    assert f"The data favour {NAME} over baranowski" in words(sp.report(workspace=folder))
    write(folder / "stickyprices.toml", SETTINGS, *rival, "to = 2018", *observe)
    with pytest.raises(ValueError, match="cannot be compared"):
        sp.estimate("baranowski", workspace=folder, against=NAME)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": {"bank_rate": [5]}}, "not observed. Choose from: gap, inflation, rate"),
        ({"given": {"rate": [None]}}, "finite numbers, one a quarter, in percent a year"),
        ({"shocks": ["e_policy"]}, "Give a path"),
        ({"quarters": 0}, "1 to 40 quarters"),
        ({"against": NAME}, "Name another economy"),
    ],
)
def test_a_mistake_in_the_options_is_named(estimated, options, message):
    with pytest.raises(ValueError, match=message):
        sp.estimate(NAME, workspace=estimated[0], **options)


def test_it_goes_on_from_its_draws_and_owns_up_to_short_chains(estimated, folder, caplog):
    with caplog.at_level(logging.INFO, "stickyprices"):
        found = sp.estimate(NAME, workspace=folder, draws=100)
    assert "Resuming after 1400 draws" in caplog.text
    assert np.array_equal(found.posterior.points, estimated[1].posterior.points[:, :100])
    assert "too short for 3 of the 3 parameters" in found.notes[0]


def test_the_report_marks_it_when_its_settings_change_and_leaves_it_out_when_the_data_do(folder):
    write(folder / "stickyprices.toml", SETTINGS, "[estimate.lie]", "draws = 500", "[evidence]", "small = 0.05")
    text = words(sp.report(workspace=folder))
    assert "Fitted to 3 series from 1980Q2 to 2019Q4" in text
    assert "near their priors: phi_x" in text
    assert "priors set 1 of the 3 parameters" in text
    assert "stale" not in text.lower()
    write(folder / "stickyprices.toml", SETTINGS.replace("0.001", "0.1"))
    text = words(sp.report(workspace=folder))
    assert "Stale. Its settings have changed" in text
    assert "Fitted to 3 series" in text
    sp.ingest(write(folder / "more.csv", "quarter,gdp", "2019Q3,2.1", "2019Q4,2.2"), workspace=folder)
    text = words(sp.report(workspace=folder))
    assert "Left out. The data have changed since this was computed. Run stickyprices estimate" in text
    assert "Fitted to" not in text


def test_stickiness_follows_the_calibration_of_the_quotes(folder, monkeypatch):
    write(
        folder / "stickyprices.toml",
        SETTINGS.replace("draws = 1000\nwarmup = 400", 'warmup = 0\nstickiness = "quotes"'),
    )
    with pytest.raises(ValueError, match="Run `stickyprices calibrate` first"):
        sp.estimate(NAME, workspace=folder)
    with (folder / "stickyprices.toml").open("a") as file:
        file.write('[calibration]\nmodel = "calvo"\n[passthrough]\nshocks = [0.1]\nmonths = 1\n')
    moments = {"freq_up": 0.06, "freq_down": 0.04, "size_up": 0.09, "size_down": 0.08}
    monkeypatch.setattr("stickyprices.pipelines.commands.calibrate.store_economies", lambda *_: None)  # slow
    monthly = sp.calibrate(workspace=folder, moments=moments).model.statistics()
    found = sp.estimate(NAME, workspace=folder, draws=100)
    assert found.posterior.problem.priors["theta"].mean == pytest.approx(
        (1 - monthly["freq_up"] - monthly["freq_down"]) ** 3, abs=1e-4
    )
    place = Workspace.at(folder)
    with place.reading() as con:
        today = place.settings.model_dump(mode="json", by_alias=True) | {"calibration": {"model": "ss"}}
        assert editions.current(con, "", {}, today)["economies"]["stale"].to_list() == ["settings"]
        assert place.edition(con)["economies"]["stale"].to_list() == [None]
    with place.run("calibrate") as run, run.connect() as con:
        results.omit(con, run.run_id, "calibration_fits", "no data")
        assert place.edition(con)["economies"]["stale"].to_list() == ["settings"]


def test_the_search_starts_from_shocks_as_large_as_the_data_need(estimated):
    problem = Problem(hybrid_economy(), {"sd_e_policy": InverseGamma(0.001, 0.1)}, estimated[1].data.drop("period"))
    assert scaled_start(problem)["sd_e_policy"] == pytest.approx(HYBRID_MEANS["sd_e_policy"], rel=0.15)


def test_a_menu_cost_is_centred_where_it_gives_the_frequency():
    priors = ECONOMIES["baranowski"]().problem(pl.DataFrame(), {}, {}, 0.24).priors
    assert pricing_at({name: prior.mean for name, prior in priors.items()}).vintages.shares[0] == pytest.approx(0.24)
    lie = ECONOMIES["lie"]()
    assert lie.problem(pl.DataFrame(), {}, {}, 0.5).model.guesses["adjusting"] == pytest.approx(0.5)
    with pytest.raises(ValueError, match="no menu cost gives that"):
        lie.problem(pl.DataFrame(), {}, {}, 0.2)


@pytest.mark.parametrize("name", ECONOMIES)
def test_each_economy_has_a_likelihood_of_all_it_observes_in_another_process(name):
    economy = ECONOMIES[name]()
    data = pl.DataFrame(np.random.default_rng(0).normal(size=(8, len(economy.observables))), list(economy.observables))
    problem = pickle.loads(pickle.dumps(economy.problem(data, {}, {}, None)))
    assert math.isfinite(problem.log_likelihood({key: prior.mean for key, prior in problem.priors.items()}))


def test_series_are_combined_and_excluded_quarters_are_missing(estimated):
    observe = {"inflation": {"series": "cpi", "over": ["doubling"], "trend": "none"}}
    chosen = Estimating.model_validate({"observe": observe, "from": 1990, "to": "1999Q2", "exclude": ["odd"]})
    with Workspace.at(estimated[0]).reading() as con:
        found = observables(con, NAME, ECONOMIES[NAME](), chosen, {"odd": ["1990Q2"]})["inflation"]
    expected = (estimated[2]["inflation"][40:78] + 1 - 100 * math.log(2) / 8).scatter(1, None)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), nan_ok=True)


def test_trends_and_seasons_are_taken_out_around_gaps():
    line = 3 + 0.5 * np.arange(40.0)
    line[[0, 7, 8]] = np.nan
    assert detrended(line, "hp", False) == pytest.approx(0 * line, abs=1e-8, nan_ok=True)
    assert detrended(line + np.tile([1, -2, 0, 5], 10), "linear", True) == pytest.approx(
        0 * line, abs=1e-8, nan_ok=True
    )


def test_intervals_of_priors_are_scipys():
    vague = InverseGamma(0.004, 0.05)
    shape, scale = vague._shape_and_scale
    expected = {
        Normal(2, 0.1): stats.norm(2, 0.1).interval(0.9),
        Beta(0.5, math.sqrt(0.05)): stats.beta(2, 2).interval(0.9),
        Gamma(3, 1, lower=1): stats.gamma(4, 1, 0.5).interval(0.9),
        Uniform.between(0, 2): (0.1, 1.9),
        vague: np.sqrt(stats.invgamma(shape, scale=scale).interval(0.9)),
    }
    for prior, interval in expected.items():
        assert central_interval(prior) == pytest.approx(interval, rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (NAME, "lie", "No series are named for baranowski-hybrid"),
        (NAME, "smets", "'baranowski', 'baranowski-hybrid'"),
        ("observe.gap", "observe.output", "cannot observe 'output'"),
        ('"gdp"', '"gpd"', "No macro series is called 'gpd'"),
        ('"rate",', '"rate", over = "cpi",', "rate combines series"),
        ('"cpi"', '"doubling"', "inflation never changes"),
        ("draws = 1000", "from = 2016", "gap has 16 quarters"),
        ("priors.phi_x", "priors.phi_y", "no parameter 'phi_y'"),
        ("priors.phi_x", "priors.habit", "habit has a prior, and is also held"),
        ('"normal"', '"beta"', "priors.phi_x': No distribution"),
    ],
)
def test_a_mistake_in_the_settings_is_named(folder, old, new, message):
    write(folder / "stickyprices.toml", SETTINGS.replace(old, new))
    with pytest.raises(ValueError, match=message):
        sp.estimate(NAME, workspace=folder)

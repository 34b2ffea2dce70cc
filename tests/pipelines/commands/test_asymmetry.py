import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.warehouse import FileError
from support import cli_here, cli_rows, month, real, refresh, rows, words, write

E, NOISE = np.random.default_rng(0).standard_normal((2, 300))
TABLE = pl.DataFrame({"month": map(month, range(300)), "y": np.maximum(E, 0) + 0.2 * E + 0.2 * NOISE, "e": E})


def test_file_with_or_without_periods_gives_the_same_test(tmp_path):
    TABLE.reverse().write_csv(tmp_path / "dated.csv", separator=";", decimal_comma=True)
    TABLE.drop("month").write_csv(tmp_path / "plain.csv")
    found = cli_rows("asymmetry", tmp_path / "dated.csv", "--outcome", "y", "--shock", "e", "--lags", 2)
    assert found == sp.asymmetry(tmp_path / "plain.csv", outcome="y", shock="e", lags=2).tidy().to_dicts()
    terms = {row["term"]: row for row in found}
    assert len(terms) == len(found)
    for term, truth in {"sum_positive": 1.2, "sum_negative": 0.2, "difference": 1.0}.items():
        assert abs(terms[term]["estimate"] - truth) < 3 * terms[term]["std_error"]
    assert terms["difference"]["bootstrap_p_value"] < 0.01


def test_missing_period_is_named_and_no_lag_spans_it(tmp_path):
    TABLE.filter(pl.col("month") != "2021-03").write_csv(tmp_path / "gap.csv")
    found = sp.asymmetry(tmp_path / "gap.csv", outcome="y", shock="e", lags=2)
    assert "2021-03" in found.notes[0]
    assert found.tests["observations"][0] == 300 - 2 - 3
    with pytest.raises(FileError, match="no column 'shocks'"):
        sp.asymmetry(tmp_path / "gap.csv", outcome="y", shock="shocks")
    done = cli_here("asymmetry", tmp_path / "gap.csv", "--outcome", "y", "--shock", "e", "--to", "2021-12")
    assert (done.returncode, "too short" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_demo_stores_the_whole_evidence(demo):
    impulses = {"taylor", "rate-change", "rate-gap", "money", "costs"}
    assert {impulse for (impulse,) in rows(demo, "SELECT impulse FROM asymmetry_responses")} == impulses
    stored = sp.query("SELECT estimate FROM asymmetry_tests WHERE impulse = 'money'", workspace=demo)
    assert stored["estimate"].equals(sp.asymmetry(workspace=demo, impulse="money").tests["estimate"])
    dimensions = {"all", "period", "year", "season", "event", "category", "item"}
    assert {dimension for (dimension,) in rows(demo, "SELECT dimension FROM facts")} == dimensions


@pytest.mark.parametrize(
    ("files", "names"),
    [
        (["fred_qd.csv"], {"rate": "FEDFUNDS", "prices": "CPIAUCSL", "output": "GDPC1", "money": "M2REAL"}),
        (
            ["boe_iudbedr_bank_rate.csv", "ons_d7bt_cpi.csv", "ons_qna.csv"],
            {"rate": "IUDBEDR", "prices": "D7BT", "output": "ABMI"},
        ),
    ],
)
def test_us_and_uk_series_give_a_smoothed_rule_and_every_test(tmp_path, files, names):
    settings = [f'{role} = "{name}"' for role, name in names.items()]
    write(tmp_path / "stickyprices.toml", "[asymmetry]", *settings, "to = 2019", "draws = 49", "detrend = true")
    sp.ingest([real(f"macro/{file}") for file in files], workspace=tmp_path)
    found = sp.asymmetry(workspace=tmp_path)
    assert 0.6 < found.equations.filter(term="smoothing")["estimate"][0] < 1
    assert found.tests.filter(term="response_test").height == 2 * (len(names))


def test_published_uk_frequencies_against_cost_shocks(tmp_path):
    costs = ["[costs]", "weights = { AUSS = 0.4, KAB9 = 0.6 }", 'invert = ["AUSS"]']
    write(tmp_path / "stickyprices.toml", *costs, "[events]", 'vat = ["2008-12", "2010-01", "2011-01"]')
    sp.ingest(map(real, ["published", "macro/ons_auss_usd_per_gbp.csv", "macro/ons_emp_awe.csv"]), workspace=tmp_path)
    tests = sp.asymmetry(workspace=tmp_path, draws=49).tests.filter(term="difference")
    assert tests["outcome"].to_list() == ["freq_up", "freq_down"]
    panel = sp.projections(workspace=tmp_path, panel=True, horizon=2)
    assert panel["observations"][0] > 8 * tests["observations"][0] > 8 * 250


def economy_by_state(quarters=400):
    """Levels. A shock lowers output's growth by 0.2, and by 0.8 if that was above its median in the year before."""
    rng, growth = np.random.default_rng(1), np.zeros(quarters)
    shock, noise, inflation = rng.standard_normal((3, quarters))
    for t in range(4, quarters):
        growth[t] = -(0.8 if growth[t - 4 : t].sum() > 0 else 0.2) * shock[t] + 0.3 * noise[t]
    levels = {"gdp": growth + 0.5, "cpi": 1 + 0.2 * inflation - 0.3 * shock}
    return pl.DataFrame(
        {"quarter": [f"{1920 + t // 4}Q{t % 4 + 1}" for t in range(quarters)], "surprise": shock, "growth": growth}
        | {name: 100 * np.exp(values.cumsum() / 100) for name, values in levels.items()}
    ).with_columns(booming=(pl.col("growth").rolling_sum(4) > 0).cast(int))


def test_projections_find_the_state_that_matters_and_the_report_shows_them(tmp_path, undrawn):
    economy_by_state().write_csv(file := tmp_path / "macro.csv")
    roles = ['shock = "surprise"', 'output = "gdp"', 'prices = "cpi"', "horizon = 2", "draws = 19"]
    write(tmp_path / "stickyprices.toml", "[asymmetry]", *roles, 'states = ["cycle"]')
    sp.ingest(file, workspace=tmp_path)
    options = {"workspace": tmp_path, "impulse": "supplied"}
    cycle = sp.projections(split="cycle", outcome="output_growth", **options)
    assert cycle["estimate"][:3].to_list() == pytest.approx([-0.8, -0.2, -0.6], abs=0.08)
    assert cycle["threshold"][0] == pytest.approx(2, abs=0.3)
    assert cycle.row(-1, named=True)["term"] == "mean_difference" and cycle["p_value"][-1] < 0.01
    prices = sp.projections(split="inflation", outcome="inflation", **options)
    assert prices["estimate"][:2].to_list() == pytest.approx([-0.3, -0.3], abs=0.04)
    own = sp.projections(file, outcome="growth", shock="surprise", state="booming", horizon=1)
    assert own["estimate"][:2].to_list() == pytest.approx([-0.8, -0.2], abs=0.05)
    loaded = sp.projections(workspace=tmp_path, outcome="growth", shock="surprise", state="booming", horizon=1)
    assert loaded["estimate"].to_list() == pytest.approx(own["estimate"].to_list())
    refresh(tmp_path)
    text = words(tmp_path / "reports/report.html")
    assert "Supplied, in booms and slumps" in text and f"{cycle['estimate'][-1]:.3g}".replace("-", "−") in text
    with pytest.raises(ValueError, match="For a file, give --state"):
        sp.projections(file, outcome="growth", shock="surprise", split="cycle")
    with pytest.raises(ValueError, match="each state needs 20"):
        sp.projections(split="cycle", end=1927, **options)

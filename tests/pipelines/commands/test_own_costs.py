import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from panels import with_costs

import stickyprices.pipelines as sp
from stickyprices.pipelines import SettingsError
from stickyprices.warehouse import WarehouseError
from support import COLUMNS, inbox_workspace, load, panel, refresh, rows, words, write

COSTED = f"{COLUMNS},cost=cost"


def workspace(folder, quotes):
    load(folder, quotes, columns=COSTED)
    return folder


def keyed(folder, horizons):
    table = sp.own_costs(workspace=folder, horizons=horizons).passthrough
    return {(row["horizon"], row["instrumented"], row["term"]): row for row in table.to_dicts()}


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    quotes = with_costs(seed=1, errors=0.05)
    return workspace(tmp_path_factory.mktemp("noisy"), quotes), quotes


def spells(quotes):
    """For each price of known age: the growth since it was set of the price, its cost and other outlets' costs."""
    price, cost = (np.log(quotes[name].to_numpy()).reshape(48, 30, 12) for name in ("price", "cost"))
    others, found = (cost.sum(axis=2, keepdims=True) - cost) / 11, []
    for item, shop in np.ndindex(30, 12):
        levels, start = np.column_stack([each[:, item, shop] for each in (price, cost, others)]), None
        for now in range(1, 48):
            changed = abs(levels[now, 0] - levels[now - 1, 0]) > 1e-6
            if start is not None:
                found.append((item, start, now, changed, *(levels[now] - levels[start])))
            start = now if changed else start
    return pd.DataFrame(found, columns=["item", "start", "period", "changed", "price", "cost", "others"])


def test_rises_and_falls_are_recovered_exactly_from_true_costs(tmp_path):
    found = keyed(workspace(tmp_path, with_costs(seed=0, rises=0.9, falls=0.4)), [1])
    for instrumented in (False, True):
        estimates = [found[1, instrumented, term]["estimate"] for term in ("cost_rises", "cost_falls", "difference")]
        assert estimates == pytest.approx([0.9, 0.4, 0.5], abs=1e-6)


def test_shared_errors_pull_least_squares_towards_one_and_the_instrument_mends_that(noisy):
    found = keyed(noisy[0], [1, 12])
    assert found[1, False, "cost"]["estimate"] > found[12, False, "cost"]["estimate"] + 0.05 > 0.67
    for horizon in (1, 12):
        for term, truth in {"cost": 0.6, "difference": 0}.items():
            row = found[horizon, True, term]
            assert abs(row["estimate"] - truth) < 3 * row["std_error"] < 0.2
    assert found[1, True, "cost"]["clustered_by"] == "item and blocks of 3 months"


def test_estimates_and_errors_equal_those_with_dummies_on_raw_rows(noisy):
    raw = spells(noisy[1]).query("changed")
    effects = pd.get_dummies(raw[["item", "start", "period"]].astype(str), drop_first=True, dtype=float)
    effects = sm.add_constant(effects)
    clustered = {"cov_type": "clustered", "clusters": raw["item"]}
    plain = IV2SLS(raw["price"], effects.assign(cost=raw["cost"]), None, None).fit(**clustered)
    instrumented = IV2SLS(raw["price"], effects, raw["cost"], raw["others"]).fit(**clustered)
    found = sp.own_costs(workspace=noisy[0], horizons=[1], cluster_time=False).passthrough.filter(term="cost")
    for row, fit in zip(found.to_dicts(), (plain, instrumented), strict=True):
        assert row["observations"] == len(raw)
        assert row["estimate"] == pytest.approx(fit.params["cost"], abs=1e-8)
        assert row["std_error"] == pytest.approx(fit.std_errors["cost"] * np.sqrt(30 / 29), abs=1e-8)


def test_hazard_term_equals_statsmodels_on_raw_rows(noisy):
    raw = spells(noisy[1])
    regressors = sm.add_constant(np.column_stack([np.log(raw["period"] - raw["start"]), raw["cost"]]))
    expected = sm.Logit(raw["changed"], regressors).fit(disp=False).params.to_list()
    found = sp.hazard(workspace=noisy[0], link="logit", item_effects=False)
    assert found.regressions["term"].to_list() == ["constant", "log_age", "own_cost"]
    assert found.regressions["estimate"].to_list() == pytest.approx(expected, abs=1e-7)
    assert any("shares the price's errors" in note for note in found.notes)


def test_hazard_by_the_true_gap_shows_a_band_of_inaction(tmp_path):
    gaps = sp.own_costs(workspace=workspace(tmp_path, with_costs(seed=2, band=0.09, items=3)), horizons=[1]).gaps
    assert set(gaps.filter(pl.col("gap").abs() < 0.09)["hazard"]) == {0}
    assert set(gaps.filter(pl.col("gap").abs() > 0.09)["hazard"]) == {1}
    assert gaps.filter(gap=-0.1)["hazard_up"][0] > 0.7 < gaps.filter(gap=0.1)["hazard_down"][0]


def test_spans_stop_at_a_missing_quote_and_wild_costs_are_left_out(tmp_path):
    quotes = with_costs(seed=3, items=1, shops=150).with_row_index()
    quotes = quotes.with_columns(cost=pl.when(pl.col("index") % 97 > 0).then("cost").otherwise(0.01))
    found = sp.own_costs(workspace=workspace(tmp_path, quotes.filter(pl.col("month") != "2022-01")), horizons=[1, 24])
    assert found.passthrough.filter(term="cost").select("horizon", "estimate").rows() == [(1, pytest.approx(0.6))]
    notes = " ".join(found.notes)
    assert "With one item" in notes
    assert "horizon 24 is left out. There are 0 spans" in notes
    assert "cost(s) are left out" in notes


def test_instrument_is_refused_where_outlets_share_no_costs(tmp_path):
    quotes = with_costs(seed=4, items=120, shops=1).with_columns(shop="item", item=pl.col("item").cast(int) % 6)
    found = sp.own_costs(workspace=workspace(tmp_path, quotes), horizons=[1])
    assert not found.passthrough["instrumented"].any()
    assert "F is under 10" in found.notes[-1]


def test_calibration_takes_volatility_from_costs_whatever_their_errors(tmp_path):
    quotes = with_costs(seed=5, items=100, shops=4)
    errors = np.exp(np.random.default_rng(0).normal(0, 0.05, quotes.height))
    folder = workspace(tmp_path, quotes.with_columns(pl.col("cost") * errors))
    fit = sp.calibrate(workspace=folder, model="calvo", cost_volatility=True)
    assert "volatility" not in fit.free
    assert fit.model.volatility == pytest.approx(0.2, rel=0.05)
    with pytest.raises(SettingsError, match="no other value set for volatility"):
        sp.calibrate(workspace=folder, cost_volatility=True, parameters={"volatility": 0.1})


def test_quotes_without_costs_are_told_how_to_get_them(tmp_path):
    load(tmp_path, panel())
    for call in (sp.own_costs, lambda workspace: sp.hazard(workspace=workspace, terms=["own_cost"])):
        with pytest.raises(WarehouseError, match="cost=COLUMN"):
            call(workspace=tmp_path)


def test_refresh_stores_own_costs_and_the_report_shows_them_unless_stale_or_confidential(tmp_path):
    settings = (
        inbox_workspace(tmp_path, "[backtest]", "models = []", "[evidence]", "horizons = [1]") / "stickyprices.toml"
    )
    text = settings.read_text().replace(COLUMNS, COSTED)
    write(settings, text)
    with_costs(seed=6, months=24, items=10).write_csv(tmp_path / "inbox/quotes.csv")
    assert "it moves 0.6% for each 1% that its cost has moved" in words(refresh(tmp_path).report)
    assert rows(tmp_path, "SELECT count(*) FROM own_cost_passthrough") == [(8,)]
    write(settings, text, "[report]", "min_outlets = 13")
    assert "own costs Left out. The data have fewer than 13 outlets" in words(sp.report(workspace=tmp_path))
    write(settings, text.replace("horizons = [1]", "horizons = [2]"))
    assert "own costs Stale." in words(sp.report(workspace=tmp_path))

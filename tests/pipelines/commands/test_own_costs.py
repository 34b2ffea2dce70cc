import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from linearmodels.iv import IV2SLS
from panels import with_costs

import stickyprices.pipelines as sp
from stickyprices.pipelines import SettingsError
from stickyprices.pipelines.analyses.fitting.targets import Targets
from stickyprices.pipelines.runner.sequence import gather_evidence
from stickyprices.pipelines.workspace import Workspace
from stickyprices.reports.sections.outlet_costs import section
from stickyprices.reports.suppression.cells import Rule
from stickyprices.reports.tables import report_tables
from stickyprices.warehouse.queries import editions
from stickyprices.warehouse.store import results
from support import COLUMNS, load, write

COSTED = f"{COLUMNS},cost=cost"
NOISY = with_costs(seed=1, errors=0.05)


def cases():
    banded = with_costs(seed=0, rises=0.9, falls=0.4, band=0.09, items=10)
    misread = with_costs(seed=5, items=100, shops=4)
    misread = misread.with_columns(pl.col("cost") * np.exp(np.random.default_rng(0).normal(0, 0.05, misread.height)))
    wild = pl.when(pl.int_range(pl.len()) % 97 > 0).then("cost").otherwise(0.01)
    broken = with_costs(seed=3, items=1, shops=150).with_columns(cost=wild).filter(pl.col("month") != "2022-01")
    unrelated = with_costs(seed=4, items=120, shops=1).with_columns(shop="item", item=pl.col("item").cast(int) % 6)
    return {"noisy": NOISY, "banded": banded, "misread": misread, "broken": broken, "unrelated": unrelated}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """The options that choose each case. They share a workspace, each with items and a decade of its own."""
    folder, parts, options = tmp_path_factory.mktemp("costs"), [], {}
    for decade, (name, quotes) in enumerate(cases().items(), 195):
        month, item = pl.col("month").str.replace("^202", str(decade)), name + pl.col("item").cast(str)
        parts.append(quotes.with_columns(month=month, item=item))
        options[name] = {"workspace": folder, "start": 10 * decade, "end": 10 * decade + 9}
    load(folder, pl.concat(parts), columns=COSTED)
    return options


def keyed(found):
    return {(row["horizon"], row["instrumented"], row["term"]): row for row in found.passthrough.to_dicts()}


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


def test_true_costs_give_pass_through_by_sign_exactly_and_show_a_band_of_inaction(case):
    found = sp.own_costs(horizons=[1], **case["banded"])
    for instrumented in (False, True):
        rows = [keyed(found)[1, instrumented, term] for term in ("cost_rises", "cost_falls", "difference")]
        assert [row["estimate"] for row in rows] == pytest.approx([0.9, 0.4, 0.5], abs=1e-6)
    gaps = found.gaps
    assert set(gaps.filter(pl.col("gap").abs() < 0.09)["hazard"]) == {0}
    assert set(gaps.filter(pl.col("gap").abs() > 0.09)["hazard"]) == {1}
    assert gaps.filter(gap=-0.1)["hazard_up"][0] > 0.7 < gaps.filter(gap=0.1)["hazard_down"][0]


def test_shared_errors_pull_least_squares_towards_one_and_the_instrument_mends_that(case):
    found = keyed(sp.own_costs(horizons=[1, 12], **case["noisy"]))
    assert found[1, False, "cost"]["estimate"] > found[12, False, "cost"]["estimate"] + 0.05 > 0.67
    for horizon in (1, 12):
        for term, truth in {"cost": 0.6, "difference": 0}.items():
            row = found[horizon, True, term]
            assert abs(row["estimate"] - truth) < 3 * row["std_error"] < 0.2
    assert found[1, True, "cost"]["clustered_by"] == "item and blocks of 3 months"


def test_estimates_and_errors_equal_those_with_dummies_on_raw_rows(case):
    raw = spells(NOISY).query("changed")
    effects = pd.get_dummies(raw[["item", "start", "period"]].astype(str), drop_first=True, dtype=float)
    effects = sm.add_constant(effects)
    clustered = {"cov_type": "clustered", "clusters": raw["item"]}
    plain = IV2SLS(raw["price"], effects.assign(cost=raw["cost"]), None, None).fit(**clustered)
    instrumented = IV2SLS(raw["price"], effects, raw["cost"], raw["others"]).fit(**clustered)
    found = sp.own_costs(horizons=[1], cluster_time=False, **case["noisy"]).passthrough.filter(term="cost")
    for row, fit in zip(found.to_dicts(), (plain, instrumented), strict=True):
        assert row["observations"] == len(raw)
        assert row["estimate"] == pytest.approx(fit.params["cost"], abs=1e-8)
        assert row["std_error"] == pytest.approx(fit.std_errors["cost"] * np.sqrt(30 / 29), abs=1e-8)


def test_hazard_term_equals_statsmodels_on_raw_rows(case):
    raw = spells(NOISY)
    regressors = sm.add_constant(np.column_stack([np.log(raw["period"] - raw["start"]), raw["cost"]]))
    expected = sm.Logit(raw["changed"], regressors).fit(disp=False).params.to_list()
    found = sp.hazard(link="logit", item_effects=False, **case["noisy"])
    assert found.regressions["term"].to_list() == ["constant", "log_age", "own_cost"]
    assert found.regressions["estimate"].to_list() == pytest.approx(expected, abs=1e-7)
    assert any("shares the price's errors" in note for note in found.notes)


def test_spans_stop_at_a_missing_quote_and_wild_costs_are_left_out(case):
    found = sp.own_costs(horizons=[1, 24], **case["broken"])
    assert found.passthrough.filter(term="cost").select("horizon", "estimate").rows() == [(1, pytest.approx(0.6))]
    notes = " ".join(found.notes)
    assert "With one item" in notes
    assert "horizon 24 is left out. There are 0 spans" in notes
    assert "cost(s) are left out" in notes


def test_instrument_is_refused_where_outlets_share_no_costs(case):
    found = sp.own_costs(horizons=[1], **case["unrelated"])
    assert not found.passthrough["instrumented"].any()
    assert "F is under 10" in found.notes[-1]


def test_calibration_takes_volatility_from_costs_whatever_their_errors(case):
    span = dict(case["misread"])
    place = Workspace.at(span.pop("workspace"))
    with place.reading() as con:
        data = Targets(con, place.settings, place.settings.calibration.changed(cost_volatility=True, **span))
        assert data.assumed() == {"volatility": pytest.approx(0.2, rel=0.05)}
    with pytest.raises(SettingsError, match="no other value set for volatility"):
        sp.calibrate(cost_volatility=True, parameters={"volatility": 0.1}, **case["misread"])


def test_refresh_stores_own_costs_and_the_report_shows_them_unless_stale_or_confidential(tmp_path):
    write(tmp_path / "stickyprices.toml", "[evidence]", "horizons = [1]")
    load(tmp_path, with_costs(seed=6, months=24, items=10), columns=COSTED)
    place = Workspace.at(tmp_path)
    with place.run("refresh") as run:
        gather_evidence(run)
        with run.connect() as con:
            results.record_inputs(con, run.run_id)
    with place.reading() as con:
        shown, hidden = (report_tables(con, place.edition(con), Rule(fewest)) for fewest in (12, 13))
        settings = results.settings_of(con, run.run_id)
        settings["evidence"]["horizons"] = [2]
        stale = report_tables(con, editions.current(con, "", {}, settings), Rule())
    assert "it moves <b>0.6%</b> for each 1% that its cost has moved" in section(shown)[1].text
    assert (shown["own_cost_passthrough"].height, hidden["own_cost_passthrough"].height) == (8, 0)
    assert shown["own_cost_hazards"].height > hidden["own_cost_hazards"].height == 0
    assert "fewer than 13 outlets" in section(hidden)[1].text
    assert stale["own_cost_passthrough"]["stale"].all()

"""Errors allow for shocks that outlets share, wherever a figure is of a sample of times."""

import numpy as np
import polars as pl
import pytest
from panels import FREQUENCY, shared_timing

import stickyprices.pipelines as sp
from stickyprices.calibration import calibrate
from stickyprices.pipelines.analyses.evidence import fact_tally
from stickyprices.pipelines.analyses.fitting.targets import Targets
from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse.queries.time_blocks import Blocks
from support import load, quotes_of, write

PRICES = shared_timing(108, 400, seed=0)
MOVED = np.diff(PRICES, axis=0) != 0
BY_BLOCK = MOVED.reshape(27, -1).mean(axis=1).std(ddof=1) / np.sqrt(27)
BOTH = "item and blocks of 4 months"


@pytest.fixture(scope="module")
def shocked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shocked")
    write(folder / "stickyprices.toml", "[events]", "crisis = [2022, 2023, 2024]")
    load(folder, quotes_of(PRICES, 40))
    return folder


@pytest.fixture(scope="module")
def bridged(tmp_path_factory):
    """One price with gaps in 2010, and two with none from 2020."""
    folder, months = tmp_path_factory.mktemp("bridged"), [f"2010-{number:02}" for number in (1, 2, 3, 4, 5, 8, 11)]
    write(folder / "stickyprices.toml", "[measurement]", "bridge_gaps = 3", "[evidence]", "block_periods = 12")
    early = pl.DataFrame({"month": months, "item": "a", "shop": "x", "price": [1.0, 1, 1, 1, 2, 3, 4]})
    load(folder, pl.concat([early, quotes_of(PRICES[:, :2], 1)]))
    return folder


def frequency(folder, **options):
    return sp.facts(workspace=folder, **options).filter(fact="frequency")


def test_error_of_a_frequency_is_that_of_its_blocks_unless_turned_off(shocked):
    both, one = frequency(shocked), frequency(shocked, cluster_time=False)
    by_item = MOVED.reshape(108, 40, 10).mean(axis=(0, 2)).std(ddof=1) / np.sqrt(40)
    assert (both["std_error"][0], both["clustered_by"][0]) == (pytest.approx(BY_BLOCK, rel=0.02), BOTH)
    assert (one["std_error"][0], one["clustered_by"][0]) == (pytest.approx(by_item), "item")
    assert 5 * by_item < BY_BLOCK


@pytest.mark.parametrize(
    ("by", "expected"),
    [("year", {"item"}), ("season", {"item and year"}), ("event", {"item", BOTH})],
)
def test_figures_of_named_dates_are_not_clustered_by_time(shocked, by, expected):
    assert set(frequency(shocked, by=by)["clustered_by"]) == expected


def test_items_in_several_parts_have_the_same_facts(shocked, monkeypatch):
    whole = sp.facts(workspace=shocked, by="item")
    monkeypatch.setattr(fact_tally, "_PAIRS_AT_ONCE", 20_000)
    parts = sp.facts(workspace=shocked, by="item")
    assert parts["std_error"].to_list() == pytest.approx(whole["std_error"].to_list())
    assert set(parts["clustered_by"]) == {"outlet and blocks of 4 months", "blocks of 4 months"}


def test_errors_of_facts_about_time_match_a_jackknife_over_blocks(shocked):
    changes = np.diff(PRICES, axis=0)
    rises, inflation = changes.clip(0).mean(axis=1), changes.mean(axis=1)
    kept = [np.arange(108) // 4 != block for block in range(27)]
    shares = [np.cov(rises[k], inflation[k])[0, 1] / np.var(inflation[k], ddof=1) for k in kept]
    found = dict(sp.facts(workspace=shocked).select("fact", "std_error").rows())
    assert found["variance_rises"] == pytest.approx(np.std(shares) * np.sqrt(26), rel=0.25)
    by_item = [MOVED[k].reshape(-1, 40, 10).mean(axis=2) for k in kept]
    indices = [np.sqrt(f.var(axis=0).sum() / (f.mean(axis=0) @ (1 - f.mean(axis=0)))) for f in by_item]
    assert found["fisher_konieczny"] == pytest.approx(np.std(indices) * np.sqrt(26), rel=0.25)


def test_hazards_are_clustered_by_time_and_say_so(shocked):
    options = {"workspace": shocked, "link": "linear", "item_effects": False}
    both, one = sp.hazard(**options), sp.hazard(cluster_time=False, **options)
    assert both.notes[0] == f"Standard errors are clustered by {BOTH}."
    assert both.ages["std_error"][0] > 2 * one.ages["std_error"][0]
    assert both.regressions["estimate"].to_list() == pytest.approx(one.regressions["estimate"].to_list())
    assert both.regressions["std_error"][0] > 2 * one.regressions["std_error"][0]


def test_calibration_keeps_its_estimates_and_widens_its_errors(shocked):
    place = Workspace.at(shocked)
    with place.reading() as con:
        fittings = (place.settings.calibration.changed(cluster_time=on) for on in (None, False))
        both, one = (calibrate(Targets(con, place.settings, fitting).target(), "calvo") for fitting in fittings)
    assert both.model.parameters() == pytest.approx(one.model.parameters(), rel=1e-6)
    assert (both.target.clustered_by, one.target.clustered_by) == (BOTH, "item")
    assert both.std_errors["free_rate"] == pytest.approx(12 * BY_BLOCK / (1 - FREQUENCY), rel=0.15)
    assert both.std_errors["free_rate"] > 4 * one.std_errors["free_rate"]


def test_one_item_is_clustered_by_time_alone_in_blocks_that_the_user_sets(bridged):
    expected = MOVED[:, :2].reshape(9, -1).mean(axis=1).std(ddof=1) / 3
    found = frequency(bridged, start=2020).select("std_error", "clustered_by").row(0)
    assert found == (pytest.approx(expected), "blocks of 12 months")


@pytest.mark.parametrize(
    ("sample", "unit", "length"),
    [(3650, "day", 120), (365, "day", 30), (60, "day", 5), (120, "week", 10), (36, "month", 3), (9, "year", 1)],
)
def test_blocks_grow_with_the_sample_and_stay_a_dozen(sample, unit, length):
    assert Blocks().length(sample, unit) == length


def test_implied_duration_leaves_out_pairs_that_bridge_a_gap(bridged):
    found = sp.facts(workspace=bridged, end=2010)
    values = dict(found.select("fact", "estimate").rows())
    assert (values["frequency"], values["implied_duration"]) == pytest.approx((3 / 6, -1 / np.log(1 - 1 / 4)))
    assert found["std_error"].is_null().all()

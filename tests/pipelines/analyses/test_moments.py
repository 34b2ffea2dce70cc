"""The pairs and weights that a model is fitted to are those that it assumes."""

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.analyses.fitting.targets import Targets
from stickyprices.pipelines.workspace import Workspace
from support import COLUMNS, calvo_prices, inbox_workspace, load, month, quotes_of, refresh, rows, write

KINDS = f"{COLUMNS},category=kind"
TWO_SPEEDS = quotes_of(calvo_prices(np.repeat([0.1, 0.6], 200), 25, seed=0), 2)


def targets(folder, use):
    place = Workspace.at(folder)
    with place.reading() as con:
        return use(Targets(con, place.settings, place.settings.calibration))


def test_pairs_across_a_bridged_gap_are_not_fitted_as_one_period(tmp_path, unreported):
    quotes = quotes_of(calvo_prices(np.full(1500, 1 - np.exp(-2 / 12)), 36, seed=1), 30)
    write(tmp_path / "stickyprices.toml", "[measurement]", "bridge_gaps = 3")
    load(tmp_path, quotes.filter(np.random.default_rng(0).random(quotes.height) > 0.3))
    assert sp.calibrate(workspace=tmp_path, model="calvo").model.free_rate == pytest.approx(2, abs=0.08)


def test_change_across_a_bridged_gap_starts_no_age(tmp_path):
    write(tmp_path / "stickyprices.toml", "[measurement]", "bridge_gaps = 3")
    months, prices = [0, 3, 4, 5, 6, 7], [1, 2, 2, 3, 3, 3]
    load(tmp_path, pl.DataFrame({"month": map(month, months), "item": "a", "shop": "x", "price": prices}))
    assert sp.hazard(workspace=tmp_path).ages.select("age", "at_risk").rows() == [(1, 1), (2, 1)]


def test_retired_items_add_nothing_to_their_categorys_weight(tmp_path):
    year, renewed = pl.col("month").str.head(4), pl.col("item") == "000"
    quotes = quotes_of(calvo_prices(np.full(20, 0.3), 60, seed=2), 2).with_columns(
        item=pl.when(renewed).then("new " + year).otherwise(pl.lit("old")), kind=renewed.cast(str)
    )
    load(tmp_path, quotes, columns=KINDS)
    load(tmp_path, quotes.select("item", period=year + "-01", weight=50).unique(), "weights.csv", columns=None)
    assert targets(tmp_path, lambda data: data.categories) == pytest.approx({"false": 0.5, "true": 0.5})


def test_items_with_no_category_and_categories_with_no_fit_stay_in_the_mixture(tmp_path):
    thin = (pl.col("item") == "000") & (pl.col("shop") < "004")
    quotes = TWO_SPEEDS.with_columns(item=pl.when(thin).then(pl.lit("rare")).otherwise("item"))
    load(tmp_path, quotes.with_columns(kind=pl.col("item").replace("001", "")), columns=KINDS)
    sp.calibrate(workspace=tmp_path, model="calvo", by_category=True)
    weights = dict(rows(tmp_path, "SELECT category, weight FROM calibration_fits WHERE category IS NOT NULL"))
    assert weights == pytest.approx({"(no category)": 0.5, "000": 0.49})
    frequency = {row[0]: row[4] + row[5] for row in sp.stats(workspace=tmp_path, by="item").rows()}
    pooled = sp.stats(workspace=tmp_path).select(pl.col("freq_up") + pl.col("freq_down")).item()
    mixed = sp.passthrough(0.01, workspace=tmp_path, model="calvo", by_category=True, months=0)
    rates = dict(
        rows(tmp_path, "SELECT category, 1 - exp(-estimate / 12) FROM calibrations WHERE parameter = 'free_rate'")
    )
    assert mixed.passthrough[0] == pytest.approx(
        0.5 * rates["(no category)"] + 0.49 * rates["000"] + 0.01 * rates[None], abs=2e-5
    )
    assert (rates["(no category)"], rates[None]) == pytest.approx((frequency["001"], pooled), abs=0.02)


def test_cpi_weights_give_the_weighted_moments_and_a_refresh_uses_them(tmp_path, unreported):
    TWO_SPEEDS.write_csv(inbox_workspace(tmp_path, "[backtest]", "models = []") / "inbox/q.csv")
    write(tmp_path / "inbox/w.csv", "item,weight", "000,9", "001,1")
    refresh(tmp_path)
    weighted = sp.stats(workspace=tmp_path, weights="cpi").row(0, named=True)
    assert weighted["freq_up"] + weighted["freq_down"] == pytest.approx(0.15, abs=0.02)
    stored = dict(rows(tmp_path, "SELECT moment, data_value FROM calibration_moments"))
    assert rows(tmp_path, "SELECT target, pairs FROM calibration_fits") == [
        ("sample 'regular', with CPI weights", 9600)
    ]
    fit = sp.calibrate(workspace=tmp_path, weights="cpi")
    for name in ("freq_up", "freq_down", "size_up", "size_down"):
        assert fit.target.values[name] == stored[name] == pytest.approx(weighted[name], rel=1e-9)
    within_items = "abs(change) / avg(abs(change)) OVER (PARTITION BY item)"
    changes = sp.query(
        f"SELECT {within_items}, if(item = '000', 9, 1), abs(change) FROM price_changes WHERE change != 0",
        workspace=tmp_path,
    )
    median = np.quantile(changes[:, 0], 0.5, weights=changes[:, 1], method="inverted_cdf")
    mean = np.average(changes[:, 2], weights=changes[:, 1])
    assert fit.target.values["size_p50"] == pytest.approx(median * mean, rel=0.03)  # its scales are from other periods
    assert sp.calibrate(workspace=tmp_path).target.moments.frequency == pytest.approx(0.35, abs=0.02)


def test_scenario_takes_a_newer_pooled_fit_over_older_fits_by_category(tmp_path, unreported):
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { fx = 1 }", "estimate = false")
    load(tmp_path, TWO_SPEEDS.with_columns(kind="item"), columns=KINDS)
    load(tmp_path, pl.DataFrame({"month": map(month, range(25)), "fx": 1.002 ** np.arange(25)}), "fx.csv", columns=None)
    options = {"workspace": tmp_path, "model": "calvo"}
    sp.calibrate(by_category=True, **options)
    assert set(sp.scenario({"fx": 0.1}, **options)["sector"]) == {"all", "000", "001"}
    sp.calibrate(parameters={"free_rate": 12 * np.log(2)}, **options)
    assert sp.scenario({"fx": 0.1}, months=1, **options)["effect"].to_list() == pytest.approx([0.05], abs=1e-4)

"""The economy has one trend for costs, one rule for weights, and one meaning for a series' share of costs."""

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from economies import MODEL, cost_growth, levels, macro_workspace, prices_from
from stickyprices.models.pricing import CalvoModel
from support import COLUMNS, load, quotes_of, rows, series_of, write

NO_BACKTEST = ["[backtest]", "models = []"]
VAT = ["[taxes.vat]", 'from = "0%"', 'to = "10%"']


def calibrated(folder, growth, inflation, *costs, more=()):
    table = levels(fx=growth, cpi=inflation)
    sp.calibrate(workspace=macro_workspace(folder, table, *costs, model="calvo", more=[*NO_BACKTEST, *more]))
    return folder


def passed_on(growth, noise=0.0):
    """Calvo firms, a quarter of whom reset in a month, pass on all of these costs."""
    errors = noise * np.random.default_rng(1).standard_normal(len(growth))
    return (
        CalvoModel(12 * growth[0], 0.2, -12 * np.log(1 - MODEL.moments().frequency)).cost_path_inflation(growth)
        + errors
    )


@pytest.mark.parametrize("estimate", ["true", "false"])
def test_inflation_that_ended_long_ago_is_in_neither_the_baseline_nor_what_is_to_come(tmp_path, estimate, unreported):
    """The trend has a memory of five years, so half a point of it is left after seventeen."""
    calm = 0.002 + np.append(0.002 * np.random.default_rng(0).standard_normal(199), 0)
    found = []
    for name, growth in (("calm", calm), ("wild", np.append(np.full(60, 0.035), calm))):
        folder = calibrated(tmp_path / name, growth, passed_on(growth, 2e-4), f"estimate = {estimate}")
        path = sp.scenario(workspace=folder)
        found.append((path["baseline"].sum(), path["pipeline"][-1]))
    assert found[0][0] == pytest.approx(0.024, abs=0.004)
    assert found[1] == pytest.approx(found[0], abs=0.006)


def test_baseline_is_the_pricing_models_own_forecast(tmp_path):
    growth = np.append(np.full(40, 0.02), np.full(60, 0.002)) + 0.01 * np.random.default_rng(0).standard_normal(100)
    growth[-2:] += 0.02  # a swing that the forecast expects to go on
    folder = calibrated(tmp_path, growth, 0.5 * passed_on(growth, 1e-3))
    member = sp.forecast(workspace=folder).members.filter(model="calvo")["cumulative"].item()
    assert sp.scenario(workspace=folder)["baseline"].sum() == pytest.approx(member, abs=3e-4)
    [(projected,)] = rows(folder, "SELECT sum(contribution) FROM inflation_sources WHERE projected")
    assert projected == pytest.approx(member, abs=3e-4)


@pytest.mark.parametrize("estimate", ["true", "false"])
def test_nothing_is_pending_with_costs_on_trend(tmp_path, estimate):
    steady = np.full(40, 0.015)  # not the trend that the pricing model was fitted at
    folder = calibrated(tmp_path, steady, steady, f"estimate = {estimate}")
    assert sp.query("FROM cost_path", workspace=folder)["pending"].to_numpy() == pytest.approx(0, abs=1e-9)


def food_and_services(folder, *settings, trends=(0.03, 0.03), months=30, firms=300):
    """Each is half of the quotes, and food is a tenth of the CPI. The one cost series grows as the CPI does."""
    prices = [
        CalvoModel(trend, 0.05, 4.0).simulate(np.full(months, trend / 12), firms, seed).log_prices
        for seed, trend in enumerate(trends)
    ]
    kind = pl.col("item").replace_strict({"000": "food", "001": "services"})
    brief = "[passthrough]", "shocks = [0.1]", "months = 1", "[calibration]", 'model = "calvo"', "draws = 20"
    write(folder / "stickyprices.toml", "[costs]", "weights = { fx = 1 }", *settings, *brief)
    load(folder, quotes_of(np.hstack(prices), 2).with_columns(kind=kind), columns=f"{COLUMNS},category=kind")
    wiggle = 0.002 * np.random.default_rng(0).standard_normal(months)
    load(folder, levels(fx=np.dot(trends, [0.1, 0.9]) / 12 + wiggle), "fx.csv", columns=None)
    sp.ingest(write(folder / "weights.csv", "item,weight", "000,1", "001,9"), workspace=folder)
    return folder


@pytest.mark.parametrize(("share", "covered"), [([], 0.1), (["share = 0.04"], 0.04), (["share = 0.3"], 0.3)])
def test_tax_covers_its_share_of_the_cpi_whether_pooled_or_by_category(tmp_path, share, covered, unreported):
    food_and_services(tmp_path, "estimate = false", *VAT, 'categories = ["food"]', *share, months=8)
    sp.calibrate(workspace=tmp_path, by_category=True)
    for by_category in (False, True):
        path = sp.scenario(workspace=tmp_path, tax="vat", months=36, by_category=by_category).filter(sector="all")
        assert path["effect"][-1] == pytest.approx(covered * np.log(1.1), abs=1e-5)


def test_dated_tax_covers_its_share_of_the_cpi(tmp_path):
    food_and_services(tmp_path, *VAT, 'categories = ["food"]', 'period = "2020-06"', months=8, firms=20)
    assert series_of(tmp_path).history.taxes.sum() == pytest.approx(0.1 * np.log(1.1))


def test_sectors_keep_their_own_trends_when_inflation_is_that_of_the_quotes(tmp_path):
    sp.calibrate(workspace=food_and_services(tmp_path, trends=(0.12, 0.0)), by_category=True)
    baselines = dict(sp.scenario(workspace=tmp_path).group_by("sector").agg(pl.sum("baseline")).rows())
    assert baselines == pytest.approx({"all": 0.012, "food": 0.12, "services": 0}, abs=0.008)


@pytest.mark.parametrize("settings", [[], ["[measurement]", "bridge_gaps = 1"], ['frequency = "quarter"']])
def test_inflation_of_the_quotes_weighs_items_and_quotes_as_the_cpi_does(tmp_path, settings):
    growth = np.array([0.04, 0.0, 0.01, 0.01])  # of two shops of each of two items
    quotes = quotes_of(np.outer(np.arange(12), growth), 2).with_columns(w=pl.when(shop="000").then(3).otherwise(1))
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { fx = 1 }", *settings, "[report]", "min_outlets = 1")
    load(tmp_path, quotes, columns=f"{COLUMNS},weight=w")
    load(tmp_path, levels(fx=np.full(11, 0.01)), "fx.csv", columns=None)
    sp.ingest(write(tmp_path / "weights.csv", "item,weight", "000,1", "001,4"), workspace=tmp_path)
    history = series_of(tmp_path).history
    months = np.arange(0, 12, round(12 * history.period))
    basket = 0.2 * np.exp(0.75 * 0.04 * months) + 0.8 * np.exp(0.01 * months)
    assert history.inflation == pytest.approx(np.diff(np.log(basket)))
    assert history.freq_up == pytest.approx(0.2 * 0.75 + 0.8)


def test_series_counts_by_its_share_of_costs_in_equilibrium(tmp_path, unreported):
    growth = cost_growth(80)[:, 0]
    folder = calibrated(tmp_path, growth, passed_on(0.4 * growth, 1e-4), "feedback = false", "upstream = false")
    series, costs = (
        sp.equilibrium(shock, workspace=folder).paths["prices"] for shock in ({"fx": 0.1}, {"costs": 0.04})
    )
    assert series.to_numpy() == pytest.approx(costs.to_numpy(), rel=0.02)


@pytest.mark.parametrize("course", [{}, {"announced": 1}])
def test_scheduled_tax_is_counted_once(tmp_path, course, unreported):
    steady = np.full(30, 0.002)
    folder = calibrated(tmp_path, steady, steady, "estimate = false", more=[*VAT, 'period = "2022-11"'])
    usual, taxed = (sp.scenario(workspace=folder, months=48, **more) for more in ({}, {"tax": "vat", **course}))
    once = pytest.approx(48 * 0.002 + np.log(1.1), abs=2e-4)
    assert (usual["inflation"].sum(), taxed["inflation"].sum()) == (once, once)
    assert (taxed["baseline"].sum(), taxed["effect"][-1]) == pytest.approx((48 * 0.002, np.log(1.1)), abs=2e-4)


def test_phillips_curve_has_no_feedback_once_the_settings_have_none(tmp_path, unreported):
    growth = cost_growth(60)
    table = levels(fx=growth[:, 0], cpi=prices_from(growth, [0.4, 0], 0.4, noise=1e-4)[0])
    sp.calibrate(workspace=macro_workspace(tmp_path, table))

    def feedback():
        return sp.phillips(workspace=tmp_path, trends=[]).terms.filter(term="feedback")["estimate"].item()

    assert feedback() > 0.3
    macro_workspace(tmp_path, table, "feedback = false")
    assert feedback() == 0

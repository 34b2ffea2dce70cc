"""Panels of firms that are simulated here, with none of the product's numerics."""

import math

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.errors import SettingsError

COLUMNS = "period=month,item=item,outlet=shop,price=price"
GENERAL = "generalised-hazard"


def quotes(prices, items, **more):
    months, firms = np.divmod(np.arange(prices.size), prices.shape[1])
    table = pl.DataFrame(
        {"t": months, "item": firms % items, "shop": firms // items, "price": 10 * np.exp(prices.ravel())}
    )
    month = pl.date(2015 + pl.col("t") // 12, pl.col("t") % 12 + 1, 1).alias("month")
    return table.with_columns(month, *(pl.Series(name, each.ravel()) for name, each in more.items())).drop("t")


def banded_firms(scale, free, months=40):
    """Log prices, and the share of a small shock that passes at once."""
    rng, gaps, prices, impact = np.random.default_rng(0), np.zeros(scale.size), [np.zeros(scale.size)], []
    for _ in range(months + 30):
        gaps = gaps + rng.normal(0, 0.02, scale.size) * scale
        band = np.where(rng.random(scale.size) < free, 0, 0.05 * scale)
        change, up, down = (np.where(np.abs(gaps + each) > band, gaps + each, 0) for each in (0, 0.005, -0.005))
        impact.append((up - down).mean() / 0.01)
        gaps = gaps - change
        prices.append(prices[-1] + change)
    return np.array(prices[-months:]), np.mean(impact[-months:])


@pytest.fixture(scope="module")
def two_scales(tmp_path_factory):
    folder, (prices, impact) = (
        tmp_path_factory.mktemp("scales"),
        banded_firms(np.where(np.arange(3000) % 2, 1, 3), 0.04),
    )
    sp.ingest(quotes(prices, 30), workspace=folder, columns=COLUMNS)
    return folder, impact


@pytest.mark.parametrize("model", [GENERAL, "calvo-plus"])
def test_like_firms_at_two_scales_keep_their_selection(two_scales, model):
    folder, impact = two_scales
    fit = sp.calibrate(workspace=folder, model=model)
    assert sp.passthrough(0.005, workspace=folder, model=model).passthrough[0] == pytest.approx(impact, abs=0.02)
    assert fit.target.values["size_spread"] == pytest.approx(math.log(3) / 2, abs=0.02)
    assert fit.target.values["kurtosis"] < 1.7  # pooled, it is over 2.2
    assert ("one type for all" in fit.note) == (model != GENERAL)


def test_items_with_few_changes_are_not_taken_for_unlike_or_selective(tmp_path, unreported):
    rng, gaps, prices = np.random.default_rng(0), np.zeros(3000), [np.zeros(3000)]
    for _ in range(70):  # Calvo's firms, each its own item, with about four changes seen
        gaps = gaps + rng.normal(0, 0.03, 3000)
        change = gaps * (rng.random(3000) < 0.2)
        gaps = gaps - change
        prices.append(prices[-1] + change)
    sp.ingest(quotes(np.array(prices[-20:]), 3000), workspace=tmp_path, columns=COLUMNS)
    values = sp.calibrate(workspace=tmp_path, model="calvo").target.values
    assert "size_spread" not in values
    assert values["kurtosis"] == pytest.approx(3 * (2 - 0.2), abs=0.6)


def test_prices_of_a_cent_and_unflagged_sales_are_named(tmp_path, caplog, unreported):
    prices = banded_firms(np.ones(600), 0.04, 24)[0]
    clean = sp.calibrate(workspace=loaded(tmp_path / "clean", prices), model="calvo-plus")
    assert "look like sales" not in caplog.text
    cents = prices.copy()
    cents[10, :8] = math.log(0.001)
    fit = sp.calibrate(workspace=loaded(tmp_path / "cents", cents), model="calvo-plus")
    assert "16 price(s)" in fit.note
    assert fit.model.volatility == pytest.approx(clean.model.volatility, rel=0.01)
    on_sale = prices - 0.2 * (np.random.default_rng(0).random(prices.shape) < 0.05)
    sp.calibrate(workspace=loaded(tmp_path / "sales", on_sale), model="calvo")
    assert caplog.text.count('set filter = "v"') == 1
    sp.calibrate(workspace=tmp_path / "sales", model="calvo", filter="v")
    assert caplog.text.count('set filter = "v"') == 1


def loaded(folder, prices):
    sp.ingest(quotes(prices, 30), workspace=folder, columns=COLUMNS)
    return folder


def test_a_histogram_is_read_from_a_file(tmp_path):
    changes = np.diff(banded_firms(np.ones(3000), 0.04)[0], axis=0)
    counts, edges = np.histogram(changes[changes != 0], 60)
    pl.DataFrame({"change": (edges[1:] + edges[:-1]) / 2, "count": counts}).write_csv(file := tmp_path / "bins.csv")
    options = {"workspace": tmp_path, "model": GENERAL, "histogram": file}
    fit = sp.calibrate(**options, moments={"frequency": (changes != 0).mean()})
    assert fit.model.volatility == pytest.approx(0.02 * 12**0.5, rel=0.02)
    assert fit.hazard().filter(pl.col("gap").abs() > 0.06)["hazard"].min() > 0.95
    with pytest.raises(SettingsError, match="frequency=X"):
        sp.calibrate(**options)
    file.write_text("change,count\n0.1,3\n0.2,many\n")
    with pytest.raises(SettingsError, match="Row 3"):
        sp.calibrate(**options, moments={"frequency": 0.1})


def following_rivals(weight, rivals, items=30, shops=20, months=120):
    """Quotes with costs that share an error with the price. Rivals are along that axis: other shops, or other items."""
    rng, costs, prices, rows = np.random.default_rng(0), np.zeros((shops, items)), np.zeros((shops, items)), []
    for _ in range(months):
        costs = (
            costs + rng.normal(0, 0.02, (shops, items)) + rng.normal(0, 0.02, items) + rng.normal(0, 0.02, (shops, 1))
        )
        others = (prices.sum(axis=rivals, keepdims=True) - prices) / (prices.shape[rivals] - 1)
        error = rng.normal(0, 0.02, costs.shape)
        prices = np.where(rng.random(costs.shape) < 0.3, (1 - weight) * costs + weight * others + error, prices)
        rows.append((prices.ravel(), 5 * np.exp(costs + error).ravel()))
    return quotes(np.array(rows)[:, 0], items, cost=np.array(rows)[:, 1])


@pytest.mark.parametrize(("weight", "rivals"), [(0.0, 0), (0.4, 0), (0.4, 1)])
def test_complementarity_is_recovered_and_used(tmp_path, weight, rivals):
    sp.ingest(following_rivals(weight, rivals), workspace=tmp_path, columns=COLUMNS + ",cost=cost")
    found = dict(sp.own_costs(workspace=tmp_path, horizons=[1]).rivals.select("term", "estimate").rows())
    assert (found["cost"], found["complementarity"]) == pytest.approx((1 - weight, weight), abs=0.05)
    assert found[["other_outlets", "other_items"][rivals]] == pytest.approx(weight, abs=0.05)
    sp.calibrate(workspace=tmp_path, model="calvo")
    terms = dict(sp.phillips(workspace=tmp_path, trends=[]).terms.select("term", "estimate").rows())
    assert terms["complementarity"] == pytest.approx(found["complementarity"] if weight else 0)
    assert terms["slope"] == pytest.approx((1 - terms["complementarity"]) * terms["calvo_slope"], rel=1e-3)


def test_complementarity_slows_calvo_prices_as_the_closed_form_does(tmp_path):
    (tmp_path / "stickyprices.toml").write_text("[costs]\ncomplementarity = 0.5")
    model = {"workspace": tmp_path, "model": "calvo", "parameters": {"inflation": 0, "volatility": 0.1, "free_rate": 3}}
    often, months = -math.expm1(-3 / 12), np.arange(13)
    assert sp.passthrough(0.1, months=12, **model).passthrough == pytest.approx(
        1 - (1 - often / 2) ** (months + 1), abs=1e-3
    )
    # Firms who look ahead: the reset price is the discounted mean of desired prices, which hold last month's level.
    count, kept = 300, (1 - often) * math.exp(-0.04 / 12)
    lags = np.arange(count)[:, None] - np.arange(count)
    ahead = np.where(lags <= 0, (1 - kept) * kept ** np.abs(lags), 0)
    prices = np.where(lags >= 0, often * (1 - often) ** np.abs(lags), 0) @ ahead
    expected = np.linalg.solve(
        np.eye(count) - 0.5 * prices @ np.eye(count, k=-1), 0.5 * prices @ (np.arange(count) >= 3)
    )
    assert sp.passthrough(0.05, months=12, announced=3, **model).passthrough == pytest.approx(expected[:13], abs=1e-3)

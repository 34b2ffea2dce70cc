import math
from itertools import product

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.errors import SettingsError
from stickyprices.warehouse import WarehouseError
from support import month, real, write

COLUMNS = "period=month,item=item,outlet=shop,price=price"


def loaded(folder, prices, items, columns="", **more):
    """`prices` are by month and series, NaN where there is no quote. Series n is of item n % `items`."""
    when, series = np.nonzero(np.isfinite(prices))
    table = {"month": map(month, when), "item": [f"i{n % items}" for n in series], "shop": series // items}
    table |= {name: values[when, series] for name, values in ({"price": prices} | more).items()}
    sp.ingest(pl.DataFrame(table), workspace=folder, columns=COLUMNS + columns)
    return folder


def wandering(months, series, seed=0, missing=0.0):
    rng = np.random.default_rng(seed)
    prices = np.exp(rng.normal(0.01, 0.1, (months, series)).cumsum(axis=0))
    return np.where(rng.random(prices.shape) < missing, np.nan, prices)


def test_elementary_indices_follow_their_formulas(tmp_path):
    loaded(tmp_path, prices := wandering(6, 40, missing=0.1), 4)
    formulas = {
        "jevons": lambda a, b: np.exp(np.log(b / a).mean()),
        "dutot": lambda a, b: b.sum() / a.sum(),
        "carli": lambda a, b: (b / a).mean(),
    }
    for (method, formula), direct in product(formulas.items(), (False, True)):
        pairs = [prices[[0 if direct else t - 1, t]] for t in range(1, 6)]
        links = [formula(*pair[:, np.isfinite(pair).all(axis=0)]) for pair in pairs]
        expected = 100 * np.append(1, links if direct else np.cumprod(links))
        assert sp.index(workspace=tmp_path, method=method, direct=direct)["index"].to_numpy() == pytest.approx(expected)


def test_a_gap_is_crossed_by_the_series_on_both_sides_and_said(tmp_path, caplog):
    prices = wandering(16, 9)
    prices[5:8] = np.nan
    table = sp.index(workspace=loaded(tmp_path, prices, 3))
    assert table["index"][-1] == pytest.approx(100 * np.exp(np.log(prices[-1] / prices[0]).mean()))
    assert table.filter(period="2020-09")["change"].to_list() == [None]
    assert "linked to the period before the gap" in caplog.text


def test_weights_are_price_updated_and_linked_each_year_and_contributions_add_up(tmp_path):
    loaded(tmp_path, prices := wandering(30, 3), 3)
    weights = {2020: [5, 3, 2], 2021: [1, 1, 8], 2022: [1, 1, 8]}
    rows = [f"{year},i{n},{w},{'ab'[n // 2]} > {n}" for year, each in weights.items() for n, w in enumerate(each)]
    sp.ingest(write(tmp_path / "w.csv", "year,item,weight,category", *rows), workspace=tmp_path)
    expected = [100.0]
    for t in range(1, 30):
        link = max(t // 12 * 12 - 1, 0)  # December
        expected.append(expected[link] * np.average(prices[t] / prices[link], weights=weights[2020 + t // 12]))
    whole = sp.index(workspace=tmp_path)
    assert whole["index"].to_numpy() == pytest.approx(expected)
    for options, names in (({}, ["a > 0", "a > 1", "b > 2"]), ({"level": 1}, ["a", "b"])):
        parts = sp.index(workspace=tmp_path, show="contributions", **options)
        assert parts["category"].unique(maintain_order=True).to_list() == names
        sums = parts.group_by("period").agg(pl.sum("contribution", "period_contribution")).sort("period")
        assert sums["contribution"][12:].to_numpy() == pytest.approx(whole["annual_rate"][12:].to_numpy())
        assert sums["period_contribution"][1:].to_numpy() == pytest.approx(whole["change"][1:].to_numpy())


def test_a_missing_item_takes_its_categorys_change(tmp_path):
    loaded(tmp_path, np.array([[1, 1, 1], [1.2, np.nan, 1]]), 3)
    weights = write(tmp_path / "w.csv", "item,weight,category", "i0,1,food", "i1,1,food", "i2,2,rent")
    sp.ingest(weights, workspace=tmp_path)
    assert sp.index(workspace=tmp_path)["index"][-1] == pytest.approx(110)
    assert sp.index(workspace=tmp_path, by="item").filter("imputed")["item", "index"].rows() == [
        ("i1", pytest.approx(120))
    ]


def geks(prices, quantities):
    def fisher(s, t):
        return math.sqrt(
            (prices[t] @ quantities[s])
            / (prices[s] @ quantities[s])
            * (prices[t] @ quantities[t])
            / (prices[s] @ quantities[t])
        )

    periods = range(len(prices))
    return np.array([math.prod(fisher(0, k) * fisher(k, t) for k in periods) ** (1 / len(prices)) for t in periods])


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    prices, quantities = wandering(8, 6), wandering(8, 6, seed=1) ** 5
    return loaded(tmp_path_factory.mktemp("scanned"), prices, 6, ",quantity=sold", sold=quantities), prices, quantities


@pytest.mark.parametrize(("splice", "links"), [("movement", [3]), ("window", [0]), ("half", [2]), ("mean", range(4))])
def test_geks_is_spliced_as_defined(scanned, splice, links):
    folder, prices, quantities = scanned
    expected = list(old := geks(prices[:5], quantities[:5]))
    for t in range(5, 8):
        new = geks(prices[t - 4 : t + 1], quantities[t - 4 : t + 1])
        expected.append(
            expected[-1] * math.prod(new[-1] / new[k] / (old[-1] / old[k + 1]) for k in links) ** (1 / len(links))
        )
        old = new
    found = sp.index(workspace=folder, method="geks", window=5, splice=splice)
    assert found["index"].to_numpy() == pytest.approx(100 * np.array(expected))


def test_chain_drift_from_sales_is_named_and_geks_has_none(tmp_path, caplog):
    prices, sold = np.ones((13, 2)), np.full((13, 2), 10.0)
    prices[1::3, 0], sold[1::3, 0], sold[2::3, 0] = 0.5, 100, 2  # shoppers stock up, and then stay away
    loaded(tmp_path, prices, 2, ",quantity=sold", sold=sold)
    assert sp.index(workspace=tmp_path, method="ccdi")["index"][-1] == pytest.approx(100)
    assert "Chain drift" not in caplog.text
    assert sp.index(workspace=tmp_path, method="tornqvist")["index"][-1] < 70
    assert "Chain drift" in caplog.text


@pytest.mark.parametrize("last_price", [1.0, 0.6])
def test_clearance_prices_are_named(tmp_path, caplog, last_price):
    prices = np.ones((15, 300))
    for series in range(100):
        prices[3 + series % 10, series], prices[4 + series % 10 :, series] = last_price, np.nan
    index = sp.index(workspace=loaded(tmp_path, prices, 3))["index"][-1]
    assert ("Products that left" in caplog.text) == (last_price < 1)
    assert last_price == 1 or f"took {1 - index / 100:.1%} off" in caplog.text


def calvo_firms(chances, costs, seed=0):
    rng, ideal, prices = np.random.default_rng(seed), np.zeros(chances.shape[1]), [np.zeros(chances.shape[1])]
    for chance, growth in zip(chances, costs, strict=True):
        ideal = ideal + growth + rng.normal(0, 0.005, ideal.size)
        prices.append(np.where(rng.random(ideal.size) < chance, ideal, prices[-1]))
    return np.exp(prices)


def test_reset_prices_show_costs_at_once_and_sticky_prices_lag(tmp_path):
    costs, chances = np.random.default_rng(1).normal(0.002, 0.01, 40), np.tile([0.08, 0.6], (40, 1500))
    prices = calvo_firms(chances, costs)
    table = sp.index(workspace=loaded(tmp_path, prices, 10), show="underlying")
    changes = {name: np.log1p(rows["change"].tail(20).to_numpy()) for (name,), rows in table.group_by("measure")}
    assert changes["reset"] == pytest.approx(costs[-20:], abs=0.0015)
    for name, own in (("sticky", prices[:, ::2]), ("flexible", prices[:, 1::2])):
        assert changes[name] == pytest.approx(np.diff(np.log(own).mean(axis=1))[-20:], abs=1e-8)


def test_an_item_is_classed_by_its_past_alone(tmp_path):
    prices = np.ones((14, 2))
    prices[:, 1], prices[9:, 0] = 1.01 ** np.arange(14), 1.1 ** np.arange(1, 6)
    table = sp.index(workspace=loaded(tmp_path, prices, 2), show="underlying")
    assert table.filter(measure="sticky", period="2020-10")["change"][0] == pytest.approx(0.1)
    assert table.filter(measure="sticky", period="2021-02").is_empty()


def test_the_margins_add_up_and_tell_a_season_from_a_speeding_up(tmp_path):
    chances = np.where(np.arange(1, 61) % 12 == 0, 0.4, 0.1)  # every January is busy
    chances[-5] = 0.3
    moved = np.random.default_rng(0).random((60, 3000)) < chances[:, None]
    table = sp.index(
        workspace=loaded(tmp_path, 1.05 ** np.vstack([np.zeros(3000), moved.cumsum(axis=0)]), 5), show="margins"
    )
    parts = table.select(pl.sum_horizontal("usual", "seasonal", "more_rises", "fewer_cuts", "larger_changes"))
    assert parts.to_numpy()[:, 0] == pytest.approx(table["change"].to_numpy(), abs=1e-15)
    january, burst = table.row(-1, named=True), table.row(-5, named=True)
    assert (january["more_rises"], burst["more_rises"]) == pytest.approx(
        (0, (moved[-5].mean() - 0.1) * 0.05), abs=0.001
    )
    assert january["adjusted_frequency"] == pytest.approx(0.125, abs=0.02)
    assert (january["at_usual_frequency"], burst["at_usual_frequency"]) == pytest.approx((0.02, 0.005), abs=0.001)


def test_mistakes_get_a_remedy(tmp_path):
    loaded(tmp_path, wandering(3, 4), 2)
    for options, error, words in (
        ({"method": "geks"}, WarehouseError, "quantity=COLUMN"),
        ({"method": "official"}, WarehouseError, "base prices"),
        ({"window": 13}, SettingsError, "geks and ccdi"),
        ({"method": "ccdi", "direct": True}, SettingsError, "Leave out --direct"),
        ({"by": "category"}, WarehouseError, "No item has a category"),
        ({"source": "components"}, WarehouseError, "no components"),
        ({"start": 2031}, WarehouseError, "widen"),
    ):
        with pytest.raises(error, match=words):
            sp.index(workspace=tmp_path, **options)


def test_the_official_index_is_the_published_one(tmp_path):
    sp.ingest(real("quotes/ons_olive_oil.csv"), workspace=tmp_path)
    table = sp.index(workspace=tmp_path, method="official")
    for period, published in (("2018-12", 94.529), ("2020-04", 104.384)):
        row, january = (table.filter(period=each).row(0, named=True) for each in (period, period[:5] + "01"))
        assert (row["on_january"], 100 * row["index"] / january["index"]) == pytest.approx([published] * 2, abs=0.001)


def test_scanner_indices_are_those_of_bialek(tmp_path):
    columns = "period=time,item=prodID,price=prices,quantity=quantities"
    sp.ingest(real("oracles/milk_scanner.csv"), workspace=tmp_path, columns=columns)
    expected = pl.read_csv(real("oracles/milk_expected.csv"))
    for method in ("jevons", "fisher", "geks", "ccdi"):
        options = {"window": 13} if method in ("geks", "ccdi") else {"direct": True}
        found = sp.index(workspace=tmp_path, method=method, **options)["index"][:13] / 100
        assert found.to_numpy() == pytest.approx(expected[method].to_numpy(), abs=1e-7)


def test_aggregation_is_that_of_piar(tmp_path):
    sp.ingest(
        real("oracles/piar_prices.csv"),
        workspace=tmp_path,
        columns="period=period,item=business,outlet=product,price=price",
    )
    sp.ingest(
        real("oracles/piar_weights.csv"),
        workspace=tmp_path,
        columns="item=business,weight=weight,category=classification",
    )
    found = pl.concat(sp.index(workspace=tmp_path, by=by)["index"] for by in (None, "category", "item")) / 100
    assert found.to_numpy() == pytest.approx(
        pl.read_csv(real("oracles/piar_expected.csv"))[:, 1:].to_numpy().ravel(), abs=1e-7
    )


def test_published_components_give_eurostats_index_and_contributions(tmp_path):
    rows = pl.read_csv(real("oracles/hicp_euro_area.csv"))
    parts, whole = rows.filter(pl.col("coicop").str.contains("CP(0[1-9]|1)")), rows.filter(coicop="CP00")
    sp.ingest(
        [parts.pivot("coicop", index="month", values="index"), parts.select("month", "weight", item="coicop")],
        workspace=tmp_path,
    )
    assert (sp.index(workspace=tmp_path)["index"] * whole["index"][0] / 100 - whole["index"]).abs().max() < 0.01
    found = sp.index(workspace=tmp_path, show="contributions").drop_nulls("contribution")
    both = found.join(parts, left_on=["item", "period"], right_on=["coicop", "month"])
    assert both.height == 12 * 49
    assert (100 * both["contribution"] - both["published_contribution"]).abs().max() < 0.01


def test_underlying_inflation_is_that_of_brazils_central_bank(tmp_path):
    rows = pl.read_csv(real("oracles/brazil_ipca_components.csv")).with_columns(code=pl.format("s{}", "code"))
    sp.ingest(rows.pivot("code", index="month", values="change_pct"), workspace=tmp_path, changes="percent")
    sp.ingest(rows, workspace=tmp_path, columns="period=month,item=code,weight=weight_pct,category=level")
    published = pl.read_csv(real("oracles/brazil_bcb_published.csv"))
    tables = {
        level: sp.index(workspace=tmp_path, show="underlying", category=level, percentile=55)
        for level in ("Item", "Subitem")
    }
    for level, measure, column in (
        ("Item", "trimmed_mean", "trimmed_mean_20_20"),
        ("Subitem", "percentile_55", "percentile_55"),
        ("Subitem", "diffusion", "diffusion"),
    ):
        found = tables[level].filter(measure=measure)
        assert 100 * found["change"].drop_nulls().to_numpy() == pytest.approx(published[column].to_numpy(), abs=0.005)


def test_published_counts_class_components_with_no_quotes(tmp_path, caplog):
    series = [f"{month(t)},{100 * 1.01**t},{100 * 1.03**t}" for t in range(14)]
    counts = ["1,a,10,0,90,RENT", "2,a,5,5,190,RENT", "3,b,40,30,30,FUEL"]
    files = [
        write(tmp_path / "s.csv", "month,RENT,FUEL", *series),
        write(tmp_path / "c.csv", "item_id,category,up,down,level,cdid", *counts),
    ]
    sp.ingest(files, workspace=tmp_path)
    last = dict(sp.index(workspace=tmp_path, show="underlying").filter(period=month(13))["measure", "change"].rows())
    assert (last["sticky"], last["flexible"]) == pytest.approx((0.01, 0.03))
    assert sp.index(workspace=tmp_path)["change"][1] == pytest.approx(0.75 * 0.01 + 0.25 * 0.03)
    assert "That is not the CPI" in caplog.text


def weigh(folder, *rows, header="year,item,weight"):
    sp.ingest(write(folder / "weights.csv", header, *rows), workspace=folder)


def test_weekly_quotes_take_each_years_weights_in_that_year(tmp_path):
    weeks = pl.date_range(pl.date(2020, 1, 6), pl.date(2021, 11, 1), "1w", eager=True)
    rows = [(day, i, 0, 1.1 ** (day.year - 2020 + (day.month > 6)) if i == "b" else 1.0) for day in weeks for i in "ab"]
    sp.ingest(pl.DataFrame(rows, ["month", "item", "shop", "price"], orient="row"), workspace=tmp_path, columns=COLUMNS)
    weigh(tmp_path, "2020,a,90", "2020,b,10", "2021,a,10", "2021,b,90")
    moves = sp.index(workspace=tmp_path).filter(pl.col("change") > 1e-9)["change"]
    assert moves.to_list() == pytest.approx([0.01, 0.09])


def test_a_rise_while_an_item_is_away_is_named_unless_it_is_bridged(tmp_path, caplog):
    prices = np.ones((14, 12))
    prices[5, ::2], prices[6:, ::2] = np.nan, 1.2
    write(tmp_path / "stickyprices.toml", "[measurement]", "bridge_gaps = 1")
    assert sp.index(workspace=loaded(tmp_path, prices, 2))["index"][-1] == 100
    assert "about +9.5%" in caplog.text  # the root of 1.2
    caplog.clear()
    weigh(tmp_path, "i0,1", "i1,1", header="item,weight")
    index = sp.index(workspace=tmp_path)
    assert (index["index"][-1], index["observed"][5]) == pytest.approx((110, 0.5))
    assert "came back" not in caplog.text
    assert "50% of the basket" not in caplog.text
    sp.index(workspace=tmp_path, end=month(5))
    assert "50% of the basket" in caplog.text


def test_an_item_that_new_weights_drop_is_out_though_quoted_once_more(tmp_path):
    prices = np.ones((20, 3))
    prices[17:, 0], prices[13:, 1] = 1.1, np.nan
    year = int(month(0)[:4])
    weigh(loaded(tmp_path, prices, 3), *(f"{year},i{n},1" for n in range(3)), f"{year + 1},i0,1", f"{year + 1},i2,1")
    assert sp.index(workspace=tmp_path)["change"][17] == pytest.approx(0.05)


def test_a_direct_index_from_a_later_period_starts_with_the_weights_of_that_time(tmp_path):
    prices = np.array([[1, 1], [2, 1], [2, 1], [2.2, 1]])
    weigh(loaded(tmp_path, prices, 2), "i0,1", "i1,1", header="item,weight")
    assert sp.index(workspace=tmp_path, direct=True, start=month(1))["index"][-1] == pytest.approx(320 / 3)


def test_geks_holds_when_no_product_spans_its_window(tmp_path):
    age = np.arange(30)[:, None] - np.arange(-3, 30)
    prices = np.where((age >= 0) & (age < 4), 1.01 ** np.arange(30)[:, None], np.nan)
    loaded(tmp_path, prices, 33, ",quantity=sold", sold=np.ones(prices.shape))
    assert sp.index(workspace=tmp_path, method="geks")["index"].to_numpy() == pytest.approx(100 * 1.01 ** np.arange(30))


def test_trimming_annual_rates_keeps_rises_that_come_once_a_year(tmp_path):
    prices = 1.05 ** ((np.arange(25)[:, None] + np.arange(12)) // 12)
    last = sp.index(workspace=loaded(tmp_path, prices, 12), show="underlying").filter(period=month(24))
    rates = dict(last["measure", "annual_rate"].rows())
    assert (rates["trimmed_mean"], rates["trimmed_annual_rates"]) == pytest.approx((0, 0.05))

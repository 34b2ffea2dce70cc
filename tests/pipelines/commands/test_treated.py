import math

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.warehouse import WarehouseError
from support import COLUMNS, load, quotes_of, words, write

TARIFF = "[taxes.tariff]", 'period = "2021-01"', 'from = "0%"', 'to = "10%"', 'categories = ["tools, steel", "toys"]'
NAMES = ["tools, steel", "toys", "food", "food"]
CHANCE, PASSED = 0.3, 0.8


def tariff_quotes(toys_from=12, shops=25, drift=0.0):
    """Calvo firms in 80 items. Half bear a tariff of 10% and pass on 0.8 of it, just as all costs rise by 0.15."""
    rng, firms = np.random.default_rng(0), 80 * shops
    group, months = np.arange(firms) // (firms // 4), np.arange(-30, 20)[:, None]
    ideal = rng.normal(0.002, 0.02, (50, firms)).cumsum(axis=0) + 0.15 * (months >= 12) + drift * months * (group < 2)
    ideal += PASSED * math.log(1.1) * (months >= np.array([12, toys_from, 99, 99])[group])
    reset = np.where(rng.random(ideal.shape) < CHANCE, np.arange(50)[:, None], 0)
    quotes = quotes_of(np.take_along_axis(ideal, np.maximum.accumulate(reset, axis=0), axis=0)[30:], 80)
    return quotes.with_columns(kind=pl.Series(NAMES).gather(quotes["item"].cast(int) // 20))


def workspace(folder, quotes, *settings):
    write(folder / "stickyprices.toml", *settings)
    load(folder, quotes, columns=f"{COLUMNS},category=kind")
    return folder


def test_a_staggered_tariff_is_recovered_during_a_common_shock_and_reported(tmp_path, undrawn):
    workspace(tmp_path, tariff_quotes(toys_from=14), *TARIFF)
    found = sp.events("tariff", treated=["tools", "steel", "toys=2021-03"], after=4, workspace=tmp_path)
    passed = found.tidy().filter(outcome="passthrough")
    horizons = passed["horizon"].to_numpy()
    assert horizons.tolist() == [-6, -5, -4, -3, -2, 0, 1, 2, 3, 4]
    truth = PASSED * (1 - (1 - CHANCE) ** np.maximum(horizons + 1, 0))
    assert (np.abs(passed["estimate"] - truth) < 3 * passed["std_error"]).all()
    assert passed["std_error"].max() < 0.07
    assert passed["control_items"].to_list()[5:] == [60, 60, 40, 40, 40]  # toys, until their own turn
    assert passed["tax_at_once"].drop_nulls().to_list() == [0.5]
    assert not any("moved apart" in note for note in found.notes)
    drawn = found.plot().axes[0].lines[0].get_ydata()
    assert np.delete(drawn, 5) == pytest.approx(passed["estimate"].to_numpy() * math.log(1.1))
    page = words(sp.report(workspace=tmp_path))
    assert f"Of the tax, {passed['estimate'][5]:.0%} was in prices at once" in page
    assert "tax_at_once is assumed" in page
    write(tmp_path / "stickyprices.toml", *(line.replace("10%", "20%") for line in TARIFF))
    assert "control group" not in words(sp.report(workspace=tmp_path))


def test_a_freeze_lowers_both_frequencies_and_earlier_drift_is_warned_of(tmp_path):
    quotes = tariff_quotes(drift=0.01)
    frozen = (pl.col("kind") == "toys") & (pl.col("month") > "2020-06")
    price = pl.col("price").filter(pl.col("month") == "2020-06").first().over("item", "shop")
    workspace(tmp_path, quotes.with_columns(price=pl.when(frozen).then(price).otherwise("price")))
    found = sp.events("2020-07", treated="toys", after=0, before=5, workspace=tmp_path)
    moves = found.effects.filter(pl.col("outcome") != "price_level", horizon=0)
    assert moves["estimate"].sum() == pytest.approx(-CHANCE, abs=0.07)
    assert any("already moved apart" in note for note in found.notes)


def test_mistakes_and_the_lack_of_controls_are_explained_and_thin_groups_are_not_reported(tmp_path, undrawn):
    quotes = tariff_quotes(shops=4).filter((pl.col("item") != "000") | (pl.col("shop") < "002"))
    workspace(tmp_path, quotes, *TARIFF)
    for treated in (NAMES, ["food"]):  # the tariff covers the rest
        with pytest.raises(WarehouseError, match="no control group"):
            sp.events("tariff", treated=treated, workspace=tmp_path)
    with pytest.raises(sp.SettingsError, match="Is it 'toys'"):
        sp.events("tariff", treated=["toy"], workspace=tmp_path)
    with pytest.raises(sp.SettingsError, match="toys=PERIOD"):
        sp.events(treated=["toys"], workspace=tmp_path)
    with pytest.raises(WarehouseError, match="pairs of quotes in 2030-01"):
        sp.events("2030-01", treated=["toys"], workspace=tmp_path)
    found = sp.events("tariff", treated=["000"], workspace=tmp_path)
    assert found.effects.select("treated_items", "control_items", "outlets", "std_error").row(0) == (1, 40, 2, None)
    page = words(sp.report(workspace=tmp_path))
    assert "the treated items or the controls have fewer than 3 outlets" in page
    assert "treated prices moved" not in page


def taxed(folder, prices, *taxes):
    """Each category has three items at three shops. `prices` gives its price before and from 2020-07."""
    quotes = [
        (f"2020-{t + 1:02}", f"{name}{item}", shop, both[t >= 6], name)
        for name, both in prices.items()
        for t, item, shop in np.ndindex(10, 3, 3)
    ]
    (folder / "stickyprices.toml").write_text("\n".join(taxes))
    table = pl.DataFrame(quotes, ["m", "i", "s", "p", "c"], orient="row")
    sp.ingest(table, workspace=folder, columns="period=m,item=i,outlet=s,price=p,category=c")
    return folder


def passed_on(folder, *treated):
    effects = sp.events("t", workspace=folder, treated=list(treated), after=1).effects
    return effects.filter(outcome="passthrough", horizon=0)["estimate"].item()


def test_a_duty_passed_on_in_full_to_cheap_and_dear_goods_has_a_passthrough_of_one(tmp_path):
    duty = ["[taxes.t]", 'period = "2020-07"', "per_unit = 0.5", 'categories = ["beer", "wine"]']
    taxed(tmp_path, {"beer": (2.0, 2.5), "wine": (18.0, 18.5), "food": (5.0, 5.0)}, *duty)
    assert (passed_on(tmp_path, "beer"), passed_on(tmp_path, "beer", "wine")) == pytest.approx((1, 1))


def test_subcategories_and_items_under_another_tax_are_no_controls(tmp_path):
    rise = ['period = "2020-07"', 'from = "0%"', 'to = "10%"']
    taxes = ["[taxes.t]", *rise, 'categories = ["Food"]', "[taxes.u]", *rise, 'categories = ["Fuel"]']
    prices = dict.fromkeys(["Food", "Food > Bread", "Fuel"], (10.0, 11.0)) | {"Rent": (10.0, 10.0)}
    assert passed_on(taxed(tmp_path, prices, *taxes), "Food") == pytest.approx(1)

import logging

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.calibration.indirect import inference
from stickyprices.calibration.indirect.chain_costs import ChainCosts
from stickyprices.models.economies import Resolution, solve_chain
from stickyprices.models.pricing import CalvoPlusModel
from support import COLUMNS, load, month, quotes_of, real, write


def load_series(folder, name, growth):
    levels = {"month": map(month, range(len(growth) + 1)), name: np.exp(np.append(0, growth.cumsum()))}
    load(folder, pl.DataFrame(levels), f"{name}.csv", columns=None)


def assert_recovered(fit, truth, names):
    for row in fit.tidy().filter(pl.col("parameter").is_in(names)).to_dicts():
        true = getattr(truth, row["parameter"])
        assert abs(row["estimate"] - true) < 3 * row["std_error"] < true, row
    assert fit.p_value > 0.01


def test_one_sector_is_recovered_and_an_interrupted_run_goes_on(tmp_path, monkeypatch, caplog):
    growth = np.random.default_rng(0).normal(0, 0.025, 40)
    growth += 0.005 - growth.mean()
    truth = CalvoPlusModel(0.06, 0.15, 0.04, 1.0)
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { fx = 1 }")
    ours = quotes_of(truth.simulate(growth, 500, 1).log_prices, 250).with_columns(kind=pl.lit("ours"))
    others = ours.with_columns(
        shop=pl.lit("x"),
        item="f" + pl.col("item") + pl.col("shop"),
        kind=pl.lit("restless"),
        price=pl.int_range(1, pl.len() + 1),
    )
    load(tmp_path, pl.concat([ours, others], how="vertical_relaxed"), columns=f"{COLUMNS},category=kind")
    load_series(tmp_path, "fx", growth)
    options = {"workspace": tmp_path, "model": "calvo-plus", "category": "ours", "parameters": {"free_rate": 1.0}}
    whole = sp.indirect(**options)
    assert_recovered(whole, truth, ["volatility", "menu_cost"])
    saved = tmp_path / ".stickyprices/indirect-calvo-plus.npz"
    with np.load(saved) as file:
        early = {name: values if name == "recipe" else values[:-4] for name, values in file.items()}
    np.savez(saved, **early)
    calls, errors = [], inference._Binding.errors
    monkeypatch.setattr(inference._Binding, "errors", lambda *given: calls.append(1) or errors(*given))
    with caplog.at_level(logging.INFO, "stickyprices"):
        assert sp.indirect(**options).tidy().equals(whole.tidy())
    assert len(calls) == 4
    assert "Resuming after" in caplog.text


def prices_with(hazards, firms, seed):
    """Each firm changes with the chance of its period and age."""
    rng, age, changes = np.random.default_rng(seed), np.zeros(firms, int), [np.zeros(firms)]
    for row in hazards:
        changes.append(0.05 * (rng.random(firms) < row[age]))
        age = np.where(changes[-1] > 0, 0, age + 1)
    return np.cumsum(changes, axis=0)


@pytest.mark.xdist_group("chain")
@pytest.mark.long
def test_chain_is_recovered_from_two_panels_and_one_leaves_wholesalers_assumed(tmp_path, monkeypatch):
    coarse = Resolution(gaps=31, aggregates=2, money=3, cost_bins=4, periods=150, ages=40, reach=0.2)
    monkeypatch.setattr(Resolution, "reaching", lambda *_: coarse)
    truth = ChainCosts(0.12, retail_cost=0.001, retail_persistence=0.7, wholesale_cost=0.002)
    economy = solve_chain(truth.chain(1 / 12), coarse)
    money = economy.random_money(60, seed=5)
    run = economy.simulate(money)
    hazards = np.where(run.at_risk > 0, run.changed / np.maximum(run.at_risk, 1e-300), 1)
    write(tmp_path / "stickyprices.toml", "[evidence]", 'money = "m1"')
    load_series(tmp_path, "m1", money)
    load(tmp_path, quotes_of(prices_with(hazards[:, 1], 600, 1), 300))
    known = (
        "inflation",
        "money_persistence",
        "money_deviation",
        "retail_spread",
        "wholesale_spread",
        "wholesale_persistence",
    )
    options = {"workspace": tmp_path, "model": "chain", "parameters": {name: getattr(truth, name) for name in known}}
    alone = sp.indirect(**options | {"parameters": options["parameters"] | {"retail_persistence": 0.7}})
    assert "not identified" in alone.notes[-1]
    assert alone.tidy().filter("fitted")["parameter"].to_list() == ["retail_cost"]
    load(tmp_path, quotes_of(prices_with(hazards[:, 0], 600, 2), 300), "ppi.csv", panel="producer")
    assert_recovered(sp.indirect(**options), truth, ["retail_cost", "retail_persistence", "wholesale_cost"])


def test_olive_oil_under_calvo_gives_its_frequency_and_no_volatility(tmp_path):
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { AUSS = 1 }", 'invert = ["AUSS"]')
    sp.ingest(map(real, ["quotes/ons_olive_oil.csv", "macro/ons_auss_usd_per_gbp.csv"]), workspace=tmp_path)
    fit = sp.indirect(workspace=tmp_path, model="calvo")
    ages = sp.hazard(workspace=tmp_path, link="linear", item_effects=False).ages
    usual = (ages["rises"].sum() + ages["cuts"].sum()) / ages["at_risk"].sum()
    assert fit.model.moments().frequency == pytest.approx(usual, abs=0.04)
    assert "do not pin down volatility" in fit.notes[0]
    assert fit.freedom == 3

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm

import stickyprices.pipelines as sp
from stickyprices.models import ModelError
from stickyprices.models.pricing import SSModel
from stickyprices.warehouse import WarehouseError
from stickyprices.warehouse.queries import sample_pairs
from support import calvo_prices, cli_rows, load, month, panel, quotes_of, real, write

FAMILIES = {
    "linear": sm.families.Gaussian(),
    "logit": sm.families.Binomial(),
    "cloglog": sm.families.Binomial(sm.families.links.CLogLog()),
}
SERIES = np.random.default_rng(0).normal(0.005, 0.01, (4, 40)).cumsum(axis=1)


def raw_rows(quotes):
    """Each pair whose price has a known age, by a plain loop."""
    number, found = {month(n): n for n in range(40)}, []
    for series in quotes.sort("month").partition_by("item", "shop"):
        start, last, old = None, None, None
        for text, item, shop, price in series.rows():
            now = number[text]
            if last != now - 1:
                start = None
            else:
                if start is not None:
                    found.append((item, shop, now, now - start, price != old, price > old))
                start = now if price != old else start
            last, old = now, price
    return pd.DataFrame(found, columns=["item", "shop", "period", "age", "change", "rise"])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder, quotes = tmp_path_factory.mktemp("small"), panel(months=30, items=6, shops=12)
    settings = [
        "[costs]",
        'price_index = "cpi"',
        "[evidence]",
        'producer_prices = "ppi"',
        'money = "m"',
        'demand = "y"',
    ]
    write(folder / "stickyprices.toml", *settings)
    load(folder, quotes)
    macro = pl.DataFrame(
        {"month": map(month, range(40)), **dict(zip(["cpi", "ppi", "m", "y"], np.exp(SERIES), strict=True))}
    )
    load(folder, macro, "macro.csv", columns=None)
    return folder, raw_rows(quotes)


def oracle(raw, outcome, regressors, link, effects):
    others = pd.get_dummies(raw["item"], dtype=float) if effects else pd.DataFrame({"constant": 1.0}, raw.index)
    model = sm.GLM(raw[outcome].astype(float), pd.concat([regressors, others], axis=1), FAMILIES[link])
    clusters = {"groups": raw["shop"].factorize()[0]}
    with warnings.catch_warnings(action="ignore"):
        return model.fit(model.fit().params, method="newton", tol=1e-13, cov_type="cluster", cov_kwds=clusters)


def test_life_table_matches_a_plain_loop_in_any_number_of_pieces(small, monkeypatch):
    monkeypatch.setattr(sample_pairs, "_CHUNK_PAIRS", 400)
    ages, expected = sp.hazard(workspace=small[0]).ages, small[1].groupby("age")
    assert ages["at_risk"].to_list() == expected.size().to_list()
    assert ages["hazard_up"].to_list() == pytest.approx(expected["rise"].mean().to_list())
    assert (ages["survival"] + ages["ended_up"] + ages["ended_down"]).drop_nulls().to_numpy() == pytest.approx(1)
    assert cli_rows("hazard", "-w", small[0])[0]["hazard"] == pytest.approx(expected["change"].mean()[1])


@pytest.mark.parametrize("link", FAMILIES)
@pytest.mark.parametrize(("outcome", "effects"), [("change", False), ("rise", True)])
def test_regression_on_cells_equals_statsmodels_on_raw_rows(small, link, outcome, effects):
    folder, raw = small
    inflation = SERIES[0][raw["period"]] - SERIES[0][raw["period"] - raw["age"]]
    expected = oracle(
        raw, outcome, pd.DataFrame({"log_age": np.log(raw["age"]), "inflation": inflation}), link, effects
    )
    found = sp.hazard(
        workspace=folder, outcome=outcome, link=link, item_effects=effects, cluster_time=False
    ).regressions
    assert {"log_age", "inflation"} <= set(found["term"])
    for term, estimate, error in found.select("term", "estimate", "std_error").rows():
        assert (estimate, error) == pytest.approx((expected.params[term], expected.bse[term]), abs=1e-8)


def test_huang_willis_equation(small):
    folder, raw = small
    (p, o, m, y), t, start = SERIES, raw["period"], raw["period"] - raw["age"]
    columns = [p[t - 1] - p[t - 2], o[t - 1] - o[t - 2], (m - p)[t - 1], (o - p)[t - 1], m[t] - m[t - 1], raw["age"]]
    columns += [level[t] - level[start] for level in (p, o, y)]
    expected = oracle(raw, "change", pd.DataFrame(np.column_stack(columns)), "linear", False).params.to_list()
    found = sp.hazard(workspace=folder, terms=["huang-willis"], link="linear", item_effects=False).regressions
    assert found["estimate"].to_list() == pytest.approx(expected[-1:] + expected[:-1], abs=1e-8)


def test_unusable_terms_are_explained(small):
    with pytest.raises(ModelError, match="'cpi' is collinear"):
        sp.hazard(workspace=small[0], terms=["inflation", "cpi"])
    with pytest.raises(WarehouseError, match="Did you mean 'ppi'"):
        sp.hazard(workspace=small[0], terms=["ppii"])
    with pytest.raises(WarehouseError, match="cost=COLUMN"):
        sp.hazard(workspace=small[0], terms=["own_cost"])
    with pytest.raises(WarehouseError, match="cost=COLUMN"):
        sp.own_costs(workspace=small[0])


def slopes(found):
    fits = found.regressions.filter(term="log_age", link="logit", outcome="change").sort("item_effects")
    return (fits["estimate"] / fits["std_error"]).to_list()


def test_calvo_hazard_is_flat_in_age_and_in_the_gap(tmp_path):
    load(tmp_path, quotes_of(calvo_prices(np.full(3000, 0.2), 48, seed=1), 30))
    found = sp.hazard(workspace=tmp_path)
    for table in (found.ages, found.gaps):
        table = table.filter(pl.col("at_risk") > 1000)
        assert ((table["hazard"] - 0.2).abs() < 4 * table["std_error"]).all()
    assert np.abs(slopes(found)).max() < 3


def test_mixture_of_calvo_sectors_falls_and_item_effects_flatten_it(tmp_path):
    load(tmp_path, quotes_of(calvo_prices(np.repeat([0.1, 0.5], 3000), 48, seed=2), 30))
    found = sp.hazard(workspace=tmp_path)
    pooled, within = slopes(found)
    assert pooled < -6
    assert abs(within) < 3
    assert found.ages["hazard"][7] < 0.5 * found.ages["hazard"][0]
    assert found.ages["hazard_within_items"].head(8).to_numpy() == pytest.approx(found.ages["hazard"][0], rel=0.08)


def test_ss_hazard_rises_with_the_gap_on_either_side(tmp_path):
    costs = np.random.default_rng(3).normal(0, 0.03, 600)
    load(tmp_path, quotes_of(SSModel(0, 0.1, 0.03).simulate(costs, 500, seed=3).log_prices, 2))
    gaps = sp.hazard(workspace=tmp_path).gaps.filter(pl.col("gap").abs() < 0.07)
    assert gaps.filter(pl.col("gap") <= 0)["hazard_up"].is_sorted(descending=True)
    assert gaps.filter(pl.col("gap") >= 0)["hazard_down"].is_sorted()
    assert min(gaps["hazard"][0], gaps["hazard"][-1]) > 2 * gaps.filter(gap=0)["hazard"][0]


@pytest.mark.parametrize(
    ("file", "columns", "macro"),
    [
        ("us_magazines.csv", "period=year,item=magazine,price=price", "fred_CPIAUCSL.csv:CPIAUCSL"),
        (
            "uk_light_bulbs.csv",
            "period=quote_date,item=item_id,outlet=shop+region,price=price",
            "ons_d7bt_cpi.csv:D7BT",
        ),
        ("ons_olive_oil.csv", None, "ons_d7bt_cpi.csv:D7BT"),
    ],
)
def test_real_hazards_count_every_completed_spell(tmp_path, file, columns, macro):
    write(tmp_path / "stickyprices.toml", "[costs]", f'price_index = "{macro}"')
    sp.ingest(real(f"quotes/{file}"), workspace=tmp_path, columns=columns)
    sp.ingest(real(f"macro/{macro.split(':')[0]}"), workspace=tmp_path)
    found = sp.hazard(workspace=tmp_path, sample="all")
    completed = sp.query("SELECT count(*) FROM spells WHERE NOT (left_censored OR right_censored)", workspace=tmp_path)
    assert (found.ages["rises"] + found.ages["cuts"]).sum() == completed.item()
    assert found.regressions.filter(term="inflation", outcome="rise")["estimate"][0] > 0


def test_hazard_within_items_that_does_not_converge_is_left_out(small, monkeypatch, caplog):
    monkeypatch.setattr("stickyprices.models.econometrics.life_table._MOST_ROUNDS", 1)
    assert sp.hazard(workspace=small[0], link="linear").ages["hazard_within_items"].count() == 0
    assert "did not converge" in caplog.text

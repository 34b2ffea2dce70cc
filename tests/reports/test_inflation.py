"""The price index in the report: what it says, and what it must not give away."""

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.analyses.index.storing import store_index
from stickyprices.pipelines.workspace import Workspace
from stickyprices.reports.sections.repricing import pace
from stickyprices.reports.tables import report_tables
from stickyprices.warehouse.store import results
from support import month, words

pytestmark = pytest.mark.usefixtures("undrawn")


def indexed(folder, thin_month=None, lone_category=False, gold=1.0):
    """Food rises 1% a month and rent not at all, in six shops. Gives the tables that a report may show."""
    rows = [
        (month(t), item, shop, {"food": 1.01, "rent": 1.0, "gold": gold}[item] ** t, item)
        for t in range(30)
        for item in ("food", "rent", "gold")
        for shop in range(2 if t == thin_month else 1 if item == "gold" and lone_category else 6)
    ]
    quotes = pl.DataFrame(rows, ["month", "item", "shop", "price", "kind"], orient="row")
    sp.ingest(quotes, workspace=folder, columns="period=month,item=item,outlet=shop,price=price,category=kind")
    place = Workspace.at(folder)
    with place.run("refresh") as run, run.connect() as con:
        con.execute("INSERT INTO omissions VALUES (?, 'facts', 'Not run.')", [run.run_id])
        results.record_inputs(con, run.run_id)
        store_index(con, run)
    with place.reading() as con:
        return report_tables(con, place.edition(con), place.settings.report.rule())


def test_the_report_opens_with_inflation_and_what_drove_it(tmp_path):
    indexed(tmp_path)
    text = words(sp.report(workspace=tmp_path))
    assert "In 2022-06, prices rose 4.1% on the year, and rose 0.33% in the month" in text  # 1.01 ** 4, and its root
    assert "were from food (+4.1)" in text
    assert text.index("prices rose") < text.index("prices changed")


def test_a_hidden_change_cannot_be_had_from_levels_or_annual_rates(tmp_path):
    report = indexed(tmp_path, thin_month=14)
    hidden = report["by_period"].filter("suppressed")["time"]
    last = pl.col("period") <= hidden.max()
    for name in ("price_index", "underlying_inflation", "inflation_margins"):
        assert report[name].filter(pl.col("period").is_in(hidden.implode()))["change"].count() == 0
    index = report["price_index"]
    assert index.filter(pl.col("period") < hidden.max())["index"].count() == 0
    assert index.filter(~last)["annual_rate"].is_null().to_list() == [True] * 11 + [False] * (
        index.filter(~last).height - 11
    )
    assert report["category_indices"]["period"].n_unique() == 1


def test_a_category_of_one_outlet_is_hidden_with_another(tmp_path):
    shown = indexed(tmp_path, lone_category=True)["category_indices"]
    assert shown.height == 1
    assert "gold" not in shown["category"]
    assert "suppressed categories" in words(sp.report(workspace=tmp_path))


def test_a_median_that_is_one_outlets_change_is_hidden(tmp_path):
    rows = indexed(tmp_path, lone_category=True, gold=1.005)["underlying_inflation"]
    assert rows.filter(measure="median").select(pl.col("change", "annual_rate").count()).row(0) == (0, 0)
    assert rows.filter(measure="trimmed_mean")["change"].count() == 29


def test_a_usual_january_raises_no_alarm_but_a_real_rise_does():
    shares = np.where(np.arange(61) % 12 == 0, 0.4, 0.1) + np.random.default_rng(0).normal(0, 0.005, 61)
    for months in (61, 25):
        assert "steady" in pace(pl.Series(shares[:months]), "month")
        assert "speeding up" in pace(pl.Series(shares[:months] + 0.04 * (np.arange(months) >= months - 3)), "month")
    assert pace(pl.Series(shares[:12]), "month") is None


def test_faster_repricing_in_a_larger_sample_is_doubted():
    shares, joined = pl.Series([0.1] * 22 + [0.2] * 3), pl.Series([100] * 22 + [130] * 3)
    assert "30% more prices" in pace(shares, "month", joined)
    assert "But" not in pace(shares, "month", pl.Series([100] * 25))

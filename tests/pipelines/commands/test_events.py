import logging
import math
from datetime import date

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from economies import MODEL, cost_growth, levels, macro_workspace
from stickyprices.models import ModelError
from stickyprices.warehouse.queries.one_way import exceptional
from support import calvo_prices, inbox_workspace, load, quotes_of, refresh, rows, words, write

TAX = "[taxes.vat_cut]", 'period = "2021-01"', 'from = "5%"', 'to = "0%"'


def test_true_model_predicts_a_devaluation_that_it_has_not_seen(tmp_path):
    growth = cost_growth(60)[:, 0] / 4 + 0.006
    growth[49] = 0.25  # 2024-03
    truth, found = MODEL.cost_path_response(growth), []
    for name, later in (("as it was", 0.0), ("otherwise", 0.01)):
        table = levels(fx=growth, cpi=truth.inflation + later * (np.arange(60) >= 49))
        events = "[events]", 'jump = ["2024-03", "2024-04", "2031-01"]'
        found.append(
            sp.events("jump", workspace=macro_workspace(tmp_path / name, table, "estimate = false", more=events))
        )
    ours, calvo = found[0].paths.partition_by("model")
    assert ours["ahead"].to_list() == list(range(-3, 8))
    assert ours["observed_price_level"].to_numpy() == pytest.approx(
        (truth.inflation.cumsum() - truth.inflation[:49].sum())[46:57]
    )
    assert ours["price_level"].to_numpy() == pytest.approx(ours["observed_price_level"], abs=0.01)
    assert ours["freq_up"].to_numpy() == pytest.approx(truth.freq_up[46:57], abs=0.03)
    assert ours["size_up"].to_numpy() == pytest.approx(truth.size_up[46:57], abs=0.01)
    beyond, usual = np.abs(growth - np.median(growth)), MODEL.moments().size
    large = (beyond >= usual / 4) & (beyond >= 3 * 1.4826 * np.median(beyond))
    assert found[0].shocks["times_usual"].to_numpy() == pytest.approx(beyond[large] / usual, rel=1e-3)
    assert found[0].shocks.select("period", "mostly").row(-1) == (date(2024, 3, 1), "fx")
    jump = 0.25 - MODEL.inflation / 12
    assert found[0].gaps["shock"][0] == pytest.approx(jump, abs=0.003)
    more_rises = MODEL.shock_response(jump, 0).freq_up[0] - MODEL.moments().freq_up
    assert more_rises - MODEL.moments().frequency < found[0].gaps["pushed_share"][0] < more_rises
    assert calvo["freq_up"][3] < ours["freq_up"][3] / 2
    assert "Event 'jump' of 2031-01 is left out" in " ".join(found[0].notes)
    assert found[1].paths["price_level"].equals(found[0].paths["price_level"])
    with pytest.raises(sp.SettingsError, match="Those named are: jump"):
        sp.events("jumps", workspace=tmp_path / "otherwise")
    with pytest.raises(ModelError, match="series run from 2020-02 to 2025-01"):
        sp.events("2019-05", workspace=tmp_path / "otherwise")


def taxed_quotes(share):
    prices = calvo_prices(np.full(400, 0.2), 15, seed=0)
    prices[12:, : int(400 * share)] -= math.log(1.05)
    return quotes_of(prices, 20)


def test_tax_with_no_cost_series_is_predicted_blind_warned_of_and_reported(tmp_path, caplog, undrawn):
    folder = inbox_workspace(tmp_path / "most", "[costs]", "tax_at_once = 0.9", *TAX)
    taxed_quotes(0.9).write_csv(folder / "inbox/quotes.csv")
    with caplog.at_level(logging.WARNING, "stickyprices"):
        page = words(refresh(folder).report)
    assert "Most prices fell in 2021-01" in caplog.text
    assert "includes 2021-01, when most prices moved one way" in page
    assert "vat cut, 2021-01 Observed" in page
    assert "In the Calvo model" in page
    assert "A shock of −4.8% to costs pushes the shaded" in page
    assert "Large cost shocks" in page
    sql = "SELECT freq_down, price_level, observed_freq_down FROM event_paths WHERE ahead = 0 AND model = 'ss'"
    ((predicted, level, observed),) = rows(folder, sql)
    assert predicted == pytest.approx(observed, abs=0.1)
    assert level == pytest.approx(-0.9 * math.log(1.05), abs=0.006)
    other = inbox_workspace(tmp_path / "none", "[costs]", "tax_at_once = 0.9", *TAX)
    load(other, taxed_quotes(0.0))
    blind = sp.events(workspace=other)
    assert blind.paths.filter(ahead=0, model="ss")["freq_down"][0] == pytest.approx(predicted, abs=1e-9)
    assert blind.one_way.is_empty()

    caplog.clear()
    sp.calibrate(workspace=folder, exclude=["2021-01"])
    assert "Most prices" not in caplog.text
    settings = (folder / "stickyprices.toml").read_text()
    write(folder / "stickyprices.toml", settings.replace("0.9", "0.8"))
    assert "predicted and observed Stale." in words(sp.report(workspace=folder))


@pytest.mark.parametrize("settings", [(), ("[measurement]", "bridge_gaps = 1")])
def test_with_no_cost_or_tax_nothing_is_predicted_and_sizes_are_those_of_the_quotes(tmp_path, settings):
    prices = calvo_prices(np.full(400, 0.2), 15, seed=0)
    write(tmp_path / "stickyprices.toml", *settings)
    load(tmp_path, quotes_of(prices, 20))
    found, changes = sp.events("2021-01", workspace=tmp_path), prices[12] - prices[11]
    sizes = found.paths.filter(ahead=0).select("observed_size_up", "observed_size_down").rows()
    assert sizes == [pytest.approx((changes[changes > 0].mean(), -changes[changes < 0].mean()))]
    assert found.paths.select(pl.col("model", "price_level", "freq_up", "size_up").count()).row(0) == (0, 0, 0, 0)
    assert found.gaps.is_empty()
    assert found.shocks.is_empty()
    assert "is only observed" in found.notes[0]


def test_a_suppressed_period_is_not_shown_as_an_event(tmp_path, undrawn):
    folder = inbox_workspace(tmp_path, *TAX)
    quotes = taxed_quotes(1.0).filter((pl.col("month") < "2021-01") | (pl.col("shop") < "002"))
    quotes.write_csv(folder / "inbox/quotes.csv")
    page = words(refresh(folder).report)
    assert rows(folder, "SELECT period FROM one_way_periods") == [("2021-01",)]
    assert (date(2021, 1, 1),) in rows(folder, "SELECT period FROM thin_periods")
    assert "moved one way" not in page
    assert "vat cut, 2021-01" not in page


def counts(ups, downs, size=0.01):
    table = pl.DataFrame({"increases": ups, "decreases": downs}).with_row_index("number").cast(int)
    return table.with_columns(pairs=100, change=(pl.col("increases") - pl.col("decreases")) * pl.Series(size + 0 * ups))


def test_chain_wide_moves_and_high_inflation_are_not_exceptional_but_a_tax_among_them_is():
    days = np.arange(1000)
    ups, downs = np.where(days % 20 == 0, 95, 1), np.where(days % 30 == 5, 90, 1)
    assert exceptional(counts(ups, downs), 1 / 365).is_empty()
    found = exceptional(counts(ups, downs, np.where(days == 605, 0.1, 0.01)), 1 / 365)
    assert found.select("number", "direction", "share").rows() == [(605, "fell", 0.9)]
    assert exceptional(counts(np.array([45] * 23 + [55]), np.full(24, 5)), 1 / 12).is_empty()

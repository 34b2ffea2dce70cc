"""The forecast as users get it: with late series, a path of their own, newer quotes, and a record."""

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from economies import cost_growth, levels, macro_workspace, prices_from
from stickyprices.pipelines.analyses.series.cost_series import time_series
from stickyprices.pipelines.analyses.series.future_costs import with_path
from stickyprices.pipelines.workspace import Workspace
from support import load, month, quotes_of, refresh, words, write

GROWTH = cost_growth(60)
FX, CPI = GROWTH[:, 0], prices_from(GROWTH, [0.5, 0], noise=1e-3)[0]


def workspace(folder, table):
    return macro_workspace(folder, table, model="calvo", more=["[backtest]", "models = []"])


def series_in(folder):
    place = Workspace.at(folder)
    with place.reading() as con:
        return time_series(con, place.settings)


def test_annual_rates_move_by_new_inflation_and_the_base_effect(tmp_path):
    rows = sp.forecast(workspace=workspace(tmp_path, levels(fx=FX, cpi=CPI))).inflation
    prices = np.exp(np.cumsum(np.append(CPI, rows["inflation"])))
    annual = prices[12:] / prices[:-12] - 1
    assert rows["annual_rate"].to_numpy() == pytest.approx(annual[-12:])
    assert (rows["inflation"] + rows["base_effect"]).to_numpy() == pytest.approx(np.diff(np.log1p(annual))[-12:])
    assert rows["annual_upper"][-1] == pytest.approx(np.expm1(rows["cumulative_upper"][-1]))


def test_costs_that_are_carried_forward_are_not_given(tmp_path):
    found = [
        sp.forecast(workspace=workspace(tmp_path / str(late), levels(fx=FX, oil=GROWTH[: 60 - late, 1], cpi=CPI[:58])))
        for late in (0, 2)
    ]
    assert [each.inflation["costs_given"].sum() for each in found] == [2, 0]


def test_a_gap_is_filled_without_the_value_after_it(tmp_path):
    found = []
    for jump in (0, 0.5):
        table = levels(fx=FX + jump * (np.arange(60) == 41), cpi=CPI)
        missing = pl.when(~pl.col("month").is_in([month(40), month(41)])).then("fx")
        found.append(series_in(workspace(tmp_path / str(jump), table.with_columns(missing))).history.growth[:, 0])
    assert found[1] - found[0] == pytest.approx(0.5 * (np.arange(60) == 41), abs=1e-9)


@pytest.mark.parametrize("months", [59, 62, 67])
def test_yearly_path_gives_the_means_of_its_years(tmp_path, months):
    """The series rises in a wave, so that July's level is far from the year's mean."""
    logs = 0.005 * np.arange(96) + 0.04 * (np.arange(96) % 12 == 6) * (np.arange(96) < 60)
    means = 100 * np.exp(logs).reshape(8, 12).mean(axis=1)
    series = series_in(workspace(tmp_path, levels(fx=np.diff(logs)[:months], cpi=np.full(months, 0.004))))
    for base in (1, 7):
        path = write(tmp_path / "path.csv", "year,fx", *(f"{2020 + y},{base * means[y]}" for y in range(4, 8)))
        growth = with_path(series, series.history.extended(12), path, [])[0].growth[months:, 0]
        assert logs[months] + growth.cumsum() == pytest.approx(logs[months + 1 : months + 13], abs=1e-3), base


def test_a_path_fills_the_months_in_which_a_series_is_late(tmp_path):
    fx = FX + 0.3 * (np.arange(60) == 58)
    cpi = prices_from(np.column_stack([fx, GROWTH[:, 1]]), [0.5, 0], noise=1e-3)[0]
    levels(fx=np.append(fx, np.zeros(12))).tail(20).write_csv(path := tmp_path / "path.csv")
    late, timely = (
        sp.forecast(workspace=workspace(tmp_path / str(count), levels(fx=fx[:count], cpi=cpi)), path=path).inflation
        for count in (58, 60)
    )
    assert late["inflation"].to_numpy() == pytest.approx(timely["inflation"].to_numpy(), abs=1e-8)


def test_a_gap_in_the_index_costs_one_annual_rate_and_a_forgotten_invert_is_named(tmp_path):
    table = levels(fx=-FX, cpi=CPI).with_columns(pl.when(pl.col("month") != month(56)).then("cpi"))
    found = sp.forecast(workspace=workspace(tmp_path, table))
    assert found.inflation["annual_rate"].is_null().arg_true().to_list() == [7]
    assert any("`invert`" in note for note in found.notes)


def test_a_price_index_that_is_out_of_date_is_named(tmp_path):
    for late, warned in ((3, False), (4, True)):
        notes = series_in(workspace(tmp_path / str(late), levels(fx=FX, cpi=CPI[: 60 - late]))).notes
        assert any("cpi is out of date" in note for note in notes) == warned


def with_quotes(folder, inflation):
    firms = np.append(0, np.cumsum(inflation))[:, None] + 0.004 * np.random.default_rng(3).standard_normal((61, 12))
    load(workspace(folder, levels(fx=FX, cpi=CPI[:59])), quotes_of(firms, 2))
    return sp.forecast(workspace=folder)


def test_quotes_that_are_newer_than_the_index_are_used(tmp_path):
    jump = 0.1 * (np.arange(60) == 59)
    found = with_quotes(tmp_path, CPI + jump)
    first = found.inflation.row(0, named=True)
    assert found.inflation["from_quotes"].to_list() == [True] + [False] * 11
    assert first["inflation"] == pytest.approx(CPI[59] + 0.1, abs=0.006)
    assert first["lower"] < CPI[59] + 0.1 < first["upper"]
    assert f"The quotes of {month(60)} are newer than cpi" in found.notes[0]


def test_quotes_that_have_said_nothing_of_the_index_move_it_little(tmp_path):
    unrelated = np.append(0.03 * np.random.default_rng(4).standard_normal(59), 0.06)
    alone = sp.forecast(workspace=workspace(tmp_path / "alone", levels(fx=FX, cpi=CPI[:59])))
    first = (each.inflation["inflation"][0] for each in (with_quotes(tmp_path, unrelated), alone))
    assert next(first) == pytest.approx(next(first), abs=0.002)


def test_a_jump_in_quotes_that_share_only_a_trend_with_the_index_may_be_none_of_it(tmp_path):
    unrelated = 0.008 + 0.002 * np.random.default_rng(4).standard_normal(60) + 0.1 * (np.arange(60) == 59)
    assert with_quotes(tmp_path, unrelated).inflation["lower"][0] < CPI[59]


def test_stored_forecasts_are_scored_against_what_came(tmp_path, undrawn):
    refresh(workspace(tmp_path, levels(fx=FX[:56], cpi=CPI[:56])))
    first = sp.forecast(workspace=tmp_path)
    assert first.record.is_empty()
    page = words(refresh(workspace(tmp_path, levels(fx=FX, cpi=CPI + 0.2 * (np.arange(60) == 57)))).report)
    record = sp.forecast(workspace=tmp_path).record
    assert record.select("ahead", "forecasts").rows() == [(1, 1), (3, 1)]
    assert record["mean_error"][1] == pytest.approx(CPI[56:59].sum() + 0.2 - first.inflation["cumulative"][2])
    assert record.select("below", "above").row(1) == (0, 1)
    assert "forecasts Scored" in page

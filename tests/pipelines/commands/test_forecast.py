"""The commands `forecast` and `backtest`."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from economies import MODEL, cost_growth, levels, macro_workspace, prices_from
from stickyprices.warehouse import FileError
from support import load, quotes_of, real, refresh, rows, words, write

GROWTH = cost_growth(66)
TABLE = levels(fx=GROWTH[:, 0], wages=GROWTH[:, 1], cpi=prices_from(GROWTH, [0.3, 0.3], 0.2, noise=5e-4)[0])
NO_OTHERS = ["[backtest]", "models = []", "training = 30"]


def test_backtest_holds_what_the_command_would_have_said(tmp_path):
    whole = macro_workspace(tmp_path / "whole", TABLE, more=NO_OTHERS)
    early = macro_workspace(tmp_path / "early", TABLE.head(49), more=NO_OTHERS)
    TABLE.drop("cpi").tail(18).write_csv(tmp_path / "path.csv")
    widths = []
    for costs, path in (("known", tmp_path / "path.csv"), ("unknown", None)):
        said = sp.forecast(workspace=early, path=path).tidy()
        made = sp.backtest(workspace=whole, costs=costs).forecasts.filter(model="forecast", origin=date(2024, 1, 1))
        assert made["period"].equals(said["period"])
        assert made["horizon"].to_list() == list(range(1, 13))
        for ours, theirs in (("inflation", "forecast"), ("cumulative_upper", "cumulative_upper")):
            assert said[ours].to_numpy() == pytest.approx(made[theirs].to_numpy(), abs=1e-8)
        assert set(said["costs_given"]) == {path is not None}
        widths.append((said["upper"] - said["lower"]).mean())
    assert widths[1] > widths[0]


def test_path_may_have_its_own_base_few_months_and_few_series(tmp_path):
    macro_workspace(tmp_path, TABLE.with_columns(fx=1 / pl.col("fx")), 'invert = ["fx"]', more=NO_OTHERS)
    last = 1 / TABLE["fx"][-1]

    def with_path(*lines):
        return sp.forecast(workspace=tmp_path, path=write(tmp_path / "path.csv", "month,fx", *lines))

    flat, sunk = with_path(f"2026-07,{last}"), with_path("2025-07,1000", "2025-08,900", "2026-07,900")
    moved = sunk.inflation["cumulative"][-1] - flat.inflation["cumulative"][-1]
    assert moved == pytest.approx(-np.log(0.9) * 0.3 / 0.8, rel=0.15)
    assert "has no wages" in sunk.notes[0]
    with pytest.raises(FileError, match="units may differ"):
        with_path("2025-08,900")
    with pytest.raises(FileError, match="no value after 2025-07"):
        with_path("2025-01,900")
    with pytest.raises(FileError, match="Name its columns after them: fx, wages"):
        sp.forecast(workspace=tmp_path, path=write(tmp_path / "other.csv", "month,oil", "2025-08,1", "2025-09,2"))


def test_path_has_its_base_from_a_series_that_was_carried_on_and_may_be_quarterly(tmp_path):
    late = TABLE.with_columns(pl.when(pl.col("month") < "2025-07").then("fx"))
    macro_workspace(tmp_path, late, more=NO_OTHERS)
    lines = (
        [f"2025-06,{late['fx'][-2]}", f"2026-07,{late['fx'][-2]}"],
        ["2025-06,7", "2026-07,7"],
        ["2025Q2,7", "2026Q3,7"],
    )
    files = (write(tmp_path / "path.csv", "month,fx", *each) for each in lines)
    own, rebased, quarterly = (sp.forecast(workspace=tmp_path, path=file).inflation["cumulative"][-1] for file in files)
    assert rebased == pytest.approx(own)
    assert quarterly == pytest.approx(own, abs=0.4 * abs(GROWTH[-2, 0]))  # flat from a month sooner


def test_tax_that_has_just_passed_into_prices_is_not_forecast_again(tmp_path):
    taxed = TABLE.with_columns(
        pl.when(pl.col("month") == "2025-07").then(1.1 * pl.col("cpi")).otherwise("cpi").alias("cpi")
    )
    tax = ["[taxes.vat]", 'period = "2025-07"', 'from = "0%"', 'to = "10%"']
    plain = macro_workspace(tmp_path / "plain", TABLE, "feedback = false", more=NO_OTHERS)
    after = macro_workspace(tmp_path / "after", taxed, "feedback = false", "tax_at_once = 1", more=[*NO_OTHERS, *tax])
    without, with_tax = (sp.forecast(workspace=folder).members["cumulative"].to_list() for folder in (plain, after))
    assert with_tax == pytest.approx(without, abs=0.01)


def test_refresh_stores_the_forecast_with_taxes_that_are_yet_to_come(tmp_path):
    macro_workspace(tmp_path, TABLE, 'taxes = { "2025-10" = 0.05 }', more=[*NO_OTHERS, "[asymmetry]", "lags = 60"])
    text, said = words(refresh(tmp_path).report), sp.forecast(workspace=tmp_path).tidy()
    assert sp.query("SELECT * EXCLUDE (run_id) FROM forecasts", workspace=tmp_path).to_dicts() == said.to_dicts()
    assert said["inflation"][2] > said["inflation"][1] + 0.015
    assert f"In the year to 2026-07, prices are forecast to move by {np.expm1(said['cumulative'][-1]):+.1%}" in text
    assert rows(tmp_path, "SELECT sum(weight) FROM forecast_members") == [(pytest.approx(1),)]


def quotes_workspace(folder, prices, growth, *settings, first=0):
    write(folder / "stickyprices.toml", "[costs]", "weights = { fx = 1 }", *settings, "[backtest]", "training = 30")
    load(folder, quotes_of(prices, 4).slice(first * prices.shape[1]))
    load(folder, levels(fx=growth, cpi=np.diff(prices.mean(axis=1))), "fx.csv", columns=None)
    return folder


def test_later_prices_change_no_earlier_forecast_even_through_the_sales_filter(tmp_path):
    rng = np.random.default_rng(1)
    growth = rng.normal(0.008, 0.01, 55)
    prices = MODEL.simulate(growth, 400, 2).log_prices
    prices[36, :150] -= 0.2  # the filter takes this for a sale only if it sees the price come back

    def forecasts(name, prices, growth):
        folder = quotes_workspace(tmp_path / name, prices, growth, "[calibration]", 'filter = "v"', 'model = "calvo"')
        return sp.backtest(workspace=folder, models=[]).forecasts.sort("model", "target", "origin", "horizon")

    later = np.arange(56)[:, None] > 36  # the fit of period 36 is the last that sees nothing changed
    before = forecasts("a", prices, growth)
    changed = (prices + later * rng.normal(0, 0.1, prices.shape))[:52]
    after = forecasts("b", changed, np.append(growth[:48], growth[48:51] + 0.1))
    early, figures = pl.col("origin") <= pl.date(2023, 1, 1), ["forecast", "cumulative_upper"]
    assert (
        max((before.filter(early)[figures] - after.filter(early)[figures]).select(pl.all().abs().max()).row(0)) < 1e-12
    )
    assert before.filter(early).height > 500
    assert before.filter(~early)["forecast"][0] != pytest.approx(after.filter(~early)["forecast"][0], abs=1e-6)


def test_backtest_starts_later_when_the_quotes_do(tmp_path):
    growth = np.random.default_rng(1).normal(0.008, 0.01, 75)
    settings = 'price_index = "cpi"', "[calibration]", 'model = "calvo"'
    quotes_workspace(tmp_path, MODEL.simulate(growth, 200, 2).log_prices, growth, *settings, first=48)
    assert sp.backtest(workspace=tmp_path, models=[]).forecasts["origin"].min() == date(2024, 7, 1)


def test_argentina_from_typed_moments(tmp_path, unreported):
    weights = "weights = { regulated_prices = 0.1, exchange_rate = 0.4, wages = 0.5 }"
    write(tmp_path / "stickyprices.toml", "[costs]", weights, 'price_index = "core_cpi"')
    sp.ingest(real("macro/argentina_monthly.csv"), workspace=tmp_path)
    sp.calibrate(workspace=tmp_path, moments={"freq_up": 0.24, "freq_down": 0.073, "size_up": 0.12, "size_down": 0.097})
    found = sp.backtest(workspace=tmp_path, models=[])
    assert "full sample" in found.notes[0]
    errors = dict(found.scores.filter(horizon=6)["model", "rmse_cumulative"].rows())
    assert errors["forecast"] < min(errors[name] for name in ("autoregression", "distributed-lag", "local-level"))

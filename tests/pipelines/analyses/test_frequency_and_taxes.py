from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from economies import MODEL, cost_growth, history_of, prices_from
from stickyprices.calibration.costs.cost_path import cost_path
from stickyprices.calibration.costs.fitting import fit_costs
from stickyprices.calibration.costs.priors import CostOptions
from stickyprices.calibration.forecasts.origins import KNOWN, origin_at
from stickyprices.calibration.forecasts.structural import stretches_of, structural
from stickyprices.calibration.moments.uncertainty import Estimate
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.pricing import CalvoPlusModel
from stickyprices.warehouse import WarehouseError
from stickyprices.warehouse.periods import YEARS, Calendar
from support import COLUMNS, load, series_of, write

MONDAY = date(2020, 1, 6)
ALONE = ["[calibration]", 'model = "calvo-plus"', "compare = []", "[passthrough]", "shocks = [0.1]", "months = 1"]


def quotes_of(days, prices, categories="a"):
    """`prices` has a row for each day, and a column for each shop."""
    shops = np.arange(prices.shape[1])
    kinds = np.tile(np.array(list(categories))[shops % len(categories)], len(days))
    dates = np.repeat([str(day) for day in days], shops.size)
    return pl.DataFrame({"month": dates, "item": kinds, "shop": np.tile(shops, len(days)), "price": prices.ravel()})


def settle(folder, *lines):
    write(folder / "stickyprices.toml", "[costs]", "weights = { oil = 1 }", *lines)


@pytest.mark.parametrize(("frequency", "count", "horizon"), [("week", 130, 52), ("quarter", 60, 12)])
def test_whole_flow_recovers_a_known_passthrough(tmp_path, frequency, count, horizon):
    period, calendar = YEARS[frequency], Calendar(frequency)
    model = CalvoPlusModel(0.0, 0.15, 0.01, 2.0, step=min(period, 1 / 12))
    oil = 0.3 * np.sqrt(period) * np.random.default_rng(0).standard_normal(count)
    days = [calendar.start(calendar.number(MONDAY) + step) for step in range(count + 1)]
    prices = np.exp(model.simulate(0.4 * oil, 400, 0, period).log_prices)
    settle(tmp_path, f'frequency = "{frequency}"', *ALONE, "[backtest]", "models = []")
    load(tmp_path, quotes_of(days, prices))
    load(tmp_path, pl.DataFrame({"date": days, "oil": np.exp(np.append(0, oil.cumsum()))}), "oil.csv", columns=None)
    sp.calibrate(workspace=tmp_path)
    assert sp.costs(workspace=tmp_path)["estimate"][0] == pytest.approx(0.4, abs=0.06)
    path = sp.scenario({"oil": 0.1}, workspace=tmp_path)
    assert (path.height, path["effect"][-1]) == (round(1 / period), pytest.approx(0.04, abs=0.006))
    errors = sp.backtest(workspace=tmp_path).scores.pivot("model", index="horizon", values="rmse_cumulative")
    assert errors["horizon"][-1] == horizon
    assert (errors["calvo-plus"] < 0.7 * errors["autoregression"])[:3].all()


@pytest.fixture
def pumps(tmp_path):
    """Four weeks from a Monday. One of four shops adds a tenth on the second Thursday; oil has no weekends."""
    days, prices = [MONDAY + timedelta(step) for step in range(30)], np.full((30, 4), 200.0)
    prices[10:, 0] *= np.exp(0.1)
    load(tmp_path, quotes_of(days, prices, "abbb"), columns=f"{COLUMNS},category=item")
    open_days = [day for day in days if day.weekday() < 5]
    load(tmp_path, pl.DataFrame({"date": open_days, "oil": np.exp(0.01 * np.arange(22))}), "oil.csv", columns=None)
    return tmp_path


def test_daily_quotes_give_weekly_means_and_costs_hold_over_weekends(pumps):
    settle(pumps, 'frequency = "week"')
    weekly = series_of(pumps).history
    assert weekly.inflation == pytest.approx([0.025 * 4 / 7, 0.025 * 3 / 7, 0])
    assert (weekly.freq_up.tolist(), weekly.growth[:, 0]) == ([0.25, 0, 0], pytest.approx(0.05))
    settle(pumps, 'frequency = "day"')
    daily = series_of(pumps)
    assert daily.history.growth[3:8, 0] == pytest.approx([0.01, 0, 0, 0.01, 0.01])
    assert daily.notes == ()  # none takes a weekend for a gap


def test_price_index_of_business_days_loses_no_monday_and_times_a_tax_by_its_mean(pumps):
    settle(pumps, 'frequency = "day"', 'price_index = "oil"')
    assert np.nansum(series_of(pumps).history.inflation) == pytest.approx(0.21)
    settle(pumps, 'frequency = "week"', 'price_index = "oil"', 'taxes = { "2020-01-16" = 0.07 }')
    assert series_of(pumps).history.taxes[:2] == pytest.approx([0.04, 0.03])


def test_weeks_of_quotes_and_of_series_fall_in_the_same_months(tmp_path):
    days, oil = [MONDAY + timedelta(7 * step) for step in range(30)], np.exp(cost_growth(30)[:, 0])
    settle(tmp_path)
    load(tmp_path, quotes_of(days, oil[:, None]))
    load(tmp_path, pl.DataFrame({"date": days, "oil": oil}), "oil.csv", columns=None)
    history = series_of(tmp_path).history
    assert history.seen.size >= 4
    # Quotes have a geometric mean, and series an arithmetic one. A week in the wrong month would be 0.01 out.
    assert history.inflation[history.seen] == pytest.approx(history.growth[history.seen, 0], abs=0.002)


def test_taxes_that_offset_each_other_or_come_too_early_are_named(pumps):
    settle(pumps, 'frequency = "week"', 'taxes = { "2012-02" = 0.01, "2020-01-13" = 0.02, "2020-01-14" = -0.01 }')
    series = series_of(pumps)
    assert series.history.taxed[0] == 0.5
    assert ["is left out" in series.notes[0], "both rise and fall in 2020-01-13" in series.notes[1]] == [True, True]


def test_series_that_is_too_coarse_is_named(pumps):
    load(pumps, pl.DataFrame({"month": ["2020-01", "2020-02", "2020-03"], "cpi": [1, 2, 3]}), "cpi.csv", columns=None)
    settle(pumps, 'frequency = "week"', 'price_index = "cpi"')
    with pytest.raises(WarehouseError, match="'cpi' can be had only by month"):
        series_of(pumps)


def test_tax_by_rate_or_by_unit_covers_its_categories_from_its_day(pumps):
    vat = ["[taxes.vat]", 'period = "2020-01-13"', 'from = "5%"', 'to = "0%"', 'categories = ["b"]']
    duty = ["[taxes.duty]", 'period = "2020-01-23"', "per_unit = 20", 'categories = ["b"]']
    settle(pumps, 'frequency = "week"', *vat, *duty)
    history = series_of(pumps).history
    assert history.taxes == pytest.approx(0.75 * np.array([-np.log(1.05), np.log(1.1) * 4 / 7, np.log(1.1) * 3 / 7]))
    assert history.taxed.tolist() == [0.75, 0.75, 0]
    settle(pumps, 'frequency = "week"', *vat[:-1], 'categories = ["c"]')
    with pytest.raises(sp.SettingsError, match="Tax 'vat' covers 'c'"):
        series_of(pumps)
    settle(pumps, "[taxes.vat]", "from = 5", "to = 0")
    with pytest.raises(sp.SettingsError, match="as a percentage"):
        series_of(pumps)


def test_share_that_reprices_for_a_tax_is_recovered_and_forecasts_use_only_earlier_taxes():
    growth, taxes = cost_growth(100), np.zeros(100)
    taxes[[40, 70]] = -0.05, 0.03
    inflation, costs = prices_from(growth, [0.2, 0.2], taxes=0.2 * taxes, noise=2e-4)
    own, moved = MODEL.cost_path_response(costs), 0.8 * (taxes != 0)
    up, down = (1 - moved) * own.freq_up + moved * (taxes > 0), (1 - moved) * own.freq_down + moved * (taxes < 0)
    history = history_of(growth, inflation + 0.8 * taxes, taxes, up, down)
    sectors = Sectors.of([MODEL], [1], 1 / 12)
    fit = fit_costs(sectors, history, CostOptions())
    assert (fit.economy.side.at_once, fit.repriced) == pytest.approx((0.8, 0.8), abs=0.02)
    path = cost_path(fit, Estimate(MODEL))
    assert (path["freq_down"][40], path["freq_up"][70]) == pytest.approx((down[40], up[70]), abs=0.02)
    origins = [origin_at(history, at) for at in (40, 70)]
    ahead = structural(stretches_of(history, origins, [sectors] * 2, CostOptions()))[0].paths
    assert 0.5 < ahead.freq_down[0, KNOWN, 0] < 0.65  # half is assumed, and no tax has been seen
    assert ahead.freq_up[1, KNOWN, 0] == pytest.approx(up[70], abs=0.03)


def test_tax_with_no_period_is_a_scenario_that_falls_on_its_own_categories(tmp_path):
    days = [Calendar("month").start(24240 + step) for step in range(9)]
    prices = np.exp(MODEL.simulate(np.full(8, 0.008), 600, 0).log_prices)
    vat = ["[taxes.vat]", 'from = "0%"', 'to = "10%"', 'categories = ["a"]']
    settle(tmp_path, "estimate = false", "tax_at_once = 0.6", *ALONE, *vat)
    load(tmp_path, quotes_of(days, prices, "abb"), columns=f"{COLUMNS},category=item")
    load(tmp_path, pl.DataFrame({"date": days, "oil": np.exp(0.008 * np.arange(9))}), "oil.csv", columns=None)
    sp.calibrate(workspace=tmp_path, by_category=True)
    table = sp.scenario(workspace=tmp_path, tax="vat", months=36)
    effects = dict(table.filter(ahead=36).select("sector", "effect").rows())
    assert effects == pytest.approx({"all": np.log(1.1) / 3, "a": np.log(1.1), "b": 0}, abs=2e-4)
    first = table.filter(ahead=1, sector="a").row(0, named=True)
    assert min(first["effect"] / np.log(1.1), first["freq_up"]) > 0.6
    stored = sp.query("SELECT DISTINCT shocks FROM scenarios WHERE scenario = 'Tax: vat'", workspace=tmp_path)
    assert stored.item() == "a tax of +10.0% on 33% of prices"


@pytest.mark.parametrize(("frequency", "lumpy"), [("day", True), ("week", False)])
def test_prices_that_all_move_on_a_few_days_are_known_for_lumpy(tmp_path, frequency, lumpy):
    days = [MONDAY + timedelta(number) for number in range(70)]
    load(tmp_path, quotes_of(days, np.outer(10 + np.arange(70) // 5, np.ones(3))))
    load(tmp_path, pl.DataFrame({"date": days, "oil": 50.0 + np.arange(70)}), "oil.csv", columns=None)
    settle(tmp_path, f'frequency = "{frequency}"')
    assert series_of(tmp_path).history.is_lumpy == lumpy

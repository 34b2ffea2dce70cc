from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from rockets import prices_of, true_responses

import stickyprices.pipelines as sp
from stickyprices.reports.sections.asymmetry import rockets
from stickyprices.warehouse import WarehouseError
from support import load, write

COSTS = 0.02 * np.random.default_rng(0).standard_normal(140)
LEVELS = pl.DataFrame({"crude": 50 * np.exp(COSTS.cumsum()), "pump": 200 * np.exp(prices_of(COSTS).cumsum())})


def check(table, unit):
    for name, truth in zip(("rise", "fall"), true_responses(12), strict=True):
        assert table.filter(term=name)["estimate"].to_numpy() == pytest.approx(truth, abs=1e-4)
    assert rockets(table).startswith(f"Rises in costs reach prices faster than falls. After 12 {unit}s, 1% on costs")


def test_file_of_levels(tmp_path):
    LEVELS.write_csv(tmp_path / "fuel.csv")
    options = {"outcome": "pump", "shock": "crude", "draws": 19, "lags": 1, "levels": True}
    check(sp.asymmetry(tmp_path / "fuel.csv", **options).error_correction, "period")
    LEVELS.with_columns(pl.col("crude") - 50).write_csv(tmp_path / "fuel.csv")
    with pytest.raises(WarehouseError, match="'crude' is not always positive"):
        sp.asymmetry(tmp_path / "fuel.csv", **options)


def test_daily_quotes_and_business_day_costs_by_week_and_by_day(tmp_path):
    days = pl.DataFrame({"day": [date(2020, 1, 6) + timedelta(n) for n in range(7 * 140)]})
    daily = days.hstack(LEVELS[np.arange(7 * 140) // 7])
    taxed = daily.with_columns(pl.col("pump") * pl.when(pl.col("day") >= date(2021, 1, 4)).then(1.1).otherwise(1))
    settings = ["[taxes.vat]", 'period = "2021-01-04"', 'from = "0%"', 'to = "10%"', "[asymmetry]", "draws = 19"]
    settings += ["lags = 1", "[costs]", "weights = { crude = 1 }"]
    write(tmp_path / "stickyprices.toml", *settings, 'frequency = "week"')
    load(tmp_path, taxed.with_columns(item=pl.lit("petrol")), columns="period=day,item=item,price=pump")
    load(tmp_path, daily.filter(pl.col("day").dt.weekday() < 6).drop("pump"), "crude.csv", columns=None)
    found = sp.asymmetry(workspace=tmp_path, outcome="freq_up")
    check(found.error_correction, "week")
    assert 125 < found.tests["observations"][0] < 140
    write(tmp_path / "stickyprices.toml", *settings, 'frequency = "day"')
    table = sp.projections(workspace=tmp_path, outcome="freq_up", horizon=1)
    assert table["observations"][0] > 970  # no weekend is lost
    assert table.filter(term="positive", horizon=0)["p_value"][0] < 0.001

"""What a calibration stores for the models that are only compared."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from support import calvo_prices, load, month, quotes_of, rows, write

PERIODS = 60


@pytest.mark.parametrize(("weekly", "followed"), [(False, {"calvo", "ss"}), (True, {"calvo"})])
def test_only_a_weekly_model_that_misses_the_data_has_no_cost_side(tmp_path, weekly, followed):
    quotes = quotes_of(calvo_prices(np.full(600, 0.25), PERIODS, seed=1), items=30)
    weeks = {month(n): str(date(2020, 1, 6) + timedelta(weeks=n)) for n in range(PERIODS)}
    load(tmp_path, quotes.with_columns(pl.col("month").replace(weeks)) if weekly else quotes)
    wages = 100 * np.exp(np.random.default_rng(0).normal(0.002, 0.01, 14).cumsum())
    pl.DataFrame({"month": map(month, range(14)), "wages": wages}).write_csv(tmp_path / "wages.csv")
    sp.ingest(tmp_path / "wages.csv", workspace=tmp_path)
    models = (
        "[calibration]",
        'model = "best"',
        'compare = ["ss", "calvo"]',
        "[passthrough]",
        "shocks = [0.1]",
        "months = 1",
    )
    write(tmp_path / "stickyprices.toml", "[costs]", "weights = { wages = 1 }", "estimate = false", *models)
    sp.calibrate(workspace=tmp_path)
    assert dict(rows(tmp_path, "SELECT model, verdict FROM calibration_fits")) == {
        "calvo": "fits",
        "ss": "does not fit",
    }
    banded = "SELECT model, count(lower) > 0 FROM {} GROUP BY model"
    assert dict(rows(tmp_path, banded.format("cost_path"))) == {name: name == "calvo" for name in followed}
    assert dict(rows(tmp_path, banded.format("passthrough"))) == {"calvo": True, "ss": False}
    assert len(rows(tmp_path, "FROM omissions WHERE result = 'cost_path' AND reason LIKE 'Model ss %'")) == weekly
    assert sp.passthrough(shock=0.1, model="ss", workspace=tmp_path).lower is not None

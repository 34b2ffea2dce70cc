import numpy as np
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.models.pricing import SSModel
from stickyprices.reports.report_data import ReportData
from stickyprices.reports.sections.trend import observed_years

TRUTH = SSModel(inflation=0.04, volatility=0.2, menu_cost=0.012)


def test_fit_at_low_inflation_predicts_simulated_firms_at_high_and_calvo_does_not_move():
    table = sp.trend(moments=vars(TRUTH.moments()), rates=[0.6])
    ours, calvo = table.partition_by("model")
    assert ours["fitted"].to_list() == [True, False]
    firms = SSModel(inflation=0.6, volatility=0.2, menu_cost=0.012).simulate(np.full(6, 0.05), 4000, seed=0)
    assert ours["frequency"][1] == pytest.approx(firms.moments().frequency, abs=0.01)
    assert ours["frequency"][1] > ours["frequency"][0] + 0.1
    assert calvo["frequency"].to_numpy() == pytest.approx(TRUTH.moments().frequency, abs=0.005)
    assert calvo["passthrough"][1] == pytest.approx(calvo["passthrough"][0], abs=1e-3)
    with pytest.raises(sp.SettingsError, match="Cannot take 10 as a rate"):
        sp.trend(moments=vars(TRUTH.moments()), rates=[10])


def test_observed_years_leave_out_those_that_are_mostly_blank():
    time = pl.date_range(pl.date(2020, 1, 1), pl.date(2021, 12, 1), "1mo", eager=True)
    periods = pl.DataFrame({"time": time, "freq_up": [0.2] * 18 + [None] * 6, "freq_down": 0.0, "size_up": 0.05})
    tables = {
        "by_period": periods.with_columns(size_down=pl.lit(None, pl.Float64)),
        "about": pl.DataFrame({"unit": ["month"]}),
        "calibration_fits": pl.DataFrame({"frequency": ["month"], "category": [None]}),
        "cost_index": pl.DataFrame(schema={"period": pl.Date, "frequency": pl.String, "inflation": pl.Float64}),
    }
    (year,) = observed_years(ReportData(tables)).select("year", "inflation", "frequency").rows()
    assert year == pytest.approx((2020, 0.12, 0.2))

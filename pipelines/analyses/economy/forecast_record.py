"""How the forecasts that refreshes stored have turned out."""

import numpy as np
import polars as pl

from ....calibration.forecasts.backtesting import horizons_of
from ....warehouse.store import results
from ....warehouse.store.statements import Connection, fetch
from ...settings import Settings
from ..series.cost_series import Series


def forecast_record(con: Connection, settings: Settings, series: Series) -> pl.DataFrame:
    """Of the forecasts of these prices from each date, only the last counts."""
    history, outcomes = series.history, dict[int, pl.DataFrame]()
    for rows in fetch(con, "FROM forecasts ORDER BY run_id, ahead").partition_by("run_id"):
        start = series.calendar.number(rows["period"][0]) - series.first
        index = results.settings_of(con, rows["run_id"][0])["costs"]["price_index"]
        if start >= 0 and rows.height == history.year and index == settings.costs.price_index:
            came = np.append(history.inflation[start:], np.full(rows.height, np.nan))[: rows.height]
            outcomes[start] = rows.with_columns(actual=came.cumsum()).drop_nans("actual")
    if not outcomes:
        return pl.DataFrame()
    actual = pl.col("actual")
    error = actual - pl.col("cumulative")
    scored = pl.concat(outcomes.values()).filter(pl.col("ahead").is_in(horizons_of(history)))
    table = scored.group_by("ahead").agg(
        forecasts=pl.len(),
        mean_error=error.mean(),
        rmse=(error**2).mean().sqrt(),
        below=(actual < pl.col("cumulative_lower")).sum(),
        above=(actual > pl.col("cumulative_upper")).sum(),
    )
    return table.cast(dict.fromkeys(["ahead", "forecasts", "below", "above"], pl.Int64)).sort("ahead")

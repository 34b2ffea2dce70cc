"""The cost index of the settings, beside observed inflation."""

import numpy as np
import polars as pl

from ...calibration.costs.history import History
from ...warehouse import WarehouseError
from ...warehouse.periods import YEARS, Calendar, Frequency
from ...warehouse.queries import macro, statistics
from ...warehouse.queries.selection import period_numbers
from ...warehouse.store.registry import quote_calendar
from ...warehouse.store.statements import Connection, fetch
from ..settings import Settings
from ..settings.analysis import Costs


def cost_history(con: Connection, costs: Costs) -> pl.DataFrame:
    """`period`, `frequency`, `cost_index`, `cost_growth` and `inflation`; monthly unless a series is coarser."""
    frequency = macro.common_frequency(con, costs.series(), finest="month")
    index = macro.cost_index(con, costs.weights, costs.invert, frequency)
    history = index.join(_inflation(con, costs.price_index, frequency), on="period", how="left", maintain_order="left")
    return history.with_columns(frequency=pl.lit(frequency))


def latest_stretch(history: pl.DataFrame) -> pl.DataFrame:
    """The last run of periods with no gap in cost growth."""
    known = history.with_columns(stretch=pl.col("cost_growth").is_null().cum_sum()).drop_nulls("cost_growth")
    if known.is_empty():
        raise WarehouseError("The cost series share no two consecutive periods. Fill their gaps.")
    return known.filter(pl.col("stretch") == pl.col("stretch").max()).drop("stretch")


def _inflation(con: Connection, price_index: str | None, frequency: Frequency) -> pl.DataFrame:
    if price_index:
        logs = macro.log_levels(con, [price_index], frequency)
        return logs.select("period", inflation=macro.growth(logs["period"], logs[price_index], frequency))
    if quote_calendar(con) != Calendar(frequency):
        return pl.DataFrame(schema={"period": pl.Date, "inflation": pl.Float64})
    return fetch(
        con,
        "SELECT period, sum(sum_up - sum_down)::DOUBLE / sum(pairs) AS inflation FROM store.item_stats "
        "JOIN store.periods USING (period_number) WHERE tier >= 2 AND pairs > 0 GROUP BY period",
    )


def time_series(con: Connection, settings: Settings) -> tuple[History, pl.Series]:
    """Costs and prices over the latest stretch of costs with no gap, and its periods."""
    costs = settings.costs
    table = latest_stretch(cost_history(con, costs))
    calendar = Calendar(table["frequency"][0])
    logs = macro.log_levels(con, list(costs.weights), calendar.frequency).drop_nulls()
    growth = logs.select(pl.col(name).diff() * (-1 if name in costs.invert else 1) for name in costs.weights)
    rises = table.join(_frequency_of_rises(con, settings, calendar), on="period", how="left", maintain_order="left")
    numbers, taxes = np.array([calendar.number(day) for day in table["period"]]), np.zeros(table.height)
    for period, change in costs.taxes.items():
        taxes[numbers == period_numbers(calendar, settings.events.get(period, [period]))[0]] += change
    history = History(
        costs.weights,
        growth.filter(logs["period"].is_in(table["period"].implode())).to_numpy(),
        table["inflation"].to_numpy(),
        rises["freq_up"].to_numpy(),
        taxes,
        numbers % round(1 / YEARS[calendar.frequency]),
        YEARS[calendar.frequency],
    )
    return history, table["period"]


def _frequency_of_rises(con: Connection, settings: Settings, calendar: Calendar) -> pl.DataFrame:
    if quote_calendar(con) == calendar:
        rises = (
            "SELECT period, sum(increases) / sum(pairs) AS freq_up FROM price_stats WHERE sample = $sample GROUP BY 1"
        )
        return fetch(con, rises, sample=settings.calibration.sample)
    if statistics.default_source(con) == "published" and statistics.published_frequency(con) == calendar.frequency:
        totals = statistics.published_history(con).filter("is_total")
        return totals.group_by("period").agg(freq_up=statistics.MEASURES["freq_up"])
    return pl.DataFrame(schema={"period": pl.Date, "freq_up": pl.Float64})

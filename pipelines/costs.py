"""The cost index of the settings, beside observed inflation."""

import polars as pl

from ..warehouse import WarehouseError, macro
from ..warehouse.periods import Calendar, Frequency
from ..warehouse.registry import quote_calendar
from ..warehouse.statements import Connection, fetch
from .settings import Costs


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

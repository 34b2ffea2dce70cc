"""The cost series of the settings, beside observed inflation."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.inflation.history import History
from ...warehouse import WarehouseError
from ...warehouse.periods import YEARS, Calendar
from ...warehouse.queries import macro, moment_sums, statistics
from ...warehouse.queries.selection import period_numbers
from ...warehouse.store.registry import quote_calendar
from ...warehouse.store.statements import Connection
from ..settings import Settings
from ..settings.analysis import Costs
from .cost_levels import Levels, cost_levels


@dataclass(frozen=True, eq=False)
class Series:
    """A `history` that starts in the period numbered `first`, and what was done about gaps in it.

    `last_logs` are the log levels of the cost series in its last period.
    """

    history: History
    calendar: Calendar
    first: int
    last_logs: dict[str, float]
    notes: tuple[str, ...]

    def dates(self, positions: pl.Series) -> pl.Series:
        """The first day of each of those periods of the history, or after it."""
        known = positions.unique()
        starts = [self.calendar.start(self.first + position) for position in known]
        return positions.replace_strict(known, pl.Series(starts, dtype=pl.Date))

    def label(self, position: int) -> str:
        return self.calendar.label(self.first + position)

    def extended(self, count: int, settings: Settings) -> History:
        """The history with `count` more periods, of which only the taxes of the settings are known."""
        history = self.history.extended(count)
        return replace(history, taxes=_taxes(self.calendar, self.first, len(history), settings))


def cost_history(con: Connection, costs: Costs) -> pl.DataFrame:
    """`period`, `frequency`, `cost_index`, `cost_growth` and `inflation`; monthly unless a series is coarser."""
    return _costs_and_prices(con, costs)[0]


def latest_stretch(history: pl.DataFrame) -> pl.DataFrame:
    """The last run of periods with no gap in cost growth."""
    known = history.with_columns(stretch=pl.col("cost_growth").is_null().cum_sum()).drop_nulls("cost_growth")
    if known.is_empty():
        raise WarehouseError("The cost series share no two consecutive periods. Fill their gaps.")
    return known.filter(pl.col("stretch") == pl.col("stretch").max()).drop("stretch")


def time_series(con: Connection, settings: Settings) -> Series:
    """Costs and prices since the last long gap in costs."""
    costs, (whole, levels) = settings.costs, _costs_and_prices(con, settings.costs)
    table, calendar = latest_stretch(whole), levels.calendar
    growth = levels.logs.select(pl.col(name).diff() * (-1 if name in costs.invert else 1) for name in costs.weights)
    rises = table.join(_frequency_of_rises(con, settings, calendar), on="period", how="left", maintain_order="left")
    first, years = calendar.number(table["period"][0]), YEARS[calendar.frequency]
    history = History(
        costs.weights,
        growth.filter(levels.logs["period"].is_in(table["period"].implode())).to_numpy(),
        table["inflation"].to_numpy().copy(),
        rises["freq_up"].to_numpy(),
        _taxes(calendar, first, table.height, settings),
        (first + np.arange(table.height)) % round(1 / years),
        years,
    )
    return Series(history, calendar, first, levels.logs.drop("period").row(-1, named=True), levels.notes)


def _costs_and_prices(con: Connection, costs: Costs) -> tuple[pl.DataFrame, Levels]:
    calendar = Calendar(macro.common_frequency(con, costs.series(), finest="month"))
    inflation = _inflation(con, costs.price_index, calendar)
    last: date | None = max(inflation.drop_nulls()["period"], default=None)
    levels = cost_levels(con, list(costs.weights), calendar, last)
    index = macro.index_of(levels.logs, costs.weights, costs.invert, calendar.frequency)
    history = index.join(inflation, on="period", how="left", maintain_order="left")
    return history.with_columns(frequency=pl.lit(calendar.frequency)), levels


def _taxes(calendar: Calendar, first: int, count: int, settings: Settings) -> Floats:
    numbers, taxes = first + np.arange(count), np.zeros(count)
    for period, change in settings.costs.taxes.items():
        taxes[numbers == period_numbers(calendar, settings.events.get(period, [period]))[0]] += change
    return taxes


def _inflation(con: Connection, price_index: str | None, calendar: Calendar) -> pl.DataFrame:
    if price_index:
        logs = macro.log_levels(con, [price_index], calendar.frequency)
        return logs.select("period", inflation=macro.growth(logs["period"], logs[price_index], calendar.frequency))
    if quote_calendar(con) != calendar:
        return pl.DataFrame(schema={"period": pl.Date, "inflation": pl.Float64})
    return moment_sums.by_period(con, "comparable").select("period", "inflation")


def _frequency_of_rises(con: Connection, settings: Settings, calendar: Calendar) -> pl.DataFrame:
    if quote_calendar(con) == calendar:
        return moment_sums.by_period(con, settings.calibration.sample).select("period", "freq_up")
    if statistics.default_source(con) == "published" and statistics.published_frequency(con) == calendar.frequency:
        totals = statistics.published_history(con).filter("is_total")
        return totals.group_by("period").agg(freq_up=statistics.MEASURES["freq_up"])
    return pl.DataFrame(schema={"period": pl.Date, "freq_up": pl.Float64})

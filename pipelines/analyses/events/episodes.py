"""The episodes of an event, and the series in which they are followed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from ....models.inflation.history import History
from ....warehouse import WarehouseError
from ....warehouse.periods import YEARS, Calendar
from ....warehouse.queries import statistics
from ....warehouse.queries.selection import Period, period_numbers
from ....warehouse.store.registry import quote_calendar
from ....warehouse.store.statements import Connection
from ...settings import Settings
from ..series.cost_levels import Levels
from ..series.cost_series import Series, observed_moves, observed_prices, time_series
from ..series.taxes import by_period, tax_changes
from ..series.thin_periods import thin_periods


@dataclass(frozen=True)
class Episode:
    """One run of an event's periods: `length` of them, from position `at` of a series."""

    event: str
    at: int
    length: int


def episodes_of(events: Mapping[str, Sequence[Period]], series: Series) -> list[Episode]:
    """In order of time. An event that recurs has one for each time."""
    found = []
    for name, periods in events.items():
        places = np.unique(period_numbers(series.calendar, periods)) - series.first
        runs = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
        found += [Episode(name, int(run[0]), run.size) for run in runs if run.size]
    return sorted(found, key=lambda episode: episode.at)


def usual_span(calendar: Calendar) -> int:
    """How many periods an event is followed for: 6, or 13 weeks, or 28 days."""
    return {"day": 28, "week": 13}.get(calendar.frequency, 6)


def event_series(con: Connection, settings: Settings) -> Series:
    """Those of the cost side. With no cost series there are still prices and taxes."""
    if settings.costs.weights:
        return time_series(con, settings)
    thin = thin_periods(con, settings)
    calendar, table = _prices(con, settings, thin)
    if table.is_empty():
        raise WarehouseError("No price is seen in two consecutive periods. Load more quotes.")
    numbers = pl.Series("number", map(calendar.number, table["period"]))
    first, last = min(numbers), max(numbers)
    grid = pl.DataFrame({"number": range(first, last + 1)})
    table = grid.join(table.with_columns(numbers), on="number", how="left", maintain_order="left")
    changes = tuple(tax_changes(con, settings, averaged=False))
    taxes, taxed = by_period(changes, calendar, first, table.height)
    inflation, freq_up, freq_down = table.select("inflation", "freq_up", "freq_down").to_numpy().T.astype(float)
    no_costs, years = np.zeros((table.height, 0)), YEARS[calendar.frequency]
    history = History({}, no_costs, inflation, freq_up, freq_down, taxes, taxed, first, years)
    return Series(history, Levels(table.clear(), calendar, (), {}), table)


def moves_in(con: Connection, settings: Settings, series: Series) -> pl.DataFrame:
    """The observed frequencies and sizes, with a row for each `period` of its history."""
    periods = series.dates(pl.int_range(len(series.history), eager=True)).to_frame("period")
    moves = observed_moves(con, series.calendar, settings.calibration.sample, thin_periods(con, settings))
    return periods.join(moves, "period", "left", maintain_order="left")


def _prices(con: Connection, settings: Settings, thin: Sequence[date]) -> tuple[Calendar, pl.DataFrame]:
    """`inflation`, `freq_up` and `freq_down`, in each `period` of the quotes or of the published counts."""
    published = statistics.default_source(con) == "published"
    calendar = Calendar(statistics.published_frequency(con)) if published else quote_calendar(con)
    if calendar is None or calendar.numbered:
        raise WarehouseError(
            "To follow an event, load dated quotes or published counts, or give weights under [costs]."
        )
    moves = observed_moves(con, calendar, settings.calibration.sample, thin)
    observed = observed_prices(con, calendar, moves, settings.costs.price_index)
    return calendar, observed.filter(pl.col("freq_up").is_not_null() | pl.col("period").is_in(thin))

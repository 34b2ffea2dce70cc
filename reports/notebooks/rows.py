"""Choose and complete the rows that a plot draws."""

from collections.abc import Sequence
from typing import TypeVar

import polars as pl

from ...warehouse import WarehouseError
from ...warehouse.periods import FREQUENCIES, YEARS, Calendar, Frequency
from ...warehouse.reading.dates import Dated, parse_period

_T = TypeVar("_T")


def some(rows: pl.DataFrame, cause: str) -> pl.DataFrame:
    if rows.is_empty():
        raise WarehouseError(f"There is nothing to plot. {cause}")
    return rows


def chosen(option: str, value: _T, choices: Sequence[_T]) -> _T:
    if value not in choices:
        raise WarehouseError(f"{option} is '{value}'. Choose from: {', '.join(map(str, choices))}.")
    return value


def only(rows: pl.DataFrame, column: str, value: str | None) -> pl.DataFrame:
    """The rows with that `value` in a `column`, by default with its first."""
    choices = some(rows, "Print the result: its notes say why.")[column].unique(maintain_order=True).to_list()
    return rows.filter(pl.col(column) == (choices[0] if value is None else chosen(column, value, choices)))


def with_nulls(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
    """With those columns empty, where it lacks them."""
    return rows.with_columns(**{name: pl.lit(None, pl.Float64) for name in names if name not in rows})


def unit_of(periods: pl.Series) -> str:
    """The length of a period, from the dates on which they start."""
    if periods.dtype != pl.Date or periods.n_unique() < 2:
        return "period"
    days = min(periods.unique().sort().diff().drop_nulls().dt.total_days())
    return min(YEARS, key=lambda unit: abs(365.25 * YEARS[unit] - days))


def on_timeline(rows: pl.DataFrame) -> tuple[pl.DataFrame, str]:
    """A row and a `time` for every `period` from the first to the last, so that lines break at gaps; and their unit."""
    labels, unit = rows["period"], "period"
    if labels.str.contains(r"^\d+$").all():  # years too: their numbers read well on an axis
        numbers = labels.cast(pl.Int64).sort()
        every = pl.int_range(numbers[0], numbers[-1] + 1, eager=True)
        timeline = pl.DataFrame({"period": every.cast(pl.String), "time": every})
    else:
        dated = [period for label in labels if (period := parse_period(label))]
        calendar = Calendar(unit := _length(rows, dated))
        first, last = (calendar.number(end(period.start for period in dated)) for end in (min, max))
        span = range(first, last + 1)
        timeline = pl.DataFrame({"period": map(calendar.label, span), "time": map(calendar.start, span)})
    return timeline.join(rows, "period", "left", maintain_order="left"), unit


def _length(rows: pl.DataFrame, dated: Sequence[Dated]) -> Frequency:
    """A week has the label of its Monday, so only the column `period_length` can tell Mondays from weeks."""
    if "period_length" in rows:
        return chosen("period_length", rows["period_length"][0], FREQUENCIES)
    mondays = all(period.unit == "day" and period.start.weekday() == 0 for period in dated)
    return "week" if mondays else dated[0].unit

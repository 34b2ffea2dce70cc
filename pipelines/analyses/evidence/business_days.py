"""Let a series of business days hold its value while markets are shut."""

from datetime import date, timedelta

import polars as pl

_LONGEST_HOLIDAY = 5  # days with no value, such as Maundy Thursday to Easter Monday
_SATURDAY = 5


def held(table: pl.DataFrame) -> pl.DataFrame:
    """A table of daily series by `period`, with weekends and holidays filled in those that skip weekends."""
    columns = {name: _held(dict(table.select("period", name).drop_nulls().rows())) for name in table.columns[1:]}
    days = sorted({day for values in columns.values() for day in values})
    return pl.DataFrame(
        {"period": days, **{name: [values.get(day) for day in days] for name, values in columns.items()}}
    )


def _held(values: dict[date, float]) -> dict[date, float]:
    """Before a longer gap, and at the end, nothing tells a holiday from missing data, so only a weekend is filled."""
    days, filled = sorted(values), dict(values)
    if len([day for day in days if day.weekday() >= _SATURDAY]) > 0.1 * len(days):
        return values
    for day, following in zip(days, [*days[1:], date.max], strict=True):
        missing = (following - day).days - 1
        if missing > _LONGEST_HOLIDAY:
            missing = 6 - day.weekday() if day.weekday() >= _SATURDAY - 1 else 0
        filled |= {day + timedelta(step): values[day] for step in range(1, missing + 1)}
    return filled

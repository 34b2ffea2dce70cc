"""The logs of the cost series on one run of periods. Short gaps are filled, and every gap is named."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from ....models.arrays import Floats, Ints
from ....warehouse.periods import YEARS, Calendar
from ....warehouse.queries import macro
from ....warehouse.store.statements import Connection

_SHORT_YEARS = 0.25
_CLOSED_DAYS = 5  # markets close for as long at Easter


@dataclass(frozen=True, eq=False)
class Levels:
    """`logs` has `period` and a column for each series, in the periods that all of them cover.

    `ends` has the number of the last period in which each was observed.
    """

    logs: pl.DataFrame
    calendar: Calendar
    notes: tuple[str, ...]
    ends: dict[str, int]


def cost_levels(con: Connection, names: Sequence[str], calendar: Calendar, prices_end: date | None) -> Levels:
    """A series that ends a little before prices or other series do, as wages often will, is carried on."""
    table = macro.log_levels(con, names, calendar.frequency, patchy=True)
    complete, numbers = macro.series_table(con, names, calendar.frequency), list(map(calendar.number, table["period"]))
    known = {name: np.array(numbers)[table[name].is_not_null().to_numpy()] for name in names}
    if not all(each.size for each in known.values()):
        return Levels(table.clear(), calendar, (), {})
    short, notes = short_gap(calendar), list[str]()
    ends = {name: int(each[-1]) for name, each in known.items()}
    first, last = max(each[0] for each in known.values()), min(ends.values())
    behind = 0 if prices_end is None else calendar.number(prices_end) - last
    carried = 0 if behind > short else min(max(behind, max(ends.values()) - last), short)
    grid, columns = np.arange(first, last + carried + 1), {}
    for name in names:
        patchy = table.drop_nulls(name).join(complete.drop_nulls(name), on="period", how="anti")["period"]
        if labels := [calendar.label(number) for number in map(calendar.number, patchy) if first <= number <= last]:
            notes.append(f"{name} has gaps within {listed(labels)}, filled by the mean of the rest of the period.")
        columns[name] = _filled(name, known[name], table[name].drop_nulls().to_numpy(), grid, short, calendar, notes)
    if behind > short:
        ended = ", ".join(name for name in names if known[name][-1] == last)
        notes.append(
            f"{ended} ends in {calendar.label(last)}, so the {behind} later periods of prices are not used, and "
            "forecasts and scenarios start from there. Load newer values."
        )
    elif unused := [name for name in names if ends[name] > last + carried]:
        notes.append(
            f"The values of {', '.join(unused)} after {calendar.label(last + carried)} are not used, as other cost "
            "series end sooner. `forecast --path` can take them."
        )
    periods = pl.Series("period", map(calendar.start, grid.tolist()), dtype=pl.Date)
    return Levels(pl.DataFrame(columns).insert_column(0, periods).drop_nans(), calendar, tuple(notes), ends)


def short_gap(calendar: Calendar) -> int:
    """The most periods that a series may lack or lag, and still serve."""
    return max(round(_SHORT_YEARS / YEARS[calendar.frequency]), 1)


def over_closed_days(logs: pl.DataFrame) -> pl.DataFrame:
    """A daily series, by `period`, with its last value on the days between on which it was not published."""
    days, values = _held(logs["period"].cast(pl.Int64).to_numpy(), logs[:, 1].to_numpy())
    held = pl.DataFrame([pl.Series(days).cast(pl.Date), pl.Series(values)], logs.columns)
    return held.filter(pl.col("period") <= logs["period"][-1])


def over_last_gap(logs: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """A price index, by `period`, in a straight line over a short gap just before its newest value.

    That value would otherwise give no change, and go unused. Earlier gaps stay, as a line would tell a backtest the
    future.
    """
    if not 0 < len(gap := _last_gap(logs, calendar)) <= short_gap(calendar):
        return logs
    line = np.linspace(logs[-2, 1], logs[-1, 1], len(gap) + 2)[1:-1]
    filled = pl.DataFrame([pl.Series(map(calendar.start, gap)), pl.Series(line)], logs.columns)
    return pl.concat([logs, filled]).sort("period")


def last_gap_notes(logs: pl.DataFrame, calendar: Calendar) -> tuple[str, ...]:
    if calendar.frequency == "day" or not (gap := _last_gap(logs, calendar)):
        return ()
    missing, last = f"{logs.columns[1]} is missing in {_span(calendar, gap[0], gap[-1])}", calendar.label(gap.stop)
    if len(gap) > short_gap(calendar):
        return (f"{missing}. That gap is too long to fill, so its value for {last} is not used. Load the others.",)
    return (f"{missing}, so its change up to {last} is spread evenly over those {calendar}.",)


def _last_gap(logs: pl.DataFrame, calendar: Calendar) -> range:
    numbers = [calendar.number(day) for day in logs["period"].tail(2)]
    return range(numbers[0] + 1, numbers[-1]) if numbers else range(0)


def _filled(
    name: str, known: Ints, logs: Floats, grid: Ints, short: int, calendar: Calendar, notes: list[str]
) -> Floats:
    if calendar.frequency == "day":
        known, logs = _held(known, logs)
    values, year = np.interp(grid, known, logs), max(4 * short, 12)
    gaps = [(a + 1, b - 1) for a, b in pairwise(known) if b > a + 1 and np.any((grid > a) & (grid < b))]
    rates = np.append(0, np.diff(logs) / np.diff(known))
    for start, end in gaps:  # a line to the value after the gap would tell a backtest the future
        last, inside = int(np.searchsorted(known, start)) - 1, (grid >= start) & (grid <= end)
        usual = np.median(rates[max(last - year + 1, min(last, 1)) : last + 1])
        values[inside] = logs[last] + usual * (grid[inside] - known[last])
    if filled := [_span(calendar, *gap) for gap in gaps if gap[1] - gap[0] < short]:
        notes.append(f"{name} is missing in {listed(filled)}, and is filled in at its usual growth before.")
    for start, end in (gap for gap in gaps if gap[1] - gap[0] >= short):
        values[(grid >= start) & (grid <= end)] = np.nan
        notes.append(
            f"{name} is missing in {_span(calendar, start, end)}. That gap is too long to fill, so the cost side "
            "leaves out all that came before it. Load the missing values."
        )
    if (late := grid > known[-1]).any():
        recent = max(known.size - 1 - year, 0)
        values[late] += (grid[late] - known[-1]) * (logs[-1] - logs[recent]) / max(known[-1] - known[recent], 1)
        notes.append(
            f"{name} ends in {calendar.label(known[-1])}, and is assumed to grow at its recent rate to "
            f"{calendar.label(grid[-1])}."
        )
    return values


def _held(known: Ints, logs: Floats) -> tuple[Ints, Floats]:
    """A series of business days keeps its value while markets are closed."""
    closed = np.diff(known, append=known[-1] + 3) - 1  # its end may be a Friday
    counts = np.where(closed <= _CLOSED_DAYS, closed + 1, 1)
    days = np.concatenate([day + np.arange(count) for day, count in zip(known, counts, strict=True)])
    return days, np.repeat(logs, counts)


def _span(calendar: Calendar, first: int, last: int) -> str:
    return calendar.label(first) if first == last else f"{calendar.label(first)} to {calendar.label(last)}"


def listed(labels: list[str]) -> str:
    return ", ".join(labels[:5]) + (f" and {len(labels) - 5} more" if len(labels) > 5 else "")

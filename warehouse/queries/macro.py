"""Macro series at a common frequency, and the cost index built from them."""

import logging
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from difflib import get_close_matches
from typing import Literal, get_args
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from ..errors import WarehouseError
from ..flaws import flaws, index_flaws
from ..periods import FREQUENCIES, Calendar, Frequency, is_finer
from ..reading.options import how_to_set
from ..store.statements import Connection, fetch, scalar
from .selection import check_choice

log = logging.getLogger("stickyprices")

Conversion = Literal["mean", "last", "sum", "interpolate"]
Use = Literal["any", "level", "prices"]

# A rate may truly be 0, and the price of one input may truly fall to 100.
_SURE: dict[Use, tuple[str, ...]] = {
    "any": (),
    "level": ("placeholder",),
    "prices": ("placeholder", "slip", "base", "changes"),
}
_EDGE_DAYS = 4  # daily data may miss a weekend and a holiday at either end of a period, and still cover it
# A connection reads all series at once, since finding the latest version of one goes through them all.
_read: WeakKeyDictionary[Connection, dict[tuple[object, ...], pl.DataFrame]] = WeakKeyDictionary()


def catalogue(con: Connection) -> pl.DataFrame:
    return fetch(
        con,
        "SELECT series, frequency, min(period) AS first_period, max(period) AS last_period, count(*) AS observations, "
        "max(title) AS title FROM macro_series GROUP BY ALL ORDER BY series, frequency",
    )


def file_with(con: Connection, names: Sequence[str], frequency: Frequency) -> str | None:
    """The latest file that has every one of `names`."""
    return scalar(
        con,
        "SELECT name FROM store.macro_rows r JOIN store.parts USING (part_id) "
        "WHERE list_contains($names, series) AND r.frequency = $frequency "
        "GROUP BY part_id, name HAVING count(DISTINCT series) = len($names) ORDER BY part_id DESC",
        names=list(names),
        frequency=frequency,
    )


def series_table(
    con: Connection,
    names: Sequence[str],
    frequency: Frequency | None = None,
    how: Conversion = "mean",
    patchy: bool = False,
) -> pl.DataFrame:
    """The named series side by side, by `period`. The default frequency is the finest that all of them have.

    With `patchy`, a period inside a finer series counts even if a holiday or a gap has taken up to half of it.
    """
    check_choice("frequency", frequency, (None, *FREQUENCIES))
    check_choice("how", how, get_args(Conversion))
    _require_names(names)
    observed = {name: _observations(con, name) for name in names}
    calendar = Calendar(frequency or _coarsest_of_finest(observed.values()))
    table = pl.DataFrame(schema={"period": pl.Date})
    for name, rows in observed.items():
        converted = _converted(rows, name, calendar, how, patchy).rename({"value": name})
        table = table.join(converted, on="period", how="full", coalesce=True)
    return table.sort("period")


def common_frequency(con: Connection, names: Sequence[str], finest: Frequency) -> Frequency:
    """The finest frequency that all of `names` can be had at, and no finer than `finest`."""
    _require_names(names)
    return max(finest, _coarsest_of_finest([_observations(con, name) for name in names]), key=FREQUENCIES.index)


def cost_index(
    con: Connection, weights: Mapping[str, float], invert: Collection[str], frequency: Frequency
) -> pl.DataFrame:
    """The product of each series to the power of its weight, as `cost_index` (first period 100) and `cost_growth`.

    Series in `invert` enter as their reciprocals. Growth is null after a period that some series lacks.
    """
    return index_of(log_levels(con, list(weights), frequency, patchy=True).drop_nulls(), weights, invert, frequency)


def index_of(
    logs: pl.DataFrame, weights: Mapping[str, float], invert: Collection[str], frequency: Frequency
) -> pl.DataFrame:
    """The same, from the log levels of the series in the periods that they share."""
    if logs.height < 2:
        raise WarehouseError(f"The cost series ({', '.join(weights)}) share fewer than two periods. Load longer ones.")
    signed = np.array([-weight if name in invert else weight for name, weight in weights.items()])
    level = logs.drop("period").to_numpy() @ signed
    return logs.select("period").with_columns(
        cost_index=100 * np.exp(level - level[0]), cost_growth=growth(logs["period"], pl.Series(level), frequency)
    )


def log_levels(con: Connection, names: Sequence[str], frequency: Frequency, patchy: bool = False) -> pl.DataFrame:
    table = series_table(con, names, frequency, patchy=patchy)
    for name in names:
        if len(bad := table["period"].filter(table[name] <= 0)):
            check_series(con, name, frequency)  # which knows a placeholder
            raise WarehouseError(
                f"Series '{name}' is not positive in {bad[0]}, so it has no log. Use a level, not a rate. If it holds "
                f"changes on the period before, load its file again and {how_to_set('changes', 'percent')}."
            )
    return table.select("period", *(table[name].log() for name in names))


def check_series(con: Connection, name: str, frequency: Frequency, use: Use = "level") -> list[str]:
    """Refuse a series that is surely misread, and warn of one that may be. Returns the warnings.

    `frequency` is that at which it is used. The more that its `use` says about it, the more can be told.
    """
    rows, calendar = _nearest(_observations(con, name), frequency)
    values, numbers = rows["value"].to_numpy(), list(map(calendar.number, rows["period"]))
    found = flaws(values, numbers, calendar)
    if use == "prices" and all(flaw.kind == "stray" for flaw in found) and values.min() > 0:
        found += index_flaws(values, numbers, calendar)
    if worst := next((flaw for flaw in found if flaw.kind in _SURE[use]), None):
        raise WarehouseError(worst.message(name))
    for flaw in found:
        log.warning(flaw.message(name))
    return [flaw.message(name) for flaw in found]


def growth(periods: pl.Series, log_level: pl.Series, frequency: Frequency) -> pl.Series:
    """First differences, never across a gap."""
    steps = pl.Series(map(Calendar(frequency).number, periods), dtype=pl.Int64).diff()
    return log_level.diff().set((steps != 1).fill_null(True), None)


def _require_names(names: Sequence[str]) -> None:
    if not names:
        raise WarehouseError(
            "There is no cost index. Load macro series, and give their weights under [costs] in stickyprices.toml."
        )


def forget_series(con: Connection) -> None:
    """After their files have changed."""
    _read.pop(con, None)


def _observations(con: Connection, name: str) -> pl.DataFrame:
    if con not in _read:
        rows = fetch(con, "SELECT series, frequency, period, value FROM macro_series ORDER BY period")
        _read[con] = rows.partition_by("series", as_dict=True, include_key=False)
    rows = _read[con].get((name,), pl.DataFrame())
    if rows.is_empty():  # FILE:SERIES reaches a series whose name another file uses too
        rows = fetch(
            con,
            "SELECT r.frequency, period, value FROM store.macro_rows r JOIN store.parts USING (part_id) "
            "WHERE name || ':' || series = $name "
            "QUALIFY part_id = max(part_id) OVER (PARTITION BY r.frequency, period) ORDER BY period",
            name=name,
        )
    if rows.is_empty():
        known = {
            series.casefold(): series
            for (series,) in con.execute("SELECT DISTINCT series FROM macro_series").fetchall()
        }
        close = get_close_matches(name.casefold(), known, n=1)
        hint = f"Did you mean '{known[close[0]]}'?" if close else "Load it; `stickyprices series` lists those loaded."
        raise WarehouseError(f"No macro series is called '{name}'. {hint}")
    return rows


def _coarsest_of_finest(observed: Collection[pl.DataFrame]) -> Frequency:
    return FREQUENCIES[max(min(map(FREQUENCIES.index, rows["frequency"].unique())) for rows in observed)]


def _nearest(rows: pl.DataFrame, frequency: Frequency) -> tuple[pl.DataFrame, Calendar]:
    """The rows at `frequency`, else at the nearest finer one, else at the finest; and their calendar."""
    rank, ranks = FREQUENCIES.index(frequency), set(map(FREQUENCIES.index, rows["frequency"].unique()))
    own = FREQUENCIES[max((r for r in ranks if r <= rank), default=min(ranks))]
    return rows.filter(pl.col("frequency") == own).drop("frequency"), Calendar(own)


def _converted(rows: pl.DataFrame, name: str, target: Calendar, how: Conversion, patchy: bool) -> pl.DataFrame:
    """A series as published at the target frequency, else from the nearest finer one, else interpolated."""
    rows, own = _nearest(rows, target.frequency)
    if own == target:
        return rows
    if is_finer(own.frequency, target.frequency):
        return _aggregated(rows, own, target, how, patchy)
    if how != "interpolate":
        raise WarehouseError(f"Series '{name}' is in {own}. To get {target} from it, use --how interpolate.")
    return _interpolated(rows, own, target)


def _aggregated(rows: pl.DataFrame, own: Calendar, target: Calendar, how: Conversion, patchy: bool) -> pl.DataFrame:
    """Only periods that the finer series covers: all their months, or days and weeks from end to end."""
    value = {"last": pl.col("value").last(), "sum": pl.col("value").sum()}.get(how, pl.col("value").mean())
    grouped = (
        rows.with_columns(number=pl.Series(map(target.number, rows["period"]), dtype=pl.Int64))
        .group_by("number", maintain_order=True)
        .agg(value, first=pl.col("period").first(), last=pl.col("period").last(), count=pl.len())
    )

    usual = int(np.median(grouped["count"]))

    def is_covered(number: int, first: date, last: date, count: int) -> bool:
        start, end = target.start(number), target.start(number + 1)
        if patchy and grouped["number"][0] < number < grouped["number"][-1] and 2 * count >= usual:
            return True
        if own.frequency in ("day", "week"):
            slack = _EDGE_DAYS if own.frequency == "day" else 6
            return max((first - start).days, (end - last).days - 1) <= slack
        return count == own.number(end) - own.number(start)

    whole = grouped.filter(pl.Series([is_covered(*row) for row in grouped.drop("value").rows()]))
    return whole.select(period=pl.Series(map(target.start, whole["number"]), dtype=pl.Date), value="value")


def _interpolated(rows: pl.DataFrame, own: Calendar, target: Calendar) -> pl.DataFrame:
    """Straight lines between the middles of the coarser periods."""

    def middle(calendar: Calendar, number: int) -> float:
        return (calendar.start(number).toordinal() + calendar.start(number + 1).toordinal()) / 2

    known = [middle(own, own.number(day)) for day in rows["period"]]
    end = own.start(own.number(rows["period"][-1]) + 1) - timedelta(1)
    numbers = range(target.number(rows["period"][0]), target.number(end) + 1)
    values = np.interp([middle(target, n) for n in numbers], known, rows["value"], left=np.nan, right=np.nan)
    return pl.DataFrame({"period": map(target.start, numbers), "value": values}).drop_nans("value")

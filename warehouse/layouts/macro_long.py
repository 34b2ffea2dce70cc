"""Macro series stacked one value to a row: `period, series, value`, and SDMX-CSV."""

import re

import polars as pl

from ..reading.grid import Grid
from ..reading.options import ReadOptions
from ..reading.table import Table
from ..reading.timeline import largest_first
from .base import Context, Records, find_table, first_present, split_names
from .names import USUAL
from .records import dated_rows, number_columns, once_each, with_periods

_SERIES = ["series", "series_id", "variable", "indicator", "name"]
_SDMX_PREAMBLE = {"STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION", "DATAFLOW", "KEY"}


def read(grid: Grid, context: Context) -> Records | None:
    if table := find_table(grid, ["time_period"], ["obs_value"]):
        time, value = table.keys.index("time_period"), table.keys.index("obs_value")
        before = table.header[:time] if time < value else table.header[:time:-1]  # attributes lie past the value
        codes = [name for name in before if re.fullmatch("[A-Z0-9_]+", name)] or before
        dimensions = [name for name in codes if name.upper() not in _SDMX_PREAMBLE]
        return _stacked(table, "sdmx", ["TIME_PERIOD"], dimensions, "OBS_VALUE", context.options)
    if table := find_table(grid, USUAL["period"], _SERIES, ["value"]):
        period, series = (first_present(table, names) or "" for names in (USUAL["period"], _SERIES))
        return _stacked(table, "stacked", [period], [series], "value", context.options)
    return None


def read_named(grid: Grid, context: Context) -> Records | None:
    roles = {role: split_names(grid, entry) for role, entry in context.options.columns.items()}
    table = find_table(grid, *([name] for names in roles.values() for name in names))
    if table is None:
        return None
    period = largest_first(roles["period"])
    return _stacked(table, "stacked", period, roles.get("series", []), roles["value"][0], context.options)


def _stacked(
    table: Table, layout: str, period: list[str], series: list[str], value: str, options: ReadOptions
) -> Records:
    column = table.column(value)
    rows = dated_rows(table, period, [column], options)
    # In SDMX, _Z marks a dimension that does not apply.
    names = table.text(rows, *series, separator=".").str.replace_all(r"\._Z\b", "") if series else pl.lit(value)
    values = rows.select("row", "day", "unit").with_columns(
        series=names, value=number_columns(table, rows, [column], options)[column]
    )
    timed = pl.concat(with_periods(one, options.frequency) for one in values.partition_by("series"))
    return Records("macro", layout, once_each(table, timed.drop_nulls("value"), ["series", "frequency", "period"]))

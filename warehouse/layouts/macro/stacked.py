"""Macro series stacked one value to a row: `period, series, value`, and SDMX-CSV."""

import re
from dataclasses import replace

import polars as pl

from ...errors import FileError
from ...reading.grid import Grid, header_key
from ...reading.options import ReadOptions
from ...reading.table import TextTable
from ...reading.timeline import largest_first
from ..base import Context, Records, find_table, first_present, named_table
from ..names import USUAL
from ..records import dated_rows, number_columns, once_each, with_periods
from .tidy import period_names

_SERIES = ["series", "series_id", "variable", "indicator", "name"]
_SDMX_PREAMBLE = {"structure", "structure_id", "structure_name", "action", "dataflow", "key", "last_update"}
#: The BIS puts these before TIME_PERIOD, among the dimensions.
_SDMX_ATTRIBUTES = re.compile(
    r"unit_mult|decimals|availability|title(_ts|_grp)?|time_format|breaks|coverage|compilation|source_ref|supp_info.*"
)
MORE_COLUMNS = "Keep one; or, if they are different series, name every column that parts them: series=A+B."


def read(grid: Grid, context: Context) -> Records | None:
    if table := find_table(_ids_alone(grid), ["time_period"], ["obs_value"]):
        return _stacked(table, "sdmx", ["TIME_PERIOD"], _dimensions(table), "OBS_VALUE", context.options)
    if table := find_table(grid, USUAL["period"], _SERIES, ["value"]):
        period = period_names(table) or [first_present(table, USUAL["period"]) or ""]
        return _stacked(table, "stacked", period, [first_present(table, _SERIES) or ""], "value", context.options)
    return None


def read_named(grid: Grid, context: Context) -> Records | None:
    if (found := named_table(grid, context.options.columns)) is None:
        return None
    table, roles = found
    period = largest_first(roles["period"])
    return _stacked(table, "stacked", period, roles.get("series", []), roles["value"][0], context.options)


def _ids_alone(grid: Grid) -> Grid:
    """SDMX may give a label after each id, as in `OBS_VALUE:Observation Value` and `M: Monthly`."""
    keys = ((row, key) for row, keys in grid.keys.items() for key in keys)
    row = next((row for row, key in keys if key.startswith("obs_value_") and ":" in "".join(grid.head[row])), None)
    if row is None:
        return grid
    ids = pl.col(r"^c\d+$").str.replace(r"^\s*([\w-]+):\s.*", "$1")
    head = [*grid.head[:row], [cell.partition(":")[0] for cell in grid.head[row]], *grid.head[row + 1 :]]
    return replace(grid.with_body(lambda skip: (batch.with_columns(ids) for batch in grid.body(skip))), head=head)


def _dimensions(table: TextTable) -> list[str]:
    """The columns that name an SDMX series. They have ids in one case, or hold codes, unlike the labels between."""
    time, value = table.keys.index("time_period"), table.keys.index("obs_value")
    before = table.header[:time] if time < value else table.header[:time:-1]  # attributes lie past the value
    names = [name for name in before if name and header_key(name) not in _SDMX_PREAMBLE]
    names = [name for name in names if not _SDMX_ATTRIBUTES.fullmatch(header_key(name))]

    def is_dimension(name: str) -> bool:
        if re.fullmatch("[A-Z0-9_]+|[a-z0-9_]+", name.partition(":")[0]):
            return True
        return not table.has("structure_name") and all(
            re.fullmatch("[A-Z0-9_]+", cell) for (cell,) in table.below(name)
        )

    return list(filter(is_dimension, names)) or names


def _stacked(
    table: TextTable, layout: str, period: list[str], series: list[str], value: str, options: ReadOptions
) -> Records:
    column = table.column(value)
    rows = dated_rows(table, period, [column], options)
    # In SDMX, _Z marks a dimension that does not apply.
    names = table.text(rows, *series, separator=".").str.replace_all(r"\._Z\b", "") if series else pl.lit(value)
    values = rows.select("row", "day", "unit").with_columns(
        series=names, value=number_columns(table, rows, [column], options, list(map(table.column, series)))[column]
    )
    if layout == "stacked" and "series_title" in table.keys:
        values = values.with_columns(title=table.text(rows, "series_title").replace("", None))
    if not values["value"].count():
        raise FileError(f"{table.name} has periods but no values. Export or download it again.")
    timed = pl.concat(with_periods(one, options.frequency) for one in values.partition_by("series"))
    return Records(
        "macro", layout, once_each(table, timed.drop_nulls("value"), ["series", "frequency", "period"], MORE_COLUMNS)
    )

"""ONS time series as shipped: rows of metadata, then years, quarters and months stacked in one column."""

from ..reading.grid import Grid
from .base import Context, Records, find_table
from .macro.tidy import side_by_side

_METADATA = {"cdid", "source_dataset_id", "preunit", "unit", "release_date", "next_release", "important_notes"}


def read(grid: Grid, context: Context) -> Records | None:
    table = find_table(grid, ["cdid"])
    if table is None:
        return None
    index = table.keys.index("cdid")
    names = {f"c{i}": name for i, name in enumerate(table.header) if name and i != index}
    titled = find_table(grid, ["title"])
    titles = dict(zip(table.header, titled.header, strict=False)) if titled else {}
    metadata = [number for number, keys in grid.keys.items() if keys & _METADATA]
    table.preamble = metadata[-1] + 1
    return Records("macro", "ons-series", side_by_side(table, ["cdid"], names, titles, context.options))

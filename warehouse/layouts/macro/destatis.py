"""The flat files of Destatis's GENESIS database, in which the month is one more variable beside the year."""

import re
from dataclasses import replace

import polars as pl

from ...reading.grid import HEAD_ROWS, Grid
from ...reading.table import RAGGED, TextTable
from ..base import Context, Records, find_table
from . import stacked

#: The codes of months, quarters and halves, such as MONAT01, and the letter that a period has for each.
_PARTS = {"MONAT": "M", "QUART": "Q", "HALBJH": "H"}
_PART = rf"^({'|'.join(_PARTS)})\d+$"


def read(grid: Grid, context: Context) -> Records | None:
    table = find_table(grid, ["statistics_code"], ["time"], ["value"], ["value_variable_code"], ["value_unit"])
    if table is None:
        return None
    rows = table.whole()
    table.refuse(rows, rows["ragged"], rows["c0"], RAGGED)
    tidy = _tidy(table, rows)
    head = [["period", "series", "value"], *map(list, tidy.select("c0", "c1", "c2").head(HEAD_ROWS).rows())]
    found = stacked.read(replace(grid, head=head, body=lambda _: iter([tidy]), header=0), context)
    return found and Records("macro", "destatis", found.rows)


def _tidy(table: TextTable, rows: pl.DataFrame) -> pl.DataFrame:
    """A series is named by its variable, its attributes, and the unit, which alone parts an index from its rate."""
    codes = [table.text(rows, key) for key in table.keys if re.fullmatch(r"\d+_variable_attribute_code", key)]
    parts = [pl.lit(code).str.extract(f"({_PART})").str.replace_many(_PARTS) for code in codes]
    others = [pl.lit(code).str.replace(_PART, "").replace("", None) for code in codes]
    variable, unit = (pl.lit(table.text(rows, name)) for name in ("value_variable_code", "value_unit"))
    return rows.select(
        "row",
        "fields",
        c0=pl.concat_str(pl.lit(table.text(rows, "time")), *parts, ignore_nulls=True),
        c1=pl.concat_str(variable, *others, unit, separator=".", ignore_nulls=True),
        c2=table.raw(rows, "value"),
    ).with_columns(fields=3)

"""Facts about items: their CPI weights, or those of their ONS segments, and their categories."""

from datetime import date

import polars as pl

from ..errors import FileError
from ..reading.grid import Grid
from ..reading.table import RAGGED, TextTable
from .base import Context, Records, find_table, first_present
from .names import TOTAL, USUAL
from .ons_quotes import ons_code
from .records import dated_rows, note_skipped, number_columns, once_each

_ITEM = ["item_id", "item", "cs_id"]
# In ONS item indices, COICOP_WEIGHT is the CPI weight. ITEM_WEIGHT is the RPI's.
_WEIGHT = ["coicop_weight", "cpi_weight", "weight"]
_COICOP = ["coicop4_id", "coicop5_id", "coicop"]


def read_weights(grid: Grid, context: Context) -> Records | None:
    table = find_table(grid, _ITEM, _WEIGHT)
    if table is None or _has_prices(table):
        return None
    column = table.column(first_present(table, _WEIGHT) or "")
    if period := first_present(table, USUAL["period"]):
        rows = dated_rows(table, [period], [column], context.options)
    else:
        rows = _item_rows(table).with_columns(day=date.min)
    values = number_columns(table, rows, [column], context.options)[column]
    table.refuse(rows, (values < 0).fill_null(False), rows[column], "is not a weight. Give a number, 0 or more.")
    found = rows.select("row", period="day").with_columns(
        item=_items(table, rows), weight=values, category=_optional(table, rows, ["category"])
    )
    note_skipped(table, found.filter(pl.col("item").str.contains(TOTAL)), "totals")
    found = found.filter(~pl.col("item").str.contains(TOTAL)).drop_nulls("weight")
    if found.is_empty():
        raise FileError(f"{table.name} has items but no weights. Export or download it again.")
    layout = "ons-item-indices" if table.has("coicop_weight") else "item-weights"
    if first_present(table, _ITEM) == "cs_id":
        layout, found = "ons-segment-weights", found.with_columns(item=ons_code(found["item"]))
    return Records("weights", layout, once_each(table, found, ["item", "period"]))


def read_categories(grid: Grid, context: Context) -> Records | None:
    table = find_table(grid, _ITEM, [*_COICOP, "category"])
    if table is None or _has_prices(table) or first_present(table, USUAL["period"]):
        return None
    rows = _item_rows(table)
    found = rows.select("row").with_columns(
        item=_items(table, rows),
        category=_optional(table, rows, ["category", "desc", *_COICOP]),
        coicop=_optional(table, rows, _COICOP),
    )
    return Records("categories", "item-categories", once_each(table, found, ["item"]))


def _has_prices(table: TextTable) -> bool:
    """A table of quotes can have these columns too, with a price or a row of dates beside them."""
    dated = sum(key[:1].isdigit() for key in table.keys)
    return dated > 1 or any(first_present(table, USUAL[role]) for role in ("price", "outlet"))


def _item_rows(table: TextTable) -> pl.DataFrame:
    rows = table.whole()
    filled = pl.sum_horizontal(pl.col(r"^c\d+$").str.strip_chars() != "")
    rows = rows.with_columns(is_note=(filled < 2) | (_items(table, rows) == ""))
    note_skipped(table, rows.filter("is_note"), "no item or no value")
    rows = rows.filter(~pl.col("is_note"))
    table.refuse(rows, rows["ragged"], rows["c0"], RAGGED)
    return rows


def _items(table: TextTable, rows: pl.DataFrame) -> pl.Series:
    return table.text(rows, first_present(table, _ITEM) or "")


def _optional(table: TextTable, rows: pl.DataFrame, names: list[str]) -> pl.Series | pl.Expr:
    name = first_present(table, names)
    return table.text(rows, name).replace("", None) if name else pl.lit(None, pl.String)

"""Facts about items: their CPI weights, or those of their ONS segments, and their categories."""

from datetime import date

import polars as pl

from ..errors import FileError
from ..reading.grid import Grid
from ..reading.options import ReadOptions
from ..reading.table import RAGGED, TextTable
from ..reading.timeline import largest_first
from .base import Context, Records, Roles, find_table, first_present, named_table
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
    roles = _present(table, item=_ITEM, weight=_WEIGHT, period=USUAL["period"], category=["category"])
    found = _weights(table, roles, context.options)
    if roles["item"] == ["cs_id"]:
        return Records("weights", "ons-segment-weights", found)
    return Records("weights", "ons-item-indices" if table.has("coicop_weight") else "item-weights", found)


def read_categories(grid: Grid, context: Context) -> Records | None:
    table = find_table(grid, _ITEM, [*_COICOP, "category"])
    if table is None or _has_prices(table) or first_present(table, USUAL["period"]):
        return None
    return _categories(table, _present(table, item=_ITEM, category=["category", "desc", *_COICOP], coicop=_COICOP))


def read_named(grid: Grid, context: Context) -> Records | None:
    if (found := named_table(grid, context.options.columns)) is None:
        return None
    table, roles = found
    if "weight" not in roles:
        return _categories(table, roles)
    return Records("weights", "item-weights", _weights(table, roles, context.options))


def _present(table: TextTable, **choices: list[str]) -> Roles:
    return {role: [name] for role, names in choices.items() if (name := first_present(table, names))}


def _weights(table: TextTable, roles: Roles, options: ReadOptions) -> pl.DataFrame:
    column = table.column(roles["weight"][0])
    if "period" in roles:
        rows = dated_rows(table, largest_first(roles["period"]), [column], options)
    else:
        rows = _item_rows(table, roles).with_columns(day=date.min)
    values = number_columns(table, rows, [column], options)[column]
    table.refuse(rows, (values < 0).fill_null(False), rows[column], "is not a weight. Give a number, 0 or more.")
    found = rows.select("row", period="day").with_columns(
        item=table.text(rows, *roles["item"]), weight=values, category=_optional(table, rows, roles.get("category"))
    )
    note_skipped(table, found.filter(pl.col("item").str.contains(TOTAL)), "totals")
    found = found.filter(~pl.col("item").str.contains(TOTAL)).drop_nulls("weight")
    if found.is_empty():
        raise FileError(f"{table.name} has items but no weights. Export or download it again.")
    if roles["item"] == ["cs_id"]:
        found = found.with_columns(item=ons_code(found["item"]))
    return once_each(table, found, ["item", "period"])


def _categories(table: TextTable, roles: Roles) -> Records:
    rows = _item_rows(table, roles)
    found = rows.select("row").with_columns(
        item=table.text(rows, *roles["item"]),
        category=_optional(table, rows, roles["category"]),
        coicop=_optional(table, rows, roles.get("coicop")),
    )
    return Records("categories", "item-categories", once_each(table, _with_counts(table, rows, found), ["item"]))


def _with_counts(table: TextTable, rows: pl.DataFrame, found: pl.DataFrame) -> pl.DataFrame:
    """Davies's table by item also counts each one's changes, and may name the published series that it is part of."""
    component, counts = first_present(table, ["cdid", "component"]), ["up", "down", "level"]
    if component is None or not all(map(table.has, counts)):
        return found
    up, down, level = number_columns(table, rows, [table.column(name) for name in counts], ReadOptions())
    return found.with_columns(component=_optional(table, rows, [component]), pairs=up + down + level, changes=up + down)


def _has_prices(table: TextTable) -> bool:
    """A table of quotes can have these columns too, with a price or a row of dates beside them."""
    dated = sum(key[:1].isdigit() for key in table.keys)
    return dated > 1 or any(first_present(table, USUAL[role]) for role in ("price", "outlet"))


def _item_rows(table: TextTable, roles: Roles) -> pl.DataFrame:
    rows = table.whole()
    filled = pl.sum_horizontal(pl.col(r"^c\d+$").str.strip_chars() != "")
    rows = rows.with_columns(is_note=(filled < 2) | (table.text(rows, *roles["item"], separator="") == ""))
    note_skipped(table, rows.filter("is_note"), "no item or no value")
    rows = rows.filter(~pl.col("is_note"))
    table.refuse(rows, rows["ragged"], rows["c0"], RAGGED)
    return rows


def _optional(table: TextTable, rows: pl.DataFrame, names: list[str] | None) -> pl.Series | pl.Expr:
    return table.text(rows, *names).replace("", None) if names else pl.lit(None, pl.String)

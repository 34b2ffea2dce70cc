"""ONS price quote files: to January 2025, from February 2025, and those with consumption segments alone."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from ..reading.clock import Clock
from ..reading.grid import Grid
from ..reading.numbers import decimal_mark, to_numbers
from ..reading.options import DecimalMark
from ..reading.table import TextTable, by_spelling, trimmed
from .base import Context, QuoteBatch, Quotes, find_table, first_present
from .quote_rows import is_data, origin, period_columns, quote_rows, table_clock, weights

_OUTLET = ("shop_code", "region", "shop_type")
_VALID = r"(?i)^(0*[34](\.0*)?|true|t)$"
_VALIDITY = r"(?i)^(\d+(\.0*)?|true|false|t|f|)$"


def read(grid: Grid, context: Context) -> Quotes | None:
    needed = [[name] for name in ("quote_date", "validity", "price", *_OUTLET)]
    table = find_table(grid, ["item_id", "cs_id"], *needed)
    if table is None:
        return None
    monthly = replace(
        context, options=replace(context.options, frequency="month", carry_forward=False, carry_limit=None)
    )
    clock = table_clock(table, ["quote_date"], monthly)
    mark = decimal_mark(table, [table.column("price")], context.options.decimal)
    layout = "ons-segments" if not table.has("item_id") else "ons-2025" if table.has("cs_id") else "ons"
    batches = (_rows(table, batch, clock, mark) for batch in table.batches())
    # A source's rule for repeats is meant for the files that its `columns` describe, if it has any.
    return Quotes(layout, clock, batches, "conflict" if context.options.columns else monthly.options.rule)


def _rows(table: TextTable, batch: pl.DataFrame, clock: Clock, mark: DecimalMark) -> QuoteBatch:
    cells = period_columns(table, batch, ["quote_date"], clock)
    data = is_data(batch, cells)
    outlet = [pl.lit(ons_code(table.raw(batch, name))) for name in _OUTLET]
    cells |= {
        "item": ons_code(table.raw(batch, "item_id" if table.has("item_id") else "cs_id")),
        "outlet": pl.select(pl.concat_str(outlet, separator="|")).to_series(),
        "price": table.raw(batch, "price"),
        "invalid": ~_checked(table, batch, "validity", _validity, data, "Write a number, TRUE or FALSE.").fill_null(
            False
        ),
    }
    used = data & ~cells["invalid"]
    if table.has("indicator_box"):
        flags = _checked(table, batch, "indicator_box", _flags, used, "Write one character, or none.")
        cells["flag"] = flags.set(flags == "", None)
    if description := first_present(table, ["item_desc"] if table.has("item_id") else ["cs_desc"]):
        cells["description"] = table.raw(batch, description)
    if table.has("cs_id"):
        cells["segment"] = ons_code(table.raw(batch, "cs_id"))
    for role, column in {"weight": "shop_weight", "stratum_weight": "stratum_weight"}.items():
        if table.has(column):
            cells[role] = weights(table, batch, column, mark, used)
    if table.has("stratum_cell"):
        cells["stratum"] = ons_code(table.raw(batch, "stratum_cell")).cast(pl.Int32, strict=False)
    quote = pl.DataFrame({name: cells[name] for name in ("period_number", "item", "outlet")})
    found = quote_rows(pl.DataFrame(cells | origin(table, batch, quote)), mark)
    return replace(found, bases=_base_sums(table, batch, cells, used, mark))


def _base_sums(
    table: TextTable, batch: pl.DataFrame, cells: dict[str, pl.Series], used: pl.Series, mark: DecimalMark
) -> pl.DataFrame:
    """The ONS's index takes every valid row with a valid base price, even those of a shop that is listed twice."""
    base = first_present(table, ["base_price_cpi", "base_price"])
    if base is None or not {"weight", "stratum", "stratum_weight"} <= cells.keys():
        return pl.DataFrame()
    if table.has("base_validity"):
        used = used & by_spelling(table.raw(batch, "base_validity"), _validity).fill_null(False)
    keys = ["period_number", "item", "stratum"]
    rows = pl.DataFrame({name: cells[name] for name in (*keys, "stratum_weight", "weight")})
    rows = rows.with_columns(price=to_numbers(cells["price"], mark), base=to_numbers(table.raw(batch, base), mark))
    rows = rows.filter(used, pl.col("price") > 0, pl.col("base") > 0, pl.col("weight") > 0)
    log_sum = (pl.col("weight") * (pl.col("price") / pl.col("base")).log()).sum()
    return rows.group_by(keys).agg(pl.max("stratum_weight"), pl.sum("weight"), log_sum=log_sum)


def _checked(
    table: TextTable,
    batch: pl.DataFrame,
    column: str,
    convert: Callable[[pl.Series], pl.Series],
    used: pl.Series,
    remedy: str,
) -> pl.Series:
    cells = table.raw(batch, column)
    values = by_spelling(cells, convert)
    table.refuse(batch, used & values.is_null(), cells, f"is not a value of {column.upper()}. {remedy}")
    return values


def _validity(spellings: pl.Series) -> pl.Series:
    return spellings.str.contains(_VALID).set(~spellings.str.contains(_VALIDITY), None)


def _flags(spellings: pl.Series) -> pl.Series:
    """A capital letter, or nothing. Other single characters mean nothing to the samples."""
    letters = spellings.str.to_uppercase().str.replace(r"^(N/?A|NAN|NULL|NONE|[^A-Z])$", "")
    return letters.set(letters.str.len_chars() > 1, None)


def ons_code(cells: pl.Series) -> pl.Series:
    """ONS codes are numbers, so 0801 and 801.0 are shop 801 whichever program saved the file."""
    if not cells.cast(pl.UInt32, strict=False).has_nulls() and not (cells < "1").any():
        return cells
    return trimmed(cells).str.replace(r"^0*(\d+?)([.,]0+)?$", "$1")

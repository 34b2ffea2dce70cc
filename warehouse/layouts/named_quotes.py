"""Quotes in any long or wide table, read by the columns that the user names."""

from collections.abc import Iterator

import polars as pl

from ..errors import FileError, WarehouseError
from ..reading.clock import Clock, read_clock
from ..reading.dates import is_period
from ..reading.grid import Grid
from ..reading.numbers import decimal_mark, is_missing, to_numbers
from ..reading.options import DecimalMark, ReadOptions
from ..reading.table import Table
from ..reading.timeline import largest_first
from .base import Context, QuoteBatch, Quotes, find_table, split_names
from .names import TOTAL
from .quote_rows import is_data, origin, period_columns, quote_rows, table_clock, weights

_YES = ["true", "t", "yes", "y", "s", "x", "sale", "promo", "si", "sí", "sim", "oui", "ja", "tak", "wahr", "vrai"]
_NO = ["false", "f", "no", "n", "r", "regular", "não", "non", "nein", "nie", "falsch", "faux"]
_TEXT_ROLES = {"item", "outlet", "category"}
_WIDE_BATCH = 1_000_000

Roles = dict[str, list[str]]


def check_roles(options: ReadOptions) -> None:
    """Refuse a set of roles that could describe no file."""
    columns = options.columns
    if not columns and not options.wide:
        return
    needed = ["period", "value"] if "value" in columns else ["item"] if options.wide else ["period", "item", "price"]
    if missing := [role for role in needed if role not in columns]:
        raise WarehouseError(
            f"The columns do not say which is the {missing[0]}. Add {missing[0]}=COLUMN; "
            f"this kind of table needs {', '.join(needed)}."
        )
    if options.wide and (extra := [role for role in ("period", "price", "value") if role in columns]):
        raise WarehouseError(f"A wide table has one column of prices for each date. Leave out {extra[0]}=.")


def read(grid: Grid, context: Context) -> Quotes | None:
    roles = {role: split_names(grid, entry) for role, entry in context.options.columns.items()}
    table = find_table(grid, *([name] for names in roles.values() for name in names))
    if table is None:
        return None
    for role in ("price", "weight", "sale"):
        if len(roles.get(role, [])) > 1:
            raise FileError(f"{table.name}: the {role} cannot be joined from several columns. Name one.")
    return (_wide if context.options.wide else _long)(table, roles, context)


def _long(table: Table, roles: Roles, context: Context) -> Quotes:
    period = largest_first(roles["period"])
    clock = table_clock(table, period, context)
    numeric = [table.column(name) for name in roles["price"] + roles.get("weight", [])]
    mark = decimal_mark(table, numeric, context.options.decimal)

    def batches() -> Iterator[QuoteBatch]:
        for batch in table.batches():
            periods = period_columns(table, batch, period, clock)
            cells = _attributes(table, batch, roles, mark, is_data(batch, periods))
            yield quote_rows(cells.with_columns(**periods, price=table.raw(batch, *roles["price"])), mark)

    return Quotes("long", clock.calendar, batches())


def _wide(table: Table, roles: Roles, context: Context) -> Quotes | None:
    taken = {table.column(name) for names in roles.values() for name in names}
    others = {f"c{i}": name for i, name in enumerate(table.header) if f"c{i}" not in taken and name}
    if not any(name.isdecimal() or is_period(name) for name in others.values()):
        return None
    clock = read_clock(others.values(), table.name, [], context.options, context.calendar, table.notes.append)
    dated = {column: name for column, name in others.items() if name in clock.known}
    if ignored := [name for name in others.values() if name not in clock.known]:
        table.notes.append(f"{table.name}: these columns are not dates and were not read: {', '.join(ignored[:10])}.")
    mark = decimal_mark(table, list(dated), context.options.decimal)
    return Quotes("wide", clock.calendar, _unpivoted(table, roles, dated, clock, mark))


def _unpivoted(
    table: Table, roles: Roles, dated: dict[str, str], clock: Clock, mark: DecimalMark
) -> Iterator[QuoteBatch]:
    for whole in table.batches():
        for batch in whole.iter_slices(max(_WIDE_BATCH // len(dated), 1)):
            has_price = pl.DataFrame([to_numbers(batch[column], mark) for column in dated])
            data = ~batch["ragged"] & has_price.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
            series = _attributes(table, batch, roles, mark, data).with_columns(pl.col("item").str.replace(TOTAL, ""))
            cells = pl.concat(
                series.with_columns(
                    period=pl.lit(name), period_number=pl.lit(clock.known[name], pl.Int32), price=batch[column]
                )
                for column, name in dated.items()
            )
            # Two columns can fall in one period, and then only equal prices count as one quote.
            yield quote_rows(cells.with_columns(pl.col("fingerprint").xor(pl.col("price").hash())), mark)


def _attributes(table: Table, batch: pl.DataFrame, roles: Roles, mark: DecimalMark, data: pl.Series) -> pl.DataFrame:
    """Everything about a row but its period and price."""
    cells = {role: table.text(batch, *names) for role, names in roles.items() if role in _TEXT_ROLES}
    if len(roles["item"]) > 1:
        cells["item"] = cells["item"].str.replace(r"^\|+$", "")
    if "weight" in roles:
        cells["weight"] = weights(table, batch, roles["weight"][0], mark, data)
    if "sale" in roles:
        cells["flag"] = _sale_flags(table, batch, roles["sale"][0], mark, data)
    return pl.DataFrame(cells | origin(batch))


def _sale_flags(table: Table, batch: pl.DataFrame, column: str, mark: DecimalMark, data: pl.Series) -> pl.Series:
    cells = table.text(batch, column)
    words, numbers = cells.str.to_lowercase(), to_numbers(cells, mark)
    on_sale = words.is_in(_YES) | (numbers > 0).fill_null(False)
    known = on_sale | words.is_in(_NO) | (numbers == 0).fill_null(False) | is_missing(cells)
    table.refuse(batch, data & ~known, cells, f"in column '{column}' does not say sale or no sale. Write 1 or 0.")
    return on_sale.replace_strict({True: "S"}, default=None, return_dtype=pl.String)

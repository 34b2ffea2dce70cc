"""Quotes in any long or wide table, read by the columns that the user names."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import polars as pl

from ..errors import FileError, WarehouseError
from ..reading.clock import Clock, read_clock
from ..reading.dates import is_period
from ..reading.grid import Grid
from ..reading.numbers import decimal_mark, without_placeholders
from ..reading.options import DecimalMark, ReadOptions
from ..reading.prices import to_prices
from ..reading.table import TextTable
from ..reading.timeline import largest_first
from . import survey
from .attributes import attributes
from .base import Context, QuoteBatch, Quotes, Roles, named_table
from .guessing.suggest import conflict_remedy
from .measures import warn_of_unnamed_units, with_currency
from .names import TOTAL
from .quote_rows import is_data, origin, period_columns, quote_rows, table_clock
from .records import note_unread_columns
from .years import fill_years

_NUMERIC = ("price", "cost", "quantity", "per", "weight")
_WIDE_BATCH = 1_000_000


def check_roles(options: ReadOptions) -> None:
    """Refuse a set of roles that could describe no file."""
    columns = options.columns
    if options.auto or options.is_of_items or (not columns and not options.wide):
        return
    if "direction" in columns:
        _check_survey(options)
        return
    if options.wide:
        if not columns.keys() & {"item", "outlet", "series"}:
            raise WarehouseError(
                "The columns do not say what a row of this wide table is. Add item=COLUMN for quotes, or "
                "series=COLUMN for macro series."
            )
        if extra := [role for role in ("period", "price", "value", "quantity", "cost") if role in columns]:
            raise WarehouseError(f"A wide table has one column of prices for each date. Leave out {extra[0]}=.")
        return
    needed = ["period", "value" if options.is_macro else "price"]
    if missing := [role for role in needed if role not in columns]:
        raise WarehouseError(
            f"The columns do not say which is the {missing[0]}. Add {missing[0]}=COLUMN; "
            f"this kind of table needs {', '.join(needed)}."
        )


def _check_survey(options: ReadOptions) -> None:
    if "period" not in options.columns or options.wide:
        raise WarehouseError("A survey needs a row for each answer, and period=COLUMN. Reshape it if it is wide.")
    extra = [f"{role}=" for role in options.columns if role not in survey.ROLES]
    extra += [option for option in ("repeats", "carry_forward") if getattr(options, option)]
    if extra:
        raise WarehouseError(f"A survey has only the roles {', '.join(survey.ROLES)}. Leave out {extra[0]}.")


def read(grid: Grid, context: Context) -> Quotes | None:
    if (found := named_table(grid, context.options.columns)) is None:
        return None
    table, roles = found
    for role in (*_NUMERIC, "sale", "currency"):
        if len(roles.get(role, [])) > 1:
            raise FileError(f"{table.name}: the {role} cannot be joined from several columns. Name one.")
    roles = with_currency(table, roles)
    return (_wide if context.options.wide else _long)(table, roles, context)


def _long(table: TextTable, roles: Roles, context: Context) -> Quotes:
    options, period = context.options, largest_first(roles["period"])
    fill_years(table, period)
    clock = table_clock(table, period, context)
    numeric = [table.column(name) for role in _NUMERIC for name in roles.get(role, [])]
    series = [table.column(name) for role in ("item", "outlet") for name in roles.get(role, [])]
    mark = decimal_mark(table, numeric, options.decimal, series)
    warn_of_unnamed_units(table, roles)

    def batches() -> Iterator[QuoteBatch]:
        for batch in table.batches():
            periods = period_columns(table, batch, period, clock, timed=options.rule != "conflict")
            cells = attributes(table, batch, roles, mark, is_data(batch, periods))
            quote = cells.select(pl.col("^(item|outlet)$"), number=periods.get("stamp", periods["period_number"]))
            price = without_placeholders(table, table.raw(batch, *roles["price"]), options.missing, mark)
            yield quote_rows(cells.with_columns(**periods, **origin(table, batch, quote), price=price), mark)

    return Quotes("long", clock, batches(), options.rule, options.carry_days, partial(conflict_remedy, table, roles))


def _wide(table: TextTable, roles: Roles, context: Context) -> Quotes | None:
    options, taken = context.options, {table.column(name) for names in roles.values() for name in names}
    others = {f"c{i}": name for i, name in enumerate(table.header) if f"c{i}" not in taken and name}
    if not any(name.isdecimal() or is_period(name) for name in others.values()):
        return None
    clock = read_clock(others.values(), table.name, [], options, context.calendar, table.notes.append)
    dated = {column: name for column, name in others.items() if name in clock.known}
    note_unread_columns(table, [f"c{i}" for i in range(table.width) if f"c{i}" not in {*taken, *dated}])
    wide = _Wide(
        table, roles, dated, clock, decimal_mark(table, list(dated), options.decimal, ["row"]), options.missing
    )
    batches = (
        wide.unpivoted(batch, blank_holds=options.carry_forward)
        for whole in table.batches()
        for batch in whole.iter_slices(max(_WIDE_BATCH // len(dated), 1))
    )
    return Quotes("wide", clock, batches, options.rule, options.carry_days, partial(conflict_remedy, table, roles))


@dataclass(frozen=True)
class _Wide:
    """`dated` has the batch columns of prices, with their dates as written."""

    table: TextTable
    roles: Roles
    dated: dict[str, str]
    clock: Clock
    mark: DecimalMark
    missing: tuple[str, ...]

    def unpivoted(self, batch: pl.DataFrame, blank_holds: bool) -> QuoteBatch:
        """In a log, a blank cell says that nothing changed, and is no row."""
        priced = pl.DataFrame({c: to_prices(batch[c], self.mark)["price"].is_not_null() for c in self.dated})
        data = ~batch["ragged"] & priced.select(pl.any_horizontal(pl.all())).to_series()
        series = attributes(self.table, batch, self.roles, self.mark, data)
        series = series.with_columns(pl.col("item").str.replace(TOTAL, ""), **origin(self.table, batch))
        cells = pl.concat(series.with_columns(**self._when(name), price=batch[c]) for c, name in self.dated.items())
        cells = cells.with_columns(without_placeholders(self.table, cells["price"], self.missing, self.mark))
        if blank_holds:
            cells = cells.filter(pl.col("price").str.strip_chars() != "")
        # Two columns can fall in one period, and then only equal prices count as one quote.
        fingerprint = pl.col("fingerprint").xor(pl.col("price").str.strip_chars().hash())
        return quote_rows(cells.with_columns(fingerprint), self.mark)

    def _when(self, name: str) -> dict[str, pl.Expr]:
        when = {"period": pl.lit(name), "period_number": pl.lit(self.clock.known[name], pl.Int32)}
        return when | ({"stamp": pl.lit(self.clock.stamps[name], pl.Int32)} if self.clock.stamps else {})

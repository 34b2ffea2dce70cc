"""The typed rows that every layout of quotes hands to the loader."""

import polars as pl

from ..reading.clock import Clock, read_clock
from ..reading.numbers import is_garbled, to_numbers
from ..reading.options import DecimalMark
from ..reading.table import Table, by_spelling, distinct, trimmed
from .base import Context, QuoteBatch

_OPTIONAL = {
    "outlet": pl.lit(""),
    "invalid": pl.lit(False),
    "flag": pl.lit(None, pl.String),
    "weight": pl.lit(None, pl.Float64),
    "stratum": pl.lit(None, pl.Int32),
    "stratum_weight": pl.lit(None, pl.Float64),
}


def table_clock(table: Table, columns: list[str], context: Context) -> Clock:
    spellings: set[str] = set()
    for batch in table.batches():
        spellings.update(
            table.text(distinct(pl.DataFrame([table.raw(batch, name) for name in columns])), *columns, separator=" ")
        )
    return read_clock(spellings, table.name, columns, context.options, context.calendar, table.notes.append)


def origin(batch: pl.DataFrame) -> dict[str, pl.Series]:
    """Where each row came from. Rows with the same fingerprint are identical in every column."""
    fingerprint = pl.DataFrame([column for column in batch if column.name[0] == "c"]).hash_rows()
    return {"row_number": batch["row"], "ragged": batch["ragged"], "fingerprint": fingerprint}


def period_columns(table: Table, batch: pl.DataFrame, columns: list[str], clock: Clock) -> dict[str, pl.Series]:
    """The period of each row as written, and as a number."""
    written = table.raw(batch, *columns) if len(columns) == 1 else table.text(batch, *columns, separator=" ")
    return {"period": written, "period_number": by_spelling(written, clock.numbers)}


def is_data(batch: pl.DataFrame, periods: dict[str, pl.Series]) -> pl.Series:
    """Rows that are whole and dated, as against footnotes, totals and repeated headers."""
    return ~batch["ragged"] & periods["period_number"].is_not_null()


def quote_rows(cells: pl.DataFrame, mark: DecimalMark) -> QuoteBatch:
    """Type the text column `price`, and part the rows that can be read from those that cannot.

    `cells` also has `item`, the columns of `origin` and `period_columns`, and any optional ones and labels.
    """
    prices = to_numbers(cells["price"], mark)
    rows = cells.rename({"price": "written"}).with_columns(
        *(default.alias(name) for name, default in _OPTIONAL.items() if name not in cells.columns),
        price=prices,
        garbled=is_garbled(cells["price"], prices),
    )
    unsound = rows["period_number"].is_null() | rows["ragged"] | (rows["item"] == "") | rows["garbled"]
    faulty, rows = (rows.filter(unsound), rows.filter(~unsound)) if unsound.any() else (None, rows)
    labels = [name for name in ("description", "category", "segment") if name in rows.columns]
    return QuoteBatch(
        rows.select("row_number", "period_number", "item", "price", "fingerprint", *_OPTIONAL),
        pl.DataFrame() if faulty is None else _with_reasons(faulty),
        pl.DataFrame(map(trimmed, distinct(rows.select("item", *labels)))) if labels else pl.DataFrame(),
    )


def _with_reasons(faulty: pl.DataFrame) -> pl.DataFrame:
    undated, nameless = pl.col("period_number").is_null(), pl.col("item") == ""
    reason = (
        pl.when(undated & (nameless | pl.col("price").is_null())).then(pl.lit("not a data row"))
        .when("ragged").then(pl.lit("wrong number of fields"))
        .when(undated).then(pl.lit("unreadable period"))
        .when(nameless).then(pl.lit("missing item"))
        .otherwise(pl.lit("unreadable price"))
    )  # fmt: skip
    written = pl.concat_str("period", "item", "written", separator=" | ").str.head(200)
    return faulty.select("row_number", "period_number", "item", "outlet", "price", reason=reason, cells=written)


def weights(table: Table, batch: pl.DataFrame, column: str, mark: DecimalMark, used: pl.Series) -> pl.Series:
    """A column of weights. A bad one is an error in a row that is `used`."""
    cells = table.raw(batch, column)
    values = to_numbers(cells, mark)
    bad = (values < 0).fill_null(False) | is_garbled(cells, values)
    table.refuse(batch, bad & used, cells, f"in column '{column}' is not a weight. Give a number, 0 or more.")
    return values

"""The typed rows that every layout of quotes hands to the loader."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..reading.clock import Clock, read_clock
from ..reading.dates import seconds_of_day, without_time
from ..reading.numbers import is_garbled, to_numbers
from ..reading.options import DecimalMark
from ..reading.prices import to_prices
from ..reading.table import TextTable, by_spelling, distinct, trimmed
from .base import Context, QuoteBatch

_OPTIONAL = {
    "outlet": pl.lit(""),
    "invalid": pl.lit(False),
    "flag": pl.lit(None, pl.String),
    "weight": pl.lit(None, pl.Float64),
    "stratum": pl.lit(None, pl.Int32),
    "stratum_weight": pl.lit(None, pl.Float64),
}
_SPACES = list(" \t\xa0\u2007\u202f\u200b\u3000\ufeff")
_BUCKETS = 2**18
WHERE_GIVEN = ("cost", "quantity", "stamp", "second", "currency", "unit")


def table_clock(table: TextTable, columns: list[str], context: Context) -> Clock:
    spellings: set[str] = set()
    for written in table.distinct_rows(columns):
        spellings.update(without_time(table.text(written, *columns, separator=" ")).unique())
    return read_clock(spellings, table.name, columns, context.options, context.calendar, table.notes.append)


def origin(table: TextTable, batch: pl.DataFrame, quote: pl.DataFrame | None = None) -> dict[str, pl.Series]:
    """Where each row came from. Rows with the same fingerprint are identical in every column, but for stray spaces.

    Only rows that share a `quote`, their series and period, are ever compared, so in one batch the others need none.
    """
    if quote is None or not table.is_one_batch:
        fingerprint = _fingerprint(batch)
    else:
        shared, hashes = _maybe_repeated(quote.hash_rows().to_numpy()), np.zeros(batch.height, np.uint64)
        if shared.any():
            hashes[shared] = _fingerprint(batch.filter(shared)).to_numpy()
        fingerprint = pl.Series(hashes)
    return {"row_number": batch["row"], "ragged": batch["ragged"], "fingerprint": fingerprint}


def _maybe_repeated(hashes: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """True for every hash that occurs twice, and by chance a few others. Several times quicker than grouping."""
    ordered, is_hit = np.sort(hashes), np.zeros(_BUCKETS, np.bool_)
    is_hit[ordered[1:][ordered[1:] == ordered[:-1]] % _BUCKETS] = True
    return is_hit[hashes % _BUCKETS]


def _fingerprint(batch: pl.DataFrame) -> pl.Series:
    cells = batch.select(pl.col(r"^c\d+$"))
    spaced = [column.name for column in cells.select(pl.all().str.contains_any(_SPACES).any()) if column[0]]
    return cells.with_columns(pl.col(spaced).str.replace_many(_SPACES, [""])).hash_rows()


def period_columns(
    table: TextTable, batch: pl.DataFrame, columns: list[str], clock: Clock, timed: bool = False
) -> dict[str, pl.Series]:
    """The period of each row as written and as a number; its stamp, if the clock keeps them; if `timed`, its time."""
    written = table.raw(batch, *columns) if len(columns) == 1 else table.text(batch, *columns, separator=" ")
    found = {"period": written, "period_number": by_spelling(written, clock.numbers)}
    if clock.stamps:
        found["stamp"] = by_spelling(written, clock.stamps_of)
    if timed:
        found["second"] = by_spelling(written, seconds_of_day).cast(pl.Int32)
    return found


def is_data(batch: pl.DataFrame, periods: dict[str, pl.Series]) -> pl.Series:
    """Rows that are whole and dated, as against footnotes, totals and repeated headers."""
    return ~batch["ragged"] & periods["period_number"].is_not_null()


def quote_rows(cells: pl.DataFrame, mark: DecimalMark) -> QuoteBatch:
    """Type the text column `price`, and part the rows that can be read from those that cannot.

    `cells` also has `item`, the columns of `origin` and `period_columns`, and any optional ones and labels.
    Prices are divided by `per`, if there is one.
    """
    read = to_prices(cells["price"], mark)
    prices, garbled = read["price"], is_garbled(cells["price"], read["price"])
    if "per" in cells.columns:
        garbled |= (prices > 0).fill_null(False) & cells["per"].is_null()
        prices = prices / cells["per"].fill_null(1)
    rows = cells.rename({"price": "written"}).with_columns(
        *(default.alias(name) for name, default in _OPTIONAL.items() if name not in cells.columns),
        price=prices,
        garbled=garbled,
    )
    if "currency" in read.columns and "currency" not in cells.columns:
        rows = rows.with_columns(read["currency"])
    stray = (
        _in_another_unit(rows, read["unit"]) if "unit" in read.columns else pl.repeat(False, rows.height, eager=True)
    )
    unsound = rows["period_number"].is_null() | rows["ragged"] | (rows["item"] == "") | garbled | stray
    faulty, rows = (
        (rows.with_columns(stray=stray).filter(unsound), rows.filter(~unsound)) if unsound.any() else (None, rows)
    )
    labels = [name for name in ("description", "category", "segment") if name in rows.columns]
    given = [name for name in WHERE_GIVEN if name in rows.columns]
    return QuoteBatch(
        rows.select("row_number", "period_number", "item", "price", "fingerprint", *_OPTIONAL, *given),
        pl.DataFrame() if faulty is None else _with_reasons(faulty),
        pl.DataFrame(map(trimmed, distinct(rows.select("item", *labels)))) if labels else pl.DataFrame(),
    )


def _in_another_unit(rows: pl.DataFrame, units: pl.Series) -> pl.Series:
    """Prices by the kilo in a series that is mostly priced by the piece, and the like."""
    usual = pl.col("unit").drop_nulls().mode().sort().first().over("item", "outlet")
    return rows.with_columns(unit=units).select((pl.col("unit") != usual).fill_null(False)).to_series()


def _with_reasons(faulty: pl.DataFrame) -> pl.DataFrame:
    undated, nameless = pl.col("period_number").is_null(), pl.col("item") == ""
    reason = (
        pl.when(undated & (nameless | pl.col("price").is_null())).then(pl.lit("not a data row"))
        .when("ragged").then(pl.lit("wrong number of fields"))
        .when(undated).then(pl.lit("unreadable period"))
        .when(nameless).then(pl.lit("missing item"))
        .when("stray").then(pl.lit("different unit"))
        .otherwise(pl.lit("unreadable price"))
    )  # fmt: skip
    written = pl.concat_str("period", "item", "written", separator=" | ").str.head(200)
    kept = ["row_number", "period_number", "item", "outlet", "price", *({"stamp"} & set(faulty.columns))]
    return faulty.select(*kept, reason=reason, cells=written)


def weights(table: TextTable, batch: pl.DataFrame, column: str, mark: DecimalMark, used: pl.Series) -> pl.Series:
    """A column of weights. A bad one is an error in a row that is `used`."""
    cells = table.raw(batch, column)
    values = to_numbers(cells, mark)
    bad = (values < 0).fill_null(False) | is_garbled(cells, values)
    table.refuse(batch, bad & used, cells, f"in column '{column}' is not a weight. Give a number, 0 or more.")
    return values

"""A table of any file format as cells of text, before anyone knows where its header is."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice

import polars as pl

from ..errors import FileError, NotATableError
from . import limits

HEAD_ROWS = 120
_HEADER_ROWS = 60
BATCH_CELLS = 8_000_000


@dataclass
class Grid:
    """`head` holds the first rows. `body(n)` yields all rows after the first n, in batches.

    A batch has the columns `c0`, `c1`, ... (text, never null), `row` (the number a user would look for) and
    `fields` (how many the row really had).

    A format that is stored by column may have `distinct`. Given the places of some columns, it yields their distinct
    rows of text below the first, without reading the others.
    """

    name: str
    head: list[list[str]]
    body: Callable[[int], Iterator[pl.DataFrame]]
    delimiter: str | None = None  # None where the format keeps cells apart by itself
    notes: list[str] = field(default_factory=list)
    header: int | None = None  # the row of `head` that has the column names, if that is known
    constants: dict[str, str] = field(default_factory=dict)  # more columns, which the file's path gives
    zeros: dict[str, str] = field(default_factory=dict)  # by column, the label that stands for the code 0
    distinct: Callable[[list[int]], Iterator[pl.DataFrame]] | None = None

    def __post_init__(self) -> None:
        if max(map(len, self.head), default=0) > limits.COLUMNS:
            raise FileError(f"{self.name} has more than the limit of {limits.COLUMNS:,} columns. Split it.")

    @cached_property
    def keys(self) -> dict[int, set[str]]:
        """The rows that could be a header, as sets of column names."""
        rows = range(min(len(self.head), _HEADER_ROWS)) if self.header is None else [self.header]
        return {row: set(map(header_key, self.head[row])) for row in rows}

    def with_body(self, body: Callable[[int], Iterator[pl.DataFrame]]) -> "Grid":
        return replace(self, body=body, distinct=None)

    def with_header(self, row: int | None) -> "Grid":
        """This grid with its header in `row`, counted from 1. With 0, the columns are called 1, 2, 3."""
        if row is None:
            return self
        if row > len(self.head):
            raise NotATableError(f"{self.name} has no row {row}. Give another --header-row.")
        if row > 0:
            return replace(self, header=row - 1)
        names = [str(number + 1) for number in range(len(self.head[0]) or max(map(len, self.head)))]
        return replace(self.with_body(lambda skip: self.body(skip - 1)), head=[names, *self.head], header=0)


def numbered(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """Make a batch from rows of equal length."""
    cells.columns = [f"c{i}" for i in range(cells.width)]
    return cells.fill_null("").with_columns(
        row=pl.int_range(first_row, first_row + cells.height), fields=pl.lit(cells.width, pl.Int32)
    )


def batches_of(records: Iterator[list[str]], done: int, width: int) -> Iterator[pl.DataFrame]:
    """Make batches from rows of any length, which follow the first `done`."""
    schema = {f"c{i}": pl.String for i in range(width)}
    while batch := list(islice(records, max(BATCH_CELLS // 8 // width, 1))):
        fields = [width + 1 if any(map(str.strip, row[width:])) else min(len(row), width) for row in batch]
        cells = pl.DataFrame([(row + [""] * width)[:width] for row in batch], schema=schema, orient="row")
        yield numbered(cells, done + 1).with_columns(fields=pl.Series(fields, dtype=pl.Int32))
        done += len(batch)


def name_words(name: str) -> set[str]:
    """The words of a column's name, be it `shop_id`, `Shop ID` or `shopID`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", name)
    return {*header_key(name).split("_"), *header_key(parted).split("_")}


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    """A column name without its case, accents, spaces and punctuation."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", letters.casefold()).strip("_")

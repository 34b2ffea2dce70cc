"""A table of any file format as cells of text, before anyone knows where its header is."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import polars as pl

from ..errors import FileError
from . import limits

HEAD_ROWS = 120
_HEADER_ROWS = 60
BATCH_CELLS = 8_000_000


@dataclass
class Grid:
    """`head` holds the first rows. `body(n)` yields all rows after the first n, in batches.

    A batch has the columns `c0`, `c1`, ... (text, never null), `row` (the number a user would look for) and
    `fields` (how many the row really had).
    """

    name: str
    head: list[list[str]]
    body: Callable[[int], Iterator[pl.DataFrame]]
    delimiter: str | None = None  # None where the format keeps cells apart by itself
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if max(map(len, self.head), default=0) > limits.COLUMNS:
            raise FileError(f"{self.name} has more than the limit of {limits.COLUMNS:,} columns. Split it.")

    @cached_property
    def keys(self) -> list[set[str]]:
        """The rows that could be a header, as sets of column names."""
        return [set(map(header_key, row)) for row in self.head[:_HEADER_ROWS]]


def numbered(cells: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """Make a batch from rows of equal length."""
    cells.columns = [f"c{i}" for i in range(cells.width)]
    return cells.fill_null("").with_columns(
        row=pl.int_range(first_row, first_row + cells.height), fields=pl.lit(cells.width, pl.Int32)
    )


@lru_cache(maxsize=4096)
def header_key(name: str) -> str:
    """A column name without its case, accents, spaces and punctuation."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", letters.casefold()).strip("_")

"""What a layout is given, and what it gives back."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import polars as pl

from ..periods import Calendar
from ..reading.grid import Grid, header_key
from ..reading.options import ReadOptions
from ..reading.table import Table


@dataclass(frozen=True)
class Context:
    options: ReadOptions
    calendar: Calendar | None = None  # of the quotes already loaded
    mixed: bool = False  # the file is from a source, whose `columns` need not apply to every file in it


@dataclass(frozen=True)
class QuoteBatch:
    rows: pl.DataFrame  # those that could be read
    faulty: pl.DataFrame  # the others, each with its reason
    labels: pl.DataFrame  # distinct items, with any of description, category and segment


@dataclass(frozen=True)
class Quotes:
    """A table of quotes, typed batch by batch."""

    layout: str
    calendar: Calendar
    batches: Iterable[QuoteBatch]


@dataclass(frozen=True)
class Records:
    """Any other table, whole, with the columns of the table that stores its kind."""

    kind: Literal["macro", "weights", "categories", "published"]
    layout: str
    rows: pl.DataFrame


Reading = Quotes | Records


def find_table(grid: Grid, *needed: Iterable[str]) -> Table | None:
    """The table under the first row that has, for each entry of `needed`, one of its names."""
    choices = [set(map(header_key, names)) for names in needed]
    rows = (number for number, keys in enumerate(grid.keys) if all(keys & names for names in choices))
    return next((Table(grid, number) for number in rows), None)


def first_present(table: Table, names: Iterable[str]) -> str | None:
    return next(filter(table.has, names), None)


def split_names(grid: Grid, entry: str) -> list[str]:
    """The columns that `a+b` joins, unless a column is really called that."""
    literal = any(entry == cell.strip() for row in grid.head[: len(grid.keys)] for cell in row)
    return [entry] if literal else [name.strip() for name in entry.split("+")]

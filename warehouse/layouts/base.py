"""What a layout is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import polars as pl

from ..periods import Calendar
from ..reading.clock import Clock
from ..reading.grid import Grid, header_key
from ..reading.options import ReadOptions, Repeats
from ..reading.table import TextTable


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
    clock: Clock
    batches: Iterable[QuoteBatch]
    repeats: Repeats = "conflict"
    carry_days: int | None = None
    explain_conflicts: Callable[[], str] | None = None  # what to do if nearly all rows conflict


@dataclass(frozen=True)
class Records:
    """Any other table, whole, with the columns of the table that stores its kind."""

    kind: Literal["macro", "weights", "categories", "published"]
    layout: str
    rows: pl.DataFrame


Reading = Quotes | Records
Roles = dict[str, list[str]]


def find_table(grid: Grid, *needed: Iterable[str]) -> TextTable | None:
    """The table under the first row that has, for each entry of `needed`, one of its names."""
    choices = [set(map(header_key, names)) for names in needed]
    rows = (number for number, keys in grid.keys.items() if all(keys & names for names in choices))
    return next((TextTable(grid, number) for number in rows), None)


def first_present(table: TextTable, names: Iterable[str]) -> str | None:
    return next(filter(table.has, names), None)


def named_table(grid: Grid, columns: Mapping[str, str]) -> tuple[TextTable, Roles] | None:
    """The table that has every one of the user's `columns`, and the names under each role."""
    roles = {role: split_names(grid, entry) for role, entry in columns.items()}
    table = find_table(grid, *([name] for names in roles.values() for name in names))
    return (table, roles) if table else None


def split_names(grid: Grid, entry: str) -> list[str]:
    """The columns that `a+b` joins, unless a column is really called that."""
    literal = any(entry == cell.strip() for row in grid.keys for cell in grid.head[row])
    return [entry] if literal else [name.strip() for name in entry.split("+")]

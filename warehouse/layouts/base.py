"""What a layout is given, and what it gives back."""

import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from ..errors import FileError
from ..periods import Calendar
from ..reading.clock import Clock
from ..reading.grid import Grid, header_key
from ..reading.options import ROLES, ReadOptions, Repeats
from ..reading.paths import FILE_PERIOD, column_for, is_called
from ..reading.table import TextTable

UNKNOWN = "COLUMN"


@dataclass(frozen=True)
class Suggestion:
    """The `--columns` that would probably read a table."""

    columns: dict[str, str]
    wide: bool = False

    @property
    def is_whole(self) -> bool:
        return UNKNOWN not in self.columns.values()

    def __str__(self) -> str:
        roles = ",".join(f"{role}={self.columns[role]}" for role in ROLES if role in self.columns)
        return f"{'--wide ' if self.wide else ''}--columns {shlex.quote(roles)}"


@dataclass(frozen=True)
class Context:
    options: ReadOptions
    calendar: Calendar | None = None  # of the quotes already loaded
    mixed: bool = False  # the file is from a source, whose `columns` need not apply to every file in it
    #: What `auto` took for each header so far. It is shared, so that files with one header are read one way.
    suggestions: dict[str, Suggestion] = field(default_factory=dict)


@dataclass(frozen=True)
class QuoteBatch:
    rows: pl.DataFrame  # those that could be read
    faulty: pl.DataFrame  # the others, each with its reason
    labels: pl.DataFrame  # distinct items, with any of description, category and segment
    bases: pl.DataFrame = field(default_factory=pl.DataFrame)  # sums on base prices, by period, item and stratum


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

    kind: Literal["macro", "weights", "categories", "published", "survey"]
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
    roles = {role: [column_for(role, name) for name in split_names(grid, entry)] for role, entry in columns.items()}
    named = list(dict.fromkeys(name for names in roles.values() for name in names))
    constants = [key for key in grid.constants if any(is_called(key, name) for name in named)]
    own = [name for name in named if not any(is_called(key, name) for key in constants)]
    if FILE_PERIOD in own:
        raise FileError(f"{grid.name} has no date in its name or folders, such as 2024-01-31. Name a period column.")
    table = find_table(grid, *([name] for name in own))
    if table is None:
        return None
    table.add_constants(constants)
    return table, roles


def split_names(grid: Grid, entry: str) -> list[str]:
    """The columns that `a+b` joins, unless a column is really called that."""
    literal = any(entry == cell.strip() for row in grid.keys for cell in grid.head[row])
    return [entry] if literal else [name.strip() for name in entry.split("+")]

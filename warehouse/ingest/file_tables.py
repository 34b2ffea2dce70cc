"""Read one file into typed tables. Nothing here touches the database, so files can be read side by side."""

import hashlib
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from ..errors import FileError, NotATableError
from ..layouts import recognise
from ..layouts.base import Context, Quotes, Reading, Suggestion
from ..periods import Calendar
from ..reading import limits
from ..reading.containers import Opener, tables_in
from ..reading.grid import Grid
from ..reading.options import ReadOptions
from ..reading.paths import FILE, file_columns, folder_columns, is_called, named_in

_SMALL_BYTES = 32 * limits.MIB
_SMALL_ROWS = 1_000_000


@dataclass(frozen=True)
class Input:
    """A file to load. `origin` names its place in a source, and is None for a file given by hand.

    `within` is the folder that it was found in, below which its path may name a shop.
    """

    path: Path
    options: ReadOptions
    origin: str | None = None
    within: Path | None = None

    def constants(self, name: str) -> dict[str, str]:
        """The columns that its path gives to its table `name`."""
        found = folder_columns(self.path, name)
        if FILE in "".join(self.options.columns.values()):
            found |= file_columns(self.path, self.within or self.path.parent, name)
        return found

    def identity(self, sha256: str) -> str:
        """Two days on which no price moved have the same bytes, so what is read from the path counts as content.

        So does the log beside a database that is in use, which has its newest rows.
        """
        named = named_in(self.options.columns)
        used = {
            key: value
            for key, value in self.constants(self.path.name).items()
            if any(is_called(key, name) for name in named) or self.options.auto
        }
        for log in (Path(f"{self.path}{ending}") for ending in ("-wal", ".wal")):
            with suppress(OSError):
                used |= {"log": f"{status.st_size} {status.st_mtime_ns}"} if (status := log.stat()).st_size else {}
        return hashlib.sha256(f"{sha256} {sorted(used.items())}".encode()).hexdigest() if used else sha256


@dataclass(frozen=True)
class FileTable:
    """`reading` is None for a page of an archive or workbook that is no table; `notes` then says why."""

    name: str
    reading: Reading | None
    notes: list[str]


def grids_in(entry: Input, scratch: Path) -> Generator[Opener, None, None]:
    """What opens each table of a file, with the user's header row and the columns of its path."""

    def opened(open_table: Opener) -> Grid:
        grid = open_table().with_header(entry.options.header_row)
        return replace(grid, constants=entry.constants(grid.name))

    with closing(tables_in(entry.path, entry.options, scratch)) as tables:
        yield from (partial(opened, open_table) for open_table in tables)


def read_tables(
    entry: Input,
    calendar: Calendar | None,
    scratch: Path,
    suggestions: dict[str, Suggestion] | None = None,
    only_small: bool = False,
) -> Generator[FileTable, None, None]:
    """Each table in turn. Its quotes must be used up before the next is asked for."""
    name, any_read = entry.path.name, False
    skipped: list[FileError] = []
    context = Context(entry.options, None, entry.origin is not None, {} if suggestions is None else suggestions)
    with closing(grids_in(entry, scratch)) as tables:
        for number, open_table in enumerate(tables):
            if number >= limits.PARTS:
                raise FileError(f"{name} holds more than the limit of {limits.PARTS:,} tables. Split it.")
            try:
                grid = _limited(open_table()) if only_small else open_table()
                reading = recognise(grid, replace(context, calendar=calendar))
            except NotATableError as error:
                skipped.append(error)
                yield FileTable(name, None, [f"Not loaded: {error}"])
                continue
            any_read = True
            calendar = reading.clock.calendar if isinstance(reading, Quotes) else calendar
            yield FileTable(grid.name, reading, grid.notes)
    if not any_read:
        # The longest message is the one with columns to suggest, not the one about an empty sheet.
        raise max(skipped, key=lambda error: len(str(error)), default=FileError(f"{name} is empty. Get a fresh copy."))


class _TooLarge(Exception):
    pass


def _limited(grid: Grid) -> Grid:
    """So that a file which is small only because it is packed is given up before its dates are all read."""

    def body(skip: int) -> Iterator[pl.DataFrame]:
        for batch in grid.body(skip):
            if batch.height and batch["row"][-1] > _SMALL_ROWS:
                raise _TooLarge
            yield batch

    return grid.with_body(body)


def read_if_small(
    entry: Input, calendar: Calendar | None, scratch: Path, suggestions: dict[str, Suggestion]
) -> list[FileTable] | None:
    """All of a file at once, or None if it is too large to hold or cannot be read."""
    if entry.path.stat().st_size > _SMALL_BYTES:
        return None
    held, rows = [], 0
    try:
        with closing(read_tables(entry, calendar, scratch, suggestions, only_small=True)) as tables:
            for table in tables:
                if not isinstance(table.reading, Quotes):
                    held.append(table)
                    continue
                batches = []
                for batch in table.reading.batches:
                    batches.append(batch)
                    rows += batch.rows.height + batch.faulty.height
                    if rows > _SMALL_ROWS:
                        return None
                held.append(replace(table, reading=replace(table.reading, batches=batches)))
    except (FileError, _TooLarge):
        return None
    return held

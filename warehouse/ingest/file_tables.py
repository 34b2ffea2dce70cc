"""Read one file into typed tables. Nothing here touches the database, so files can be read side by side."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import FileError, NotATableError
from ..layouts import recognise
from ..layouts.base import Context, Quotes, Reading
from ..periods import Calendar
from ..reading import limits
from ..reading.containers import tables_in
from ..reading.options import ReadOptions

_SMALL_BYTES = 32 * limits.MIB
_SMALL_ROWS = 1_000_000


@dataclass(frozen=True)
class Input:
    """A file to load. `origin` names its place in a source, and is None for a file given by hand."""

    path: Path
    options: ReadOptions
    origin: str | None = None


@dataclass(frozen=True)
class FileTable:
    """`reading` is None for a page of an archive or workbook that is no table; `notes` then says why."""

    name: str
    reading: Reading | None
    notes: list[str]


def read_tables(entry: Input, calendar: Calendar | None, scratch: Path) -> Generator[FileTable, None, None]:
    """Each table in turn. Its quotes must be used up before the next is asked for."""
    name, any_read = entry.path.name, False
    skipped: list[FileError] = []
    with closing(tables_in(entry.path, entry.options, scratch)) as tables:
        for number, open_table in enumerate(tables):
            if number >= limits.PARTS:
                raise FileError(f"{name} holds more than the limit of {limits.PARTS:,} tables. Split it.")
            try:
                grid = open_table().with_header(entry.options.header_row)
                reading = recognise(grid, Context(entry.options, calendar, mixed=entry.origin is not None))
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


def read_if_small(entry: Input, calendar: Calendar | None, scratch: Path) -> list[FileTable] | None:
    """All of a file at once, or None if it is too large to hold or cannot be read."""
    if entry.path.stat().st_size > _SMALL_BYTES:
        return None
    held, rows = [], 0
    try:
        with closing(read_tables(entry, calendar, scratch)) as tables:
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
    except FileError:
        return None
    return held

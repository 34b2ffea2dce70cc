"""Load files into a draft. Each file loads whole or not at all, and one bad file does not stop the others."""

import logging
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..errors import Caution, FileError
from ..layouts.base import Suggestion
from ..periods import Calendar
from ..reading import limits
from ..reading.options import ReadOptions
from ..store import registry
from ..store.registry import LoadedFile
from ..store.statements import Connection
from . import suggestions
from .file_tables import FileTable, Input, read_if_small, read_tables
from .renumbering import Held, held_calendar
from .series_checks import settle_series
from .staging import Part, Staging

log = logging.getLogger("stickyprices")

_READERS = 2
_FILES_AHEAD = 8  # enough to keep the readers busy while a million rows are stored


@dataclass(frozen=True)
class Outcome:
    file: str
    status: Literal["loaded", "unchanged", "quarantined", "removed"]
    kind: str | None = None
    rows_read: int | None = None
    reason: str | None = None


@dataclass(frozen=True)
class _Preview:
    """A file's hash and, if it is small and new, its tables as read under `calendar`."""

    sha256: str
    calendar: Calendar | None
    tables: list[FileTable] | None


def load(con: Connection, inputs: Sequence[Input], run_id: int, scratch: Path) -> list[Outcome]:
    """Store the rows of `inputs`, later ones revising earlier ones. `measure` then brings statistics up to date."""
    loader = _Loader(con, run_id, scratch)
    loader.agree_on_columns([entry for entry in inputs if entry.options.auto])
    with ThreadPoolExecutor(_READERS) as pool:
        previews = enumerate(zip(inputs, loader.previews(inputs, pool), strict=True), 1)
        outcomes = [loader.load(entry, preview, f"{n} of {len(inputs)}") for n, (entry, preview) in previews]
    loader.finish()
    return outcomes


class _Loader:
    def __init__(self, con: Connection, run_id: int, scratch: Path) -> None:
        self.con, self.run_id, self.scratch = con, run_id, scratch
        self.staging, self.hashes = Staging(con), registry.Hashes(con)
        self.files = {file.sha256: file for file in registry.loaded_files(con)}
        refused = con.execute("SELECT sha256, status FROM store.refused_files").fetchall()
        self.removed = {sha256 for sha256, status in refused if status == "removed"}
        self.any_refused = bool(refused)
        self.held = held_calendar(con)
        self.new_ids: list[int] = []
        self.series_changed = False
        self.suggestions: dict[str, Suggestion] = {}

    def agree_on_columns(self, inputs: list[Input]) -> None:
        """For files whose columns are `auto`: those that were taken before, or else the best for all the new ones."""
        if not inputs:
            return
        self.suggestions, new = suggestions.remembered(self.con), []
        for entry in inputs if len(inputs) > 1 else ():
            with suppress(FileError):
                new += [entry] if self._is_new(self._hash(entry)) else []
        if len(new) > 1:
            self.suggestions |= suggestions.agreed(new, self.suggestions, self.scratch)

    def previews(self, inputs: Sequence[Input], pool: ThreadPoolExecutor) -> Iterator[Future[_Preview]]:
        """Read the next few files while this one is stored. Until quotes fix the calendar, go one by one."""
        waiting: deque[Future[_Preview]] = deque()
        for entry in inputs:
            waiting.append(pool.submit(self._preview, entry, self.held.calendar if self.held else None))
            while len(waiting) > (_FILES_AHEAD if self.held else 0):
                yield waiting.popleft()
        yield from waiting

    def load(self, entry: Input, pending: Future[_Preview], position: str) -> Outcome:
        name = entry.path.name
        try:
            preview = pending.result()
        except FileError as error:
            return self._quarantine(entry, "", error)
        if entry.origin and preview.sha256 in self.removed:
            return Outcome(name, "removed")
        known = self.files.get(preview.sha256)
        file_id = self._place(entry, known)
        if file_id is None:
            return Outcome(name, "unchanged")
        log.info("Loading %s (%s)", name, position)
        held = self._held_by_others(known, entry) if known else self.held
        calendar = held.calendar if held else None
        tables = preview.tables if preview.calendar == calendar else None
        try:
            parts, notes = self._stage(
                tables or read_tables(entry, calendar, self.scratch, self.suggestions), file_id, held
            )
        except FileError as error:
            self.staging.discard(range(file_id * limits.PARTS, (file_id + 1) * limits.PARTS))
            return self._quarantine(entry, preview.sha256, error)
        if known:
            registry.unload(self.con, known.file_id)
            self.held, self.series_changed = held, True
        self._accept(LoadedFile(file_id, name, preview.sha256, entry.origin, entry.options.to_json()), parts, notes)
        return Outcome(name, "loaded", ", ".join(sorted({p.kind for p in parts})), sum(p.rows_read for p in parts))

    def finish(self) -> None:
        self.staging.flush()
        self.hashes.save()
        if self.new_ids:
            registry.mark_linked_periods(self.con, self.new_ids)
        if self.new_ids and self.suggestions:
            suggestions.remember(self.con, self.suggestions, self.run_id)
        if self.series_changed:
            settle_series(self.con)

    def _held_by_others(self, known: LoadedFile, entry: Input) -> Held | None:
        """The calendar that a file must fit when it is read again. A stated frequency overrules one that was judged."""
        self.staging.flush()
        held = held_calendar(self.con, apart_from=known.file_id)
        return None if held and held.open_to and entry.options.frequency else held

    def _preview(self, entry: Input, calendar: Calendar | None) -> _Preview:
        sha256 = self._hash(entry)
        tables = read_if_small(entry, calendar, self.scratch, self.suggestions) if self._is_new(sha256) else None
        return _Preview(sha256, calendar, tables)

    def _hash(self, entry: Input) -> str:
        return entry.identity(self.hashes.of(entry.path, entry.origin))

    def _is_new(self, sha256: str) -> bool:
        return sha256 not in self.files and sha256 not in self.removed

    def _place(self, entry: Input, known: LoadedFile | None) -> int | None:
        """Where in the order of files this content goes, or None if it is already there."""
        last = max((file.file_id for file in self.files.values()), default=0)
        if known is None:
            return last + 1
        if known.file_id in self.new_ids or (entry.origin and entry.origin != known.origin):
            return None
        if entry.origin and any(f.origin == entry.origin and f.file_id > known.file_id for f in self.files.values()):
            return last + 1  # an old version has been put back
        told_how = entry.origin is not None or entry.options != ReadOptions()
        return known.file_id if told_how and entry.options.to_json() != known.options else None

    def _stage(self, tables: Iterable[FileTable], file_id: int, held: Held | None) -> tuple[list[Part], list[str]]:
        parts, notes = [], []
        for part_id, table in enumerate(tables, file_id * limits.PARTS):
            if table.reading:
                parts.append(self.staging.read(table.reading, part_id, table.name, table.notes))
            if table.reading and (timing := parts[-1].timing):
                if held:
                    timing.check(held, table.name)
                held = timing.joined(held)
            notes += table.notes
        return parts, list(dict.fromkeys(notes))

    def _accept(self, file: LoadedFile, parts: list[Part], notes: list[str]) -> None:
        cautions = [str(note) for note in notes if isinstance(note, Caution)]
        said = {"notes": [note for note in notes if note not in cautions], "cautions": cautions}
        self.staging.accept(vars(file) | said | {"run_id": self.run_id}, parts)
        self.files[file.sha256] = file
        self.new_ids.append(file.file_id)
        self.series_changed |= any(part.kind == "macro" for part in parts)
        unsure = self.held is not None and not self.held.firm
        for part in parts:
            self.held = part.timing.joined(self.held) if part.timing else self.held
        if unsure and self.held and not self.held.firm:  # files of one day each tell only when taken together
            self.staging.flush()
            self.held = held_calendar(self.con)
        if self.any_refused:
            registry.clear_refusals(self.con, file, self.run_id)

    def _quarantine(self, entry: Input, sha256: str, error: FileError) -> Outcome:
        registry.record_refusal(self.con, entry.path.name, sha256, entry.origin, "quarantined", str(error), self.run_id)
        return Outcome(entry.path.name, "quarantined", reason=str(error))

"""Which files the warehouse holds, has quarantined, or was told to forget."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ..errors import FileError, WarehouseError
from ..periods import Calendar
from ..reading import limits
from .statements import Connection, append, fetch

_PART_TABLES = (
    "plain_rows",
    "full_rows",
    "faulty_rows",
    "row_counts",
    "base_rows",
    "label_rows",
    "weight_rows",
    "macro_rows",
    "published_rows",
    "survey_rows",
    "parts",
)


@dataclass(frozen=True)
class LoadedFile:
    file_id: int
    name: str
    sha256: str
    origin: str | None
    options: str


def loaded_files(con: Connection) -> list[LoadedFile]:
    rows = con.execute("SELECT file_id, name, sha256, origin, options FROM store.files ORDER BY file_id")
    return [LoadedFile(*row) for row in rows.fetchall()]


def quote_calendar(con: Connection) -> Calendar | None:
    """How the loaded quotes count time, or None if there are none."""
    rows = con.execute("SELECT frequency, numbered FROM store.parts WHERE kind = 'quotes' LIMIT 1").fetchall()
    return Calendar(*rows[0]) if rows else None


def survey_calendar(con: Connection) -> Calendar | None:
    """How a survey counts time, or None unless one stands in for quotes."""
    commonest = "SELECT frequency FROM store.used_answers GROUP BY ALL ORDER BY count(*) DESC, frequency LIMIT 1"
    rows = con.execute(commonest).fetchall()
    return Calendar(*rows[0]) if rows else None


class Hashes:
    """SHA-256 of files, remembered while their size and times stay the same, so an old inbox is not read again."""

    def __init__(self, con: Connection) -> None:
        self.con = con
        self.known: dict[str, str] = dict(con.execute("FROM store.hash_cache").fetchall())
        self.seen: dict[str, str] = {}

    def of(self, path: Path, origin: str | None) -> str:
        try:
            status = path.stat()
            if status.st_size > limits.FILE_BYTES:
                raise FileError(f"{path.name} is over the limit of {limits.FILE_BYTES // limits.GIB} GiB. Split it.")
            signature = f"{origin} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
            with path.open("rb") as file:
                digest = self.known.get(signature) or self.seen.get(signature)
                digest = digest or hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise FileError(f"{path} cannot be read: {error.strerror}. Check its name and permissions.") from None
        if origin:
            self.seen[signature] = digest
        return digest

    def save(self) -> None:
        if self.seen and self.seen != self.known:
            self.con.execute("DELETE FROM store.hash_cache")
            append(
                self.con,
                "store.hash_cache",
                pl.DataFrame({"signature": list(self.seen), "sha256": list(self.seen.values())}),
            )


def record_refusal(
    con: Connection, name: str, sha256: str, origin: str | None, status: str, reason: str | None, run_id: int
) -> None:
    con.execute("DELETE FROM store.refused_files WHERE sha256 = ? AND name = ?", [sha256, name])
    con.execute(
        "INSERT INTO store.refused_files VALUES (?, ?, ?, ?, ?, ?)", [name, sha256, origin, status, reason, run_id]
    )


def clear_refusals(con: Connection, file: LoadedFile, run_id: int) -> None:
    """A file that has loaded is no longer removed, and has mended any earlier file of its name."""
    con.execute(
        "DELETE FROM store.refused_files WHERE sha256 = ? OR (name = ? AND status = 'quarantined' AND run_id < ?)",
        [file.sha256, file.name, run_id],
    )


def unload(con: Connection, file_id: int) -> None:
    """Delete all that came from a file, and mark what must be measured again."""
    parts = "SELECT part_id FROM store.parts WHERE file_id = $file"
    mark_linked_periods(con, [file_id])
    con.execute(
        "INSERT INTO store.stale_periods SELECT DISTINCT period_number FROM store.row_counts "
        f"WHERE part_id IN ({parts})",
        {"file": file_id},
    )
    for table in _PART_TABLES:
        con.execute(f"DELETE FROM store.{table} WHERE part_id IN ({parts})", {"file": file_id})
    con.execute("DELETE FROM store.files WHERE file_id = ?", [file_id])


def mark_linked_periods(con: Connection, file_ids: list[int]) -> None:
    """Files that map items to ONS segments decide which series the files with segments alone continue."""
    con.execute(
        "INSERT INTO store.stale_periods SELECT DISTINCT period_number "
        "FROM store.row_counts JOIN store.parts USING (part_id) "
        "WHERE layout = 'ons-segments' "
        "AND EXISTS (FROM store.parts WHERE layout = 'ons-2025' AND list_contains(?, file_id))",
        [file_ids],
    )


def remove(con: Connection, name: str, run_id: int) -> pl.DataFrame:
    """Take out the file with this name, or whose hash starts so. A refresh will not load that content again."""
    found = fetch(
        con,
        "SELECT load_order, file, sha256 FROM files WHERE status != 'removed' "
        "AND (file = $name OR (length($name) >= 8 AND starts_with(sha256, $name))) ORDER BY load_order",
        name=name,
    )
    if found.is_empty():
        raise WarehouseError(f"No loaded or quarantined file is called '{name}'. See `stickyprices status --files`.")
    if found.height > 1:
        hashes = ", ".join(found["sha256"].str.head(12))
        raise WarehouseError(f"{found.height} files are called '{name}'. Name one by its hash; oldest first: {hashes}.")
    file_id, file, sha256 = found.row(0)
    if file_id is not None:
        unload(con, file_id)
    record_refusal(con, file, sha256, None, "removed", None, run_id)
    return found.select("file", pl.lit("removed").alias("status"), "sha256")

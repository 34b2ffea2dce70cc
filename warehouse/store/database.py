"""Open the warehouse, and change it all or nothing.

Nobody writes to `warehouse.duckdb` in place. A writer takes a lock, changes a copy, and renames the copy over the
original. Readers keep the file they opened, so they neither block a writer nor see half of its work.
"""

import errno
import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from ..errors import HELD, WarehouseError
from . import client_logs, permissions, schema
from .statements import Connection, quoted

log = logging.getLogger("stickyprices")

LOCK_WAIT_SECONDS = 3600.0
_STORAGE = "v1.2.0"  # the oldest DuckDB client that can open the file
_NO_ROOM = re.compile("No space left|File too large|quota exceeded|not enough space", re.IGNORECASE)
_shared: dict[Path, Connection] = {}


@dataclass
class Draft:
    """A private copy of the warehouse. Setting `keep` to False drops it instead of swapping it in."""

    path: Path
    keep: bool = True


def state_folder(warehouse: Path) -> Path:
    """Where the lock, the draft and other working files live. All who may write to the workspace may use it."""
    folder = warehouse.parent / ".stickyprices"
    with suppress(FileExistsError, PermissionError):
        permissions.make_private(folder)
    permissions.keep_for_writers(folder)
    if not _can_write(folder):
        raise WarehouseError(
            f"You may not write to {folder}. Ask the owner of {warehouse.parent.resolve()} to let your group write to "
            "that folder, and then to run `stickyprices refresh` once."
        )
    return folder


def _can_write(folder: Path) -> bool:
    """Found by trying, since on Windows `os.access` takes no notice of access lists."""
    try:
        permissions.make_scratch(folder, "trial-").rmdir()
    except OSError as error:
        return error.errno == errno.ENOSPC  # which is reported as what it is
    return True


@contextmanager
def _scratch(prefix: str, parent: Path, fallback: Path | None = None) -> Iterator[Path]:
    try:
        folder = permissions.make_scratch(parent, prefix)
    except OSError:
        if fallback is None:
            raise
        folder = permissions.make_scratch(fallback, prefix)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def locked(warehouse: Path) -> Iterator[None]:
    """Be the only writer. The system frees the lock if the process dies, and one thread may take it twice."""
    path = state_folder(_followed(warehouse)).resolve() / "lock"
    lock = FileLock(str(path), is_singleton=True, mode=0o666)  # the folder's rights decide who reaches it
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("Waiting for another command to finish writing to this workspace")
        try:
            lock.acquire(timeout=LOCK_WAIT_SECONDS)
        except Timeout:
            raise WarehouseError(f"Another command is still writing to {warehouse}. Try again when it ends.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def drafting(warehouse: Path) -> Iterator[Draft]:
    """A copy of the warehouse in today's format, which replaces the original if the block ends well."""
    with _room_checked(warehouse), locked(warehouse):
        state = state_folder(_followed(warehouse))  # on the same disk as the file itself
        for left in state.glob("draft*"):  # by a run that was killed; only its user can clear it
            shutil.rmtree(left, ignore_errors=True)
        with _scratch("draft-", state) as folder:
            draft = Draft(folder / warehouse.name)
            is_foreign = client_logs.has_foreign_log(warehouse)
            _copy(warehouse, draft.path, with_log=not is_foreign)
            with writing(draft.path) as con:
                schema.migrate(con)
            yield draft
            if draft.keep:
                client_logs.prepare_swap(warehouse, state / "set-aside.wal" if is_foreign else None)
                replace_durably(draft.path, warehouse)


@contextmanager
def writing(draft: Path, memory_limit: str = "2GB") -> Iterator[Connection]:
    """A connection to a draft. A crash drops the whole draft, so it needs no write-ahead log."""
    if draft in _shared:
        with _shared[draft].cursor() as con:
            con.execute("USE warehouse")
            _hide_progress(con)
            yield con
        return
    with _connect(draft.parent, memory_limit=memory_limit) as con:
        version = "" if draft.exists() else f", STORAGE_VERSION '{_STORAGE}'"
        _attach(con, draft, f"RECOVERY_MODE 'no_wal_writes'{version}")
        yield con
        con.execute("CHECKPOINT warehouse")  # closing would do it too, but would swallow a failure


@contextmanager
def sharing(draft: Path, memory_limit: str) -> Iterator[None]:
    """Let several threads be `writing` to a draft at once. Each has temporary tables of its own."""
    with writing(draft, memory_limit) as con:
        _shared[draft] = con
        try:
            yield
        finally:
            del _shared[draft]


@contextmanager
def reading(warehouse: Path) -> Iterator[Connection]:
    """A read-only connection. An older format is upgraded in a temporary copy, and the file is left as it is."""
    if not warehouse.is_file():
        raise WarehouseError(
            f"There is no warehouse in {warehouse.parent}. Load files with `stickyprices ingest`, or name another "
            "workspace with -w."
        )
    # Prefer the workspace for spilled quotes, but let those who may only read it do so.
    state = warehouse.parent / ".stickyprices"
    with _scratch("read-", state, Path(tempfile.gettempdir())) as scratch:
        is_foreign = client_logs.has_foreign_log(warehouse)
        with _connect(scratch, memory_limit="2GB") as con:
            if not is_foreign and _attach_unless_locked(con, warehouse) and schema.is_current(con):
                yield con
                return
        copy = scratch / warehouse.name
        with _room_checked(warehouse):
            _copy(warehouse, copy, with_log=not is_foreign)
            with writing(copy) as con:
                schema.migrate(con)
        with _connect(scratch, memory_limit="2GB") as con:
            _attach(con, copy, "READ_ONLY")
            yield con


def replace_durably(source: Path, target: Path) -> None:
    """Rename `source` over `target` so that a power cut leaves one or the other, whole.

    The new file has the owner and the rights of the old. If `target` is a link, the file behind it is replaced.
    """
    target = _followed(target)
    with source.open("rb+") as file:
        os.fsync(file.fileno())
    if target.exists():
        permissions.copy_rights(target, source)
    try:
        _rename(source, target)
    except PermissionError:
        raise WarehouseError(
            f"{target} cannot be replaced. Close programs that hold it, or check its rights."
        ) from None
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _followed(path: Path) -> Path:
    return path.resolve() if path.is_symlink() else path


def _rename(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a link has led to another disk
            raise
        beside = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            shutil.copy2(source, beside)
            replace_durably(beside, target)
        finally:
            beside.unlink(missing_ok=True)


def _connect(scratch: Path, **settings: str) -> Connection:
    # Attaching to a fresh instance avoids DuckDB's cache, which would serve a file that has since been replaced.
    offline = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
    con = duckdb.connect(config={**offline, "temp_directory": str(scratch / "spill"), **settings})
    _hide_progress(con)
    return con


def _hide_progress(con: Connection) -> None:
    # In Jupyter without ipywidgets the bar is off already, and DuckDB refuses any change to it.
    if con.execute("SELECT current_setting('enable_progress_bar')").fetchall() == [(True,)]:
        con.execute("SET enable_progress_bar = false")


def _attach(con: Connection, path: Path, options: str) -> None:
    try:
        con.execute(f"ATTACH {quoted(str(path.resolve()))} AS warehouse (TYPE duckdb, {options}); USE warehouse")
    except (duckdb.IOException, duckdb.SerializationException) as error:
        if HELD.search(str(error)) or _NO_ROOM.search(str(error)):
            raise
        _check_readable(path)
        raise WarehouseError(
            f"{path.name} cannot be opened ({error}). Restore a backup, or move it away and load the files again."
        ) from None


def _attach_unless_locked(con: Connection, path: Path) -> bool:
    """False if someone has the file open for writing, which is how most DuckDB clients open it."""
    try:
        _attach(con, path, "READ_ONLY")
    except (duckdb.IOException, duckdb.BinderException, duckdb.ResourceInUseException):
        return False
    return True


def _copy(warehouse: Path, copy: Path, with_log: bool) -> None:
    """Copy the file, and `with_log` any changes that an analyst's client has only logged so far."""
    if warehouse.exists():
        _check_readable(warehouse)
        shutil.copyfile(warehouse, copy)
    if with_log:
        with suppress(FileNotFoundError):
            shutil.copyfile(client_logs.log_file(warehouse), client_logs.log_file(copy))


def _check_readable(path: Path) -> None:
    """Windows lets nobody read a file that a client has open for writing, and calls that a lack of rights."""
    try:
        path.open("rb").close()
    except PermissionError:
        held = "another program has it open for writing, or " if sys.platform == "win32" else ""
        close = "Close that program and open the file read-only there, or check" if held else "Check"
        raise WarehouseError(f"{path} cannot be read: {held}you lack the right to. {close} its rights.") from None


@contextmanager
def _room_checked(warehouse: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, duckdb.Error) as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EFBIG) or _NO_ROOM.search(str(error)):
            raise WarehouseError(
                f"The disk that holds {warehouse.parent} is full, so nothing was changed. Free room for a second "
                "copy of the warehouse and the new data, and run again."
            ) from None
        if isinstance(error, duckdb.OutOfMemoryException):
            raise WarehouseError(
                "Memory ran out, so nothing was changed. Raise memory_limit in the settings."
            ) from None
        raise

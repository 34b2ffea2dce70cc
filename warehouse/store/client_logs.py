"""Tell whether the write-ahead log beside the warehouse belongs to it.

A client that has the file open for writing during a swap keeps the old file, but logs its changes under the name of
the new one. The log does not say which file it is for, and replayed into the new one it corrupts tables. So a swap
leaves a hidden link to an old file that is still held, and no log is trusted until that client has gone.
"""

import glob
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path

log = logging.getLogger("stickyprices")


def log_file(database: Path) -> Path:
    """DuckDB keeps it beside the file itself, and not beside a link to it."""
    real = database.resolve()
    return real.with_name(f"{real.name}.wal")


def has_foreign_log(warehouse: Path) -> bool:
    """Whether there is a log that may have been written for a file since replaced."""
    replaced = _replaced_files(warehouse)
    if not replaced or not log_file(warehouse).exists():
        return False
    return any(map(_is_held, replaced)) or not _is_held(warehouse)


def prepare_swap(warehouse: Path, set_aside: Path | None) -> None:
    """Clear the log before a swap, and note a client that outlasts it. A log that was not used goes to `set_aside`."""
    if set_aside:
        with suppress(FileNotFoundError):
            log_file(warehouse).replace(set_aside)
            log.warning(
                "A client had %s open for writing when it was last replaced. What was written since may not fit "
                "this file, and was left out; its log is now %s. Open the warehouse read-only.",
                warehouse.name,
                set_aside,
            )
    log_file(warehouse).unlink(missing_ok=True)
    for old in _replaced_files(warehouse):
        if not _is_held(old):
            old.unlink()
    if _is_held(warehouse):
        _remember(warehouse.resolve())


def _remember(real: Path) -> None:
    log.warning("A client has %s open for writing. Close it: what it writes from now on is lost.", real.name)
    link = real.with_name(f".{real.name}.replaced-{real.stat().st_ino}")
    try:
        link.hardlink_to(real)
    except FileExistsError:
        pass
    except OSError:
        link.touch()


def _replaced_files(warehouse: Path) -> list[Path]:
    real = warehouse.resolve()
    return list(real.parent.glob(f".{glob.escape(real.name)}.replaced-*"))


def _is_held(path: Path) -> bool:
    """Whether a client has the file open for writing. Windows replaces no open file, so there it cannot matter."""
    if sys.platform == "win32" or not path.exists():
        return False
    import fcntl

    if path.stat().st_size == 0:  # stands for a file that could not be linked to, so there is no telling
        return True
    # A process does not see its own locks, and the client may be in the same notebook as we are.
    for number in (int(entry.name) for entry in Path("/dev/fd").glob("*")):
        with suppress(OSError):
            is_same = os.path.samestat(os.fstat(number), path.stat())
            if is_same and fcntl.fcntl(number, fcntl.F_GETFL) & os.O_RDWR:
                return True
    try:
        with path.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return True
    except OSError:  # a disk without locks, on which DuckDB opens nothing for writing
        pass
    return False

"""Let a run go on without a result that the data do not allow."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..models import ModelError
from ..warehouse import WarehouseError
from ..warehouse.store import results
from ..warehouse.store.statements import Connection
from .workspace import Run


@contextmanager
def omitting(con: Connection, run: Run, result: str, prefix: str = "") -> Iterator[None]:
    """Record why `result` is missing."""
    try:
        yield
    except (ModelError, WarehouseError) as error:
        results.omit(con, run.run_id, result, f"{prefix}{error}")


@contextmanager
def noting(notes: list[str], prefix: str) -> Iterator[None]:
    """Add to `notes` why a lesser part of a result is missing."""
    try:
        yield
    except (ModelError, WarehouseError) as error:
        notes.append(f"{prefix} left out. {error}")

"""The command `remove`."""

from pathlib import Path

import polars as pl

from ...warehouse.ingest.measuring import measure
from ...warehouse.ingest.series_checks import settle_series
from ...warehouse.store import registry, results
from ..options import (
    Folder,
    spelt_out,
)
from ..workspace import Location, Workspace


@spelt_out
def remove(file: Location, *, workspace: Folder = ".") -> pl.DataFrame:
    """Unload a file, or dismiss a quarantined one. Quotes that it had revised come back.

    A refresh then skips that content, and `ingest` loads it again. Deleting a file from the inbox unloads nothing.

    Args:
        file: its name, or at least eight characters from the start of its hash.

    Returns:
        One row: `file`, its new `status`, and its `sha256`.

    Raises:
        WarehouseError: if no file has that name, or several have.
    """
    with Workspace.at(workspace).require().run("remove", file=file) as run, run.connect() as con:
        removed = registry.remove(con, Path(file).name, run.run_id)
        settle_series(con)
        results.record_inputs(con, run.run_id)
        measure(con, run.settings.measurement.rules(), run.run_id)
        return removed

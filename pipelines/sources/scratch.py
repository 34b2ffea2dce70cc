"""A warehouse of one file, which is gone once it has been read."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...warehouse import FileError
from ...warehouse.ingest.file_tables import Input
from ...warehouse.reading.options import ReadOptions
from ...warehouse.store.statements import Connection
from ..workspace import Location, Workspace
from .gathering import files_in
from .loading import load


@contextmanager
def scratch_warehouse(file: Location) -> Iterator[Connection]:
    path = Path(file).expanduser()
    if not path.exists():
        raise FileError(f"There is no file {path}. Check the name; a pipe must be saved to a file first.")
    with tempfile.TemporaryDirectory() as folder, Workspace.at(folder).run("ingest") as run, run.connect() as con:
        outcomes = load(
            con, run, [Input(each, ReadOptions()) for each in (files_in(path) if path.is_dir() else [path])]
        )
        if all(outcome.status == "quarantined" for outcome in outcomes):
            raise FileError("\n".join(outcome.reason or "" for outcome in outcomes))
        yield con

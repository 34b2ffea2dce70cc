"""Files and frames that a command is given."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import polars as pl

from ...warehouse import FileError
from ...warehouse.ingest.file_tables import Input
from ...warehouse.ingest.loading import Outcome
from ...warehouse.reading.formats.frames import is_frame, save_frame
from ...warehouse.reading.options import ReadOptions
from ...warehouse.store.statements import Connection
from ..workspace import Location, Run, Workspace
from .gathering import files_in
from .loading import load

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = "Location | pl.DataFrame | pl.LazyFrame | pd.DataFrame"


def given_inputs(files: "Data | Iterable[Data]", options: ReadOptions, scratch: Path) -> list[Input]:
    """Frames are saved in `scratch`, and from there on are files like any other."""
    paths = []
    for given in files if isinstance(files, Iterable) and not (isinstance(files, str) or is_frame(files)) else [files]:
        path = Path(given).expanduser() if isinstance(given, str | os.PathLike) else save_frame(given, scratch)
        if not (path.is_file() or path.is_dir()):
            raise FileError(f"There is no file {path}. Check the name; a pipe must be saved to a file first.")
        paths.append(path)
    within = _common_folder(paths)
    inputs = [
        Input(file, options, within=within) for path in paths for file in (files_in(path) if path.is_dir() else [path])
    ]
    if not inputs:
        raise FileError("There are no files to load. Name at least one.")
    return inputs


def _common_folder(paths: list[Path]) -> Path | None:
    try:
        return Path(
            os.path.commonpath([path.absolute() if path.is_dir() else path.absolute().parent for path in paths])
        )
    except ValueError:  # there are none, or they are on several drives
        return None


def load_some(con: Connection, run: Run, inputs: list[Input]) -> list[Outcome]:
    """As `load`, but it is an error if no file can be read."""
    outcomes = load(con, run, inputs)
    if all(outcome.status == "quarantined" for outcome in outcomes):
        raise FileError("\n".join(outcome.reason or "" for outcome in outcomes))
    return outcomes


@contextmanager
def scratch_warehouse(file: Location) -> Iterator[Connection]:
    """A warehouse of one file, which is gone once it has been read."""
    with tempfile.TemporaryDirectory() as folder, Workspace.at(folder).run("ingest") as run, run.connect() as con:
        load_some(con, run, given_inputs(file, ReadOptions(), Path(folder)))
        yield con

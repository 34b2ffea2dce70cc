"""The command `ingest`."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

import polars as pl

from ...warehouse import FileError
from ...warehouse.ingest.file_tables import Input
from ...warehouse.ingest.measuring import measure
from ...warehouse.layouts.named_quotes import check_roles
from ...warehouse.periods import Frequency
from ...warehouse.queries.selection import check_choice
from ...warehouse.reading.formats.frames import is_frame, save_frame
from ...warehouse.reading.options import DateOrder, DecimalMark, ReadOptions, Repeats
from ..sources.gathering import files_in
from ..sources.loading import Ingest, load, summarise
from ..workspace import Location, Workspace, template

if TYPE_CHECKING:
    import pandas as pd

Panel = Literal["consumer", "producer"]
Data: TypeAlias = "Location | pl.DataFrame | pl.LazyFrame | pd.DataFrame"


def ingest(
    files: "Data | Iterable[Data]",
    *,
    workspace: Location = ".",
    columns: str | Mapping[str, str] | None = None,
    frequency: Frequency | None = None,
    wide: bool = False,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    repeats: Repeats | None = None,
    carry_forward: bool = False,
    carry_limit: int | None = None,
    header_row: int | None = None,
    panel: Panel = "consumer",
) -> Ingest:
    """Load quotes, weights, macro series or published counts, making the workspace if need be.

    A file that cannot be read is quarantined, and the others load.

    Args:
        files: files, folders, or Polars or pandas frames. Later ones revise earlier ones.
        workspace: the workspace's folder.
        columns: the column of each role, as a mapping or as "period=date,item=code,price=price". The roles are period,
            item, outlet, price, quantity, per, cost, weight, sale and category; for macro series, period, series and
            value. "a+b" joins columns, and "auto" takes the suggestion. Known layouts need none.
        frequency: the length of a period, where the dates do not tell.
        wide: whether there is one column for each date.
        decimal: the decimal mark, "point" or "comma", for numbers such as 1.234.
        date_order: "dmy" or "mdy", for dates such as 01/02/2024.
        encoding: the code page of text that is not Unicode.
        sheet: the one sheet of a workbook, or data frame of an R file, to read.
        repeats: what to do with several rows of a series in a period. "conflict" sets them aside, and the others take
            the "first", "last", "mode" or "mean". The default is "conflict"; with a quantity "mean", for a log "last".
        carry_forward: whether the file is a log of changes, in which a price holds until the next row.
        carry_limit: the most days for which a logged price holds; 366 by default.
        header_row: the row of the column names, from 1. With 0 there is none, and the columns are called 1, 2, 3.
        panel: "producer" loads into a workspace of its own, in the folder `producer`.

    Returns:
        What became of each file, and what the checks found.

    Raises:
        FileError: if a file does not exist, or none can be read.
        WarehouseError: if an option is wrong, or the warehouse cannot be written.
    """
    options = ReadOptions.of(
        columns,
        frequency=frequency,
        wide=wide,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
        repeats=repeats,
        carry_forward=carry_forward,
        carry_limit=carry_limit,
        header_row=header_row,
    )
    check_roles(options)
    check_choice("panel", panel, get_args(Panel))
    place = Workspace.at(workspace).producers if panel == "producer" else Workspace.at(workspace)
    with tempfile.TemporaryDirectory() as scratch:
        return _ingest(place, [Input(path, options) for path in _paths(files, Path(scratch))], options)


def _ingest(place: Workspace, inputs: list[Input], options: ReadOptions) -> Ingest:
    place.create(template("default"))
    with place.run("ingest", **vars(options)) as run, run.connect() as con:
        outcomes = load(con, run, inputs)
        if all(outcome.status == "quarantined" for outcome in outcomes):
            raise FileError("\n".join(outcome.reason or "" for outcome in outcomes))
        measured = measure(con, run.settings.measurement.rules(), run.run_id)
        run.draft.keep = bool(measured) or any(outcome.status != "unchanged" for outcome in outcomes)
        return summarise(con, run, outcomes)


def _paths(files: "Data | Iterable[Data]", scratch: Path) -> list[Path]:
    """Frames are saved in `scratch`, and from there on are files like any other."""
    paths = []
    for given in files if isinstance(files, Iterable) and not (isinstance(files, str) or is_frame(files)) else [files]:
        path = Path(given).expanduser() if isinstance(given, str | os.PathLike) else save_frame(given, scratch)
        if not (path.is_file() or path.is_dir()):
            raise FileError(f"There is no file {path}. Check the name; a pipe must be saved to a file first.")
        paths += files_in(path) if path.is_dir() else [path]
    if not paths:
        raise FileError("There are no files to load. Name at least one.")
    return paths

"""The command `ingest`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, get_args

from ...warehouse import FileError
from ...warehouse.ingest.file_tables import Input
from ...warehouse.ingest.measuring import measure
from ...warehouse.layouts.named_quotes import check_roles
from ...warehouse.periods import Frequency
from ...warehouse.queries.selection import check_choice
from ...warehouse.reading.options import DateOrder, DecimalMark, ReadOptions, parse_columns
from ..runner.sources import files_in
from ..runner.steps.loading import Ingest, load, summarise
from ..workspace import Location, Workspace, template

Panel = Literal["consumer", "producer"]


def ingest(
    files: Location | Iterable[Location],
    *,
    workspace: Location = ".",
    columns: str | Mapping[str, str] | None = None,
    frequency: Frequency | None = None,
    wide: bool = False,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    panel: Panel = "consumer",
) -> Ingest:
    """Load quotes, weights, macro series or published counts, making the workspace if need be.

    A file that cannot be read is quarantined, and the others load.

    Args:
        files: files or folders. Later ones revise earlier ones.
        workspace: the workspace's folder.
        columns: the column of each role, as a mapping or as "period=date,item=code,price=price". The roles are period,
            item, outlet, price, weight, sale and category, and "a+b" joins columns. Known layouts need none.
        frequency: the length of a period, where the dates do not tell.
        wide: whether there is one column of prices for each date.
        decimal: the decimal mark, "point" or "comma", for numbers such as 1.234.
        date_order: "dmy" or "mdy", for dates such as 01/02/2024.
        encoding: the code page of text that is not Unicode.
        sheet: the one sheet of a workbook to read.
        panel: "producer" loads into a workspace of its own, in the folder `producer`.

    Returns:
        What became of each file, and what the checks found.

    Raises:
        FileError: if a file does not exist, or none can be read.
        WarehouseError: if an option is wrong, or the warehouse cannot be written.
    """
    options = ReadOptions(parse_columns(columns), frequency, wide, decimal, date_order, encoding, sheet)
    check_roles(options)
    inputs = [Input(path, options) for path in _paths(files)]
    check_choice("panel", panel, get_args(Panel))
    place = Workspace.at(workspace).producers if panel == "producer" else Workspace.at(workspace)
    place.create(template("default"))
    with place.run("ingest", **vars(options)) as run, run.connect() as con:
        outcomes = load(con, run, inputs)
        if all(outcome.status == "quarantined" for outcome in outcomes):
            raise FileError("\n".join(outcome.reason or "" for outcome in outcomes))
        measured = measure(con, run.settings.measurement.rules(), run.run_id)
        run.draft.keep = bool(measured) or any(outcome.status != "unchanged" for outcome in outcomes)
        return summarise(con, run, outcomes)


def _paths(files: Location | Iterable[Location]) -> list[Path]:
    paths = []
    for given in [files] if isinstance(files, str | os.PathLike) else files:
        path = Path(given).expanduser()
        if not (path.is_file() or path.is_dir()):
            raise FileError(f"There is no file {path}. Check the name; a pipe must be saved to a file first.")
        paths += files_in(path) if path.is_dir() else [path]
    if not paths:
        raise FileError("There are no files to load. Name at least one.")
    return paths

"""The command `ingest`."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, Unpack, get_args

from ...warehouse.ingest.file_tables import Input
from ...warehouse.ingest.measuring import measure
from ...warehouse.layouts.named_quotes import check_roles
from ...warehouse.queries.selection import check_choice
from ...warehouse.reading.options import Placeholders, ReadOptions, Repeats
from ..options import Folder, Notation, spelt_out
from ..sources.given import Data, given_inputs, load_some
from ..sources.loading import Ingest, summarise
from ..workspace import Workspace, template

Panel = Literal["consumer", "producer"]


@spelt_out
def ingest(
    files: "Data | Iterable[Data]",
    *,
    workspace: Folder = ".",
    columns: str | Mapping[str, str] | None = None,
    wide: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
    repeats: Repeats | None = None,
    carry_forward: bool = False,
    carry_limit: int | None = None,
    header_row: int | None = None,
    changes: str | None = None,
    link: bool = False,
    missing: Placeholders | None = None,
    panel: Panel = "consumer",
    **notation: Unpack[Notation],
) -> Ingest:
    """Load quotes, weights, macro series or published counts, making the workspace if need be.

    A file that cannot be read is quarantined, and the others load.

    Args:
        files: files, folders, or Polars or pandas frames. Later ones revise earlier ones.
        columns: the column of each role, as a mapping or as "period=date,item=code,price=price". The roles are period,
            item, outlet, price, quantity, per, cost, weight, sale, category, currency and unit; for a survey of ups
            and downs, direction in place of price; for weights, item and weight; for macro series, period, series and
            value. "a+b" joins columns, "@file" is the file's path, and "auto" takes the suggestion.
            Known layouts need none.
        wide: whether there is one column for each date.
        encoding: the code page of text that is not Unicode.
        sheet: the one sheet of a workbook, table of a database, or data frame of an R file, to read.
        repeats: what to do with several rows of a series in a period. "conflict" sets them aside, and the others take
            the "first", "last", "mode" or "mean". The default is "conflict"; with a quantity "mean", for a log "last".
        carry_forward: whether the file is a log of changes, in which a price holds until the next row.
        carry_limit: the most days for which a logged price holds; 366 by default.
        header_row: the row of the column names, from 1. With 0 there is none, and the columns are called 1, 2, 3.
        changes: "percent" or "ratio", for macro series that are changes on the period before. They are chained into
            levels. "cpi=percent" names one series of several.
        link: whether the macro series are on another base than those loaded, and are to be scaled to continue them.
        missing: what stands for no value, such as -999.
        panel: "producer" loads into a workspace of its own, in the folder `producer`.

    Returns:
        What became of each file, and what the checks found.

    Raises:
        FileError: if a file does not exist, or none can be read.
        WarehouseError: if an option is wrong, or the warehouse cannot be written.
    """
    options = ReadOptions.of(
        columns,
        wide=wide,
        encoding=encoding,
        sheet=sheet,
        repeats=repeats,
        carry_forward=carry_forward,
        carry_limit=carry_limit,
        header_row=header_row,
        changes=changes,
        link=link,
        missing=missing,
        **notation,
    )
    check_roles(options)
    check_choice("panel", panel, get_args(Panel))
    place = Workspace.at(workspace).producers if panel == "producer" else Workspace.at(workspace)
    with tempfile.TemporaryDirectory() as scratch:
        return _ingest(place, given_inputs(files, options, Path(scratch)), options)


def _ingest(place: Workspace, inputs: list[Input], options: ReadOptions) -> Ingest:
    place.create(template("default"))
    with place.run("ingest", **vars(options)) as run, run.connect() as con:
        outcomes = load_some(con, run, inputs)
        measured = measure(con, run.settings.measurement.rules(), run.run_id)
        run.draft.keep = bool(measured) or any(outcome.status != "unchanged" for outcome in outcomes)
        return summarise(con, run, outcomes)

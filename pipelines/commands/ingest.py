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

    The roles of `columns` are:

    - `period` and `price`, which all quotes need.
    - `item` and `outlet`, which together identify a series. With no item, the file is of one product, named after its
      price column.
    - `quantity`, the amount sold. A period's price is then its unit value: revenue over quantity.
    - `per`, how many the price is for. A blank is 1 in a column of small counts. Sizes such as "500 g" or "6 x 330 ml"
      give a price per kilo, litre, metre or piece, so a smaller pack is a rise. "1,500 kg" and "1.500 g" are both a
      kilo and a half.
    - `currency` and `unit`. No pair is formed across a change in either. "KG" and "1000 g" are one unit, but "$" and
      "USD" are two currencies, and in a series with several currencies a blank pairs with none. If two currencies run
      side by side, join the column to `item` instead. A column called currency, and a code beside a price, count
      without being named.
    - `cost`, the outlet's own cost. It is divided by `per`, and several rows in a period are combined as their prices
      are.
    - `sale`. Any code marks a sale, unless it is blank, zero, a word such as "no" or "regular", or the label of the
      code 0. If nearly every row would be a sale, the commonest code is taken for none, with a warning. "R" is a sale
      only as the one code of a mostly blank column.
    - `weight` and `category`: the quote's weight, and the item's category.
    - `direction`, in place of a price, in a survey of ups and downs. Answers are "up", "down" and "unchanged", or the
      like; 1, -1 and 0; or +, - and =. Codes such as 1, 2 and 3 are refused, since surveys differ in which is up.
      Blanks and "don't know" are no answer.
    - `series` and `value`, in macro series.

    "@file" takes a role from the file's path. As the period, it is the date in the path; a month whose name differs by
    language, such as "listopad", is refused. As the outlet, it is the path below the folder that all the files share,
    without its date, its ending and a general name such as "prices"; or the folder above, if nothing is left. If shops'
    folders hold files with any other common name, load them together each time. A folder named key=value is a column
    too.

    With "auto", the item and outlet are columns that are unique within a period, recur across periods, and keep like
    prices together. A table that calls itself an index, as with 2018=100, is taken for macro series. A grid's months
    may be names, numbers, Roman numerals or initials, and the BLS's M13 is the yearly value. A series of FRED's in
    units other than levels has them in its name, as in CPI_PC1. Codes that share a value label stay apart, as "Tea (1)"
    and "Tea (2)".

    Args:
        files: files, folders, or Polars or pandas frames. Later ones revise earlier ones.
        columns: the column of each role, as in "period=date,item=code,price=price"; in Python, also a mapping. The
            roles are period, item, outlet, price, quantity, per, cost, weight, sale, category, currency and unit; for a
            survey of ups and downs, direction in place of price; for weights, item and weight; for macro series,
            period, series and value. "a+b" joins columns, "@file" is the file's path, and "auto" takes the suggestion.
            Known layouts need none.
        wide: whether there is one column for each date.
        encoding: the code page of text that is not Unicode, such as cp1250. By default it is inferred, and Stata files
            up to version 13 are taken as cp1252.
        sheet: the one sheet of a workbook, table of a database, or data frame of an R file, to read.
        repeats: what to do with several rows of a series in a period. "conflict" sets them aside. "first" and "last" go
            by date, time of day and then row. "mode" takes the commonest price, or with a quantity the one at which
            most was sold, and ties go to the later. "mean" is weighted by any quantity, with no weight for returned
            goods. The default is "conflict"; with a quantity "mean", for a log "last".
        carry_forward: whether the file is a log of changes, in which a price holds until the next row, but not past the
            end of the log. A row with no price ends it.
        carry_limit: the most days for which a logged price holds; 366 by default.
        header_row: the row of the column names, from 1; needed if that is below row 60. With 0 there is none, and the
            columns are called 1, 2, 3.
        changes: "percent" or "ratio" (1.004 or 100.4), for macro series that are changes on the period before. They are
            chained into levels, from 100 or from the level already loaded. Series that are plainly levels are spared,
            with a warning. "cpi=percent" names one series of several.
        link: whether the macro series are on another base than those loaded, and are to be scaled to agree with them in
            a period that they share.
        missing: what stands for no value, in series or prices: numbers such as -999, or words.
        panel: "producer" loads into a workspace of its own, in the folder `producer`, on which every command works.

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

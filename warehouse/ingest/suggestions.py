"""One suggestion of columns for each header, so that `auto` reads all the files of a feed the same way."""

import json
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import polars as pl

from ..errors import FileError
from ..layouts.base import Suggestion
from ..layouts.guessing.suggest import fullest, header_of, suggest
from ..store.statements import Connection, append
from .file_tables import Input, grids_in

_MOST_FILES = 24  # that are looked at beforehand, spread over all


def remembered(con: Connection) -> dict[str, Suggestion]:
    """Those by which files that are still loaded were read."""
    rows = con.execute("SELECT header, suggestion FROM store.suggestions SEMI JOIN store.files USING (run_id)")
    return {header: Suggestion(**json.loads(text)) for header, text in rows.fetchall()}


def remember(con: Connection, suggestions: dict[str, Suggestion], run_id: int) -> None:
    con.execute("DELETE FROM store.suggestions WHERE run_id NOT IN (SELECT run_id FROM store.files)")
    rows = [(header, json.dumps(vars(suggestion)), run_id) for header, suggestion in suggestions.items()]
    append(con, "store.suggestions", pl.DataFrame(rows, ["header", "suggestion", "run_id"], orient="row"))


def agreed(inputs: Sequence[Input], known: dict[str, Suggestion], scratch: Path) -> dict[str, Suggestion]:
    """For the headers of `inputs` that are not `known`. A file that cannot be read says so when it is loaded."""
    found: defaultdict[str, list[Suggestion]] = defaultdict(list)
    for entry in inputs[:: -(len(inputs) // _MOST_FILES + 1)]:
        with suppress(FileError), closing(grids_in(entry, scratch)) as grids:
            for _, open_grid in zip(range(_MOST_FILES), grids, strict=False):
                header = header_of(grid := open_grid())
                if header not in known and (suggestion := suggest(grid)).is_whole:
                    found[header].append(suggestion)
    return {header: fullest(suggestions) for header, suggestions in found.items()}

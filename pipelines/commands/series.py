"""The command `series`."""

from collections.abc import Sequence

import polars as pl

from ...warehouse.periods import Frequency
from ...warehouse.queries import macro
from ..workspace import Location, Workspace


def series(
    names: str | Sequence[str] = (),
    *,
    workspace: Location = ".",
    frequency: Frequency | None = None,
    how: macro.Conversion = "mean",
) -> pl.DataFrame:
    """Macro series side by side at one frequency; with no names, a list of those loaded."""
    with Workspace.at(workspace).reading() as con:
        if not names:
            return macro.catalogue(con)
        return macro.series_table(con, [names] if isinstance(names, str) else names, frequency, how)

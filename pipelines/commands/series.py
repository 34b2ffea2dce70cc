"""The command `series`."""

from collections.abc import Sequence

import polars as pl

from ...warehouse.periods import Frequency
from ...warehouse.queries import macro
from ..options import (
    Folder,
    spelt_out,
)
from ..workspace import Workspace


@spelt_out
def series(
    names: str | Sequence[str] = (),
    *,
    workspace: Folder = ".",
    frequency: Frequency | None = None,
    how: macro.Conversion = "mean",
) -> pl.DataFrame:
    """Macro series side by side at one frequency; with no names, a list of those loaded.

    A series is taken as published if it exists at that frequency. Otherwise a finer one is combined over whole periods
    only, or a coarser one is interpolated by straight lines between the middles of its periods.

    Args:
        names: the series. "FILE:SERIES" reaches one whose name another file uses too.
        frequency: by default the finest that all of them have.
        how: "mean", "last" or "sum" of a finer series, or "interpolate" a coarser one.

    Returns:
        `period`, and a column for each name. The list has `series`, `frequency`, `first_period`, `last_period`,
        `observations` and `title`.

    Raises:
        WarehouseError: if a series is not loaded, or is too coarse for `frequency`.
    """
    with Workspace.at(workspace).reading() as con:
        if not names:
            return macro.catalogue(con)
        return macro.series_table(con, [names] if isinstance(names, str) else names, frequency, how)

"""The command `stats`."""

import polars as pl

from ...warehouse.queries import statistics
from ...warehouse.queries.selection import Period, Sample, Selection
from ..workspace import Location, Workspace


def stats(
    *,
    workspace: Location = ".",
    by: statistics.By | None = None,
    sample: Sample = "all",
    weights: statistics.Weights = "none",
    start: Period | None = None,
    end: Period | None = None,
    source: statistics.Source | None = None,
) -> pl.DataFrame:
    """Frequency and size of rises and cuts. `start` and `end` are `--from` and `--to`."""
    selection = Selection(sample, start, end)
    with Workspace.at(workspace).reading() as con:
        return statistics.price_stats(con, selection, by, weights, source)

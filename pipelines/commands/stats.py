"""The command `stats`."""

import logging

import polars as pl

from ...warehouse.ingest.measuring import rules_changed
from ...warehouse.queries import statistics
from ...warehouse.queries.selection import Period, Sample, Selection
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")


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
    """How often prices rise and fall, and by how much.

    Args:
        workspace: the workspace's folder.
        by: "period", "year", "item" or "category" gives a row for each. Without it there is one row.
        sample: which pairs count: "all", "comparable" or "regular".
        weights: "cpi" weights quotes and items as the CPI does.
        start, end: the first and last period, both included, such as 2022 or "2022-01".
        source: "quotes" or "published" counts; by default the quotes, if there are any.

    Returns:
        The counts of `pairs`, `increases` and `decreases`, which are never weighted; `freq_up` and `freq_down`, as
        shares of pairs; and `size_up` and `size_down`, the mean absolute log changes.

    Raises:
        WarehouseError: if the warehouse lacks the quotes, counts or weights asked for, or an option is wrong.
    """
    selection = Selection(sample, start, end)
    place = Workspace.at(workspace)
    with place.reading() as con:
        if rules_changed(con, place.settings.measurement.rules()):
            log.warning("The settings under [measurement] have changed. They apply from the next refresh or ingest.")
        return statistics.price_stats(con, selection, by, weights, source)

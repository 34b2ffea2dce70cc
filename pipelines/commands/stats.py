"""The command `stats`."""

import logging
from typing import Annotated, Unpack, get_args

import polars as pl

from ...warehouse.ingest.measuring import rules_changed
from ...warehouse.queries import statistics
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import Sample, check_choice
from ...warehouse.store.registry import survey_calendar
from ..options import (
    WHICH_PAIRS,
    FilteredSpan,
    Folder,
    spelt_out,
)
from ..settings.analysis import Pairs
from ..workspace import Workspace

log = logging.getLogger("stickyprices")


@spelt_out
def stats(
    *,
    workspace: Folder = ".",
    by: statistics.By | None = None,
    sample: Annotated[Sample, WHICH_PAIRS] = "all",
    weights: statistics.Weights = "none",
    source: statistics.Source | None = None,
    basket: statistics.Basket = "all",
    **span: Unpack[FilteredSpan],
) -> pl.DataFrame:
    """How often prices rise and fall, and by how much.

    Args:
        by: "period", "year", "item" or "category" gives a row for each. Without it there is one row.
        weights: "cpi" weights quotes and items as the CPI does.
        source: "quotes" or "published" counts; by default the quotes, if there are any.
        basket: "common" keeps the items that are on both sides of the last break in the basket.

    Returns:
        The counts of `pairs`, `increases` and `decreases`, which are never weighted; `freq_up` and `freq_down`, as
        shares of pairs; and `size_up` and `size_down`, the mean absolute log changes.

    Raises:
        WarehouseError: if the warehouse lacks the quotes, counts or weights asked for, or an option is wrong.
    """
    check_choice("sample", sample, get_args(Sample))
    place = Workspace.at(workspace)
    selection = (
        Pairs(window=place.settings.evidence.window).changed(sample=sample, **span).selection(place.settings.events)
    )
    with place.reading() as con:
        if rules_changed(con, place.settings.measurement.rules()):
            log.warning("The settings under [measurement] have changed. They apply from the next refresh or ingest.")
        if selection.needs_choosing and (source or statistics.default_source(con)) == "quotes":
            choose(con, selection, ages=False, weighted=weights == "cpi")
        if by in ("period", "year") and basket == "all" and source != "published":
            for (message,) in con.execute("SELECT message FROM store.checks WHERE kind = 'basket'").fetchall():
                log.warning(message)
        if survey_calendar(con):
            log.info("Sizes are left out, since the survey says only up, down or unchanged. Each answer is a pair.")
        return statistics.price_stats(con, selection, by, weights, source, basket)

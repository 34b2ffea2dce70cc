"""The command `facts`."""

from collections.abc import Sequence
from typing import Literal, get_args

import polars as pl

from ...warehouse.queries import statistics
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import Filter, Period, Sample, check_choice
from ..runner.steps.evidence import fact_table
from ..workspace import Location, Workspace


def facts(
    *,
    workspace: Location = ".",
    by: Literal["period", "year", "season", "event", "category", "item"] | None = None,
    weights: statistics.Weights = "none",
    sample: Sample | None = None,
    filter: Filter | None = None,
    exclude: Sequence[Period] | None = None,
    start: Period | None = None,
    end: Period | None = None,
) -> pl.DataFrame:
    """One row for each `fact`, and each value of `by`. What is left out comes from `[evidence]` in the settings."""
    check_choice("weights", weights, get_args(statistics.Weights))
    place = Workspace.at(workspace)
    chosen = place.settings.evidence.changed(sample=sample, filter=filter, exclude=exclude, start=start, end=end)
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events), weighted=weights == "cpi")
        table = fact_table(con, place.settings, by or "all", weights)
    return table.rename({"label": by}) if by else table.drop("label")

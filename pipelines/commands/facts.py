"""The command `facts`."""

from collections.abc import Sequence
from typing import Literal, get_args

import polars as pl

from ...warehouse.queries import statistics
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import Filter, Period, Sample, check_choice
from ..analyses.evidence.fact_tally import FactTally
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
    cluster_time: bool | None = None,
) -> pl.DataFrame:
    """Durations, quantiles, kurtosis, synchronisation and the margins of inflation.

    Options left out come from `[evidence]` in the settings.

    Args:
        workspace: the workspace's folder.
        by: the facts of each "period", "year", "season", "event", "category" or "item".
        weights: "cpi" weights quotes and items as the CPI does.
        sample: which pairs count: "all", "comparable" or "regular".
        filter: how to take out sales that have no flags: "none", "v" or "reference".
        exclude: events or periods to leave out.
        start, end: the first and last period, both included, such as 2022 or "2022-01".
        cluster_time: whether to cluster errors by time too, where there are enough periods; by default, yes.

    Returns:
        A row for each `fact` and each value of `by`, with its `estimate`, its `std_error`, and the `outlets` behind it,
        the largest of which has `top_share` of the pairs. `clustered_by` says what the error is clustered by. Durations
        are in periods.

    Raises:
        WarehouseError: if there are no such pairs, groups or weights.
        SettingsError: if an option is wrong.
    """
    check_choice("weights", weights, get_args(statistics.Weights))
    place = Workspace.at(workspace)
    options = {"sample": sample, "filter": filter, "exclude": exclude, "start": start, "end": end}
    chosen = place.settings.evidence.changed(cluster_time=cluster_time, **options)
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events), weighted=weights == "cpi")
        table = FactTally(con, place.settings.events, chosen, weights == "cpi").table(by or "all")
    return table.rename({"label": by}) if by else table.drop("label")

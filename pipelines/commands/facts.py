"""The command `facts`."""

from typing import Literal, Unpack, get_args

import polars as pl

from ...warehouse.queries import statistics
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import check_choice
from ..analyses.evidence.fact_tally import FactTally
from ..options import ClusteredPairs, Folder, spelt_out
from ..workspace import Workspace


@spelt_out
def facts(
    *,
    workspace: Folder = ".",
    by: Literal["period", "year", "season", "event", "category", "item"] | None = None,
    weights: statistics.Weights = "none",
    **pairs: Unpack[ClusteredPairs],
) -> pl.DataFrame:
    """Durations, quantiles, kurtosis, synchronisation and the margins of inflation.

    Options left out come from `[evidence]` in the settings.

    Args:
        by: the facts of each "period", "year", "season", "event", "category" or "item".
        weights: "cpi" weights quotes and items as the CPI does.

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
    chosen = place.settings.evidence.changed(**pairs)
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events), weighted=weights == "cpi")
        table = FactTally(con, place.settings.events, chosen, weights == "cpi").table(by or "all")
    return table.rename({"label": by}) if by else table.drop("label")

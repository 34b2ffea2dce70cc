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

        With f for the frequency, the facts are:

        - `frequency`, `freq_up`, `freq_down`: the share of pairs in which the price changes, rises or falls.
        - `implied_duration`: how long a price lasts if its chance of changing is constant, -1 / ln(1 - f). Here and in
          `sufficient_statistic`, f leaves out pairs that bridge a gap.
        - `spell_duration`: the mean length of completed spells. It is biased down, as long spells are less often seen
          whole; `survival` in the table of hazards is not.
        - `size`, `size_up`, `size_down`: the mean absolute change.
        - `mean_change`: the mean change of all pairs, unchanged ones included.
        - `change_p10` to `change_p90`: quantiles of changes, without interpolation, with errors as in Woodruff (1952).
        - `small_share`: the share of changes under the setting `small`.
        - `kurtosis`: that of changes, 3 for a normal distribution. `kurtosis_standardised` first standardises within
          each item that has ten or more changes.
        - `sufficient_statistic`: the standardised kurtosis over 6f, which is the summed real effect of a unit nominal
          shock (Alvarez, Le Bihan and Lippi 2016).
        - `synchronisation`: the correlation between two outlets of an item in whether they change.
        - `fisher_konieczny`: the standard deviation over time of an item's f, over its largest possible value. Few
          outlets bias it up.
        - `variance_intensive`, `variance_extensive`: the shares of the variance of inflation that come from the size of
          changes, var(mean change) f^2, and from how many prices change (Klenow and Kryvtsov 2008).
        - `variance_rises`, `variance_cuts`: their split into rises and cuts, with the covariance shared equally.

        The variance splits need eight periods, and a change in nine periods out of ten. Sampling noise inflates them in
        small groups.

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

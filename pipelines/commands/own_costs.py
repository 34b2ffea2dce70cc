"""The command `own-costs`."""

from collections.abc import Sequence

from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import Filter, Period, Sample
from ..analyses.evidence.cost_response import OwnCosts, own_cost_tables
from ..workspace import Location, Workspace


def own_costs(
    *,
    workspace: Location = ".",
    horizons: Sequence[int] | None = None,
    sample: Sample | None = None,
    filter: Filter | None = None,
    exclude: Sequence[Period] | None = None,
    start: Period | None = None,
    end: Period | None = None,
    cluster_time: bool | None = None,
) -> OwnCosts:
    """Pass-through of outlets' own costs when prices change, and the hazard by the true price gap.

    The quotes need the role `cost`. Options left out come from `[evidence]` in the settings.

    Args:
        workspace: the workspace's folder.
        horizons: in periods. Each follows a price from one change to the first that is at least so much later.
        sample: which pairs count: "all", "comparable" or "regular".
        filter: how to take out sales that have no flags: "none", "v" or "reference".
        exclude: events or periods to leave out.
        start, end: the first and last period, both included, such as 2022 or "2022-01".
        cluster_time: whether to cluster errors by time too, where there are enough periods; by default, yes.

    Returns:
        Pass-through, the hazards, and notes, which say why any estimate is missing.

    Raises:
        WarehouseError: if the quotes carry no costs, or none is known since a price was set.
        SettingsError: if an option is wrong.
    """
    place = Workspace.at(workspace)
    options = {"sample": sample, "filter": filter, "exclude": exclude, "start": start, "end": end}
    chosen = place.settings.evidence.changed(horizons=horizons, cluster_time=cluster_time, **options)
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events))
        return own_cost_tables(con, chosen)

"""The command `own-costs`."""

from collections.abc import Sequence
from typing import Unpack

from ...warehouse.queries.chosen_pairs import choose
from ..analyses.evidence.cost_response import OwnCosts, own_cost_tables, with_rivals
from ..options import (
    ClusteredPairs,
    Folder,
    spelt_out,
)
from ..workspace import Workspace


@spelt_out
def own_costs(
    *, workspace: Folder = ".", horizons: Sequence[int] | None = None, **pairs: Unpack[ClusteredPairs]
) -> OwnCosts:
    """Pass-through of outlets' own costs when prices change, and the hazard by the true price gap.

    The quotes need the role `cost`. Options left out come from `[evidence]` in the settings.

    Args:
        horizons: in periods. Each follows a price from one change to the first that is at least so much later.

    Returns:
        Pass-through, the hazards, the weight on rivals' prices, and notes, which say why any estimate is missing.

    Raises:
        WarehouseError: if the quotes carry no costs, or none is known since a price was set.
        SettingsError: if an option is wrong.
    """
    place = Workspace.at(workspace)
    chosen = place.settings.evidence.changed(horizons=horizons, **pairs)
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events))
        return with_rivals(con, chosen, own_cost_tables(con, chosen))

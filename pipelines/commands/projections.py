"""The command `projections`."""

import logging
from typing import Literal, Unpack, get_args

import polars as pl

from ...warehouse import WarehouseError
from ...warehouse.queries.selection import check_choice
from ..analyses.asymmetry.asymmetries import project, project_by_state
from ..analyses.asymmetry.experiments import chosen_experiments, chosen_settings, own_states
from ..analyses.asymmetry.states import named_states
from ..errors import SettingsError
from ..options import (
    Folder,
    Shocked,
    spelt_out,
)
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")

Parting = Literal["sign", "size", "cycle", "inflation"]


@spelt_out
def projections(
    file: Location | None = None,
    *,
    workspace: Folder = ".",
    split: Parting = "sign",
    state: str | None = None,
    panel: bool = False,
    horizon: int | None = None,
    **options: Unpack[Shocked],
) -> pl.DataFrame:
    """Local projections on the two parts of a shock, by default that to costs.

    The cycle is that of the series `output`. Inflation is that of `prices`, or for cost shocks that of the price index
    of `[costs]`. Each state needs 20 periods, and has its own constant and lags. The mean over all horizons has more
    power with a short horizon.

    Args:
        file: a table with a row for each period. Without it, the warehouse is used.
        split: part the shock by "sign" or "size"; by the "cycle", into booms and slumps; or by high and low
            "inflation". Those two go by growth in the year before the shock, against its median.
        state: in place of `split`, a column or series of your own. It is high when it was above its median in the
            period before the shock.
        panel: whether to use the panel of categories, with Driscoll-Kraay errors.
        horizon: periods to follow.

    Returns:
        A row for each `impulse`, `outcome`, `split`, `panel`, `horizon` and `term`, with its `estimate` per unit of the
        shock, `std_error`, `p_value` and `observations`. By state, the term "state_difference" tests one horizon, and
        "mean_difference" the mean over all; `threshold` is the median that parts the states.

    Raises:
        SettingsError: if there is no shock, or an option is wrong.
        WarehouseError: if a series is missing, or a panel has under two categories.
        ModelError: if the series are too short, or a state has too few periods.
    """
    check_choice("split", split, get_args(Parting))
    if state and split != "sign":
        raise SettingsError("Give --split or --state, not both.")
    if file and split in ("cycle", "inflation"):
        raise SettingsError(f"--split {split} reads the warehouse. For a file, give --state and one of its columns.")
    place = Workspace.at(workspace)
    chosen = chosen_settings(place, file, options, horizon=horizon)
    if not (options["impulse"] or options["shock"]):
        options["impulse"] = "costs"
    (experiment,) = chosen_experiments(place, chosen, file, options)
    if panel and not experiment.panels:
        raise WarehouseError("A panel needs cost shocks, and prices in two or more categories. Leave out --panel.")
    for note in experiment.notes:
        log.warning("%s", note)
    if state:
        states = own_states(place, file, options, experiment.grid, state)
        return project_by_state(experiment, chosen, "state", states, panel)
    if split == "sign" or split == "size":
        return project(experiment, chosen, split, panel)
    with place.reading() as con:
        states = named_states(con, split, experiment, chosen, place.settings)
    return project_by_state(experiment, chosen, split, states, panel)

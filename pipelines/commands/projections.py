"""The command `projections`."""

import logging
from typing import Unpack, get_args

import polars as pl

from ...models.econometrics.two_stage import Split
from ...warehouse import WarehouseError
from ...warehouse.queries.selection import check_choice
from ..analyses.asymmetry.asymmetries import project
from ..analyses.asymmetry.experiments import chosen_experiments, chosen_settings
from ..options import (
    Folder,
    Shocked,
    spelt_out,
)
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")


@spelt_out
def projections(
    file: Location | None = None,
    *,
    workspace: Folder = ".",
    split: Split = "sign",
    panel: bool = False,
    horizon: int | None = None,
    **options: Unpack[Shocked],
) -> pl.DataFrame:
    """Local projections on the two parts of a shock, by default that to costs.

    Args:
        file: a table with a row for each period. Without it, the warehouse is used.
        split: part the shock by "sign" or by "size".
        panel: whether to use the panel of categories, with Driscoll-Kraay errors.
        horizon: periods to follow.

    Returns:
        A row for each `impulse`, `outcome`, `split`, `panel`, `horizon` and `term`, with its `estimate` per unit of the
        shock, `std_error`, `p_value` and `observations`.

    Raises:
        SettingsError: if there is no shock, or an option is wrong.
        WarehouseError: if a series is missing, or a panel has under two categories.
        ModelError: if the series are too short.
    """
    check_choice("split", split, get_args(Split))
    place = Workspace.at(workspace)
    chosen = chosen_settings(place, file, options, horizon=horizon)
    if not (options["impulse"] or options["shock"]):
        options["impulse"] = "costs"
    (experiment,) = chosen_experiments(place, chosen, file, options)
    if panel and not experiment.panels:
        raise WarehouseError("A panel needs cost shocks, and prices in two or more categories. Leave out --panel.")
    for note in experiment.notes:
        log.warning("%s", note)
    return project(experiment, chosen, split, panel)

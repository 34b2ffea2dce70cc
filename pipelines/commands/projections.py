"""The command `projections`."""

import logging
from typing import get_args

import polars as pl

from ...models.econometrics.two_stage import Split
from ...warehouse import WarehouseError
from ...warehouse.queries.selection import Period, check_choice
from ..analyses.asymmetry.asymmetries import project
from ..analyses.asymmetry.experiments import chosen_experiments
from ..settings.analysis import Impulses
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")


def projections(
    file: Location | None = None,
    *,
    workspace: Location = ".",
    impulse: str | None = None,
    outcome: str | None = None,
    shock: str | None = None,
    split: Split = "sign",
    panel: bool = False,
    horizon: int | None = None,
    start: Period | None = None,
    end: Period | None = None,
) -> pl.DataFrame:
    """Local projections on the two parts of a shock, by default that to costs.

    Args:
        file: a table with a row for each period. Without it, the warehouse is used.
        workspace: the workspace's folder.
        impulse: "taylor", "rate-change", "rate-gap", "money", "supplied" or "costs".
        outcome: the column of `file`, or the macro series, that responds; or one outcome of the impulse.
        shock: the column or series of your own shocks, in place of an impulse.
        split: part the shock by "sign" or by "size".
        panel: whether to use the panel of categories, with Driscoll-Kraay errors.
        horizon: periods to follow.
        start, end: the first and last period, both included, such as 2022 or "2022-01".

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
    chosen = (Impulses() if file else place.settings.asymmetry).changed(horizon=horizon, start=start, end=end)
    (experiment,) = chosen_experiments(place, chosen, impulse or (None if shock else "costs"), outcome, shock, file)
    if panel and not experiment.panels:
        raise WarehouseError("A panel needs cost shocks, and prices in two or more categories. Leave out --panel.")
    for note in experiment.notes:
        log.warning("%s", note)
    return project(experiment, chosen, split, panel)

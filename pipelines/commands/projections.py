"""The command `projections`."""

import logging
from typing import get_args

import polars as pl

from ...models.econometrics.two_stage import Split
from ...warehouse import WarehouseError
from ...warehouse.queries.selection import Period, check_choice
from ..inputs.experiments import chosen_experiments
from ..runner.steps.asymmetries import (
    project,
)
from ..settings import Impulses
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
    """Local projections on the two parts of a shock, which is chosen as in `asymmetry` and is by default `costs`."""
    check_choice("split", split, get_args(Split))
    place = Workspace.at(workspace)
    chosen = (Impulses() if file else place.settings.asymmetry).changed(horizon=horizon, start=start, end=end)
    (experiment,) = chosen_experiments(place, chosen, impulse or (None if shock else "costs"), outcome, shock, file)
    if panel and not experiment.panels:
        raise WarehouseError("A panel needs cost shocks, and prices in two or more categories. Leave out --panel.")
    for note in experiment.notes:
        log.warning("%s", note)
    return project(experiment, chosen, split, panel)

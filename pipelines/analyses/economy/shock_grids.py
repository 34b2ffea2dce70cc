"""The responses that the report's sliders draw."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from ....calibration.costs.cost_side import CostFit
from ....calibration.costs.shock_grid import ShockGrid, with_calvo_firms
from ....calibration.workers import Workers, attempt
from ....models import ModelError
from ....models.arrays import Floats
from ....models.pricing import CalvoModel
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...workspace import Run


def store_shock_grids(con: Connection, run: Run, fit: CostFit, workers: Workers) -> None:
    """For the economy of the scenarios, and then for the same with Calvo firms, unless its own are."""
    model = fit.economy.sectors.models[0]
    signs = np.array([-1.0 if name in run.settings.costs.invert else 1.0 for name in fit.history.weights])
    with omitting(con, run, "shock_grid"):
        grid = ShockGrid(fit, signs)
        twins = [] if isinstance(model, CalvoModel) else [partial(attempt, _of_calvo_firms, fit, signs)]
        jobs: list[Callable[[], pl.DataFrame | ModelError]] = [grid.table, *twins]
        for name, table in zip((model.name, CalvoModel.name), list(workers(jobs)), strict=False):
            if isinstance(table, ModelError):
                results.omit(con, run.run_id, "shock_grid", f"There is no comparison with Calvo firms. {table}")
            else:
                results.save(con, "shock_grid", run.run_id, table, model=name)
        results.save(con, "shock_loadings", run.run_id, grid.loadings())


def _of_calvo_firms(fit: CostFit, signs: Floats) -> pl.DataFrame:
    """Very sticky prices can have no Calvo twin that can be solved. The economy's own grid is of use without it."""
    return ShockGrid(with_calvo_firms(fit), signs).table()

"""The responses that the report's sliders draw."""

import numpy as np

from ....calibration.costs.cost_side import CostFit
from ....calibration.costs.shock_grid import ShockGrid, with_calvo_firms
from ....calibration.workers import Workers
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
        grids = {model.name: ShockGrid(fit, signs)}
        if not isinstance(model, CalvoModel):
            grids[CalvoModel.name] = ShockGrid(with_calvo_firms(fit), signs)
        for name, table in zip(grids, list(workers([grid.table for grid in grids.values()])), strict=True):
            results.save(con, "shock_grid", run.run_id, table, model=name)
        results.save(con, "shock_loadings", run.run_id, grids[model.name].loadings())

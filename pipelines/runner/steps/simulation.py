"""Run fitted models through standard cost shocks, and along the observed path of costs."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from ....calibration.costs.cost_side import CostOptions, CostProblem, assumed_costs
from ....calibration.costs.history import History
from ....calibration.moments import uncertainty
from ....calibration.moments.uncertainty import Estimate
from ....calibration.workers import Workers
from ....models import ModelError
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...inputs.cost_series import cost_history, time_series
from ...inputs.stored_fits import StoredFit, fits_of, sectors_among
from ...omissions import omitting
from ...settings.analysis import Shocks
from ...workspace import Run

#: By table, its rows or the reason why there are none.
_Results = dict[str, pl.DataFrame | str]


def simulate(con: Connection, run: Run, workers: Workers) -> None:
    """Store the cost index, and the responses of this run's models to standard shocks and to that index."""
    fits, settings = fits_of(con, run.run_id), run.settings
    pooled, sectors = [fit for fit in fits if not fit.category], sectors_among(fits)
    economies = {f"{sectors[0].estimate.model.name} by category": sectors} if len(sectors) > 1 else {}
    economies |= {fit.estimate.model.name: [fit] for fit in pooled}
    jobs = [(name, partial(_responses, parts, settings.passthrough)) for name, parts in economies.items()]
    with omitting(con, run, "cost_index"):
        results.save(con, "cost_index", run.run_id, cost_history(con, settings.costs))
        series = *time_series(con, settings), settings.costs.options()
        jobs += [(fit.estimate.model.name, partial(_cost_path, fit.estimate, *series)) for fit in pooled]
    for (name, _), found in zip(jobs, workers([job for _, job in jobs]), strict=True):
        for table, rows in found.items():
            if isinstance(rows, str):
                results.omit(con, run.run_id, table, rows)
            else:
                results.save(con, table, run.run_id, rows, model=name)


def _responses(parts: Sequence[StoredFit], asked: Shocks) -> _Results:
    estimates, weights = [part.estimate for part in parts], [part.weight for part in parts]
    try:
        found = [uncertainty.shock_response(estimates, weights, shock, asked.months) for shock in asked.shocks]
    except ModelError as error:
        return {"passthrough": f"Model {estimates[0].model.name}: {error}"}
    return {"passthrough": pl.concat(response.tidy().with_columns(shock=response.shock) for response in found)}


def _cost_path(estimate: Estimate, history: History, periods: pl.Series, options: CostOptions) -> _Results:
    """With the cost side estimated if the settings and the data allow, and otherwise as assumed."""
    found: _Results = {}
    side = assumed_costs(history)
    try:
        if options.estimate:
            problem = CostProblem(estimate.model, history, options)
            solved = problem.solve()
            found["cost_estimates"], side = problem.table(solved), solved
    except ModelError as error:
        found["cost_estimates"] = f"The weights of the settings are used. {error}"
    try:
        path = side.response(estimate.model, history)
        variance = estimate.variance(lambda other: side.inflation(other, history), path.inflation)
    except ModelError as error:
        return found | {"cost_path": f"Model {estimate.model.name}: {error}"}
    return found | {"cost_path": path.tidy().with_columns(period=periods, **uncertainty.band(path.inflation, variance))}

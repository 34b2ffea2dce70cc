"""Run fitted models through standard cost shocks, and along the observed path of costs."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from ....calibration.costs.cost_path import cost_path
from ....calibration.moments import uncertainty
from ....calibration.moments.uncertainty import Estimate
from ....calibration.workers import Workers
from ....models import ModelError
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...inputs.cost_series import Series, cost_history, time_series
from ...inputs.economies import CostProblem
from ...inputs.stored_fits import StoredFit, economy_of, fits_of, sectors_among
from ...omissions import omitting
from ...settings.analysis import Shocks
from ...settings.synthetic import Synthetic
from ...workspace import Run

#: By table, its rows or the reason why there are none; and under "cautions", what to beware of.
_Results = dict[str, pl.DataFrame | str]


def simulate(con: Connection, run: Run, workers: Workers) -> None:
    """Store the cost index, and the responses of this run's models to standard shocks and to that index."""
    fits, settings = fits_of(con, run.run_id), run.settings
    pooled, sectors = [fit for fit in fits if not fit.category], sectors_among(fits)
    economies = {f"{sectors[0].estimate.model.name} by category": sectors} if len(sectors) > 1 else {}
    economies |= {fit.estimate.model.name: [fit] for fit in pooled}
    jobs = [(name, partial(_responses, parts, settings.passthrough)) for name, parts in economies.items()]
    with omitting(con, run, "cost_index"):
        results.save(con, "cost_index", run.run_id, cost_history(con, settings.costs, settings.calibration.sample))
        series = time_series(con, settings)
        results.caution(con, run.run_id, "cost_index", series.notes)
        for fit in pooled:
            problem = CostProblem.of(con, settings, series, economy_of(fits, fit.estimate.model.name))
            jobs.append((fit.estimate.model.name, partial(_cost_path, problem, fit.estimate, series)))
    for (name, _), found in zip(jobs, workers([job for _, job in jobs]), strict=True):
        for table, rows in found.items():
            if table == "cautions":
                results.caution(con, run.run_id, "cost_estimates", [f"Model {name}: {rows}"])
            elif isinstance(rows, str):
                results.omit(con, run.run_id, table, rows)
            else:
                rows = _beside_truth(rows, settings.synthetic) if table == "cost_estimates" else rows
                results.save(con, table, run.run_id, rows, model=name)


def _beside_truth(terms: pl.DataFrame, synthetic: Synthetic | None) -> pl.DataFrame:
    truth = synthetic.costs.terms() if synthetic and synthetic.costs else {}
    return terms.with_columns(true_value=pl.Series([truth.get(term) for term in terms["term"]], dtype=pl.Float64))


def _responses(parts: Sequence[StoredFit], asked: Shocks) -> _Results:
    estimates, weights = [part.estimate for part in parts], [part.weight for part in parts]
    try:
        found = [uncertainty.shock_response(estimates, weights, shock, asked.months) for shock in asked.shocks]
    except ModelError as error:
        return {"passthrough": f"Model {estimates[0].model.name}: {error}"}
    return {"passthrough": pl.concat(response.tidy().with_columns(shock=response.shock) for response in found)}


def _cost_path(problem: CostProblem, estimate: Estimate, series: Series) -> _Results:
    found: _Results = {}
    try:
        fit, reason = problem.solved()
        if reason or fit.estimated:
            found["cost_estimates"] = reason or fit.table()
        if fit.cautions:
            found["cautions"] = " ".join(fit.cautions)
        path = cost_path(fit, estimate)
    except ModelError as error:
        return found | {"cost_path": f"Model {estimate.model.name}: {error}"}
    return found | {"cost_path": path.with_columns(period=series.dates(pl.int_range(path.height, eager=True)))}

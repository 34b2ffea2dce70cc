"""Run fitted models through standard cost shocks, and along the observed path of costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import polars as pl

from ....calibration.costs.cost_path import cost_path
from ....calibration.moments import uncertainty
from ....calibration.moments.uncertainty import Estimate
from ....calibration.workers import Workers
from ....models import ModelError
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings.analysis import Shocks
from ...settings.synthetic import Synthetic
from ...workspace import Run
from ..fitting.stored_fits import StoredFit, economy_of, fits_of, sectors_among
from ..series.cost_series import Series, cost_history, time_series
from .economies import CostProblem, SolvedCosts


@dataclass
class _Results:
    """By table, its rows or the reason why there are none."""

    tables: dict[str, pl.DataFrame | str]
    solved: SolvedCosts | None = None


def simulate(con: Connection, run: Run, workers: Workers) -> SolvedCosts | None:
    """Store the cost index, and the responses of this run's models to standard shocks and to that index.

    It gives the cost side of the first model, if it has one, for the scenarios.
    """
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
    solved = {}
    for (name, _), found in zip(jobs, workers([job for _, job in jobs]), strict=True):
        _store(con, run, name, found)
        solved[name] = found.solved
    return solved[pooled[0].estimate.model.name] if pooled else None


def _store(con: Connection, run: Run, model: str, found: _Results) -> None:
    if found.solved and (cautions := found.solved.fit.cautions):
        results.caution(con, run.run_id, "cost_estimates", [f"Model {model}: {' '.join(cautions)}"])
    for table, rows in found.tables.items():
        if isinstance(rows, str):
            results.omit(con, run.run_id, table, rows)
        else:
            rows = _beside_truth(rows, run.settings.synthetic) if table == "cost_estimates" else rows
            results.save(con, table, run.run_id, rows, model=model)


def _beside_truth(terms: pl.DataFrame, synthetic: Synthetic | None) -> pl.DataFrame:
    truth = synthetic.costs.terms() if synthetic and synthetic.costs else {}
    return terms.with_columns(true_value=pl.Series([truth.get(term) for term in terms["term"]], dtype=pl.Float64))


def _responses(parts: Sequence[StoredFit], asked: Shocks) -> _Results:
    estimates, weights = [part.estimate for part in parts], [part.weight for part in parts]
    try:
        found = [uncertainty.shock_response(estimates, weights, shock, asked.months) for shock in asked.shocks]
    except ModelError as error:
        return _Results({"passthrough": f"Model {estimates[0].model.name}: {error}"})
    return _Results({"passthrough": pl.concat(each.tidy().with_columns(shock=each.shock) for each in found)})


def _cost_path(problem: CostProblem, estimate: Estimate, series: Series) -> _Results:
    found = _Results({})
    try:
        fit, reason = problem.solved()
        found.solved = SolvedCosts(series, fit, reason)
        if reason or fit.estimated:
            found.tables["cost_estimates"] = reason or fit.table()
        path = cost_path(fit, estimate)
        found.tables["cost_path"] = path.with_columns(period=series.dates(pl.int_range(path.height, eager=True)))
    except ModelError as error:
        found.tables["cost_path"] = f"Model {estimate.model.name}: {error}"
    return found

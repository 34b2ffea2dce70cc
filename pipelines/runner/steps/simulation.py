"""Run fitted models through cost shocks, and through the observed path of costs."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields
from functools import partial

import polars as pl

from ....calibration.costs.cost_side import CostOptions, CostProblem, assumed_costs
from ....calibration.costs.history import History
from ....calibration.moments import uncertainty
from ....calibration.moments.uncertainty import Estimate
from ....calibration.workers import Workers
from ....models import ModelError
from ....models.pricing import ShockResponse, model_class
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...inputs.cost_series import cost_history, time_series
from ...inputs.stored_fits import StoredFit, fits_of, latest_fits
from ...omissions import omitting
from ...settings import Shocks
from ...workspace import Location, Run, Workspace

#: By table, its rows or the reason why there are none.
_Results = dict[str, pl.DataFrame | str]


def passthrough(
    shock: float,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool = False,
    months: int = 24,
) -> ShockResponse:
    """Response to a permanent change of `shock` in log costs; with `by_category`, that of the mixture of categories.

    `parameters` change the latest calibration, or stand alone if they are a whole model. Either way there is no band.
    """
    place, parameters = Workspace.at(workspace), dict(parameters or {})
    if not 0 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 0 to 600.")
    kind = model_class(place.settings.calibration.named(model, fat_tails))
    needed = [field.name for field in fields(kind) if field.default is MISSING or field.name in kind.fitted]
    if not by_category and (parameters.keys() >= set(needed) or kind.own(parameters) != parameters):
        return kind.from_parameters(parameters).shock_response(shock, months)
    fits: list[StoredFit] = []
    if place.warehouse.exists():
        with place.reading() as con:
            fits = latest_fits(con, kind.name, by_category)
    if not fits:
        missing = ",".join(f"{name}=X" for name in needed if name not in parameters)
        remedy = " --by-category`" if by_category else f"`, or add --set {missing}"
        raise SettingsError(
            f"Model {kind.name} is not calibrated here. Run `stickyprices calibrate --model {kind.name}{remedy}."
        )
    sectors = [fit.estimate for fit in fits]
    if parameters:
        sectors = [Estimate(kind.from_parameters(sector.model.parameters() | parameters)) for sector in sectors]
    return uncertainty.shock_response(sectors, [fit.weight for fit in fits], shock, months)


def costs(*, workspace: Location = ".", model: str | None = None, fat_tails: bool = False) -> pl.DataFrame:
    """Cost weights, long-run pass-through and upstream stickiness, estimated through a calibrated model."""
    place = Workspace.at(workspace)
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        history, fits = time_series(con, place.settings)[0], latest_fits(con, name)
    if not fits:
        raise SettingsError(f"Model {name} is not calibrated here. Run `stickyprices calibrate --model {name}`.")
    problem = CostProblem(fits[0].estimate.model, history, place.settings.costs.options())
    return problem.table(problem.solve())


def simulate(con: Connection, run: Run, workers: Workers) -> None:
    """Store the cost index, and the responses of this run's models to standard shocks and to that index."""
    fits, settings = fits_of(con, run.run_id), run.settings
    pooled, sectors = ([fit for fit in fits if bool(fit.category) == wanted] for wanted in (False, True))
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

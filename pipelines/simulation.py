"""Run fitted models through cost shocks, and through the observed path of costs."""

from collections.abc import Mapping
from dataclasses import MISSING, fields

import numpy as np
import polars as pl

from ..calibration import uncertainty
from ..calibration.cost_side import CostProblem, CostSide, assumed_costs
from ..calibration.history import History
from ..calibration.uncertainty import Estimate
from ..models.pricing import PricingModel, ShockResponse, model_class
from ..warehouse import results
from ..warehouse.statements import Connection
from .cost_series import cost_history, time_series
from .errors import SettingsError
from .omitting import omitting
from .stored_fits import StoredFit, fits_of, latest_fits
from .workspace import Location, Run, Workspace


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


def simulate(con: Connection, run: Run) -> None:
    """Store the cost index, and the responses of this run's models to standard shocks and to that index."""
    fits, series = fits_of(con, run.run_id), None
    pooled, sectors = ([fit for fit in fits if bool(fit.category) == wanted] for wanted in (False, True))
    with omitting(con, run, "cost_index"):
        results.save(con, "cost_index", run.run_id, cost_history(con, run.settings.costs))
        series = time_series(con, run.settings)
    economies = {fit.estimate.model.name: [fit] for fit in pooled}
    economies |= {f"{sectors[0].estimate.model.name} by category": sectors} if len(sectors) > 1 else {}
    for name, parts in economies.items():
        with omitting(con, run, "passthrough", f"Model {name}: "):
            for shock in run.settings.passthrough.shocks:
                estimates, weights = [part.estimate for part in parts], [part.weight for part in parts]
                response = uncertainty.shock_response(estimates, weights, shock, run.settings.passthrough.months)
                results.save(con, "passthrough", run.run_id, response.tidy(), model=name, shock=shock)
    for fit in pooled if series else []:
        with omitting(con, run, "cost_path", f"Model {fit.estimate.model.name}: "):
            _store_cost_path(con, run, fit.estimate, *series)


def _store_cost_path(con: Connection, run: Run, estimate: Estimate, history: History, periods: pl.Series) -> None:
    model = estimate.model
    side = _cost_side(con, run, model, history)
    path = side.response(model, history)

    def inflation(other: PricingModel) -> np.ndarray:
        return side.response(other, history).inflation

    ends = uncertainty.band(path.inflation, estimate.variance(inflation, path.inflation))
    results.save(con, "cost_path", run.run_id, path.tidy().with_columns(period=periods, **ends), model=model.name)


def _cost_side(con: Connection, run: Run, model: PricingModel, history: History) -> CostSide:
    """Estimated if the settings and the data allow; otherwise as assumed."""
    if run.settings.costs.estimate:
        with omitting(con, run, "cost_estimates", "The weights of the settings are used. "):
            problem = CostProblem(model, history, run.settings.costs.options())
            side = problem.solve()
            results.save(con, "cost_estimates", run.run_id, problem.table(side), model=model.name)
            return side
    return assumed_costs(history)

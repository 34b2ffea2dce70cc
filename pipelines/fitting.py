"""Fit models to the warehouse, and store the fits."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from .. import calibration
from ..calibration import Calibration, Target
from ..models.pricing import model_class
from ..warehouse import results, targets
from ..warehouse.selection import Filter, Period, Sample
from ..warehouse.statements import Connection
from .errors import SettingsError
from .omitting import omitting
from .settings import Fitting
from .simulation import simulate
from .targets import Targets
from .workspace import Location, Run, Workspace

log = logging.getLogger("stickyprices")


def calibrate(
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    moments: Mapping[str, float] | None = None,
    parameters: Mapping[str, float] | None = None,
    hazard: bool | None = None,
    sample: Sample | None = None,
    filter: Filter | None = None,
    exclude: Sequence[Period] | None = None,
    start: Period | None = None,
    end: Period | None = None,
    category: str | None = None,
    by_category: bool | None = None,
) -> Calibration:
    """Fit a model to the warehouse, or to typed monthly `moments`, holding `parameters` at their values.

    The fit and its pass-through are stored, if there is a warehouse. What is left out comes from the settings.
    """
    place = Workspace.at(workspace)
    pairs = {"sample": sample, "filter": filter, "exclude": exclude, "start": start, "end": end, "hazard": hazard}
    if moments is not None and (category or by_category or any(pairs.values())):
        raise SettingsError("Typed moments have no sample, periods or category. Leave those options out.")
    usual = place.settings.calibration
    options = pairs | {"model": usual.named(model, fat_tails), "moments": moments, "by_category": by_category}
    fitting = usual.changed(assumed=usual.assumed | dict(parameters or {}), compare=[], **options)
    model_class(fitting.model)
    if not place.warehouse.exists() and fitting.moments:
        return calibration.calibrate(Target.typed(fitting.moments), fitting.model, fitting.assumed)
    with place.reading():  # says so if there is no warehouse, before a run makes one
        pass
    with place.run("calibrate", parameters=parameters, category=category, **options) as run, run.connect() as con:
        results.record_inputs(con, run.run_id)
        fit = fit_warehouse(con, run, fitting, category)
        if category is None:
            simulate(con, run)
        return fit


def fit_warehouse(con: Connection, run: Run, fitting: Fitting, category: str | None = None) -> Calibration:
    """Fit and store one category or, with none, all the data: in `model`, in the models to compare, and by category."""
    data = Targets(con, run.settings, fitting)
    fit = _fit_one(con, run, data, fitting.model, category)
    for name in dict.fromkeys(other for other in fitting.compare if other != fitting.model):
        with omitting(con, run, "calibrations", f"Model {name}: "):
            _fit_one(con, run, data, name, category)
    for name in data.categories() if fitting.by_category and category is None else []:
        with omitting(con, run, "calibrations", f"{name}: "):
            _fit_one(con, run, data, fitting.model, name)
    return fit


def _fit_one(con: Connection, run: Run, data: Targets, model: str, category: str | None) -> Calibration:
    log.info("Calibrating model %s to %s", model, category or data)
    target = data.target(category)
    assumed = data.assumed(target)
    if model != data.fitting.model:  # the settings may hold a parameter that only their own model has
        assumed = model_class(model).own(assumed)
    fit = calibration.calibrate(target, model, assumed)
    truth = run.settings.synthetic.truth.get(category or "", {}) if run.settings.synthetic else {}
    about = {"target": str(data), "frequency": data.calendar.frequency, "pairs": target.pairs}
    verdict = {"verdict": "fits" if fit.fits else "does not fit", "note": fit.note, "distance": fit.distance}
    weight = {"weight": data.categories()[category] if category else None, "parameters": len(fit.free)}
    covariances = [{"parameter": a, "other": b, "covariance": v} for (a, b), v in fit.estimate.covariance.items()]
    true_values = pl.Series([truth.get(name) for name in fit.model.parameters()], dtype=pl.Float64)
    tables = {
        "calibration_fits": pl.DataFrame([about | verdict | weight]),
        "calibrations": fit.tidy().with_columns(true_value=true_values),
        "calibration_moments": fit.moments(),
        "calibration_covariances": pl.DataFrame(covariances),
        "calibration_sensitivities": fit.sensitivity(),
    }
    for table, rows in tables.items():
        results.save(con, table, run.run_id, rows, model=model, category=category)
    if category is None and data.source == "quotes":
        results.save(con, "change_distribution", run.run_id, _histogram(con, fit), model=model)
    return fit


def _histogram(con: Connection, fit: Calibration) -> pl.DataFrame:
    changes, shares = fit.model.observed_changes(fit.target.period)
    order = np.flatnonzero(np.abs(changes) > 1e-6)[np.argsort(changes[np.abs(changes) > 1e-6])]
    changes, shares = changes[order], shares[order] / shares[order].sum()
    bins = np.arange(np.floor(max(changes[0], -3) / 0.02), np.floor(min(changes[-1], 3) / 0.02) + 2).astype(int)
    below = np.append(0, np.cumsum(shares))[np.searchsorted(changes, 0.02 * bins)]
    if fit.model.continuous_changes:  # the changes are nodes of a density, each standing for its neighbourhood
        below = np.interp(0.02 * bins, changes, np.cumsum(shares) - shares / 2)
    modelled = pl.DataFrame({"bin": bins[:-1], "model_share": np.diff(below)}).filter(pl.col("model_share") > 1e-6)
    both = targets.change_histogram(con).join(modelled, on="bin", how="full", coalesce=True).fill_null(0).sort("bin")
    return both.select("data_share", "model_share", change=(pl.col("bin") + 0.5) * 0.02)

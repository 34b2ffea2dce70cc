"""Fit models to the warehouse, and store the fits."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from ....calibration import Calibration, Target
from ....calibration.moments.fit import attempt
from ....calibration.workers import Workers, run_job
from ....models import ModelError
from ....models.pricing import model_class
from ....models.pricing.results import NO_CHANGE
from ....warehouse.queries.one_way import one_way_periods
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings.analysis import Fitting
from ...workspace import Run
from .targets import Targets

log = logging.getLogger("stickyprices")


def fit_warehouse(
    con: Connection, run: Run, fitting: Fitting, workers: Workers, category: str | None = None
) -> Calibration:
    """Fit and store one category or, with none, all the data: in `model`, in the models to compare, and by category."""
    data = Targets(con, run.settings, fitting)
    plans = [(name, category) for name in dict.fromkeys([fitting.model, *fitting.compare])]
    plans += [(fitting.model, name) for name in (data.categories if fitting.by_category and not category else [])]
    target = run_job(data.recipe(category))  # its bootstrap serves every model
    jobs = {plans[0]: _job(data, *plans[0], partial(replace, target))}
    for model, name in plans[1:]:
        with omitting(con, run, "calibrations", _about(model, name)):
            jobs[model, name] = _job(
                data, model, name, partial(replace, target) if name == category else data.recipe(name)
            )
    fits = []
    for (model, name), fit in zip(jobs, workers(list(jobs.values())), strict=True):
        if isinstance(fit, Calibration):
            log.info("Calibrated model %s to %s", model, name or data)
            fits.append(fit)
            _store(con, run, data, fit, name)
        elif fits:
            results.omit(con, run.run_id, "calibrations", f"{_about(model, name)}{fit}")
        else:
            raise fit
    if data.source != "typed":
        _warn_of_one_way_periods(con, run, data)
    return fits[0]


def _warn_of_one_way_periods(con: Connection, run: Run, data: Targets) -> None:
    found = one_way_periods(con, data.selection)
    results.save(con, "one_way_periods", run.run_id, found)
    for period, direction in found.filter("calibrated").select("period", "direction").rows():
        log.warning(
            "Most prices %s in %s, but the calibration is meant for calm times. Leave that period out with "
            "--exclude %s, or `exclude` under [calibration].",
            *(direction, period, period),
        )


def _about(model: str, category: str | None) -> str:
    return f"{category}: " if category else f"Model {model}: "


def _job(
    data: Targets, model: str, category: str | None, recipe: Callable[[], Target]
) -> Callable[[], Calibration | ModelError]:
    assumed = data.assumed(category)
    if model != data.fitting.model:  # the settings may hold a parameter that only their own model has
        assumed = model_class(model).own(assumed)
    return partial(attempt, recipe, model, assumed)


def _store(con: Connection, run: Run, data: Targets, fit: Calibration, category: str | None) -> None:
    model = fit.model.name
    truth = run.settings.synthetic.truth.get(category or "", {}) if run.settings.synthetic else {}
    about: dict[str, object] = {"target": str(data), "frequency": data.calendar.frequency, "pairs": fit.target.pairs}
    about |= {**data.outlets(category), "clustered_by": fit.target.clustered_by}
    verdict = {"verdict": "fits" if fit.fits else "does not fit", "note": fit.note, "distance": fit.distance}
    weight = {"weight": data.categories[category] if category else None, "parameters": len(fit.free)}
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
        results.save(con, "change_distribution", run.run_id, _histogram(data.histogram, fit), model=model)


def _histogram(observed: pl.DataFrame, fit: Calibration) -> pl.DataFrame:
    width = observed["width"][0]
    changes, shares = fit.model.observed_changes(fit.target.period)
    moved = np.flatnonzero(np.abs(changes) > NO_CHANGE)
    order = moved[np.argsort(changes[moved])]
    changes, shares = changes[order], shares[order] / shares[order].sum()
    bins = np.arange(np.floor(max(changes[0], -3) / width), np.floor(min(changes[-1], 3) / width) + 2).astype(int)
    below = np.append(0, np.cumsum(shares))[np.searchsorted(changes, width * bins)]
    if fit.model.continuous_changes:  # the changes are nodes of a density, each standing for its neighbourhood
        below = np.interp(width * bins, changes, np.cumsum(shares) - shares / 2)
    modelled = pl.DataFrame({"bin": bins[:-1], "model_share": np.diff(below)}).filter(pl.col("model_share") > 1e-6)
    both = observed.join(modelled, on="bin", how="full", coalesce=True).sort("bin")
    shares_of_bins, middle = pl.col("data_share", "model_share").fill_null(0), (pl.col("bin") + 0.5) * width
    return both.select("outlets", "top_share", shares_of_bins, change=middle, width=width)

"""Fit models to the warehouse, and store the fits."""

import logging
import math
from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from ....calibration import Calibration, Target
from ....calibration.moments.calibration import MISFITS
from ....calibration.moments.fit import calibrate, calibrate_to
from ....calibration.workers import Workers, attempt, run_job
from ....models import ModelError
from ....models.pricing import model_class
from ....warehouse import WarehouseError
from ....warehouse.periods import YEARS
from ....warehouse.queries.one_way import one_way_periods
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...parallel import workers_of
from ...settings import Settings
from ...settings.analysis import BEST, Fitting
from ...workspace import Run
from .in_use import calibration_in_use
from .pricing import Pricing, Sector, stored_pricing
from .targets import Targets, typed_target

log = logging.getLogger("stickyprices")

#: By model and category.
_Fits = dict[tuple[str, str | None], Calibration]


def fit_warehouse(
    con: Connection, run: Run, fitting: Fitting, workers: Workers, category: str | None = None
) -> Calibration:
    """Fit and store one category or, with none, all the data. It gives the fit of the model in use."""
    data = Targets(con, run.settings, fitting)
    fits, failures = _fit_models(data, workers, category)
    for (_, name), fit in fits.items():
        _store(con, run, data, fit, name)
    for reason in failures:
        results.omit(con, run.run_id, "calibrations", reason)
    if data.source != "typed":
        _warn_of_one_way_periods(con, run, data)
    in_use, sales = next(iter(fits.values())), data.sales_caution()
    if sales:
        log.warning("%s", sales)
    results.caution(con, run.run_id, "calibration_moments", filter(None, [sales, *in_use._doubts]))
    return in_use


def pricing_in_use(
    con: Connection, settings: Settings, model: str | None = None, by_category: bool | None = None
) -> tuple[Settings, Pricing, bool]:
    """The calibration that a command means, the settings with its options, and whether it is the stored one."""
    settings, run_id = calibration_in_use(con, settings, model, by_category)
    if run_id is None:
        pricing = _fitted_pricing(con, settings, workers_of(settings.parallel))
    else:
        pricing = stored_pricing(con, run_id)[settings.calibration.model]
    if by_category and not pricing.categories:
        raise SettingsError("There are no categories to fit. Name a category column, or leave out --by-category.")
    pricing = pricing.as_one_sector() if by_category is False else pricing
    return settings.calibrated(model=pricing.name), pricing, run_id is not None


def _fitted_pricing(con: Connection, settings: Settings, workers: Workers) -> Pricing:
    """The model in use, fitted now and not stored."""
    data = Targets(con, settings, alone(settings.calibration))
    fits = _fit_models(data, workers)[0]
    sectors = [
        Sector(fit.estimate, name, data.categories[name] if name else 1.0, fit.note if fit.verdict == MISFITS else None)
        for (model, name), fit in fits.items()
        if model == next(iter(fits))[0]
    ]
    return Pricing.of(sectors, YEARS[data.calendar.frequency])


def alone(fitting: Fitting) -> Fitting:
    """With nothing to compare, and without the held parameters that only other models have."""
    if fitting.model == BEST:
        return fitting
    return fitting.changed(compare=[], assumed=model_class(fitting.model).own(fitting.assumed))


def fit_typed(fitting: Fitting) -> Calibration:
    """The model in use, fitted to the typed `moments`, with no warehouse."""
    target = typed_target(fitting.moments or {}, fitting.histogram)
    if fitting.model != BEST:
        return calibrate(target, fitting.model, fitting.assumed)
    best = min((attempt(calibrate, target, m, model_class(m).own(fitting.assumed)) for m in fitting.models), key=_rank)
    if isinstance(best, ModelError):
        raise best
    return best


def with_best_named(con: Connection, settings: Settings, workers: Workers) -> Settings:
    """If the model is "best" and no stored comparison has named it, the models are compared now."""
    if settings.calibration.model != BEST:
        return settings
    return settings.calibrated(model=_fitted_pricing(con, settings.calibrated(by_category=False), workers).name)


def _fit_models(data: Targets, workers: Workers, category: str | None = None) -> tuple[_Fits, list[str]]:
    """The model in use, those that it is compared with, and its fits by category; and why any others failed."""
    fitting, target = data.fitting, run_job(data.recipe(category))  # its bootstrap serves every model
    jobs = {(name, category): _job(data, name, category, target) for name in fitting.models}
    found = dict(zip(jobs, workers(list(jobs.values())), strict=True))
    first = min(found, key=lambda key: _rank(found[key])) if fitting.model == BEST else next(iter(found))
    if isinstance(failure := found[first], ModelError):
        raise failure
    jobs, failures = {}, []
    for part in data.categories if fitting.by_category and not category else []:
        try:
            jobs[first[0], part] = _job(data, first[0], part, data.recipe(part))
        except WarehouseError as error:
            failures.append(f"{part}: {error}")
    found = {first: found[first], **found} | dict(zip(jobs, workers(list(jobs.values())), strict=True))
    fits: _Fits = {}
    for (model, name), fit in found.items():
        if isinstance(fit, ModelError):
            failures.append(f"{name or f'Model {model}'}: {fit}")
        else:
            log.info("Calibrated model %s to %s", model, name or data)
            fits[model, name] = fit
    return fits, failures


def _rank(fit: Calibration | ModelError) -> float:
    return math.inf if isinstance(fit, ModelError) else results.penalised(fit.distance, _counted(fit))


def _counted(fit: Calibration) -> int:
    """The parameters that a fit is penalised for: not those of further types, which each type's own moments fix.

    One that has turned out to be a simpler model counts one more than that, so that the simpler one is the best.
    """
    return sum(not name[-1].isdigit() for name in fit.free) + (fit._same_as is not None)


def _warn_of_one_way_periods(con: Connection, run: Run, data: Targets) -> None:
    found = one_way_periods(con, data.selection)
    results.save(con, "one_way_periods", run.run_id, found)
    for direction, periods in (
        found.filter("calibrated").group_by("direction", maintain_order=True).agg("period").rows()
    ):
        log.warning(
            "Most prices %s in %s, but the calibration is meant for calm times. Leave %s out with --exclude %s, or "
            "`exclude` under [calibration].",
            *(direction, ", ".join(periods), "those periods" if periods[1:] else "that period", ",".join(periods)),
        )


def _job(
    data: Targets, model: str, category: str | None, moments: Target | Callable[[], Target]
) -> Callable[[], Calibration | ModelError]:
    assumed = data.assumed(category)
    if model != data.fitting.model:  # the settings may hold a parameter that only their own model has
        assumed = model_class(model).own(assumed)
    return partial(attempt, calibrate_to, moments, model, assumed)


def _store(con: Connection, run: Run, data: Targets, fit: Calibration, category: str | None) -> None:
    model = fit.model.name
    truth = run.settings.synthetic.truth.get(category or "", {}) if run.settings.synthetic else {}
    about: dict[str, object] = {"target": str(data), "frequency": data.calendar.frequency, "pairs": fit.target.pairs}
    about |= {**data.outlets(category), "clustered_by": fit.target.clustered_by}
    verdict = {"verdict": fit.verdict, "note": fit.note, "distance": fit.distance}
    weight = {"weight": data.categories.get(category or ""), "parameters": _counted(fit)}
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
    if category is None and math.isclose(fit.model.parameters().get("step", 0), fit.target.period, rel_tol=1e-6):
        results.save(con, "fitted_hazards", run.run_id, fit.hazard(), model=model)


def _histogram(observed: pl.DataFrame, fit: Calibration) -> pl.DataFrame:
    width = observed["width"][0]
    changes = fit.model._distribution(fit.target.period)
    lowest, highest = np.clip(
        [min(t.changes[0] for t in changes.types), max(t.changes[-1] for t in changes.types)], -3, 3
    )
    bins = np.arange(np.floor(lowest / width), np.floor(highest / width) + 2).astype(int)
    below = changes.below(width * bins)
    modelled = pl.DataFrame({"bin": bins[:-1], "model_share": np.diff(below)}).filter(pl.col("model_share") > 1e-6)
    both = observed.join(modelled, on="bin", how="full", coalesce=True).sort("bin")
    shares_of_bins, middle = pl.col("data_share", "model_share").fill_null(0), (pl.col("bin") + 0.5) * width
    return both.select("outlets", "top_share", shares_of_bins, change=middle, width=width)

"""Build the economy of each model that a run has fitted, and store it with its usual answers."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import polars as pl

from ....calibration.costs.cost_path import cost_path
from ....calibration.costs.cost_side import CostFit
from ....calibration.moments.uncertainty import Estimate
from ....calibration.policy.published import PUBLISHED
from ....calibration.policy.slopes import TRENDS, Phillips, distance_notes, phillips_curve
from ....calibration.trend import RATES
from ....calibration.workers import Workers, attempt
from ....models import ModelError
from ....models.pricing.base import MONTH
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings import Settings
from ...settings.analysis import Shocks, Size
from ...workspace import Run
from ..fitting.pricing import Pricing, stored_pricing
from ..fitting.rivals import store_complementarity, with_complementarity
from ..fitting.trends import trend_table
from ..series.cost_series import Series, time_series
from ..series.taxes import record_prices, tax_next_period
from .cost_sides import cost_side_jobs, feedback_of, keep_cost_side, sources_of
from .scenarios import by_sector, in_words, scenario_table
from .shock_grids import store_shock_grids

log = logging.getLogger("stickyprices")

_NOT_FOLLOWED = (
    "Model {0} is not among those that fit best, and is slow to follow in steps of under a month, so it has no cost "
    "side. `stickyprices costs --model {0}` fits one."
)


def store_economies(con: Connection, run: Run, settings: Settings, workers: Workers) -> None:
    """`settings` have the options of the run's calibration.

    Only the model in use, which is first, has scenarios, and bands on its pass-through and its path.
    """
    log.info("Simulating cost shocks")
    pricings, fits = list(stored_pricing(con, run.run_id).values()), dict[str, CostFit]()
    store_complementarity(con, run.run_id, settings)
    settings = with_complementarity(con, settings, run.run_id)
    unbanded = pricings[:1] + [pricing.without_errors() for pricing in pricings[1:]]
    passed_over = _passed_over(con, run, pricings)
    _store_responses(con, run, unbanded, settings.costs.complementarity or 0, workers)
    with omitting(con, run, "cost_index"):
        series = time_series(con, settings)
        results.save(con, "cost_index", run.run_id, series.table)
        results.caution(con, run.run_id, "cost_index", series.notes)
        followed = [pricing for pricing in unbanded if pricing.name not in passed_over]
        fits = _store_cost_sides(con, run, settings, followed, series, workers)
        for name in passed_over:
            results.omit(con, run.run_id, "cost_path", _NOT_FOLLOWED.format(name))
    if not pricings:
        return
    if fit := fits.get(pricings[0].name):
        with omitting(con, run, "scenarios"):
            _store_scenarios(con, run, pricings[0], series, fit, workers)
    elif settings.costs.weights:
        reasons = results.notes(con, "omissions", run.run_id)
        results.omit(con, run.run_id, "scenarios", (reasons.get("cost_index") or reasons["cost_path"])[0])
    _store_slopes(con, run, pricings, fits, settings.costs.complementarity or 0, workers)
    with omitting(con, run, "trend_responses"):
        models = [pricing.pooled.estimate.model for pricing in pricings]
        results.save(con, "trend_responses", run.run_id, trend_table(models, pricings[0].period, RATES, workers))


def _passed_over(con: Connection, run: Run, pricings: Sequence[Pricing]) -> list[str]:
    """The weekly or daily models that are not in use, nor the best, nor quoted by the report as credible."""
    compared = [pricing for pricing in pricings[1:] if pricing.period < MONTH]
    if not compared:
        return []
    fits = results.stored(con, "calibration_fits", run.run_id)
    labels = pl.DataFrame({"model": [pricing.label for pricing in pricings]})
    best = {results.ranked(fits)["model"][0], *results.of_credible_models(labels, fits)["model"]}
    return [pricing.name for pricing in compared if pricing.name not in best]


def _store_responses(con: Connection, run: Run, pricings: Sequence[Pricing], rivals: float, workers: Workers) -> None:
    """Of the categories' mixture if there is one, and of each fit to all the data."""
    each = [p for p in pricings if len(p.sectors) > 1] + [pricing.as_one_sector() for pricing in pricings]
    jobs = [partial(attempt, _responses, pricing, run.settings.passthrough, rivals) for pricing in each]
    for pricing, found in zip(each, workers(jobs), strict=True):
        if isinstance(found, ModelError):
            results.omit(con, run.run_id, "passthrough", f"Model {pricing.name}: {found}")
        else:
            results.save(con, "passthrough", run.run_id, found, model=pricing.label)


def _responses(pricing: Pricing, asked: Shocks, rivals: float) -> pl.DataFrame:
    found = [pricing.shock_response(shock, asked.months, rivals) for shock in asked.shocks]
    return pl.concat(each.tidy().with_columns(shock=each.shock) for each in found)


def _store_cost_sides(
    con: Connection, run: Run, settings: Settings, pricings: Sequence[Pricing], series: Series, workers: Workers
) -> dict[str, CostFit]:
    fitting = zip(cost_side_jobs(con, settings, pricings, series), pricings, strict=True)
    jobs = [partial(attempt, _followed, job, pricing.pooled.estimate) for job, pricing in fitting]
    fits = {}
    for pricing, found in zip(pricings, workers(jobs), strict=True):
        if isinstance(found, ModelError):
            results.omit(con, run.run_id, "cost_path", f"Model {pricing.name}: {found}")
            continue
        fits[pricing.name], path = found
        keep_cost_side(con, run.run_id, settings, pricing, fits[pricing.name])
        _store_estimates(con, run, pricing.name, fits[pricing.name])
        if pricing is pricings[0]:
            results.caution(con, run.run_id, "cost_estimates", fits[pricing.name].cautions)
        if isinstance(path, ModelError):
            results.omit(con, run.run_id, "cost_path", f"Model {pricing.name}: {path}")
        else:
            path = path.with_columns(period=series.dates(pl.int_range(path.height, eager=True)))
            results.save(con, "cost_path", run.run_id, path, model=pricing.name)
    return fits


def _followed(job: Callable[[], CostFit], pooled: Estimate) -> tuple[CostFit, pl.DataFrame | ModelError]:
    """The cost side, and what it makes of the observed costs."""
    fit = job()
    return fit, attempt(cost_path, fit, pooled)


def _store_estimates(con: Connection, run: Run, model: str, fit: CostFit) -> None:
    if fit.failure:
        results.omit(con, run.run_id, "cost_estimates", fit.notes[0])
    if fit.estimated:
        terms, synthetic = fit.table(), run.settings.synthetic
        truth = synthetic.costs.terms() if synthetic and synthetic.costs else {}
        true_values = pl.Series([truth.get(term) for term in terms["term"]], dtype=pl.Float64)
        results.save(con, "cost_estimates", run.run_id, terms.with_columns(true_value=true_values), model=model)
        results.save(con, "cost_passthrough", run.run_id, fit.by_horizon, model=model)


def _store_scenarios(
    con: Connection, run: Run, pricing: Pricing, series: Series, fit: CostFit, workers: Workers
) -> None:
    log.info("Running scenarios")
    settings, save = run.settings, partial(results.save, con, "scenarios", run.run_id, model=pricing.name)
    usual = settings.costs.jumps(dict.fromkeys(settings.costs.weights, math.log(1.1)))
    scenarios: Mapping[str, Mapping[str, Size]] = settings.scenarios or {"All costs rise 10%": usual}
    for name, shocks in scenarios.items():
        table = scenario_table(pricing, series, fit, settings.costs.jumps(shocks), None, 12, workers)
        save(table, scenario=name, shocks=in_words(shocks))
    for name in (name for name, tax in settings.taxes.items() if tax.period is None):
        change = tax_next_period(con, settings, name, series.start(len(series.history)))
        covered = np.sum(by_sector(change, pricing).covered * np.array(pricing.weights))
        words = f"a tax of {math.expm1(change.size):+.1%} on {covered:.0%} of prices"
        record_prices(con, run.run_id, [change], f"Tax: {name}")
        save(scenario_table(pricing, series, fit, {}, change, 12, workers), scenario=f"Tax: {name}", shocks=words)
    results.save(con, "inflation_sources", run.run_id, sources_of(fit, series), model=pricing.name)
    store_shock_grids(con, run, fit, workers)


def _store_slopes(
    con: Connection, run: Run, pricings: Sequence[Pricing], fits: Mapping[str, CostFit], rivals: float, workers: Workers
) -> None:
    """Only the model in use is solved at other trends of inflation."""
    jobs: list[Callable[[], Phillips | ModelError]] = []
    for pricing in pricings:
        feedback = feedback_of(fits[pricing.name]) if pricing.name in fits else None
        trends = () if jobs else TRENDS
        jobs.append(partial(attempt, phillips_curve, pricing.estimates, pricing.weights, feedback, trends, rivals))
    results.save(con, "published_slopes", run.run_id, PUBLISHED)
    for pricing, found in zip(pricings, workers(jobs), strict=True):
        if isinstance(found, ModelError):
            results.omit(con, run.run_id, "phillips_curves", f"Model {pricing.label}: {found}")
            continue
        results.save(con, "phillips_curves", run.run_id, found.terms, model=pricing.label)
        results.save(con, "phillips_by_inflation", run.run_id, found.by_inflation, model=pricing.label)
        checks = {"nearly_flexible": found.nearly_flexible, "times_published": found.times_published}
        results.save(con, "slope_checks", run.run_id, pl.DataFrame([checks]), model=pricing.label)
        # The report makes its own sentence of those two checks, over all the models.
        notes = distance_notes(found.terms.filter(term="distance")["estimate"][0])
        results.caution(con, run.run_id, "phillips_curves", [f"Model {pricing.label}: {note}" for note in notes])

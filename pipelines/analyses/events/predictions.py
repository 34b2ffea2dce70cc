"""Set observed beside predicted prices around events. Nothing is fitted to an event, or to what came after it."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import polars as pl

from ....calibration import Calibration
from ....calibration.costs.cost_path import cost_path
from ....calibration.costs.cost_side import CostFit
from ....calibration.costs.fitting import cost_side
from ....calibration.moments.calibration import MISFITS
from ....calibration.moments.fit import calibrate_to
from ....calibration.moments.uncertainty import Estimate
from ....calibration.workers import Workers, attempt
from ....models import ModelError
from ....models.arrays import Floats
from ....models.inflation.history import History
from ....models.pricing import Mixture, model_class
from ....warehouse import WarehouseError
from ....warehouse.queries.one_way import one_way_periods
from ....warehouse.queries.selection import Period
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import noting, omitting
from ...settings import Settings
from ...settings.analysis import Costs
from ...workspace import Run
from ..fitting.targets import Targets
from ..series.cost_series import Series
from ..series.thin_periods import thin_notes, thin_periods
from .episodes import Episode, episodes_of, event_series, usual_span
from .result import Events

log = logging.getLogger("stickyprices")

_MOST_STORED = 6
_RUN_UP = 60  # periods of costs that firms have been through when an event comes
_TYPED = "The typed moments are used for every event. If they include it, the pricing models know something of it."
_NO_COSTS = (
    "There are no cost series, so costs are taken to grow at the fitted trend, apart from taxes in the settings."
)
_FREQUENCIES = ("freq_up", "freq_down")


def store_events(con: Connection, run: Run, settings: Settings, workers: Workers) -> None:
    if events := named_events(settings):
        with omitting(con, run, "event_paths"):
            found = follow_events(con, settings, events, workers, most=_MOST_STORED)
            results.save(con, "event_paths", run.run_id, found.paths)
            results.caution(con, run.run_id, "event_paths", found.notes)


def named_events(settings: Settings) -> dict[str, list[Period]]:
    """Those of `[events]`, and dated taxes that are not among them."""
    known = {str(each) for name, periods in settings.events.items() for each in (name, *periods)}
    taxes = {name: [tax.period] for name, tax in settings.taxes.items() if tax.period and str(tax.period) not in known}
    return taxes | settings.events


def follow_events(
    con: Connection,
    settings: Settings,
    events: Mapping[str, Sequence[Period]],
    workers: Workers,
    after: int | None = None,
    most: int | None = None,
) -> Events:
    """With the settings' model and Calvo's, for the latest `most` episodes. It raises only if none can be followed."""
    model = settings.calibration.model
    series, data = event_series(con, settings), Targets(con, settings, settings.calibration)
    one_way, episodes = one_way_periods(con, data.selection), episodes_of(events, series)
    notes = [_TYPED] if data.source == "typed" else []
    notes += [] if settings.costs.weights else [_NO_COSTS]
    notes += thin_notes(con, thin_periods(con, settings))
    assumptions = len(notes)
    if most and len(episodes) > most:
        episodes = episodes[-most:]
        notes.append(f"Only the latest {most} episodes are stored. `stickyprices events` follows them all.")
    jobs, tables = {}, []
    for episode in episodes:
        with noting(notes, f"{_title(episode, series)} is"):
            window = _window(episode, series, after)
            for name in dict.fromkeys([model, "calvo"]):
                jobs[episode, name, window] = _job(settings, data, series, episode.at, window.stop, name)
    log.info("Following %d event(s)", len(episodes))
    for (episode, name, window), found in zip(jobs, workers(list(jobs.values())), strict=True):
        if isinstance(found, ModelError):
            notes.append(f"{_title(episode, series)} is left out. {found}")
            continue
        tables.append(_beside(found[0], series, episode, window, name))
        notes += [f"{_title(episode, series)}: {note}" for note in found[1] if name == model]
    if not tables:
        raise ModelError(" ".join(dict.fromkeys(notes[assumptions:])))
    return Events(pl.concat(tables), one_way, tuple(dict.fromkeys(notes)))


def _title(episode: Episode, series: Series) -> str:
    return f"Event '{episode.event}' of {series.label(episode.at)}"


def _window(episode: Episode, series: Series, after: int | None) -> range:
    """By default the usual span after the episode, and half as many before."""
    history = series.history
    if not 0 < episode.at < len(history):
        span = f"{series.label(0)} to {series.label(len(history) - 1)}"
        raise WarehouseError(f"The series run from {span}, and it must fall after their start and by their end.")
    usual = usual_span(series.calendar)
    end = episode.at + episode.length + (usual if after is None else after)
    return range(max(episode.at - usual // 2, 0), min(end, len(history)))


def _job(
    settings: Settings, data: Targets, series: Series, at: int, end: int, model: str
) -> Callable[[], tuple[pl.DataFrame, list[str]] | ModelError]:
    eve: date = series.start(at) - timedelta(1)
    if data.source != "typed":
        data.stop_at(eve)
    categories = data.basket.frequencies(data.selection, eve)
    whole = series.history.known_to(at, series.history.growth[at:end])
    calibrate = partial(calibrate_to, data.recipe(), model, model_class(model).own(data.assumed()))
    return partial(attempt, _predict, calibrate, categories, whole, at, settings.costs)


def _predict(
    calibrate: Callable[[], Calibration],
    categories: Sequence[tuple[float, float]],
    whole: History,
    at: int,
    costs: Costs,
) -> tuple[pl.DataFrame, list[str]]:
    """Fit to the first `at` periods, and run on through the costs and taxes of the `whole`."""
    calibration, options = calibrate(), costs.options()
    model = calibration.model
    if not costs.weights:
        whole = replace(whole, growth=whole.growth + model.inflation * whole.period)
        options = replace(options, estimate=False)
    fit = cost_side(Mixture([model], [1.0]), categories, whole.known_to(at), options)
    misfit = (
        [] if calibration.verdict != MISFITS else [f"Model {model.name} misses the frequencies or sizes before it."]
    )
    return cost_path(_run_on(fit, whole), Estimate(model)), [*misfit, *fit.notes]


def _run_on(fit: CostFit, whole: History) -> CostFit:
    """With the end of the `whole` as its history, since following firms through all of it would be slow."""
    last = whole.seen[-1] + 1 if whole.seen.size else len(fit.history)
    start = max(int(last) - max(_RUN_UP, 2 * whole.opening), 0)
    recent = {name: getattr(whole, name)[start:] for name in ("growth", "inflation", *_FREQUENCIES, "taxes", "taxed")}
    return replace(fit, history=replace(whole, first=whole.first + start, **recent), tax_at_once=fit.repriced)


def _beside(path: pl.DataFrame, series: Series, episode: Episode, window: range, model: str) -> pl.DataFrame:
    history, places, before = series.history, np.array(window), episode.at - window.start
    path = path.tail(len(window))
    columns = {
        "period": series.dates(pl.Series(places)),
        "ahead": places - episode.at,
        "price_level": _level(path["inflation"].to_numpy(), before),
        "observed_price_level": _level(history.inflation[places], before),
    }
    for name in _FREQUENCIES:
        columns |= {name: path[name].to_numpy(), f"observed_{name}": getattr(history, name)[places]}
    labels = {"event": episode.event, "start": series.start(episode.at), "model": model}
    return pl.DataFrame(labels | columns | {"frequency": series.calendar.frequency}).fill_nan(None)


def _level(inflation: Floats, before: int) -> Floats:
    """Zero in the last of the `before` periods, and unknown beyond a gap on either side of it."""
    earlier = -np.cumsum(inflation[1:before][::-1])[::-1]
    return np.concatenate([earlier, [0.0], np.cumsum(inflation[before:])])

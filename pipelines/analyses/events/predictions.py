"""Set observed beside predicted prices around events. Nothing is fitted to an event, or to what came after it."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import NamedTuple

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
from ....models.pricing import Mixture, PricingModel, model_class
from ....models.pricing.shocked_gaps import shocked_gaps
from ....warehouse import WarehouseError
from ....warehouse.queries.one_way import one_way_periods
from ....warehouse.queries.selection import Period
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import noting, omitting
from ...settings import Settings
from ...settings.analysis import Costs
from ...workspace import Run
from ..fitting.targets import NO_SIZES, Targets
from ..series.cost_series import SIZES, Series
from ..series.thin_periods import thin_notes, thin_periods
from .episodes import Episode, episodes_of, event_series, moves_in, usual_span
from .large_shocks import large_shocks
from .result import Events
from .stored_costs import stored_terms

log = logging.getLogger("stickyprices")

_MOST_STORED = 6
_RUN_UP = 60  # periods of costs that firms have been through when an event comes
_NONE_NAMED = 'No event is named. Give a period, such as 2022-02, or add one under [events]: vat_cut = "2022-02".'
_TYPED = "The typed moments are used for every event. If they include it, the pricing models know something of it."
_TAX_ALONE = "There are no cost series, so only taxes are predicted. Firms' other costs keep the model's own trend."
_FREQUENCIES = ("freq_up", "freq_down")


class _Prediction(NamedTuple):
    path: pl.DataFrame
    gaps: pl.DataFrame
    notes: list[str]


def store_events(con: Connection, run: Run, settings: Settings, workers: Workers) -> None:
    if events := named_events(settings):
        with omitting(con, run, "event_paths"):
            found = follow_events(con, settings, events, stored_terms(con, run.settings), workers, most=_MOST_STORED)
            tables = {"event_paths": found.paths, "event_gaps": found.gaps, "large_shocks": found.shocks}
            for name, table in tables.items():
                results.save(con, name, run.run_id, table)
            results.caution(con, run.run_id, "event_paths", found.notes)


def named_events(settings: Settings) -> dict[str, list[Period]]:
    """Those of `[events]`, and dated taxes that are not among them."""
    known = {str(each) for name, periods in settings.events.items() for each in (name, *periods)}
    taxes = {name: [tax.period] for name, tax in settings.taxes.items() if tax.period and str(tax.period) not in known}
    return taxes | settings.events


def without_events(con: Connection, settings: Settings, cost_terms: Mapping[str, float]) -> Events:
    """Only the periods that might be events."""
    shocks, notes = pl.DataFrame(), [_NONE_NAMED]
    with noting(notes, "Large cost shocks are"):
        series = event_series(con, settings)
        shocks, said = large_shocks(series, moves_in(con, settings, series), settings.calibration.moments, cost_terms)
        notes += said
    return Events(pl.DataFrame(), one_way_periods(con, settings.calibration.selection({})), tuple(notes), shocks=shocks)


def follow_events(
    con: Connection,
    settings: Settings,
    events: Mapping[str, Sequence[Period]],
    cost_terms: Mapping[str, float],
    workers: Workers,
    after: int | None = None,
    most: int | None = None,
) -> Events:
    """With the settings' model and Calvo's, for the latest `most` episodes. It raises only if none can be followed."""
    series = event_series(con, settings)
    moves, data = moves_in(con, settings, series), Targets(con, settings, settings.calibration)
    one_way, episodes, notes = one_way_periods(con, data.selection), episodes_of(events, series), list[str]()
    if most and len(episodes) > most:
        episodes = episodes[-most:]
        notes.append(f"Only the latest {most} episodes are stored. `stickyprices events` follows them all.")
    log.info("Following %d event(s)", len(episodes))
    paths, gaps = [], []
    for episode, window, model, found in _predictions(settings, data, series, episodes, after, workers, notes):
        named = {"event": episode.event, "start": series.start(episode.at), "model": model}
        labels = [pl.lit(value, pl.String if value is None else None).alias(name) for name, value in named.items()]
        paths.append(_beside(found.path if found else None, series, moves, episode, window).select(*labels, pl.all()))
        if found and model == settings.calibration.model:
            gaps += [found.gaps.select(*labels, pl.all())] if found.gaps.height else []
            notes += [f"{_title(episode, series)}: {note}" for note in found.notes]
    if not paths:
        raise ModelError(" ".join(dict.fromkeys(notes)))
    table = pl.concat(paths).sort("start", maintain_order=True)
    assumed = [_TYPED] if data.source == "typed" else []
    assumed += [_TAX_ALONE] if table["model"].count() and not settings.costs.weights else []
    shocks, said = large_shocks(series, moves, data.typed, cost_terms)
    notes = [*assumed, *thin_notes(con, thin_periods(con, settings)), *notes, *said]
    return Events(table, one_way, tuple(dict.fromkeys(notes)), gaps=pl.concat(gaps or [pl.DataFrame()]), shocks=shocks)


def _predictions(
    settings: Settings,
    data: Targets,
    series: Series,
    episodes: list[Episode],
    after: int | None,
    workers: Workers,
    notes: list[str],
) -> Iterator[tuple[Episode, range, str | None, _Prediction | None]]:
    """Each episode's window, model and prediction. One that cannot be predicted has neither of those."""
    jobs = {}
    for episode in episodes:
        with noting(notes, f"{_title(episode, series)} is"):
            window = _window(episode, series, after)
            if why := _why_unpredicted(settings, data, series.history.taxes[episode.at : window.stop]):
                notes.append(f"{_title(episode, series)} is only observed. {why}")
                yield episode, window, None, None
                continue
            for name in dict.fromkeys([settings.calibration.model, "calvo"]):
                jobs[episode, window, name] = _job(settings, data, series, episode, window.stop, name)
    for (episode, window, name), found in zip(jobs, workers(list(jobs.values())), strict=True):
        if isinstance(found, ModelError):
            notes.append(f"{_title(episode, series)} is left out. {found}")
        else:
            yield episode, window, name, found


def _why_unpredicted(settings: Settings, data: Targets, taxes: Floats) -> str | None:
    if not (settings.costs.weights or taxes.any()):
        return "To predict it, give cost series under [costs], or describe it under [taxes]."
    return NO_SIZES if data.lacks_sizes else None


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
    settings: Settings, data: Targets, series: Series, episode: Episode, end: int, model: str
) -> Callable[[], _Prediction | ModelError]:
    at = episode.at
    eve: date = series.start(at) - timedelta(1)
    if data.source != "typed":
        data.stop_at(eve)
    categories = data.basket.frequencies(data.selection, eve)
    whole = series.history.known_to(at, series.history.growth[at:end])
    calibrate = partial(calibrate_to, data.recipe(), model, model_class(model).own(data.assumed()))
    return partial(attempt, _predict, calibrate, categories, whole, episode, settings.costs)


def _predict(
    calibrate: Callable[[], Calibration],
    categories: Sequence[tuple[float, float]],
    whole: History,
    episode: Episode,
    costs: Costs,
) -> _Prediction:
    """Fit to the periods before the `episode`, and run on through the costs and taxes of the `whole`."""
    calibration, options = calibrate(), costs.options()
    model = calibration.model
    if not costs.weights:
        trend = np.full((len(whole), 1), model.inflation * whole.period)  # which holds firms in their steady state
        whole = replace(whole, weights={"trend": 1.0}, growth=trend)
        options = replace(options, estimate=False)
    fit = cost_side(Mixture([model], [1.0]), categories, whole.known_to(episode.at), options)
    misfit = (
        [] if calibration.verdict != MISFITS else [f"Model {model.name} misses the frequencies or sizes before it."]
    )
    path, gaps, notes = cost_path(_run_on(fit, whole), Estimate(model)), pl.DataFrame(), [*misfit, *fit.notes]
    if model.name.removesuffix("-fat") != "calvo":  # whose firms take no notice of their gaps
        with noting(notes, "its price gaps are"):
            gaps = _gaps(model, path["cost_growth"].to_numpy()[episode.at - len(whole) :], whole, episode)
    return _Prediction(path, gaps, notes)


def _gaps(model: PricingModel, costs: Floats, whole: History, episode: Episode) -> pl.DataFrame:
    """After the episode's largest shock. `costs` is their growth from its start, as it reaches firms."""
    beyond = costs[: episode.length] - model.inflation * whole.period
    ahead = int(np.abs(beyond).argmax())
    at, longer = episode.at + ahead, whole.extended(1)
    others, covered = beyond[ahead] - whole.taxes[at], whole.taxed[at]
    late = 0 if longer.taxed[at + 1] else longer.taxes[at + 1]  # what a period's mean price has yet to show of a tax
    shocks = [(others + (whole.taxes[at] + late) / covered, covered)] if covered else []
    shocks += [(others, 1 - covered)] if covered < 1 else []
    return shocked_gaps(model, shocks).select(pl.lit(sum(size * hit for size, hit in shocks)).alias("shock"), pl.all())


def _run_on(fit: CostFit, whole: History) -> CostFit:
    """With the end of the `whole` as its history, since following firms through all of it would be slow."""
    last = whole.seen[-1] + 1 if whole.seen.size else len(fit.history)
    start = max(int(last) - max(_RUN_UP, 2 * whole.opening), 0)
    recent = {name: getattr(whole, name)[start:] for name in ("growth", "inflation", *_FREQUENCIES, "taxes", "taxed")}
    return replace(fit, history=replace(whole, first=whole.first + start, **recent), tax_at_once=fit.repriced)


def _beside(
    path: pl.DataFrame | None, series: Series, moves: pl.DataFrame, episode: Episode, window: range
) -> pl.DataFrame:
    history, places, before = series.history, np.array(window), episode.at - window.start
    observed = {"price_level": _level(history.inflation[places], before)}
    observed |= {name: getattr(history, name)[places] for name in _FREQUENCIES}
    observed |= {name: moves[name].to_numpy()[places] for name in SIZES}
    columns = {"period": series.dates(pl.Series(places)), "ahead": places - episode.at}
    if path is not None:
        path = path.tail(len(window))
        path = path.with_columns(price_level=_level(path["inflation"].to_numpy(), before))
    for name, seen in observed.items():
        columns |= {name: np.nan * seen if path is None else path[name].to_numpy(), f"observed_{name}": seen}
    return pl.DataFrame(columns | {"frequency": series.calendar.frequency}).fill_nan(None)


def _level(inflation: Floats, before: int) -> Floats:
    """Zero in the last of the `before` periods, and unknown beyond a gap on either side of it."""
    earlier = -np.cumsum(inflation[1:before][::-1])[::-1]
    return np.concatenate([earlier, [0.0], np.cumsum(inflation[before:])])

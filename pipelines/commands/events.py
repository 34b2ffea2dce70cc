"""The command `events`."""

from collections.abc import Sequence
from typing import Unpack

import polars as pl

from ...warehouse.queries.selection import Period, require_quotes
from ...warehouse.reading.dates import parse_period
from ..analyses.events.effects import estimate_effects
from ..analyses.events.predictions import follow_events, named_events, without_events
from ..analyses.events.result import Events
from ..analyses.events.stored_costs import stored_terms
from ..analyses.fitting.fits import with_best_named
from ..analyses.fitting.in_use import calibration_in_use
from ..analyses.requested import store_requested
from ..errors import SettingsError
from ..options import (
    Folder,
    ModelOptions,
    spelt_out,
)
from ..parallel import workers_of
from ..settings import Settings
from ..workspace import Workspace


@spelt_out
def events(
    event: Period | None = None,
    *,
    workspace: Folder = ".",
    after: int | None = None,
    treated: Sequence[str] | None = None,
    before: int | None = None,
    **model: Unpack[ModelOptions],
) -> Events:
    """Set observed beside predicted prices around an event, or estimate its effect against a control group.

    The calibration and the cost side end before the event, and are given the costs and taxes that came to pass.
    Calvo's model is always beside the one chosen. With `treated` no model is used, and the result is stored for the
    report.

    Args:
        event: a name under `[events]` or `[taxes]`, or a period. By default, all that the settings name.
        after: periods to follow after the event: by default 6, or 13 weeks, or 28 days.
        treated: the categories or items that the event covers, to compare with the others. A category includes those
            below it. One that the event reached at another time is given as "name=2022-05".
        before: with treated items, periods to compare before the event; by default 6, or 13 weeks, or 28 days.

    Returns:
        The paths of prices, the gaps that each shock pushes past the bands, the large cost shocks, and the periods in
        which most prices moved one way; or else the effects on the treated items.

        - Paths set `price_level`, the log level against the period before the event, and the frequencies and sizes of
          rises and cuts, beside their observed values. A refresh stores the latest six episodes.
        - Gaps are the model's, in its steady state and just after the episode's largest growth of costs beyond trend,
          taken to come at once. `pushed_share` is the share of prices that change only because of that shock, apart
          from `tax_at_once`. Calvo's firms ignore their gaps, so that model has none.
        - A large shock is a move in costs of a quarter or more of the usual size of a price change, and of three or
          more robust standard deviations; `times_usual` is its ratio to that size. It is the growth of the cost series
          beyond their medians, plus taxes. Each series counts by its estimated share of all costs; with no calibration,
          by its weight, which overstates shocks if the series are only part of costs.
          The usual size is the median over periods of the mean absolute change, or that of typed moments.
        - A one-way period has 30 pairs or more, of which over half rise or over half fall, and that share is at least
          0.25 above its median. If over three periods qualify, and over two a year, as with chains of fuel stations,
          one counts only if its mean change is five times the median among them.
        - Effects are on `price_level`, chained from each item's mean change in the comparable sample; on `freq_up` and
          `freq_down`, in the sample of `[calibration]` with no sales filter; and for a tax on `passthrough`, the price
          level over the tax's log change. Horizon 0 is the event's period, and -1 is the base. Bands are 90%.

    Raises:
        SettingsError: if the event or a treated name is unknown, or the options do not go together.
        WarehouseError: if there are neither dated prices nor cost series, or there is no control group.
        ModelError: if no episode has data both before it and in it.
    """
    place = Workspace.at(workspace)
    for option, count in (("after", after), ("before", before)):
        if count is not None and count < 0:
            raise SettingsError(f"{option} is {count}. Give 0 or more periods.")
    if treated is not None:
        if any(model.values()):
            raise SettingsError("The effect on treated items needs no pricing model. Leave out the model's options.")
        return _against_controls(place, event, [treated] if isinstance(treated, str) else treated, before, after)
    if before is not None:
        raise SettingsError("`before` is for a comparison with a control group. Add --treated, or leave it out.")
    settings = place.settings
    chosen = named_events(settings) if event is None else {str(event): _periods(event, settings)}
    with place.reading() as con:
        cost_terms = stored_terms(con, settings)
        if not chosen:
            return without_events(con, settings, cost_terms)
        name = settings.calibration.named(**model) if any(model.values()) else None
        workers = workers_of(settings.parallel)
        settings = with_best_named(con, calibration_in_use(con, settings, name)[0], workers)
        return follow_events(con, settings, chosen, cost_terms, workers, after)


def _periods(event: Period, settings: Settings, numbered: bool = False) -> list[Period]:
    taxes = {tax: settings.events.get(str(t.period), [t.period]) for tax, t in settings.taxes.items() if t.period}
    known = taxes | named_events(settings)
    if event not in known and parse_period(str(event)) is None and not (numbered and str(event).isdecimal()):
        names = f" Those named are: {', '.join(known)}." if known else " Name it under [events]."
        raise SettingsError(f"'{event}' is neither a period nor an event.{names}")
    return known.get(str(event), [event])


def _against_controls(
    place: Workspace, event: Period | None, treated: Sequence[str], before: int | None, after: int | None
) -> Events:
    if not treated:
        raise SettingsError("No treated category or item is named. Name some, or leave out `treated`.")
    settings = place.settings
    with place.reading() as con:
        named = ("", []) if event is None else (str(event), _periods(event, settings, require_quotes(con).numbered))
        names = list(map(str, treated))
        table, notes = estimate_effects(con, settings, named, names, (before, after), stored_terms(con, settings))
    store_requested(place, settings, "events", {"event_effects": table}, cautions={"event_effects": notes})
    return Events(pl.DataFrame(), pl.DataFrame(), tuple(notes), table)

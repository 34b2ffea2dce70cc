"""The command `events`."""

from typing import Unpack

import polars as pl

from ...warehouse.queries.one_way import one_way_periods
from ...warehouse.queries.selection import Period
from ...warehouse.reading.dates import parse_period
from ..analyses.events.predictions import Events, follow_events, named_events
from ..analyses.fitting.fits import with_best_named
from ..analyses.fitting.in_use import calibration_in_use
from ..errors import SettingsError
from ..options import (
    Folder,
    ModelOptions,
    spelt_out,
)
from ..parallel import workers_of
from ..workspace import Workspace

_NONE_NAMED = 'No event is named. Give a period, such as 2022-02, or add one under [events]: vat_cut = "2022-02".'


@spelt_out
def events(
    event: Period | None = None, *, workspace: Folder = ".", after: int | None = None, **model: Unpack[ModelOptions]
) -> Events:
    """Set observed beside predicted prices around an event, from a calibration and a cost side that end before it.

    The models are given the costs and taxes that came to pass. Calvo's is always beside the one chosen.

    Args:
        event: a name under `[events]` or `[taxes]`, or a period. By default, all that the settings name.
        after: periods to follow after the event: by default 6, or 13 weeks, or 28 days.

    Returns:
        The paths of the price level and of both frequencies, and the periods in which most prices moved one way.

    Raises:
        SettingsError: if the event is unknown, or `after` is negative.
        WarehouseError: if there are neither dated prices nor cost series.
        ModelError: if no episode has data both before it and in it.
    """
    place = Workspace.at(workspace)
    settings, chosen = place.settings, named_events(place.settings)
    if after is not None and after < 0:
        raise SettingsError(f"after is {after}. Give 0 or more periods.")
    if event is not None:
        taxes = {tax: settings.events.get(str(t.period), [t.period]) for tax, t in settings.taxes.items() if t.period}
        known = taxes | chosen
        if event not in known and parse_period(str(event)) is None:
            names = f" Those named are: {', '.join(known)}." if known else " Name it under [events]."
            raise SettingsError(f"'{event}' is neither a period nor an event.{names}")
        chosen = {str(event): known.get(str(event), [event])}
    with place.reading() as con:
        if not chosen:
            return Events(pl.DataFrame(), one_way_periods(con, settings.calibration.selection({})), (_NONE_NAMED,))
        name = settings.calibration.named(**model) if any(model.values()) else None
        workers = workers_of(settings.parallel)
        settings = with_best_named(con, calibration_in_use(con, settings, name)[0], workers)
        return follow_events(con, settings, chosen, workers, after)

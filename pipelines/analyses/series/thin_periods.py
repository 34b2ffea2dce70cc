"""Periods that a report must suppress are left out of the series, so that all that is fitted to those can be shown."""

from dataclasses import dataclass
from datetime import date

from ....reports.suppression.periods import hidden_periods
from ....warehouse.periods import Calendar
from ....warehouse.queries import report_cells
from ....warehouse.queries.editions import headline_selection
from ....warehouse.queries.selection import Selection
from ....warehouse.store.registry import quote_calendar
from ....warehouse.store.result_tables import Source
from ....warehouse.store.statements import Connection
from ...settings import Settings
from ...settings.analysis import Pairs
from .. import keeping
from .cost_levels import listed

_FEWEST_TO_FIT = 24


@dataclass(frozen=True)
class Thin:
    """The first day of each `hidden` period. If too little would be left, they are `too_many` to leave out."""

    hidden: tuple[date, ...] = ()
    too_many: bool = False


def thin_of(con: Connection, settings: Settings) -> Thin:
    return keeping.recall(con, thin_key(settings), Thin) or _found(con, settings)


def thin_periods(con: Connection, settings: Settings) -> tuple[date, ...]:
    """Those to leave out. If they are too many there are none, and the report withholds the fits."""
    thin = thin_of(con, settings)
    return () if thin.too_many else thin.hidden


def keep_thin_periods(con: Connection, run_id: int, settings: Settings) -> None:
    keeping.keep(con, run_id, thin_key(settings), thin_of(con, settings))


def thin_key(settings: Settings) -> str:
    """All the settings that they rest on."""
    pairs = set(Pairs.model_fields)
    return settings.model_dump_json(include={"report": True, "events": True, "calibration": pairs, "evidence": pairs})


def thin_notes(con: Connection, days: tuple[date, ...]) -> tuple[str, ...]:
    calendar = quote_calendar(con) or Calendar("month")
    if not (labels := [calendar.label(calendar.number(day)) for day in days]):
        return ()
    return (
        f"The quotes of {listed(labels)} are left out of this fit, since they have too few outlets to be shown, or "
        "would give away others that have. See min_outlets under [report].",
    )


def _found(con: Connection, settings: Settings) -> Thin:
    calendar, rule = quote_calendar(con), settings.report.rule()
    if calendar is None or calendar.numbered or not rule.on:
        return Thin()
    periods = report_cells.periods(con, calendar, headline_selection(settings.model_dump(mode="json", by_alias=True)))
    spans: dict[Source, Selection] = {"facts": settings.evidence.selection(settings.events)}
    spans["moments"] = settings.calibration.selection(settings.events)
    hidden, count = hidden_periods(periods, calendar, spans, rule)[0], periods["outlets"].count()
    left = count - len(hidden)
    return Thin(tuple(sorted(hidden)), left < count / 2 or left < _FEWEST_TO_FIT <= count)

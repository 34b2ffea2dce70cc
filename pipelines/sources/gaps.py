"""Name the periods that the downloads left without quotes, since a publisher's page need not link to them all."""

import logging
from itertools import pairwise

from ...warehouse.periods import Calendar
from ...warehouse.store import results
from ...warehouse.store.registry import quote_calendar
from ...warehouse.store.statements import Connection, scalar
from ..workspace import Run

log = logging.getLogger("stickyprices")

_SPANS_NAMED = 12
_DOWNLOADED_LAYOUTS = """
    SELECT list(DISTINCT layout) FROM store.parts JOIN store.files USING (file_id)
    WHERE kind = 'quotes' AND starts_with(origin, 'downloads/')
"""
_ONS_HINT = ' The ONS keeps some months, such as January to July 2019, only under "previous versions" of a later file.'


def name_missing_periods(con: Connection, run: Run) -> None:
    """A warning and no failure: the publisher may never have had them. Daily data skip weekends, and are let be."""
    calendar, layouts = quote_calendar(con), scalar(con, _DOWNLOADED_LAYOUTS)
    if not layouts or calendar is None or calendar.frequency == "day":
        return
    present = scalar(con, "SELECT list(period_number ORDER BY period_number) FROM store.period_counts") or []
    spans = [_span(calendar, before + 1, after - 1) for before, after in pairwise(present) if after > before + 1]
    if not spans:
        return
    more = f" and {len(spans) - _SPANS_NAMED} later gap(s)" if len(spans) > _SPANS_NAMED else ""
    message = (
        f"The downloads hold no quotes for {', '.join(spans[:_SPANS_NAMED])}{more}. "
        "Get those files from the publisher, put them in the inbox, and refresh."
    )
    if any(layout.startswith("ons") for layout in layouts):
        message += _ONS_HINT
    log.warning(message)
    results.omit(con, run.run_id, "files", message)


def _span(calendar: Calendar, first: int, last: int) -> str:
    return calendar.label(first) if first == last else f"{calendar.label(first)} to {calendar.label(last)}"

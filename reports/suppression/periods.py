"""Which periods to hide. The fits ask too, so that they can leave those periods out."""

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.queries.selection import Selection, period_numbers
from ...warehouse.store.result_tables import Source
from .cells import Rule, to_hide


def hidden_periods(
    periods: pl.DataFrame, calendar: Calendar, spans: Mapping[Source, Selection], rule: Rule
) -> tuple[set[Any], list[Source]]:
    """The `time` of each of an edition's `periods` to hide, and those of the `spans` whose totals give one away.

    A total over a span must hold all or none of a hidden group, or the group's sum would not be all that it tells.
    """
    periods = _at_their_thinnest(periods.drop_nulls("outlets"))
    if not (rule.on and periods.filter(rule.unsafe).height):
        return set(), []
    within = {source: _within(calendar, periods["time"], span) for source, span in spans.items()}
    parts = periods.with_columns(whole=True, **within).partition_by("whole", *within)
    groups = [to_hide(part, "time", rule) for part in parts]
    if None not in groups:
        return {time for group in groups for time in group or ()}, []
    partial = [source for source, inside in within.items() if not inside.all()]
    return to_hide(periods, "time", rule) or set(periods["time"]), partial


def numbers_of(calendar: Calendar, times: Iterable[Any]) -> list[int]:
    return [time if calendar.numbered else calendar.number(time) for time in times]


def _at_their_thinnest(periods: pl.DataFrame) -> pl.DataFrame:
    """A period's inflation can rest on fewer outlets than its other figures."""
    if "series_outlets" not in periods:
        return periods
    return periods.with_columns(
        outlets=pl.min_horizontal("outlets", "series_outlets"),
        top_share=pl.max_horizontal("top_share", "series_top_share"),
    )


def _within(calendar: Calendar, times: pl.Series, span: Selection) -> pl.Series:
    (first, last), excluded = span.numbers(calendar), set(period_numbers(calendar, span.excluded))
    return pl.Series([first <= number <= last and number not in excluded for number in numbers_of(calendar, times)])

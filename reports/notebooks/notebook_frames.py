"""The charts of commands that return a plain frame. A frame is known by its columns, so it may be filtered first."""

from collections.abc import Callable

import polars as pl
from matplotlib.figure import Figure

from ...warehouse import WarehouseError
from ...warehouse.periods import Calendar, Frequency
from ...warehouse.reading.dates import parse_period
from .. import spans
from ..charts import event_charts, evidence_charts, forecast_charts, time_charts
from ..charts.style import Chart
from .figures import figure_of
from .notebook_charts import NO_EVENTS, only, some, unit_of, with_nulls

_SIZES = ("freq_up", "freq_down", "size_up", "size_down")
_BANDED = ("inflation", "effect", "freq_up", "freq_down")


def figure(frame: pl.DataFrame) -> Figure:
    for columns, draw in _KNOWN.values():
        if set(columns) <= set(frame.columns):
            return figure_of(draw(some(frame, "The frame has no rows.")))
    raise WarehouseError(f"There is no chart of a frame with these columns. Give one from: {', '.join(_KNOWN)}.")


def _stats(rows: pl.DataFrame) -> Chart:
    timeline, unit = _timeline(rows["period"])
    up, down = (pl.col(f"freq_{direction}") * pl.col(f"size_{direction}").fill_null(0) for direction in ("up", "down"))
    rows = timeline.join(rows, "period", "left", maintain_order="left")
    if span := spans.to_draw(rows["time"], unit):
        rows = spans.charted(rows, span)
    return time_charts.history(rows.with_columns(mean_change=up - down), pl.DataFrame(), unit, NO_EVENTS, span)


def _timeline(labels: pl.Series) -> tuple[pl.DataFrame, str]:
    """The `time` of every `period` from the first of these to the last, so that lines break at gaps; and their unit."""
    if labels.str.contains(r"^\d+$").all():  # years too: their numbers read well on an axis
        numbers = labels.cast(pl.Int64).sort()
        every = pl.int_range(numbers[0], numbers[-1] + 1, eager=True)
        return pl.DataFrame({"period": every.cast(pl.String), "time": every}), "period"
    dated = [period for label in labels if (period := parse_period(label))]
    starts = sorted(period.start for period in dated)
    # A week is labelled by its Monday.
    weekly = dated[0].unit == "day" and all(start.weekday() == 0 for start in starts)
    unit: Frequency = "week" if weekly else dated[0].unit
    calendar = Calendar(unit)
    span = range(calendar.number(starts[0]), calendar.number(starts[-1]) + 1)
    return pl.DataFrame({"period": map(calendar.label, span), "time": map(calendar.start, span)}), unit


def _scenario(rows: pl.DataFrame) -> Chart:
    """Of the first sector in the frame, which is "all" unless that was filtered out."""
    rows = only(rows, "sector", None).with_columns(sector=pl.lit("all"))
    rows = with_nulls(rows, *(f"{name}_{end}" for name in _BANDED for end in ("lower", "upper")))
    recent = with_nulls(rows.head(0), "observed_freq_up", "observed_freq_down")
    return time_charts.scenario(rows, recent, unit_of(rows["period"]))


def _trend(rows: pl.DataFrame) -> Chart:
    return event_charts.trend(rows.sort("inflation", maintain_order=True), pl.DataFrame(), "period")


#: By the call that gives such a frame: the columns that its chart needs, and the chart.
_KNOWN: dict[str, tuple[tuple[str, ...], Callable[[pl.DataFrame], Chart]]] = {
    'stats(by="period")': (("period", "pairs", *_SIZES), _stats),
    'facts(by="season")': (
        ("season", "fact", "estimate", "std_error"),
        lambda rows: evidence_charts.seasons(rows.rename({"season": "label"})),
    ),
    "projections()": (("outcome", "horizon", "term", "estimate", "std_error"), evidence_charts.projections),
    'costs(show="sources")': (
        ("period", "source", "contribution", "projected"),
        lambda rows: forecast_charts.sources(rows, unit_of(rows["period"])),
    ),
    "scenario()": (("sector", "period", "baseline", "pipeline", *_BANDED), _scenario),
    "trend()": (("model", "inflation", "frequency", "passthrough"), _trend),
}

"""Days and weeks, gathered into spans that are long enough to read.

Only rows that the report may show are gathered, so a span tells nothing of a suppressed period.
"""

from dataclasses import dataclass

import polars as pl

_FEWEST_DAYS = 56  # fewer make a legible chart as they are
_TWO_YEARS = {"day": 731, "week": 105}
_NEARLY_ALL = 0.8
_DAYS = {"day": 1, "week": 7}
_NOT_AT_AN_END = pl.int_range(pl.len()).is_between(1, pl.len() - 2)


@dataclass(frozen=True)
class Span:
    """A week or a month of periods of one `unit`. Where those are `numbered`, a month is four weeks."""

    unit: str
    length: str
    numbered: bool

    @property
    def name(self) -> str:
        return "four-week span" if self.numbered and self.length == "month" else self.length

    @property
    def periods(self) -> int:
        """The fewest that a whole span has."""
        return (7 if self.length == "week" else 28) // _DAYS[self.unit]

    def start(self, time: pl.Expr) -> pl.Expr:
        """Of the span that holds each period. A week goes by its first day, and numbered spans end with the data."""
        if self.numbered:
            return time - (time - time.max() - 1) % self.periods
        return time.dt.truncate("1w" if self.length == "week" else "1mo")

    def is_last(self, time: pl.Expr) -> pl.Expr:
        """Whether each period ends its span."""
        if self.numbered:
            return (time.max() - time) % self.periods == 0
        return self.start(time + pl.duration(days=_DAYS[self.unit])) != self.start(time)

    def is_whole(self) -> pl.Expr:
        """Whether each span has a `length` of over half, and nearly as many periods `seen` as spans usually do.

        Prices move on some days of the week more than on others, so a part of one can be far from the rest.
        """
        seen, length = pl.col("seen"), pl.col("length")
        return ((2 * length > self.periods) & (seen >= _NEARLY_ALL * seen.filter(seen > 0).median())).fill_null(False)

    def label(self, start: pl.Expr) -> pl.Expr:
        if self.numbered:
            return pl.format("{} to {}", start, start + self.periods - 1)
        return start.dt.strftime("%Y-%m-%d" if self.length == "week" else "%Y-%m")


def to_state(time: pl.Series, unit: str) -> Span | None:
    """The span of a headline, which is never about one day."""
    return _span(time, unit) if unit == "day" else None


def to_draw(time: pl.Series, unit: str) -> Span | None:
    """The span of a chart with a point at each `time`, or None if the periods can be told apart."""
    many = len(time) >= _FEWEST_DAYS if unit == "day" else unit == "week" and len(time) > _TWO_YEARS[unit]
    return _span(time, unit) if many else None


def monthly(unit: str) -> Span | None:
    """For dated periods, if they are shorter than a month."""
    return Span(unit, "month", numbered=False) if unit in _DAYS else None


def _span(time: pl.Series, unit: str) -> Span:
    return Span(unit, "month" if len(time) > _TWO_YEARS[unit] else "week", time.dtype != pl.Date)


def pooled(periods: pl.DataFrame, span: Span) -> pl.DataFrame:
    """The statistics of each span: its rises and cuts over its pairs, so still shares of a day or of a week.

    `periods` has a row for every `time`. A span is `ended` if the data reach its end, and `whole` by its pairs.
    """
    pairs, time, measures = pl.col("pairs"), pl.col("time"), {}
    for direction in ("up", "down"):
        changes = pairs * pl.col(f"freq_{direction}")
        measures[f"freq_{direction}"] = changes.sum() / pairs.sum()
        measures[f"size_{direction}"] = (changes * pl.col(f"size_{direction}")).sum() / changes.sum()
    has_pairs = pairs.is_not_null() | periods.get_column("suppressed", default=pl.Series([False] * periods.height))
    spans = periods.with_columns(has_pairs=has_pairs, ended=span.is_last(time), time=span.start(time)).group_by(
        "time", maintain_order=True
    )
    table = spans.agg(
        pairs.sum().replace(0, None), pl.col("ended").any(), length=pl.len(), seen=pl.sum("has_pairs"), **measures
    )
    table = table.with_columns(whole=span.is_whole()).drop("length", "seen")
    return table.fill_nan(None).with_columns(period=span.label(time))


def charted(periods: pl.DataFrame, span: Span) -> pl.DataFrame:
    """The `pooled` spans, without a first or last one that the data cut short."""
    return pooled(periods, span).filter(pl.col("whole") | _NOT_AT_AN_END)


def averaged(rows: pl.DataFrame, span: Span | None) -> pl.DataFrame:
    """The means of a table's numbers, with the start of each span as its `period`. Scraps at the ends are left out."""
    if span is None:
        return rows
    numbers, spans = pl.col(pl.Float64), rows.group_by(span.start(pl.col("period")), maintain_order=True)
    table = spans.agg(numbers.mean(), length=pl.len(), seen=pl.any_horizontal(numbers.is_not_null()).sum())
    return table.filter(span.is_whole() | _NOT_AT_AN_END).drop("length", "seen")


def per(unit: str, span: Span | None) -> str:
    """For a title."""
    return f"in a {unit}" + (f", by {span.name}" if span else "")

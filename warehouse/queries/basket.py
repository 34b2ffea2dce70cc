"""What each price counts for in the economy: its CPI weight wherever weights are loaded, and otherwise one.

This one rule weighs inflation from quotes, the economy's sectors, and the prices that a tax covers.
"""

from collections.abc import Mapping
from datetime import date, timedelta

import polars as pl

from ..periods import Calendar
from ..store.registry import quote_calendar
from ..store.statements import Connection, fetch, scalar, sql
from . import statistics
from .selection import IN_SAMPLE, Sample, Selection, period_numbers

#: The label of items that have none, where others have one.
NO_CATEGORY = "(no category)"
WELL_OBSERVED = 0.9  # with less of its weight observed, an index is given with a caution
_MOVES = {"freq_up": "rises", "freq_down": "cuts", "mean_rise": "up", "mean_cut": "down"}
_SINGLE_PAIRS = f"""
    SELECT period_number, share, change, (change > 0)::INT AS rises, (change < 0)::INT AS cuts,
        greatest(change, 0) AS up, greatest(-change, 0) AS down
    FROM store.pairs {{shares}} CROSS JOIN store.rules
    WHERE {IN_SAMPLE} AND steps = 1 AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
"""
_PUBLISHED = """
    SELECT period, category, pairs::DOUBLE AS weight, (increases + decreases)::DOUBLE AS changes
    FROM published_stats WHERE category IS NOT NULL AND frequency = $frequency ORDER BY ALL
"""


def means(terms: Mapping[str, str]) -> str:
    """SQL for the mean of each named term, over the rows that have it. A row counts by its `share`."""
    return ", ".join(
        f"{total(f'share * {term}')} / {total(f'if({term} IS NULL, NULL, share)')} AS {name}"
        for name, term in terms.items()
    )


def values(con: Connection, sample: Sample) -> dict[str, object]:
    """What the queries here take, for every period and item."""
    return Selection(sample).values(con) | {"low": 0, "high": 2**31 - 1, "since": -(2**31) + 1}


def cpi_cells(con: Connection) -> str | None:
    """As `statistics.scaled_cells`; or None if no weights are loaded, or they are all of other items."""
    if not statistics.has_weights(con):
        return None
    cells = statistics.scaled_cells(con)
    return cells if scalar(con, f"SELECT bool_or(scale > 0) FROM {cells}", **values(con, "all")) else None


def join_shares(con: Connection) -> str:
    """SQL that gives each quote or pair its `share`, which is null for an item with no weight in the period."""
    if (cells := cpi_cells(con)) is None:
        return "CROSS JOIN (SELECT 1::DOUBLE AS share)"
    weights = f"({sql('quote_weights')}) JOIN {cells} USING (item_id, period_number)"
    keys = "item_id, outlet_id, period_number"
    return f"LEFT JOIN (SELECT {keys}, quote_weight * scale AS share FROM {weights}) USING ({keys})"


def by_period(con: Connection, sample: Sample) -> pl.DataFrame:
    """`freq_up`, `freq_down`, `mean_rise` and `mean_cut` in each `period`, over all pairs one period apart."""
    rows = item_means(cpi_cells(con))
    if scalar(con, "SELECT bridge_gaps FROM store.rules"):  # the stored sums then hold longer pairs too
        rows = _SINGLE_PAIRS.format(shares=join_shares(con))
    query = f"SELECT period, {means(_MOVES)} FROM ({rows}) JOIN store.periods USING (period_number)"
    return fetch(con, f"{query} WHERE share > 0 GROUP BY period", **values(con, sample))


def item_means(cpi: str | None) -> str:
    """SQL for each item's `share` in each period, and its means over its pairs. `cpi` is from `cpi_cells`."""
    cells, scale, w = (cpi, "scale", "w_") if cpi else (f"({sql('cells')})", "1", "")
    return (
        f"SELECT period_number, item, category, ({scale} * {w}pairs)::DOUBLE AS share, "
        f"{w}increases / {w}pairs AS rises, {w}decreases / {w}pairs AS cuts, "
        f"({w}sum_up - {w}sum_down) / {w}pairs AS change, {w}sum_up / {w}pairs AS up, "
        f"{w}sum_down / {w}pairs AS down FROM {cells} WHERE {w}pairs > 0"
    )


def total(term: str) -> str:
    """Decimal sums do not depend on the order of rows. The cast is slow, and most terms are 0 or 1."""
    zero, one, other = (f"({value})::DECIMAL(38, 18)" for value in (0, 1, term))
    return f"sum(CASE {term} WHEN 0 THEN {zero} WHEN 1 THEN {one} ELSE {other} END)::DOUBLE"


class Categories:
    """The weight of each category in each period of a sample, or of the published counts."""

    def __init__(self, con: Connection, sample: Sample) -> None:
        quotes = quote_calendar(con)
        self.cpi = cpi_cells(con) if quotes else None
        if statistics.default_source(con) == "published":
            self.calendar = Calendar(statistics.published_frequency(con))
            rows = fetch(con, _PUBLISHED, frequency=self.calendar.frequency)
            self.rows = rows.with_columns(number=pl.Series(map(self.calendar.number, rows["period"]), dtype=pl.Int64))
        elif quotes:
            sums = f"coalesce({total('share')}, 0) AS weight, {total('share * (rises + cuts)')} AS changes"
            query = f"SELECT period_number AS number, category, {sums} FROM ({item_means(self.cpi)})"
            self.calendar, self.rows = quotes, fetch(con, f"{query} GROUP BY 1, 2 ORDER BY 1, 2", **values(con, sample))
        else:
            columns = {"number": pl.Int64, "category": pl.String, "weight": pl.Float64, "changes": pl.Float64}
            self.calendar, self.rows = Calendar("month"), pl.DataFrame(schema=columns)
        labelled = self.rows.with_columns(pl.col("category").fill_null(NO_CATEGORY))
        self.rows = labelled if self.rows["category"].count() else labelled.clear()

    def weights(self, selection: Selection) -> dict[str, float]:
        """Those above zero in the selection's periods. They add to 1."""
        return dict(self._within(self._chosen(selection)).select("category", "weight").rows())

    def frequencies(self, selection: Selection, last: date = date.max) -> list[tuple[float, float]]:
        """Each one's frequency of change and its weight, in the selection's periods that had ended by `last`."""
        ended = pl.lit(True) if last == date.max else pl.col("number") < self.calendar.number(last + timedelta(1))
        found = self._within(self._chosen(selection) & ended).filter(pl.col("frequency") > 0)
        return sorted(found.select("frequency", "weight").rows())

    def weights_before(self, day: date) -> dict[str, float]:
        """Of every category, in the year up to `day`, or in the nearest that has any prices."""
        if self.rows.is_empty():
            return {}
        numbers = self.rows["number"]
        last = max(min(self.calendar.number(day), numbers[-1]), numbers[0])
        first = self.calendar.number(self.calendar.start(last) - timedelta(366)) + 1
        found = self._within(pl.col("number").is_between(first, last))
        return dict.fromkeys(self.rows["category"], 0.0) | dict(found.select("category", "weight").rows())

    def _chosen(self, selection: Selection) -> pl.Expr:
        first, last = selection.numbers(self.calendar)
        excluded = period_numbers(self.calendar, selection.excluded)
        return pl.col("number").is_between(first, last) & ~pl.col("number").is_in(excluded)

    def _within(self, periods: pl.Expr) -> pl.DataFrame:
        """The median of CPI weights passes over months in which an item has retired and its successor has no pair."""
        weight = pl.median("weight") if self.cpi else pl.sum("weight")
        rows = self.rows.filter(periods, pl.col("weight") > 0).group_by("category", maintain_order=True)
        found = rows.agg(weight, frequency=pl.sum("changes") / pl.sum("weight")).sort("category")
        return found.with_columns(pl.col("weight") / pl.sum("weight"))

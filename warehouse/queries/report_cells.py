"""Frequency and size by sample, period and category, with the outlets behind each figure, for a report's edition."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar
from ..store.registry import survey_calendar
from ..store.statements import Connection, fetch, scalar
from . import basket, statistics, survey
from .chosen_pairs import choose
from .selection import Sample, Selection, period_numbers
from .sellers import OUTLETS, Sellers

By = Literal["period", "category"] | None

_KEYS = {None: "''", "period": "label", "category": "category"}
_FILTERED_PAIRS = """
    SELECT
        label, period, category, item_no AS item_id, outlet_no AS outlet_id, 1 AS pairs, 1 AS w_pairs, {scale} AS scale,
        (change > 0)::INT AS increases, (change < 0)::INT AS decreases, increases AS w_increases,
        decreases AS w_decreases, greatest(change, 0) AS w_sum_up, greatest(-change, 0) AS w_sum_down
    FROM sampled JOIN store.periods USING (period_number) JOIN item_numbers USING (item_no) JOIN main.items USING (item)
"""
_SUMS = ", ".join(f"{basket.total(f'scale * w_{name}')} AS total_{name}" for name in statistics.SUMS)
_STATISTICS = f"""
    SELECT key, pairs, increases, decreases,
        total_increases / nullif(total_pairs, 0) AS freq_up, total_decreases / nullif(total_pairs, 0) AS freq_down,
        total_sum_up / nullif(total_increases, 0) AS size_up, total_sum_down / nullif(total_decreases, 0) AS size_down
    FROM (
        SELECT {{key}} AS key, min(period) AS period, sum(pairs)::BIGINT AS pairs, sum(increases)::BIGINT AS increases,
            sum(decreases)::BIGINT AS decreases, {_SUMS}
        FROM {{rows}} GROUP BY key
    ) ORDER BY {{order}}
"""


@dataclass(frozen=True)
class _Source:
    """`weighted` is SQL for the sums of each item and period with their CPI weights, if any are loaded."""

    con: Connection
    published: bool
    weighted: str | None

    def cells(self, chosen: Selection, by: By) -> pl.DataFrame:
        """A selection with a filter must have been given to `choose`."""
        if self.published and not survey_calendar(self.con):
            table = statistics.price_stats(self.con, chosen, by)
            table = table.with_columns(outlets=pl.lit(None, pl.Int64), top_share=pl.lit(None, pl.Float64))
        else:
            table = self._statistics(chosen, by).join(
                self._outlets(chosen, by), on="key", how="left", nulls_equal=True, maintain_order="left"
            )
            table = table.select(pl.col("key").alias(by), pl.exclude("key", by)) if by else table.drop("key")
        return table.with_columns(weights=pl.lit("cpi" if self.weighted else "none"), filter=pl.lit(chosen.filter))

    def timeline(self, chosen: Selection, calendar: Calendar) -> pl.DataFrame:
        """A row for every period from the first to the last, so that lines break where data are missing."""
        cells = self.cells(chosen, "period").drop("weights", "filter")
        if not self.published and (chosen.sample == "all" or scalar(self.con, "SELECT bridge_gaps FROM store.rules")):
            cells = cells.join(self._series_outlets(chosen.sample), on="period", how="left", maintain_order="left")
        ends = period_numbers(calendar, cells["period"].gather([0, -1]) if cells.height else [])
        numbers = range(ends[0], ends[-1] + 1) if ends else range(0)
        times = numbers if calendar.numbered else map(calendar.start, numbers)
        grid = pl.DataFrame({"period": pl.Series(map(calendar.label, numbers), dtype=pl.String), "time": times})
        basis = {"sample": chosen.sample, "weights": "cpi" if self.weighted else "none", "filter": chosen.filter}
        filled = grid.join(cells, on="period", how="left", maintain_order="left")
        return filled.with_columns(pl.lit(value).alias(name) for name, value in basis.items())

    def _series_outlets(self, sample: Sample) -> pl.DataFrame:
        """The fewest behind a period's inflation or frequencies, which have no pairs across gaps."""
        samples: set[Sample] = {sample, "comparable"}
        both = pl.concat(self._sellers.behind(each, "period", bridged=False) for each in samples)
        return both.group_by(period="key").agg(series_outlets=pl.min("outlets"), series_top_share=pl.max("top_share"))

    @property
    def _filtered(self) -> str:
        return f"({_FILTERED_PAIRS.format(scale='weight' if self.weighted else '1::DOUBLE')})"

    def _statistics(self, chosen: Selection, by: By) -> pl.DataFrame:
        rows = self.weighted if chosen.filter == "none" else self._filtered
        if rows is None:
            return statistics.price_stats(self.con, chosen, by).with_columns(key=pl.col(by) if by else pl.lit(""))
        query = _STATISTICS.format(key=_KEYS[by], rows=rows, order="period" if by == "period" else "key")
        return fetch(self.con, query, **chosen.values(self.con))

    def _outlets(self, chosen: Selection, by: By) -> pl.DataFrame:
        if self.published:
            return survey.respondents(self.con, _KEYS[by])
        if chosen.filter == "none":
            return self._sellers.behind(chosen.sample, by)
        pairs = f"{self._filtered} WHERE scale > 0"
        counts = f"SELECT {_KEYS[by]} AS key, count(*) AS n FROM {pairs} GROUP BY key, {self._sellers.seller}"
        return fetch(self.con, OUTLETS.format(counts=counts))

    @cached_property
    def _sellers(self) -> Sellers:
        return Sellers(self.con, self.weighted)


def tables(con: Connection, calendar: Calendar, chosen: Selection, published: bool) -> dict[str, pl.DataFrame]:
    """`by_sample`, `by_period` and, if there are categories, `by_category`; with CPI weights if any are loaded."""
    source = _Source(con, published, None if published else _weighted_cells(con))
    samples: tuple[Sample, ...] = ("all",) if published else get_args(Sample)
    totals = {Selection(name): source.cells(Selection(name), None) for name in samples}
    if not totals[Selection("all")]["pairs"].sum():
        return {}
    if published:
        chosen = Selection("all")
    elif not totals[Selection(chosen.sample)]["pairs"].sum():
        chosen = replace(chosen, sample="all")
    if chosen.filter != "none":
        choose(con, chosen, ages=False, weighted=source.weighted is not None)
        totals[chosen] = source.cells(chosen, None)
    found = {
        "by_sample": pl.concat(t.select(pl.lit(each.sample).alias("sample"), pl.all()) for each, t in totals.items()),
        "by_period": source.timeline(chosen, calendar),
    }
    if _has_categories(con, published):
        found["by_category"] = source.cells(chosen, "category")
    return found


def _has_categories(con: Connection, published: bool) -> bool:
    if survey_calendar(con):
        return bool(scalar(con, "SELECT count(category) FROM survey_answers"))
    return published or bool(scalar(con, "SELECT count(category) FROM items"))


def periods(con: Connection, calendar: Calendar, chosen: Selection) -> pl.DataFrame:
    """The table `by_period` of the quotes, alone."""
    source = _Source(con, False, basket.cpi_cells(con))
    if chosen.filter != "none":
        choose(con, chosen, ages=False, weighted=source.weighted is not None)
    return source.timeline(chosen, calendar)


def _weighted_cells(con: Connection) -> str | None:
    try:
        return statistics.weighted_cells(con, Selection("all").values(con))
    except WarehouseError:
        return None

"""Sums of the chosen pairs by group and cluster, for the estimators. Call `chosen_pairs.choose` first."""

import calendar as months
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, get_args

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar
from ..store.statements import Connection, counting_densely, fetch, hold, run, scalar, sql
from . import time_blocks
from .selection import Period, check_choice, period_numbers, require_quotes
from .time_blocks import Blocks

Grouping = Literal["all", "period", "year", "season", "event", "category", "item"]
Events = Mapping[str, Sequence[Period]]

#: SQL for a group of rows that each have the pairs `n` of one outlet.
OUTLET_COUNTS = "count(*) AS outlets, max(n) / sum(n) AS top_share"
_ENOUGH_ITEMS = 30
_OTHER_PERIODS = "other periods"
_ROWS = """
    SELECT item_no, outlet_no, period_number, steps, change, age, item_grp + period_grp AS grp, by_outlet, block,
        if(by_outlet, outlet_no, item_no) AS cluster, pairs, {weight} AS w
    FROM {source} JOIN item_groups USING (item_no) JOIN period_groups USING (period_number) WHERE w > 0 AND {where}
"""
_EACH_PAIR = "(SELECT *, 1 AS pairs FROM sampled)"
_GAP = "round(bin * $width, 10) + 0 AS gap"


@dataclass(frozen=True, eq=False)
class Groups:
    """`rows` is SQL for the chosen pairs with their group `grp`, a position in `labels`, their `cluster` and weight.

    Each is in a `block` of periods, which is 0 throughout if time is not clustered. `pooled` is the same in far fewer
    rows: where items are the clusters, a row stands for so many unchanged `pairs`, with no outlet or age. `gaps` is SQL
    for the pairs that have a price gap, with its `bin`, once it is said which gap is meant.

    A pair's group is the `item_grp` of its item in `items`, plus the `period_grp` of its period in `periods`.
    """

    con: Connection
    by: Grouping
    labels: list[str]
    items: pl.DataFrame
    periods: pl.DataFrame
    rows: str
    pooled: str
    block_name: str
    gaps: str = ""

    def only(self, label: str) -> "Groups":
        """For its `risks`."""
        if label not in self.labels:
            raise WarehouseError(
                f"No prices are in {self.by} '{label}'. `stickyprices stats --by {self.by}` lists them."
            )
        return replace(self, rows=f"FROM ({self.rows}) WHERE grp = {self.labels.index(label)}")

    def by_peer_gap(self) -> "Groups":
        """With the `gaps` that the other outlets of an item imply."""
        run(self.con, "peers")
        return replace(self, gaps=sql("gaps").format(grouped=self.rows))

    def risks(self, *more: str) -> pl.DataFrame:
        """Prices of known age, and how many of them rose and fell, by item, cluster, period, age and `more`.

        They come in that order, which decides the last digit of what is fitted to them.
        """
        keys = ", ".join(["item_no AS item", "cluster", "period_number AS period", "age", "block", *more])
        return fetch(
            self.con,
            f"SELECT {keys}, count(*)::INT AS at_risk, "
            "(count(*) FILTER (change > 0))::INT AS rises, (count(*) FILTER (change < 0))::INT AS cuts "
            f"FROM ({self.rows}) WHERE age IS NOT NULL GROUP BY ALL ORDER BY ALL",
        )

    def gap_risks(self, width: float) -> pl.DataFrame:
        counted = (
            "SELECT bin, cluster, block, count(*) AS at_risk, count(*) FILTER (change > 0) AS rises, "
            f"count(*) FILTER (change < 0) AS cuts FROM ({self.gaps}) GROUP BY ALL"
        )
        return fetch(self.con, f"SELECT {_GAP}, * EXCLUDE (bin) FROM ({counted})", width=width)

    def outlets(self, by: Literal["grp", "age", "gap"], width: float = 0) -> pl.DataFrame:
        """How many `outlets` are behind each group, age or bin of gaps, and the `top_share` of one in its pairs."""
        rows, key, shown = (self.gaps, "bin", _GAP) if by == "gap" else (self.rows, by, by)
        counts = f"SELECT {key}, count(*) AS n FROM ({rows}) GROUP BY {key}, {seller(self.con)}_no"
        with counting_densely(self.con):
            return fetch(self.con, f"SELECT {shown}, {OUTLET_COUNTS} FROM ({counts}) GROUP BY {key}", width=width)

    def cluster_names(self) -> list[str]:
        """For each group."""
        by_outlet = dict(self.items.select("item_grp", "by_outlet").unique().rows())
        groups = range(len(self.labels)) if self.by in ("category", "item") else [0] * len(self.labels)
        return ["outlet" if by_outlet[group] else "item" for group in groups]


def seller(con: Connection) -> Literal["outlet", "item"]:
    """Where the quotes name no outlets, each item is taken to have its own."""
    # `store.outlets` keeps the names of files that were removed, so ask the pairs.
    named = "SELECT 1 FROM store.matches SEMI JOIN (FROM store.outlets WHERE outlet != '') USING (outlet_id) LIMIT 1"
    surveyed = "SELECT 1 FROM store.used_answers WHERE outlet != '' LIMIT 1"
    return "outlet" if scalar(con, named) or scalar(con, surveyed) else "item"


def grouped(
    con: Connection,
    by: Grouping = "all",
    events: Events | None = None,
    weighted: bool = False,
    blocks: Blocks | None = None,
) -> Groups:
    """Clusters are items, or outlets in a group that has few items and more outlets. Valid until the next call."""
    check_choice("by", by, get_args(Grouping))
    items, periods = fetch(con, "FROM chosen_items ORDER BY item_no"), fetch(con, "FROM chosen_periods ORDER BY period")
    of_items = items[by] if by in ("category", "item") else pl.repeat("", items.height, eager=True)
    of_periods = _period_labels(con, periods, by, events or {})
    names = (of_items.sort() if by in ("category", "item") else of_periods).drop_nulls().unique(maintain_order=True)
    labels = sorted(names, key=_SEASONS.index) if by == "season" else names.to_list()
    if not labels:
        raise WarehouseError("No item has a category. Name a category column, or load a table of items and categories.")
    position = {label: number for number, label in enumerate(labels)} | ({} if "" in labels else {"": 0})
    items = items.with_columns(item_grp=of_items.replace_strict(position, default=None, return_dtype=pl.Int32))
    items = _with_clusters(con, items.drop_nulls("item_grp")).select("item_no", "item_grp", "by_outlet", "pairs")
    block, block_name = _blocks(con, periods, of_periods, by, blocks)
    of_periods = of_periods.replace_strict(position, return_dtype=pl.Int32)
    periods = periods.select("period_number", period_grp=of_periods, block=block)
    hold(con, "item_groups", items.drop("pairs"))
    hold(con, "period_groups", periods)
    rows, pooled = _rows(weighted, items["by_outlet"].any())
    return Groups(con, by, labels, items, periods, rows, pooled, block_name)


def _with_clusters(con: Connection, items: pl.DataFrame) -> pl.DataFrame:
    """With `by_outlet`. Counting outlets means reading the pairs, so that is done only where it can decide."""
    size = pl.len().over("item_grp")
    few, more_outlets = size < _ENOUGH_ITEMS, pl.col("most_pairs").max().over("item_grp") > size
    if (in_doubt := items.filter(few & ~more_outlets)).height:
        hold(con, "items_in_doubt", in_doubt.select("item_no"))
        counted = "SELECT item_no, count(DISTINCT outlet_no) AS most_pairs FROM chosen "
        items = items.update(fetch(con, counted + "SEMI JOIN items_in_doubt USING (item_no) GROUP BY 1"), on="item_no")
    return items.with_columns(by_outlet=few & more_outlets)


def _rows(weighted: bool, any_by_outlet: bool) -> tuple[str, str]:
    def rows(source: str, where: str) -> str:
        return _ROWS.format(source=source, weight="weight" if weighted else "pairs::DOUBLE", where=where)

    single = rows(_EACH_PAIR, "(change != 0 OR by_outlet)" if any_by_outlet else "change != 0")
    return rows(_EACH_PAIR, "true"), f"{single} UNION ALL {rows('stills', 'NOT by_outlet')}"


def _blocks(
    con: Connection, periods: pl.DataFrame, labels: pl.Series, by: Grouping, blocks: Blocks | None
) -> tuple[pl.Series, str]:
    """The block of each period, and what a block is.

    A period, a year or an event is not a sample of times: its figure is of just those dates, so it is one block.
    """
    if blocks is None or by in ("period", "year"):
        return pl.zeros(periods.height, pl.Int32, eager=True), ""
    if by == "season":
        years = periods["period"].dt.year()
        return years - years[0], "year"
    frequency, numbers = require_quotes(con).frequency, periods["period_number"]
    ordinary = numbers.filter(labels == _OTHER_PERIODS) if by == "event" else numbers
    with_pairs = fetch(con, "SELECT DISTINCT period_number FROM sampled_sums")["period_number"]
    sample = sorted(set(ordinary) & set(with_pairs))
    length = blocks.length(len(sample), frequency)
    of_period = time_blocks.numbered(sample, length)
    return pl.Series([of_period.get(n, 0) for n in numbers], dtype=pl.Int32), time_blocks.in_words(length, frequency)


def category_history(con: Connection) -> pl.DataFrame:
    """Counts and summed sizes for each `period` and `category`."""
    return fetch(
        con,
        "SELECT period, category, sum(s.pairs)::BIGINT AS pairs, sum(increases)::BIGINT AS increases, "
        "sum(decreases)::BIGINT AS decreases, sum(sum_up)::DOUBLE AS sum_up, sum(sum_down)::DOUBLE AS sum_down "
        "FROM sampled_sums s JOIN chosen_periods USING (period_number) JOIN chosen_items USING (item_no) "
        "GROUP BY ALL ORDER BY ALL",
    )


_SEASONS = [*months.month_name[1:], "Q1", "Q2", "Q3", "Q4", "H1", "H2"]


def _period_labels(con: Connection, periods: pl.DataFrame, by: Grouping, events: Events) -> pl.Series:
    calendar = require_quotes(con)
    if by == "period":
        return periods["label"]
    if by == "event":
        if not events:
            raise WarehouseError('No events are named. Add some under [events], such as vat_cut = "2008-12".')
        return pl.Series(event_labels(calendar, events, periods["period_number"]))
    if by not in ("year", "season"):
        return pl.repeat("", periods.height, eager=True)
    if calendar.numbered or (by == "season" and calendar.frequency == "year"):
        raise WarehouseError(f"These quotes count in {calendar}, which have no {by}s. Use --by period.")
    return pl.Series([str(day.year) if by == "year" else season_label(day, calendar) for day in periods["period"]])


def event_labels(calendar: Calendar, events: Events, numbers: Iterable[int]) -> list[str]:
    named = {number: name for name, spans in events.items() for number in period_numbers(calendar, spans)}
    return [named.get(number, _OTHER_PERIODS) for number in numbers]


def season_label(day: date, calendar: Calendar) -> str:
    if calendar.frequency == "half-year":
        return _SEASONS[16 + (day.month - 1) // 6]
    return _SEASONS[12 + (day.month - 1) // 3 if calendar.frequency == "quarter" else day.month - 1]

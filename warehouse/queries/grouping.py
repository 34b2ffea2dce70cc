"""Sums of the chosen pairs by group and cluster, for the estimators. Call `chosen_pairs.choose` first."""

import calendar as months
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, get_args

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar
from ..store.statements import Connection, fetch, scalar, sql
from . import time_blocks
from .selection import Period, check_choice, period_numbers, require_quotes
from .time_blocks import Blocks

Grouping = Literal["all", "period", "year", "season", "event", "category", "item"]
Events = Mapping[str, Sequence[Period]]

_ENOUGH_ITEMS = 30
_PAIRS_AT_ONCE = 4_000_000
_OTHER_PERIODS = "other periods"


@dataclass(frozen=True)
class Groups:
    """`rows` is SQL for the chosen pairs with their group `grp`, a position in `labels`, their `cluster` and weight.

    Each is in a `block` of periods, which is 0 throughout if time is not clustered. `gaps` is SQL for those that have a
    price gap, with its bin.
    """

    con: Connection
    by: Grouping
    labels: list[str]
    rows: str
    gaps: str
    block_name: str

    def only(self, label: str) -> "Groups":
        if label not in self.labels:
            raise WarehouseError(
                f"No prices are in {self.by} '{label}'. `stickyprices stats --by {self.by}` lists them."
            )
        return replace(self, rows=f"FROM ({self.rows}) WHERE grp = {self.labels.index(label)}")

    def in_parts(self) -> Iterator["Groups"]:
        """A few groups at a time, since sums by cluster and block can be nearly as long as the data."""
        ranges = (
            "SELECT min(grp), max(grp) FROM (SELECT grp, sum(count(*)) OVER (ORDER BY grp) // $most AS part "
            f"FROM ({self.rows}) GROUP BY grp) GROUP BY part ORDER BY part"
        )
        for low, high in fetch(self.con, ranges, most=_PAIRS_AT_ONCE).rows():
            yield replace(self, rows=f"FROM ({self.rows}) WHERE grp BETWEEN {low} AND {high}")

    def fact_sums(self, small: float) -> pl.DataFrame:
        return fetch(self.con, sql("fact_sums").format(grouped=self.rows), small=small)

    def changes(self) -> pl.DataFrame:
        return fetch(self.con, f"SELECT grp, cluster, block, change, w AS weight FROM ({self.rows}) WHERE change != 0")

    def period_sums(self) -> pl.DataFrame:
        """An item's outlets are summed together, or this would be as long as the data."""
        return fetch(
            self.con,
            f"SELECT grp, {'0' if self.by == 'item' else 'cluster'} AS cluster, block, period_number AS period, "
            "sum(w) AS n, sum(w * (change != 0)::INT) AS moved, sum(w * greatest(change, 0)) AS sum_up, "
            f"sum(w * greatest(-change, 0)) AS sum_down FROM ({self.rows}) GROUP BY ALL",
        )

    def risks(self, *more: str) -> pl.DataFrame:
        """Prices of known age, and how many of them rose and fell, by item, cluster, period, age and `more`."""
        keys = ", ".join(["item_no AS item", "cluster", "period_number AS period", "age", "block", *more])
        return fetch(
            self.con,
            f"SELECT {keys}, count(*)::INT AS at_risk, "
            "(count(*) FILTER (change > 0))::INT AS rises, (count(*) FILTER (change < 0))::INT AS cuts "
            f"FROM ({self.rows}) WHERE age IS NOT NULL GROUP BY ALL",
        )

    def gap_risks(self, width: float) -> pl.DataFrame:
        return fetch(
            self.con,
            "SELECT gap, cluster, block, count(*) AS at_risk, count(*) FILTER (change > 0) AS rises, "
            f"count(*) FILTER (change < 0) AS cuts FROM ({self.gaps}) GROUP BY ALL",
            width=width,
        )

    def outlets(self, by: Literal["grp", "age", "gap"], width: float = 0) -> pl.DataFrame:
        """How many `outlets` are behind each group, age or bin of gaps, and the `top_share` of one in its pairs."""
        rows = self.gaps if by == "gap" else self.rows
        counted = (
            f"SELECT {by}, count(*) AS outlets, max(pairs) / sum(pairs) AS top_share "
            f"FROM (SELECT {by}, count(*) AS pairs FROM ({rows}) GROUP BY {by}, {seller(self.con)}_no) GROUP BY 1"
        )
        return fetch(self.con, counted, **{"width": width} if by == "gap" else {})

    def cluster_names(self) -> list[str]:
        """For each group."""
        kinds = "SELECT DISTINCT item_grp, if(by_outlet, 'outlet', 'item') FROM item_groups"
        names = dict(self.con.execute(kinds).fetchall())
        return [names[group if self.by in ("category", "item") else 0] for group in range(len(self.labels))]


def seller(con: Connection) -> Literal["outlet", "item"]:
    """Where the quotes name no outlets, each item is taken to have its own."""
    # `store.outlets` keeps the names of files that were removed, so ask the pairs.
    named = "SELECT 1 FROM store.matches SEMI JOIN (FROM store.outlets WHERE outlet != '') USING (outlet_id) LIMIT 1"
    return "outlet" if scalar(con, named) else "item"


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
    few = ((pl.len() < _ENOUGH_ITEMS) & (pl.col("outlets").max() > pl.len())).over("item_grp")
    item_groups = items.with_columns(item_grp=of_items.replace_strict(position, default=None, return_dtype=pl.Int64))
    con.register("item_groups", item_groups.select("item_no", "item_grp", by_outlet=few).drop_nulls().to_arrow())
    block, block_name = _blocks(con, periods, of_periods, by, blocks)
    period_groups = periods.select("period_number", period_grp=of_periods.replace_strict(position), block=block)
    con.register("period_groups", period_groups)
    rows = f"""
        SELECT item_no, outlet_no, period_number, steps, change, age, item_grp + period_grp AS grp, by_outlet, block,
            if(by_outlet, outlet_no, item_no) AS cluster, {"weight" if weighted else "1::DOUBLE"} AS w
        FROM sampled JOIN item_groups USING (item_no) JOIN period_groups USING (period_number) WHERE w > 0
    """
    return Groups(con, by, labels, rows, sql("gaps").format(grouped=rows), block_name)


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
    with_pairs = fetch(con, "SELECT DISTINCT period_number FROM sampled")["period_number"]
    sample = sorted(set(ordinary) & set(with_pairs))
    length = blocks.length(len(sample), frequency)
    of_period = time_blocks.numbered(sample, length)
    return pl.Series([of_period.get(n, 0) for n in numbers], dtype=pl.Int32), time_blocks.in_words(length, frequency)


def category_history(con: Connection) -> pl.DataFrame:
    """Counts and summed sizes for each `period` and `category`."""
    return fetch(
        con,
        "SELECT period, category, count(*) AS pairs, count(*) FILTER (change > 0) AS increases, "
        "count(*) FILTER (change < 0) AS decreases, sum(greatest(change, 0)) AS sum_up, "
        "sum(greatest(-change, 0)) AS sum_down "
        "FROM sampled JOIN chosen_periods USING (period_number) JOIN chosen_items USING (item_no) GROUP BY ALL",
    )


def level_of_quotes(con: Connection) -> pl.DataFrame:
    """The mean `change` of the sample in each period, excluded ones too."""
    return fetch(con, "SELECT period_number, avg(change) AS change FROM sampled GROUP BY 1 ORDER BY 1")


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

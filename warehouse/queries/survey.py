"""Frequencies and the ages of prices, from a survey that says only up, down or unchanged."""

from dataclasses import dataclass

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar
from ..store.registry import survey_calendar
from ..store.statements import Connection, fetch, hold
from . import time_blocks
from .grouping import OUTLET_COUNTS, seller
from .selection import Selection, period_numbers
from .time_blocks import Blocks

# An age is known from a change on, for as long as no answer is missing.
_AGED = """
    SELECT *, number - max(if(direction = 'unchanged', NULL, number)) OVER (
        PARTITION BY item, outlet, unbroken ORDER BY number ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS age
    FROM (
        SELECT *, number - row_number() OVER (PARTITION BY item, outlet ORDER BY number) AS unbroken,
            dense_rank() OVER (ORDER BY item) - 1 AS item_no, dense_rank() OVER (ORDER BY {seller}) - 1 AS cluster
        FROM survey_answers JOIN survey_periods USING (period, frequency)
    )
"""
_RISKS = """
    SELECT item_no::INT AS item, cluster::INT AS cluster, number AS period, age, block, count(*)::INT AS at_risk,
        count_if(direction = 'up')::INT AS rises, count_if(direction = 'down')::INT AS cuts
    FROM ({aged}) WHERE chosen AND age IS NOT NULL GROUP BY 1, 2, 3, 4, 5 ORDER BY ALL
"""
#: The chosen answers, in the columns that sums of pairs have.
CELLS = """(
    SELECT label, period, item, outlet, category, 1 AS pairs, (direction = 'up')::INT AS increases,
        (direction = 'down')::INT AS decreases, NULL::DOUBLE AS sum_up, NULL::DOUBLE AS sum_down
    FROM survey_answers JOIN survey_periods USING (period, frequency) WHERE chosen
)"""


@dataclass(frozen=True, eq=False)
class Spells:
    """`risks` are as those of `Groups`, with respondents as clusters. `outlets` are those behind each `age`."""

    risks: pl.DataFrame
    outlets: pl.DataFrame
    block_name: str


def choose(con: Connection, selection: Selection, blocks: Blocks | None = None) -> str:
    """Mark the selection's periods as chosen, and say what a block of them is. A survey has only one sample."""
    if selection.filter != "none":
        raise WarehouseError("A sales filter needs prices, and a survey has only their directions. Leave it out.")
    calendar = survey_calendar(con) or Calendar("month")
    periods = "SELECT DISTINCT period, frequency FROM survey_answers WHERE frequency = $frequency ORDER BY period"
    table = fetch(con, periods, frequency=calendar.frequency)
    numbers, (first, last) = list(map(calendar.number, table["period"])), selection.numbers(calendar)
    excluded = set(period_numbers(calendar, selection.excluded))
    if not (chosen := [number for number in numbers if first <= number <= last and number not in excluded]):
        raise WarehouseError("The survey has no answers in the periods chosen. Widen them.")
    length = blocks.length(len(chosen), calendar.frequency) if blocks else len(chosen)
    block = time_blocks.numbered(chosen, length)
    columns = {
        "number": pl.Series(numbers, dtype=pl.Int32),
        "label": pl.Series(map(calendar.label, numbers)),
        "chosen": pl.Series([number in block for number in numbers]),
        "block": pl.Series([block.get(number, 0) for number in numbers], dtype=pl.Int32),
    }
    hold(con, "survey_periods", table.with_columns(**columns))
    return time_blocks.in_words(length, calendar.frequency)


def spells(con: Connection, selection: Selection, blocks: Blocks | None) -> Spells:
    block_name = choose(con, selection, blocks)
    risks = fetch(con, _RISKS.format(aged=_AGED.format(seller=seller(con))))
    counts = risks.group_by("age", "cluster").agg(n=pl.sum("at_risk"))
    outlets = counts.group_by("age").agg(outlets=pl.len().cast(pl.Int64), top_share=pl.max("n") / pl.sum("n"))
    return Spells(risks, outlets, block_name)


def respondents(con: Connection, key: str) -> pl.DataFrame:
    """`outlets` and `top_share` for each value of `key`, which is SQL on the chosen `CELLS`."""
    counts = f"SELECT {key} AS key, count(*) AS n FROM {CELLS} GROUP BY key, {seller(con)}"
    return fetch(con, f"SELECT key, {OUTLET_COUNTS} FROM ({counts}) GROUP BY key")

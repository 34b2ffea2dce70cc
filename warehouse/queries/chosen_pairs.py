"""Gather the pairs of one selection, with each price's age and weight, into temporary tables that can spill to disk.

`chosen` has the pairs, `chosen_periods` their periods, and `chosen_items` their items. Items and outlets are numbered
by name, so that no result depends on the order in which files were loaded.
"""

import logging
from collections.abc import Iterator

from ..errors import WarehouseError
from ..store.statements import Connection, run, run_text, scalar, sql
from .selection import Selection
from .statistics import weighted_cells

log = logging.getLogger("stickyprices")

_CHUNK_PAIRS = 4_000_000
_PLAIN = "FROM store.pairs WHERE item_id BETWEEN $low AND $high"
_FILTERED = """
    SELECT item_id, outlet_id, period_number, steps, tier, store.change(before, filtered.price) AS change
    FROM (
        SELECT *, lag(price) OVER (PARTITION BY item_id, outlet_id ORDER BY period_number) AS before FROM ({prices})
    ) filtered JOIN ({plain}) USING (item_id, outlet_id, period_number)
"""
_SET_UP = """
    CREATE OR REPLACE TEMP TABLE sampled (
        item_no INTEGER, outlet_no INTEGER, period_number INTEGER, change DOUBLE, age INTEGER, weight DOUBLE,
        steps SMALLINT
    );
    CREATE OR REPLACE TEMP TABLE item_numbers AS
    SELECT item_id, item, row_number() OVER (ORDER BY item) - 1 AS item_no FROM store.items;
    CREATE OR REPLACE TEMP TABLE outlet_numbers AS
    SELECT outlet_id, row_number() OVER (ORDER BY outlet) - 1 AS outlet_no FROM store.outlets;
"""


def choose(
    con: Connection, selection: Selection, *, ages: bool = True, weighted: bool = False, bridged: bool = True
) -> None:
    """Without `bridged`, only pairs one period apart are gathered, as anything compared with a model needs."""
    values = selection.values(con) | {"window": selection.window, "bridged": bridged}
    if weighted:
        scales = f"SELECT item_id, period_number, scale FROM {weighted_cells(con, values)}"
        run_text(con, f"CREATE OR REPLACE TEMP TABLE scales AS {scales}", **values)
    run_text(con, _SET_UP, **values)
    statement, ranges = _statement(selection, ages, weighted), list(_item_ranges(con))
    for number, (low, high) in enumerate(ranges, 1):
        if len(ranges) > 1:
            log.info("Following prices (%d of %d)", number, len(ranges))
        run_text(con, statement, low=low, high=high, **values)
    narrow(con, selection)


def narrow(con: Connection, selection: Selection) -> None:
    """Choose other periods among the pairs already gathered."""
    run(con, "choose_items", excluded=selection.excluded_numbers(con), **selection.values(con))
    if not scalar(con, "SELECT count(*) FROM chosen_items"):
        raise WarehouseError(f"There are no pairs of quotes in {selection}. Widen it, or load more periods.")


def _statement(selection: Selection, ages: bool, weighted: bool) -> str:
    source = _PLAIN
    if selection.filter != "none":
        source = _FILTERED.format(prices=sql(f"filter_{selection.filter}"), plain=_PLAIN)
    weights = (
        f"JOIN ({sql('choose_weights')}) USING (item_id, outlet_id, period_number) "
        "LEFT JOIN scales USING (item_id, period_number)"
    )
    return sql("choose").format(
        source=source,
        ages=sql("choose_ages") if ages else "SELECT *, NULL AS age FROM kept",
        weight="quote_weight * scale" if weighted else "NULL",
        weights=weights if weighted else "",
    )


def _item_ranges(con: Connection) -> Iterator[tuple[int, int]]:
    """Ranges of items with a few million pairs each, which bounds the memory of a sort."""
    yield from con.execute(
        "SELECT min(item_id), max(item_id) "
        "FROM (SELECT item_id, sum(sum(matched)) OVER (ORDER BY item_id) // ? AS chunk "
        "FROM store.item_stats GROUP BY item_id) GROUP BY chunk ORDER BY chunk",
        [_CHUNK_PAIRS],
    ).fetchall()

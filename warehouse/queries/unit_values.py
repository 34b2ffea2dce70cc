"""What each series sold in each period, and its unit value."""

import polars as pl

from ..errors import WarehouseError
from ..store.statements import Connection, fetch, scalar

# All that was sold is wanted: so rows that a rule pooled count too, and so do identical rows, which are separate sales.
_SALES = """
    WITH sold AS (
        SELECT period_number AS number, item_id, outlet_id, fsum(price * quantity) / fsum(quantity) AS price,
            fsum(quantity) AS quantity
        FROM store.linked_rows ANTI JOIN store.revised USING (part_id, period_number, item_id, outlet_id, slot)
        WHERE quantity > 0 AND coalesce(reason = 'duplicate', true) AND outcome IS DISTINCT FROM 'conflict'
            AND period_number BETWEEN $first AND $last
        GROUP BY ALL
    ), series AS (
        SELECT item_id, outlet_id, item, category,
            (row_number() OVER (ORDER BY item, outlet) - 1)::INTEGER AS series
        FROM (SELECT DISTINCT item_id, outlet_id FROM sold)
        JOIN store.items USING (item_id) JOIN store.outlets USING (outlet_id) JOIN main.items USING (item)
    )
    SELECT number, series, price, quantity{labels} FROM sold JOIN series USING (item_id, outlet_id)
"""


def has_quantities(con: Connection) -> bool:
    return bool(scalar(con, "SELECT count(*) FROM (FROM store.full_rows WHERE quantity > 0 LIMIT 1)"))


def sales(con: Connection, first: int, last: int, labelled: bool) -> pl.DataFrame:
    """By period `number` and `series`: the `price` and `quantity`, and if `labelled` its `item` and `category`."""
    if not has_quantities(con):
        raise WarehouseError(
            "This index needs the quantities sold. Load the quotes again with the role quantity=COLUMN in --columns, "
            "or choose jevons."
        )
    return fetch(con, _SALES.format(labels=", item, category" if labelled else ""), first=first, last=last)

"""How high the prices are that a tax covers."""

from collections.abc import Sequence
from datetime import date

from ..store.statements import Connection, scalar

_PRICE = """
WITH covered AS (
    SELECT period, price FROM quotes JOIN items USING (item)
    WHERE period <= $day AND (len($categories) = 0 OR list_contains($categories, category))
)
SELECT exp(avg(ln(price))) FROM covered WHERE period = (SELECT max(period) FROM covered)
"""


def mean_price(con: Connection, categories: Sequence[str], day: date) -> float | None:
    """The geometric mean in the last period up to `day`, of those categories or of all."""
    return scalar(con, _PRICE, categories=list(categories), day=day)

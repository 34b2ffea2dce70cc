"""How high the prices are that a tax covers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ..store.statements import Connection, fetch
from .grouping import seller

_PRICE = """
WITH covered AS (
    SELECT period, price, {seller} AS seller FROM quotes JOIN items USING (item)
    WHERE period <= $day AND (len($categories) = 0 OR list_contains($categories, category))
), sellers AS (
    SELECT sum(ln(price)::DECIMAL(18, 12)) AS logs, count(*) AS n FROM covered
    WHERE period = (SELECT max(period) FROM covered) GROUP BY seller
)
SELECT exp(sum(logs)::DOUBLE / sum(n)), count(*), max(n) / sum(n) FROM sellers HAVING count(*) > 0
"""


@dataclass(frozen=True)
class MeanPrice:
    """It is of so many `outlets`, the largest of which has `top_share` of the quotes."""

    price: float
    outlets: int
    top_share: float


def mean_price(con: Connection, categories: Sequence[str], day: date) -> MeanPrice | None:
    """The geometric mean in the last period up to `day`, of those categories or of all."""
    rows = fetch(con, _PRICE.format(seller=seller(con)), categories=list(categories), day=day).rows()
    return MeanPrice(*rows[0]) if rows else None

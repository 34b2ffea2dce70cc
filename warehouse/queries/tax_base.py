"""How many prices a tax covers, and how high they are."""

from collections.abc import Sequence
from datetime import date

from ..store.statements import Connection, fetch, scalar

_SHARES = """
WITH counts AS (
    SELECT period, category, pairs FROM price_stats WHERE sample = 'all'
    UNION ALL
    SELECT period, category, pairs FROM published_stats WHERE category IS NOT NULL AND NOT EXISTS (FROM price_stats)
), year AS (
    SELECT greatest(least($day, max(period)), min(period)) AS last FROM counts
)
SELECT category, coalesce(sum(pairs) FILTER (period BETWEEN last - 365 AND last), 0)::DOUBLE AS pairs
FROM counts, year GROUP BY category
"""

_PRICE = """
WITH covered AS (
    SELECT period, price FROM quotes JOIN items USING (item)
    WHERE period <= $day AND (len($categories) = 0 OR list_contains($categories, category))
)
SELECT exp(avg(ln(price))) FROM covered WHERE period = (SELECT max(period) FROM covered)
"""


def category_shares(con: Connection, day: date) -> dict[str, float]:
    """Each category's share of the pairs in the year up to `day`, or in the nearest that has any."""
    pairs = fetch(con, _SHARES, day=day)
    return dict(zip(pairs["category"], pairs["pairs"] / max(pairs["pairs"].sum(), 1), strict=True))


def mean_price(con: Connection, categories: Sequence[str], day: date) -> float | None:
    """The geometric mean in the last period up to `day`, of those categories or of all."""
    return scalar(con, _PRICE, categories=list(categories), day=day)

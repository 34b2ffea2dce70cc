"""Each item's mean price change and frequencies in some periods, and the outlets behind groups of those cells."""

import polars as pl

from ..store.statements import Connection, fetch, hold
from . import basket
from .grouping import seller
from .selection import IN_SAMPLE, Sample
from .sellers import OUTLETS

_PAIRS = f"""
    SELECT item_id, outlet_id, period_number, share, change, previous_price
    FROM (FROM store.pairs WHERE period_number BETWEEN $since AND $until) {{shares}} CROSS JOIN store.rules
    WHERE {IN_SAMPLE} AND steps = 1 AND share > 0 AND NOT (trim_outliers AND abs(change) > ln(outlier_ratio))
"""
_TERMS = {"change": "change", "freq_up": "(change > 0)::INT", "freq_down": "(change < 0)::INT"}


def labels(con: Connection) -> pl.DataFrame:
    """The `item_id`, `item` and `category` of every item."""
    return fetch(con, "SELECT item_id, item, category FROM store.items JOIN main.items USING (item) ORDER BY item")


class ItemPanel:
    """The pairs of a sample that are one period apart, and end in the `periods`."""

    def __init__(self, con: Connection, sample: Sample, periods: range) -> None:
        self.con, self.periods, self.pairs = con, periods, _PAIRS.format(shares=basket.join_shares(con))
        self.values = basket.values(con, sample) | {"since": periods[0], "until": periods[-1]}

    def means(self) -> pl.DataFrame:
        """By `item_id` and `period_number`: its `share` of prices, mean `change`, `freq_up` and `freq_down`."""
        columns = f"item_id, period_number, {basket.total('share')} AS total, {basket.means(_TERMS)}"
        rows = fetch(self.con, f"SELECT {columns} FROM ({self.pairs}) GROUP BY 1, 2 ORDER BY 1, 2", **self.values)
        return rows.rename({"total": "share"})

    def prices_before(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Each `price` from which the pairs of those `cells` start, with its `share`."""
        joined = self._within(cells)
        query = f"SELECT previous_price AS price, {basket.total('share')} AS total FROM {joined} GROUP BY 1 ORDER BY 1"
        return fetch(self.con, query, **self.values).rename({"total": "share"})

    def outlets(self, cells: pl.DataFrame) -> pl.DataFrame:
        """`outlets` and `top_share` for each `key` of the `cells`, which have an `item_id` and a `period_number`."""
        joined = self._within(cells)
        counts = f"SELECT key, count(*) AS n FROM {joined} GROUP BY key, {seller(self.con)}_id"
        return fetch(self.con, OUTLETS.format(counts=counts), **self.values)

    def _within(self, cells: pl.DataFrame) -> str:
        hold(self.con, "panel_cells", cells)
        return f"({self.pairs}) JOIN panel_cells USING (item_id, period_number)"

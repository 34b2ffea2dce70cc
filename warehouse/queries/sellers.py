"""How many outlets are behind the measured pairs of a sample, a period or a category, and how far one dominates."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import polars as pl

from ..store.running_counts import running
from ..store.statements import Connection, counting_densely, fetch, quoted, run_text, scalar
from .grouping import OUTLET_COUNTS, seller
from .selection import IN_SAMPLE, Sample, Selection

#: From `counts`, which has the pairs `n` of each outlet for each `key`.
OUTLETS = f"SELECT key, {OUTLET_COUNTS} FROM ({{counts}}) GROUP BY key"
# Counting by small whole numbers is many times quicker than by names.
_CATEGORIES = """
    CREATE OR REPLACE TEMP TABLE numbered AS
    SELECT item_id, (dense_rank() OVER (ORDER BY category))::INTEGER AS key, category AS name
    FROM store.items JOIN main.items USING (item)
"""
_WEIGHTLESS = """
    CREATE OR REPLACE TEMP TABLE weightless_items AS
    SELECT item_id, period_number FROM {weighted} WHERE NOT coalesce(scale > 0, false);
    CREATE OR REPLACE TEMP TABLE weightless_quotes AS
    SELECT item_id, outlet_id, period_number FROM store.quotes WHERE weight = 0 OR stratum_weight = 0;
"""


class Sellers:
    """Only the pairs that are in a figure may vouch for it: not those that are trimmed, or that have no weight.

    `weighted` is SQL for the sums of each item and period with their CPI weights, if the figures have any. Only
    the periods from `since` on are counted, if it is given.
    """

    def __init__(self, con: Connection, weighted: str | None, since: int | None = None) -> None:
        self.con, self.weighted, self.seller, self.since = con, weighted, f"{seller(con)}_id", since
        if weighted:
            run_text(con, _WEIGHTLESS.format(weighted=weighted), **Selection("all").values(con))

    def behind(self, sample: Sample, by: Literal["period", "category"] | None, bridged: bool = True) -> pl.DataFrame:
        """The `outlets` and `top_share` for each `key`, which is a period's label, a category, or empty."""
        chosen = IN_SAMPLE.replace("$sample", quoted(sample)) + ("" if bridged else " AND steps = 1")
        with counting_densely(self.con):
            if by == "period":
                return self._by_period(chosen)
            if by == "category":
                return self._by_category(chosen)
            counts = f"SELECT '' AS key, sum(n) AS n FROM {self._by_series} WHERE {chosen} GROUP BY {self.seller}"
            return fetch(self.con, OUTLETS.format(counts=counts))

    def _by_period(self, chosen: str) -> pl.DataFrame:
        def counting(periods: str) -> str:
            pairs = f"{self._pairs(periods)} WHERE {chosen}"
            counts = f"SELECT period_number AS key, count(*) AS n FROM {pairs} GROUP BY key, {self.seller}"
            return OUTLETS.format(counts=counts)

        labelled = f"{self._counted(counting)} JOIN store.periods ON period_number = key"
        return fetch(self.con, f"SELECT label AS key, outlets, top_share FROM {labelled}")

    def _by_category(self, chosen: str) -> pl.DataFrame:
        self.con.execute(_CATEGORIES)
        series = f"{self._by_series} JOIN numbered USING (item_id) WHERE {chosen}"
        counted = OUTLETS.format(counts=f"SELECT key, sum(n) AS n FROM {series} GROUP BY key, {self.seller}")
        names = "(SELECT DISTINCT key, name FROM numbered)"
        return fetch(self.con, f"SELECT name AS key, outlets, top_share FROM ({counted}) JOIN {names} USING (key)")

    @cached_property
    def _by_series(self) -> str:
        """One pass over the pairs serves all the samples, however the items are grouped."""

        def counting(periods: str) -> str:
            return f"SELECT item_id, outlet_id, tier, steps, count(*) AS n FROM {self._pairs(periods)} GROUP BY ALL"

        self.con.execute(f"CREATE OR REPLACE TEMP TABLE pairs_by_series AS FROM {self._counted(counting)}")
        return "pairs_by_series"

    def _counted(self, counting: Callable[[str], str]) -> str:
        if self.since is not None:
            return f"({counting(f'period_number >= {self.since}')})"
        return running(self.con, counting, self._weightless_until)

    def _weightless_until(self, last: int) -> int:
        """A fingerprint, since later files can give weights to earlier periods."""
        cells = "SELECT bit_xor(hash(hash(item_id, period_number))) FROM weightless_items WHERE period_number <= $last"
        return (scalar(self.con, cells, last=last) or 0) if self.weighted else 0

    def _pairs(self, periods: str) -> str:
        pairs = f"FROM (FROM store.pairs WHERE {periods})"
        if self.weighted:
            pairs += " ANTI JOIN weightless_items USING (item_id, period_number)"
            pairs += " ANTI JOIN weightless_quotes USING (item_id, outlet_id, period_number)"
        if scalar(self.con, "SELECT trim_outliers FROM store.rules"):
            pairs += " WHERE abs(change) <= (SELECT ln(outlier_ratio) FROM store.rules)"
        return f"({pairs})"

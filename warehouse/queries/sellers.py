"""How many outlets are behind the measured pairs of a sample, a period or a category, and how far one dominates."""

from functools import cached_property
from typing import Literal

import polars as pl

from ..store.statements import Connection, counting_densely, fetch, run_text, scalar
from .grouping import OUTLET_COUNTS, seller
from .selection import IN_SAMPLE, Sample, Selection

#: From `counts`, which has the pairs `n` of each outlet for each `key`.
OUTLETS = f"SELECT key, {OUTLET_COUNTS} FROM ({{counts}}) GROUP BY key"
# Counting by small whole numbers is many times quicker than by names.
_NUMBERED = {
    "period": "SELECT period_number, period_number AS key, label AS name FROM store.periods",
    "category": "SELECT item_id, (dense_rank() OVER (ORDER BY category))::INTEGER AS key, category AS name "
    "FROM store.items JOIN main.items USING (item)",
}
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

    def behind(self, sample: Sample, by: Literal["period", "category"] | None, bridged: bool = True) -> pl.DataFrame:
        """The `outlets` and `top_share` for each `key`, which is a period's label, a category, or empty."""
        if by is None:
            counts = f"SELECT '' AS key, sum(n) AS n FROM {self._by_tier} WHERE {IN_SAMPLE} GROUP BY {self.seller}"
            return fetch(self.con, OUTLETS.format(counts=counts), sample=sample)
        self.con.execute(f"CREATE OR REPLACE TEMP TABLE numbered AS {_NUMBERED[by]}")
        pairs = f"{self._pairs} NATURAL JOIN numbered WHERE {IN_SAMPLE}{'' if bridged else ' AND steps = 1'}"
        counted = OUTLETS.format(counts=f"SELECT key, count(*) AS n FROM {pairs} GROUP BY key, {self.seller}")
        names = "(SELECT DISTINCT key, name FROM numbered)"
        with counting_densely(self.con):
            named = f"SELECT name AS key, outlets, top_share FROM ({counted}) JOIN {names} USING (key)"
            return fetch(self.con, named, sample=sample)

    @cached_property
    def _by_tier(self) -> str:
        """One pass over the pairs serves all the samples."""
        counts = f"SELECT tier, {self.seller}, count(*) AS n FROM {self._pairs} GROUP BY ALL"
        with counting_densely(self.con):
            self.con.execute(f"CREATE OR REPLACE TEMP TABLE pairs_by_tier AS {counts}")
        return "pairs_by_tier"

    @cached_property
    def _pairs(self) -> str:
        pairs = (
            "FROM store.pairs" if self.since is None else f"FROM (FROM store.pairs WHERE period_number >= {self.since})"
        )
        if self.weighted:
            run_text(self.con, _WEIGHTLESS.format(weighted=self.weighted), **Selection("all").values(self.con))
            pairs += " ANTI JOIN weightless_items USING (item_id, period_number)"
            pairs += " ANTI JOIN weightless_quotes USING (item_id, outlet_id, period_number)"
        if scalar(self.con, "SELECT trim_outliers FROM store.rules"):
            pairs += " WHERE abs(change) <= (SELECT ln(outlier_ratio) FROM store.rules)"
        return f"({pairs})"

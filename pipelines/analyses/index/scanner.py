"""Indices of quotes that carry the quantities sold."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....models.indices.multilateral import bilateral, rolling_geks
from ....warehouse import WarehouseError
from ....warehouse.periods import Calendar
from ...settings.indexing import Splice
from .levels import with_rates

_CELLS = 4_000_000  # of one block of periods and products


@dataclass(frozen=True)
class Scanner:
    """A `method`, and how it is linked over time. With no `window` it is two years and a period."""

    method: str
    calendar: Calendar
    direct: bool = False
    window: int | None = None
    splice: Splice = "mean"

    def levels(self, sales: pl.DataFrame) -> pl.DataFrame:
        """The `index` and its rates, for each `key` of the `sales` in each period in which it sold."""
        if sales.is_empty():
            raise WarehouseError("Nothing was sold in these periods. Widen them.")
        tables = [self._of_one(rows).with_columns(key=pl.lit(key, pl.String)) for (key,), rows in sales.group_by("key")]
        return with_rates(pl.concat(tables).sort("key", "number"), self.calendar, [])

    def _of_one(self, sales: pl.DataFrame) -> pl.DataFrame:
        numbers = sales["number"].unique().sort().cast(pl.Int64)
        logs = bilateral(_blocks(sales, numbers), tornqvist=self.method in ("tornqvist", "ccdi"))
        if self.method in ("geks", "ccdi"):
            levels = rolling_geks(logs, self.window or 2 * self.calendar.year + 1, self.splice)
        else:
            levels = logs[0] if self.direct else np.append(0, np.cumsum(np.diag(logs, 1)))
        return pl.DataFrame([numbers, pl.Series("index", 100 * np.exp(levels), nan_to_null=True)])


def _blocks(sales: pl.DataFrame, numbers: pl.Series) -> Iterator[tuple[Floats, Floats]]:
    """Prices and quantities by period and series, a few series at a time."""
    series, width = sales["series"].to_numpy(), max(_CELLS // numbers.len(), 1)
    columns = (np.cumsum(np.bincount(series - series.min()) > 0) - 1)[series - series.min()]
    rows, values = numbers.search_sorted(sales["number"]).to_numpy(), sales.select("price", "quantity").to_numpy().T
    for start in range(0, columns.max() + 1, width):
        own = np.flatnonzero((columns >= start) & (columns < start + width))
        block = np.zeros((2, numbers.len(), min(width, columns.max() + 1 - start)))
        block[:, rows[own], columns[own] - start] = values[:, own]
        yield block[0], block[1]

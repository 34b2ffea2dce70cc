"""What a refresh stores of the price index."""

import logging
from contextlib import suppress
from dataclasses import replace

import polars as pl

from ....warehouse import WarehouseError
from ....warehouse.queries.basket import NO_CATEGORY, cpi_cells
from ....warehouse.queries.selection import Selection
from ....warehouse.queries.sellers import Sellers
from ....warehouse.store import results
from ....warehouse.store.registry import quote_calendar
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings.indexing import WITH_QUANTITIES
from ...workspace import Run
from .indices import PriceIndex
from .levels import dated

log = logging.getLogger("stickyprices")


def store_index(con: Connection, run: Run) -> None:
    """The margins are always those of Jevons's index. So is underlying inflation, if the method has no item indices."""
    log.info("Computing the price index")
    options = run.settings.index
    index = PriceIndex(con, run.settings, options, Selection("comparable"), components=quote_calendar(con) is None)
    plain = options.model_copy(update={"method": None})
    jevons = index if index.method in ("jevons", "components") else replace(index, options=plain, notes=[])

    def save(name: str, table: pl.DataFrame, **constants: object) -> None:
        results.save(con, name, run.run_id, dated(table, index.calendar), **constants)

    with omitting(con, run, "price_index"):
        whole = index.levels().drop("key", "on_january", strict=False)
        save("price_index", whole, method=index.method, frequency=index.calendar.frequency)
        with suppress(WarehouseError):  # there are no categories
            save("category_indices", _categories(index).rename({"key": "category"}))
        with omitting(con, run, "underlying_inflation"):
            table = (jevons if index.method in WITH_QUANTITIES else index).underlying()
            save("underlying_inflation", table.rename({"key": "measure"}))
        if not index.components:
            with omitting(con, run, "inflation_margins"):
                save("inflation_margins", jevons.margins())
        results.caution(con, run.run_id, "price_index", dict.fromkeys(index.notes))


def _categories(index: PriceIndex) -> pl.DataFrame:
    """Published components with no categories are each their own. The last period has the outlets behind its year."""
    if index.components:
        return index.contributions()
    table = index.levels("category") if index.method in WITH_QUANTITIES else index.contributions("category")
    last = table["number"].to_numpy().max()
    sellers = Sellers(index.con, cpi_cells(index.con), since=int(last) - index.calendar.year + 1)
    counts = sellers.behind("comparable", "category", bridged=False)
    counts = counts.with_columns(pl.col("key").fill_null(NO_CATEGORY), number=pl.lit(last, pl.Int64))
    return table.drop("imputed", strict=False).join(counts, ["key", "number"], "left", maintain_order="left")

"""Inflation from the quotes, for whatever is fitted to it: the log change of their chained Jevons index."""

from collections.abc import Collection
from datetime import date

import polars as pl

from ....warehouse.periods import Calendar
from ....warehouse.queries.coarser import moves_by_span
from ....warehouse.queries.selection import Sample
from ....warehouse.store.statements import Connection
from .basket import Basket, chained, item_weights


def inflation(con: Connection) -> pl.DataFrame:
    """By period `number` of the quotes."""
    return chained(con, bridged=False).inflation()


def in_longer_periods(
    con: Connection, own: Calendar, longer: Calendar, sample: Sample, left_out: Collection[date]
) -> pl.DataFrame:
    """`inflation`, and the frequencies and means of rises and cuts, by `number` of the `longer` calendar."""
    items = moves_by_span(con, own, longer, sample, left_out).cast({"number": pl.Int64})
    names = "freq_up", "freq_down", "mean_rise", "mean_cut"
    means = {name: (pl.col("counted") * pl.col(name)).sum() / pl.sum("counted") for name in names}
    frequencies = items.group_by("number", maintain_order=True).agg(**means).fill_nan(None)
    links = items.filter(pl.col("share") > 0).select(
        "number", "item", "category", "share", since=pl.col("number") - 1, relative=pl.col("inflation").exp()
    )
    periods = sorted({*links["number"].unique(), *links["since"].unique()})
    rates = Basket.of_links(links, item_weights(con, longer, links), longer, periods, geometric=True).inflation()
    return rates.join(frequencies, "number", "full", coalesce=True)

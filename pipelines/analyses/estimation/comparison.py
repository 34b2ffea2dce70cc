"""An estimate beside the stored one of another economy."""

from dataclasses import replace

import polars as pl

from ....warehouse import WarehouseError
from ....warehouse.queries.estimations import last_estimate, odds, odds_in_words
from ....warehouse.store.statements import Connection
from .estimates import Estimation
from .observables import data_digest

Stored = tuple[pl.DataFrame, pl.DataFrame]


def rival(con: Connection, economy: str, data: pl.DataFrame) -> Stored:
    """The last estimate of another `economy`, which must be of these `data`."""
    about, parameters = last_estimate(con, economy)
    if about["data_digest"][0] != data_digest(data):
        raise WarehouseError(
            f"The stored estimate of {economy} is not known to be of the same observations, so the marginal "
            f"likelihoods cannot be compared. Give both the same series, trends and span, and estimate {economy} again."
        )
    return about, parameters


def compared(found: Estimation, other: Stored) -> Estimation:
    own = (table.with_columns(economy=pl.lit(found.economy)) for table in (found.diagnostics, found.parameters))
    about, parameters = (pl.concat(pair, how="diagonal_relaxed") for pair in zip(own, other, strict=True))
    table, ends = odds(about, parameters), ["parameter", "estimate", "lower", "upper"]
    both = found.parameters.select(ends).join(
        other[1].select(ends), "parameter", "full", suffix="_other", coalesce=True, maintain_order="left_right"
    )
    return replace(found, comparison=both, odds=table, notes=(*found.notes, odds_in_words(table)))

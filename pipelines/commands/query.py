"""The command `query`."""

import polars as pl

from ...warehouse.queries.analyst_sql import run_query
from ..workspace import Location, Workspace


def query(sql: str, *, workspace: Location = ".") -> pl.DataFrame:
    """The result of read-only SQL on the warehouse."""
    with Workspace.at(workspace).reading() as con:
        return run_query(con, sql)

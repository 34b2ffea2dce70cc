"""The command `query`."""

import polars as pl

from ...warehouse.queries.analyst_sql import run_query
from ..options import (
    Folder,
    spelt_out,
)
from ..workspace import Workspace


@spelt_out
def query(sql: str, *, workspace: Folder = ".") -> pl.DataFrame:
    """Run read-only SQL on the warehouse.

    Args:
        sql: a query in DuckDB's dialect. It cannot read other files.

    Returns:
        The query's rows.

    Raises:
        WarehouseError: if the SQL is wrong or would write, or there is no warehouse.
    """
    with Workspace.at(workspace).reading() as con:
        return run_query(con, sql)

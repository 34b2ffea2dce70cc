"""An analyst's own SQL, which may read the warehouse and nothing else."""

import duckdb
import polars as pl

from ..errors import WarehouseError
from ..store.statements import Connection

_READS = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN, duckdb.StatementType.MULTI)  # PIVOT is MULTI
# Sums of integers would come back as decimals, and Polars has no type for intervals.
_PLAINER = {"HUGEINT": "BIGINT", "INTERVAL": "VARCHAR", "BLOB": "VARCHAR"}


def run_query(con: Connection, query: str) -> pl.DataFrame:
    con.execute("SET enable_external_access = false; SET lock_configuration = true")
    try:
        statements = con.extract_statements(query)
        # This is only for a plain message: the connection itself cannot write.
        if not statements or statements[-1].type not in _READS:
            raise WarehouseError("`query` is read-only. Give it a SELECT, and export with --format csv.")
        return _plain(con.sql(query)).pl()
    except duckdb.Error as error:
        raise WarehouseError(f"{error}\n`stickyprices query 'SHOW TABLES'` lists what can be read.") from None


def _plain(result: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    kinds = [str(kind) for kind in result.types]
    if not _PLAINER.keys() & set(kinds):
        return result
    names = [name.replace('"', '""') for name in result.columns]
    casts = [f"::{_PLAINER[kind]}" if kind in _PLAINER else "" for kind in kinds]
    return result.project(", ".join(f'#{i + 1}{casts[i]} AS "{name}"' for i, name in enumerate(names)))

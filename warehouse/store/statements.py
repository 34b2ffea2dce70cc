"""Run the SQL that ships in `sql/`, and move frames in and out of DuckDB."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

Connection = duckdb.DuckDBPyConnection
SQL_FOLDER = Path(__file__).parents[1] / "sql"


@cache
def sql(name: str) -> str:
    return (SQL_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def split(script: str) -> list[str]:
    """The statements of one of our own scripts, each of which ends a line with a semicolon."""
    return [statement for statement in re.split(r";$", script, flags=re.MULTILINE) if statement.strip()]


def run(con: Connection, name: str, **values: Any) -> None:
    """Run a script, giving each statement the `$values` that it mentions."""
    run_text(con, sql(name), **values)


def run_text(con: Connection, script: str, **values: Any) -> None:
    for statement in split(script):
        con.execute(statement, _mentioned(statement, values))


def fetch(con: Connection, query: str, **values: Any) -> pl.DataFrame:
    return con.sql(query, params=_mentioned(query, values) or None).pl()


def scalar(con: Connection, query: str, **values: Any) -> Any:
    """The first cell of a query's result, or None if it has no rows."""
    rows = con.execute(query, _mentioned(query, values)).fetchall()
    return rows[0][0] if rows else None


def append(con: Connection, table: str, frame: pl.DataFrame) -> None:
    """Add rows to one of our tables, matching columns by name."""
    if frame.height:
        con.register("new_rows", frame.to_arrow())
        con.execute(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows")
        con.unregister("new_rows")


def hold(con: Connection, table: str, frame: pl.DataFrame) -> None:
    """Make a temporary table. Unlike a registered frame it has statistics, so joins on its numbers need no hashing."""
    con.register("new_rows", frame.to_arrow())
    con.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM new_rows")
    con.unregister("new_rows")


@contextmanager
def counting_densely(con: Connection) -> Iterator[None]:
    """Count in an array with a place for every key, up to 16 million. With many sums, that would be too large."""
    con.execute("SET perfect_ht_threshold = 24")
    try:
        yield
    finally:
        con.execute("RESET perfect_ht_threshold")


def quoted(text: str) -> str:
    """A string literal, for the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def _mentioned(statement: str, values: dict[str, Any]) -> dict[str, Any]:
    code = re.sub(r"--.*", "", statement)
    return {name: value for name, value in values.items() if re.search(rf"\${name}\b", code)}

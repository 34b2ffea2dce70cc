"""Counts over all periods, of which those of earlier periods are kept, so that only the latest are counted again."""

import hashlib
from collections.abc import Callable

from .kept import START, count_tables
from .statements import Connection, fetch, run_text, scalar, sql

_BLOCK = 12  # periods that are added at a time. The last is never among them, as more of its quotes may come


def running(con: Connection, counting: Callable[[str], str], basis: Callable[[int], int]) -> str:
    """SQL for the rows of `counting`, for one span of periods after another. A connection that can write keeps them.

    Args:
        counting: gives SQL that counts the pairs whose `period_number` meets a condition.
        basis: a fingerprint of all but the pairs that the counts depend on, up to a period.
    """
    name = f"counts_{hashlib.sha256((counting('') + sql('views')).encode()).hexdigest()[:12]}"
    table, exists = f"kept.{name}", name in count_tables(con)
    known = _last_valid(con, table, basis) if exists else START
    first, last = con.execute("SELECT min(period_number), max(period_number) FROM store.periods").fetchall()[0]
    if last is not None and (until := (last - 1) // _BLOCK * _BLOCK) > max(known, first) and _can_write(con):
        rows = counting(f"period_number > {known} AND period_number <= {until}")
        rows = f"SELECT *, {until} AS last_period, {basis(until)}::UBIGINT AS basis FROM ({rows})"
        renewing = f"DELETE FROM {table} WHERE last_period > {known};\nINSERT INTO {table} {rows}"
        run_text(con, renewing if exists else f"CREATE TABLE {table} AS {rows}")
        known = until
    latest = counting(f"period_number > {known}")
    if known == START:
        return f"({latest})"
    return f"(SELECT * EXCLUDE (last_period, basis) FROM {table} WHERE last_period <= {known} UNION ALL ({latest}))"


def _last_valid(con: Connection, table: str, basis: Callable[[int], int]) -> int:
    spans = fetch(con, f"SELECT DISTINCT last_period, basis FROM {table} ORDER BY 1 DESC").rows()
    return next((last for last, then in spans if then == basis(last)), START)


def _can_write(con: Connection) -> bool:
    return not scalar(con, "SELECT readonly FROM duckdb_databases() WHERE database_name = current_database()")

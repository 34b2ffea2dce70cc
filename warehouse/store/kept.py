"""What a refresh keeps for the next one. Nothing in it outlives a change to the periods that it came from."""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from .statements import Connection, append, scalar

START = -(2**30)  # before any period, with room to count back from


@dataclass(frozen=True)
class Tables:
    """Where a sample's `pairs` are, and their `sums` by item and period."""

    pairs: str
    sums: str

    @classmethod
    def of(cls, name: str) -> "Tables":
        return cls(f"kept.{name}_pairs", f"kept.{name}_sums")

    def delete_from(self, con: Connection, period: int) -> None:
        for table in (self.pairs, self.sums):
            con.execute(f"DELETE FROM {table} WHERE period_number >= ?", [period])

    def drop(self, con: Connection) -> None:
        con.execute(f"DROP TABLE IF EXISTS {self.pairs}; DROP TABLE IF EXISTS {self.sums}")


def samples(con: Connection) -> dict[str, int | None]:
    """Each kept sample's first stale period, or None if it is up to date."""
    return dict(con.execute("FROM kept.samples").fetchall())


def mark_current(con: Connection, name: str) -> None:
    con.execute("DELETE FROM kept.samples WHERE name = ?", [name])
    con.execute("INSERT INTO kept.samples VALUES (?, NULL)", [name])


def drop_all_but(con: Connection, names: Collection[str]) -> None:
    for name in samples(con).keys() - set(names):
        Tables.of(name).drop(con)
        con.execute("DELETE FROM kept.samples WHERE name = ?", [name])


def forget_from(con: Connection, period: int) -> None:
    """A price's age carries on from one period to the next, so all later periods go too."""
    con.execute("DELETE FROM kept.fits WHERE last_period >= ?", [period])
    if not scalar(con, "SELECT count(*) FROM store.periods WHERE period_number < $period", period=period):
        drop_all_but(con, [])
    for name in samples(con):
        Tables.of(name).delete_from(con, period)
    con.execute("UPDATE kept.samples SET stale_from = least(stale_from, ?)", [period])
    for name in count_tables(con):
        con.execute(f"DELETE FROM kept.{name} WHERE last_period >= ?", [period])


def count_tables(con: Connection) -> list[str]:
    """Those of `running_counts`."""
    ours = "database_name = current_database() AND schema_name = 'kept' AND starts_with(table_name, 'counts_')"
    return [name for (name,) in con.execute(f"SELECT table_name FROM duckdb_tables() WHERE {ours}").fetchall()]


def fits(con: Connection) -> dict[str, str]:
    """The content of each, by its digest."""
    return dict(con.execute("SELECT digest, content FROM kept.fits").fetchall())


def replace_fits(con: Connection, rows: list[tuple[str, int, str]]) -> None:
    """Each has its digest, the last period of the quotes behind it, and its content."""
    con.execute("DELETE FROM kept.fits")
    append(con, "kept.fits", pl.DataFrame(rows, ["digest", "last_period", "content"], orient="row"))

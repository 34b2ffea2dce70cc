"""The format of the warehouse, and the way from an older one to today's.

Format n is what `sql/migrations/001.sql` to `n.sql` make. A released migration is never edited.
"""

import hashlib
import re
from pathlib import Path

from ..errors import WarehouseError
from .statements import SQL_FOLDER, Connection, quoted, scalar, split, sql

MIGRATIONS = SQL_FOLDER / "migrations"
_DOCUMENTED = re.compile(r"^-- (.*)\nCREATE (?:OR REPLACE )?(TABLE|VIEW) (\w+) ", re.MULTILINE)


def format_version(con: Connection) -> int:
    """The format of an open warehouse; 0 for a new, empty one."""
    tables = "SELECT count(*) FROM duckdb_tables() WHERE database_name = current_database()"
    if scalar(con, tables) == 0:
        return 0
    if not scalar(con, f"{tables} AND schema_name = 'store' AND table_name = 'meta'"):
        raise WarehouseError("warehouse.duckdb is some other DuckDB database. Move it, or use another workspace.")
    version = int(_meta(con, "format_version") or 0)
    if version > len(_migrations()):
        raise WarehouseError(
            f"The warehouse has format {version}, and this release reads up to {len(_migrations())}. "
            "Upgrade stickyprices."
        )
    return version


def is_current(con: Connection) -> bool:
    return format_version(con) == len(_migrations()) and _meta(con, "views") == _views_digest()


def migrate(con: Connection) -> None:
    """Bring a writable warehouse up to today's format."""
    if is_current(con):
        return
    version = format_version(con)
    for number, migration in enumerate(_migrations()[version:], version + 1):
        _create(con, migration.read_text(encoding="utf-8"))
        _set_meta(con, "format_version", str(number))
    _create(con, sql("views"))
    _set_meta(con, "views", _views_digest())


def _migrations() -> list[Path]:
    return sorted(MIGRATIONS.glob("*.sql"))


def _views_digest() -> str:
    return hashlib.sha256(sql("views").encode()).hexdigest()


def _meta(con: Connection, key: str) -> str | None:
    return scalar(con, "SELECT value FROM store.meta WHERE key = $key", key=key)


def _set_meta(con: Connection, key: str, value: str) -> None:
    con.execute("DELETE FROM store.meta WHERE key = ?", [key])
    con.execute("INSERT INTO store.meta VALUES (?, ?)", [key, value])


def _create(con: Connection, script: str) -> None:
    """Run a script, and turn the comments beside each public table and its columns into COMMENTs."""
    for statement in split(script):
        con.execute(statement)
        if found := _DOCUMENTED.search(statement):
            about, kind, name = found.groups()
            columns = con.table(f"main.{name}").columns
            comments = zip(columns, re.findall(r"\S  -- (.*)", statement), strict=True)
            con.execute(
                f"COMMENT ON {kind} main.{name} IS {quoted(about)};"
                + "".join(f'COMMENT ON COLUMN main.{name}."{c}" IS {quoted(text)};' for c, text in comments)
            )

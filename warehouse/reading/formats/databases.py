"""The tables of SQLite and DuckDB files, opened read-only. Views are not read, since a view is a program."""

import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import duckdb
import polars as pl

from ...errors import HELD, FileError, NotATableError
from .. import limits
from ..grid import BATCH_CELLS, Grid
from ..options import ReadOptions
from .typed import blaming, check_cells, chosen_parts, records_grid

MAGIC = re.compile(rb"SQLite format 3\0|.{8}DUCK..\0\0", re.DOTALL)

_SQLITE_TABLES = (
    "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite!_%' ESCAPE '!' "
    "AND sql NOT LIKE 'CREATE VIRTUAL%' ORDER BY name"
)
_DUCKDB_TABLES = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'given' ORDER BY ALL"


def table_grids(path: Path, name: str, start: bytes, options: ReadOptions) -> Iterator[Callable[[], Grid]]:
    """`start` has the file's first bytes."""
    if start.startswith(b"SQLite"):
        with _sqlite(path, name) as lite:
            tables, frames = {table: _quoted(table) for (table,) in lite.execute(_SQLITE_TABLES)}, _sqlite_frames
    else:
        with _duckdb(path, name) as duck:
            found, frames = duck.execute(_DUCKDB_TABLES).fetchall(), _duckdb_frames
        tables = {f"{schema}.{table}".removeprefix("main."): _quoted("given", schema, table) for schema, table in found}
    if not tables:
        raise NotATableError(f"{name} is a database with no tables. Copy the rows of a view into one.")
    for table, called in chosen_parts(name, "table", list(tables), options.sheet):
        yield partial(records_grid, called, partial(frames, path, called, tables[table]))


def _quoted(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


@contextmanager
def _sqlite(path: Path, name: str) -> Iterator[sqlite3.Connection]:
    # Without a log beside it the file is whole, and `immutable` spares its folder the working files.
    mode = "mode=ro" if any(Path(f"{path}-{log}").exists() for log in ("wal", "journal")) else "immutable=1"
    address = f"{path.resolve().as_uri()}?{mode}"
    with blaming(name, "SQLite file", sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as con:
        con.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, limits.LINE_BYTES)
        con.execute("PRAGMA trusted_schema = OFF")
        yield con


def _sqlite_frames(path: Path, name: str, table: str) -> Iterator[pl.DataFrame]:
    """A column may hold any type in any row, so each cell is made text by itself."""
    with _sqlite(path, name) as con:
        columns = [column[0] for column in con.execute(f"SELECT * FROM {table} LIMIT 0").description]
        cells = ", ".join(f"CASE WHEN typeof({c}) != 'blob' THEN {c} END" for c in map(_quoted, columns))
        cursor = con.execute(f"SELECT {cells} FROM {table}")
        while rows := cursor.fetchmany(max(BATCH_CELLS // 8 // len(columns), 1)):
            yield pl.DataFrame({c: _text(values) for c, values in zip(columns, zip(*rows, strict=True), strict=True)})


def _text(values: tuple[object, ...]) -> pl.Series:
    written = (v if v is None or isinstance(v, str) else repr(v).removesuffix(".0") for v in values)
    return pl.Series(list(written), dtype=pl.String)


@contextmanager
def _duckdb(path: Path, name: str) -> Iterator[duckdb.DuckDBPyConnection]:
    offline = dict.fromkeys(("autoinstall_known_extensions", "autoload_known_extensions"), "false")
    literal = str(path.resolve()).replace("'", "''")
    with blaming(name, "DuckDB file", duckdb.Error), duckdb.connect(config={**offline, "temp_directory": ""}) as con:
        try:
            con.execute(f"ATTACH '{literal}' AS given (TYPE duckdb, READ_ONLY); SET enable_external_access = false")
        except duckdb.Error as error:
            if HELD.search(str(error)):
                raise FileError(f"{name} is held by another program. Close it there, and load it again.") from None
            raise
        yield con


def _duckdb_frames(path: Path, name: str, table: str) -> Iterator[pl.DataFrame]:
    with _duckdb(path, name) as con:
        rows = con.sql(f"FROM {table}")
        check_cells(name, rows.shape[0], len(rows.columns))
        yield from map(pl.DataFrame, rows.to_arrow_reader(BATCH_CELLS // len(rows.columns)))

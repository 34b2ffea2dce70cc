import shutil

import duckdb
import pytest

import stickyprices.pipelines as sp
from stickyprices.warehouse import WarehouseError
from stickyprices.warehouse.store import schema
from support import contents, load, panel, rows


def test_any_client_opens_it_and_every_public_column_is_described(demo):
    with duckdb.connect(demo / "warehouse.duckdb", read_only=True) as con:
        columns = con.execute(
            "SELECT table_name, comment FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal"
        ).fetchall()
        tables = {table for table, _ in columns}
        assert tables >= {"quotes", "rejected_quotes", "price_changes", "spells", "price_stats", "macro_series", "runs"}
        assert all(comment for _, comment in columns)
        for table in tables:
            con.execute(f"FROM {table} LIMIT 1")


def test_older_format_is_read_in_place_and_upgraded_by_the_next_write(tmp_path, monkeypatch):
    load(tmp_path, panel())
    before, stored = contents(tmp_path), (tmp_path / "warehouse.duckdb").read_bytes()
    migrations = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
    (migrations / "999.sql").write_text("CREATE TABLE store.added AS SELECT count(*) AS n FROM store.rows;\n")
    with monkeypatch.context() as later_release:
        later_release.setattr(schema, "MIGRATIONS", migrations)
        assert rows(tmp_path, "FROM store.added") == [(panel().height,)]
        assert (tmp_path / "warehouse.duckdb").read_bytes() == stored
        sp.calibrate(workspace=tmp_path, moments={"freq_up": 0.2, "freq_down": 0.1, "size_up": 0.1})
        assert contents(tmp_path) == before
    with pytest.raises(WarehouseError, match="Upgrade stickyprices"):
        sp.stats(workspace=tmp_path)


@pytest.mark.parametrize("message", ["some other DuckDB", "cannot be opened"])
def test_foreign_or_damaged_file_is_left_alone(tmp_path, message):
    path = tmp_path / "warehouse.duckdb"
    with duckdb.connect(path) as con:
        con.execute("CREATE TABLE mine AS SELECT 1")
    if message == "cannot be opened":
        path.write_bytes(path.read_bytes()[:5000])
    before = path.read_bytes()
    with pytest.raises(WarehouseError, match=message):
        load(tmp_path, panel())
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "sql",
    ["DELETE FROM runs", "DROP VIEW quotes; SELECT 1", "COPY quotes TO '{}/out.csv'; SELECT 1", "FROM '{}/quotes.csv'"],
)
def test_query_reads_the_warehouse_and_nothing_else(tmp_path, sql):
    load(tmp_path, panel())
    with pytest.raises(WarehouseError):
        sp.query(sql.format(tmp_path), workspace=tmp_path)
    assert not (tmp_path / "out.csv").exists()
    assert rows(tmp_path, "SELECT count(*) FROM quotes, runs") == [(panel().height,)]

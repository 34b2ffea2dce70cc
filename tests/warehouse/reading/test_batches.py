"""A file that is read in many batches gives what it gives in one."""

import polars as pl
import pytest

import stickyprices.pipelines as sp
from support import COLUMNS, contents, load, panel, rows

QUOTES = panel(months=14).with_columns(pl.col("month").str.to_date("%Y-%m"))
PARTED = QUOTES.with_columns(year=pl.col("month").dt.year(), month=pl.col("month").dt.month())


@pytest.mark.parametrize(
    ("quotes", "columns"), [(QUOTES, COLUMNS), (PARTED, COLUMNS.replace("period=month", "period=year+month"))]
)
@pytest.mark.parametrize("small_rows", [30, 1000])
def test_parquet_in_batches_equals_the_csv(tmp_path, monkeypatch, quotes, columns, small_rows):
    load(tmp_path / "csv", QUOTES)
    monkeypatch.setattr("stickyprices.warehouse.reading.formats.typed.BATCH_CELLS", 200)
    monkeypatch.setattr("stickyprices.warehouse.ingest.file_tables._SMALL_ROWS", small_rows)
    undated = quotes.tail(1).with_columns(month=None, item=pl.lit("late"))
    pl.concat([quotes, quotes.clear(1), undated], how="vertical_relaxed").write_parquet(tmp_path / "q.parquet")
    sp.ingest(tmp_path / "q.parquet", workspace=tmp_path / "parquet", columns=columns)
    assert contents(tmp_path / "parquet") == contents(tmp_path / "csv")
    assert rows(tmp_path / "parquet", "SELECT item, file_row FROM rejected_quotes") == [("late", QUOTES.height + 2)]

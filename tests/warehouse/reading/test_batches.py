"""A file that is read in many batches gives what it gives in one."""

import pandas as pd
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


@pytest.mark.parametrize("written", ["under a pattern", "as pandas's index"])
def test_awkward_columns_of_dates_are_read(tmp_path, monkeypatch, written):
    load(tmp_path / "csv", QUOTES)
    monkeypatch.setattr("stickyprices.warehouse.reading.formats.typed.BATCH_CELLS", 200)
    monkeypatch.setattr("stickyprices.warehouse.ingest.file_tables._SMALL_ROWS", 30)
    frame, name = QUOTES.to_pandas(date_as_object=True), "^month$" if written == "under a pattern" else "month"
    if written == "as pandas's index":
        frame = frame.assign(month=pd.PeriodIndex(frame["month"], freq="M")).set_index(["item", "month"])
    frame.rename(columns={"month": name}).to_parquet(tmp_path / "q.parquet")
    sp.ingest(tmp_path / "q.parquet", workspace=tmp_path / "parquet", columns=COLUMNS.replace("month", name))
    assert contents(tmp_path / "parquet") == contents(tmp_path / "csv")

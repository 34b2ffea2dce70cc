"""What users stored with a release opens whole, draws its reports again, and refreshes."""

import tarfile
from collections import Counter
from pathlib import Path

import duckdb
import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.workspace import Workspace
from stickyprices.reports.charts.style import Chart
from support import refresh, rows, words

KEPT = sorted(Path(__file__).parent.glob("format-*.tar.xz"))


@pytest.fixture(params=KEPT, ids=lambda path: path.name)
def kept(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has it from 3.11.4
        archive.extractall(tmp_path)
    return tmp_path


def as_stored(folder):
    """Every public table, through the views that the release itself left in the file."""
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as con:
        return {name: con.table(name).pl() for (name,) in con.execute("SHOW TABLES").fetchall()}


def lost(stored, folder):
    """The tables that no longer hold all their stored rows."""

    def counted(table):
        return Counter(map(repr, table.rows()))

    with Workspace.at(folder).reading() as con:  # once, as each opening migrates a copy
        today = {name: con.table(name).pl().select(table.columns) for name, table in stored.items()}
    return {name for name, table in stored.items() if counted(table) - counted(today[name])}


def test_it_opens_whole_and_reading_leaves_the_file_as_it_is(kept):
    stored, content = as_stored(kept), (kept / "warehouse.duckdb").read_bytes()
    assert {name for name, table in stored.items() if table.is_empty()} <= {"omissions"}
    assert lost(stored, kept) == set()
    assert sp.stats(workspace=kept)["pairs"][0] == stored["price_changes"].height
    assert sp.passthrough(0.1, workspace=kept, model="ss", months=3).passthrough == pytest.approx(
        stored["passthrough"].filter(model="ss")["passthrough"].to_numpy()
    )
    assert (kept / "warehouse.duckdb").read_bytes() == content


def test_its_reports_are_drawn_again(kept, monkeypatch):
    monkeypatch.setattr(Chart, "inline", lambda chart: chart._element("wide"))  # a phone's has the same data
    stored = as_stored(kept)
    for run, model in ((1, "calvo"), (3, "ss")):
        page = sp.report(workspace=kept, run=run, export=["csv"])
        assert "A kept workspace" in words(page)
        assert page.read_text(encoding="utf-8").count("<figure") >= 6
        exported = pl.read_csv(kept / f"reports/exports/run-{run:04}/passthrough.csv").filter(model=model)
        expected = stored["passthrough"].filter(run_id=run, model=model)
        assert exported["passthrough"].to_list() == expected["passthrough"].to_list()


def test_it_refreshes_with_a_new_month_and_keeps_all_that_it_had(kept, undrawn):
    stored = as_stored(kept)
    last = pl.read_csv(kept / "inbox/quotes.csv", infer_schema=False).filter(month="2023-01")
    last.with_columns(month=pl.lit("2023-02")).write_csv(kept / "inbox/next.csv")
    result = refresh(kept)
    assert result.files.filter(status="loaded")["file"].to_list() == ["next.csv"]
    assert result.periods_measured == 1
    # The new month lengthens spells, and the quarantined file is tried again by the new run.
    assert lost(stored, kept) == {"spells", "files"}
    assert rows(kept, f"SELECT count(*) > 0 FROM backtests WHERE run_id = {result.run_id}") == [(True,)]
    assert "1 new month" in words(result.report)
    assert sp.report(workspace=kept, run=1).exists()


@pytest.mark.parametrize("kept", KEPT[1:], ids=lambda path: path.name, indirect=True)
def test_results_that_came_after_the_first_format_are_reported(kept, undrawn):
    stored = as_stored(kept)
    for run, columns in (
        (1, {"own_cost_passthrough": "estimate", "forecasts": "inflation"}),
        (6, {"foreseen_shocks": "prices", "equilibrium_paths": "output", "posteriors": "estimate"}),
    ):
        sp.report(workspace=kept, run=run, export=["csv"])
        for table, column in columns.items():
            exported = pl.read_csv(kept / f"reports/exports/run-{run:04}/{table}.csv")
            assert exported[column].sort().to_list() == stored[table][column].sort().to_list()

import hashlib
import os
import time

import polars as pl
import pytest

import stickyprices.pipelines as sp
from support import contents, inbox_workspace, load, panel, refresh, rows, write

MONTHS = panel(months=12).partition_by("month")


def filled(folder, numbers, *settings):
    inbox_workspace(folder, *settings)
    for number in numbers:
        MONTHS[number].write_csv(folder / f"inbox/{number}.csv")
    return folder


def test_only_new_work_is_done_and_equals_a_rebuild(tmp_path, unreported):
    assert refresh(filled(tmp_path, range(11))).periods_measured == 11
    idle = refresh(tmp_path)
    assert (idle.periods_measured, set(idle.files["status"])) == (0, {"unchanged"})
    assert rows(tmp_path, "SELECT DISTINCT run_id FROM calibrations") == [(1,)]
    assert refresh(filled(tmp_path, [11])).periods_measured == 1
    stepwise = contents(tmp_path)
    assert refresh(tmp_path, rebuild=True).periods_measured == 12
    assert contents(tmp_path) == stepwise
    fits = "SELECT parameter, estimate, std_error FROM calibrations WHERE run_id = "
    assert rows(tmp_path, fits + "3") == rows(tmp_path, fits + "4") != []


def test_run_names_its_inputs_and_settings(tmp_path, unanalysed, unreported):
    refresh(filled(tmp_path, [0], "[measurement]", "bridge_gaps = 2"))
    ((hashes, settings),) = rows(tmp_path, "SELECT input_hashes, settings FROM runs")
    assert hashes == [hashlib.sha256((tmp_path / "inbox/0.csv").read_bytes()).hexdigest()]
    assert '"bridge_gaps": 2' in settings


def test_file_written_again_replaces_its_old_version(tmp_path, unanalysed, unreported):
    refresh(filled(tmp_path / "a", range(3)))
    shorter = MONTHS[1].head(12).with_columns(pl.col("price") * 1.1)
    shorter.write_csv(tmp_path / "a/inbox/1.csv")
    assert refresh(tmp_path / "a").periods_measured == 2
    load(tmp_path / "b", pl.concat([MONTHS[0], shorter, MONTHS[2]]))
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_file_that_arrived_later_revises_whatever_its_name(tmp_path, unanalysed, unreported):
    filled(tmp_path, [1])
    os.utime(tmp_path / "inbox/1.csv", (time.time() - 3 * 86_400,) * 2)
    MONTHS[1].with_columns(price=1.5).write_csv(tmp_path / "inbox/0.csv")
    refresh(tmp_path)
    assert rows(tmp_path, "SELECT DISTINCT price FROM quotes") == [(1.5,)]


def test_removed_file_stays_out_until_ingested_by_hand(tmp_path, unanalysed, unreported):
    refresh(filled(tmp_path, range(2)))
    sp.remove("1.csv", workspace=tmp_path)
    assert refresh(tmp_path).files["status"].to_list() == ["unchanged", "removed"]
    assert sp.stats(workspace=tmp_path)["pairs"][0] == 0
    load(tmp_path, MONTHS[1])
    assert sp.stats(workspace=tmp_path)["pairs"][0] > 0


def test_quarantine_shows_in_the_report_and_ends_when_the_file_is_mended(tmp_path, unanalysed):
    write(filled(tmp_path, [0]) / "inbox/1.csv", "<html>")
    result = refresh(tmp_path)
    assert "1.csv is a web page" in result.problems[0]
    assert "1.csv is a web page" in result.report.read_text()
    assert refresh(filled(tmp_path, [1])).problems == []
    assert sp.status(workspace=tmp_path).summary["quarantined"][0] == 0


def test_folder_source_is_read_its_own_way_and_a_missing_one_is_reported(tmp_path, unanalysed, unreported):
    source = ["[[sources]]", 'folder = "drop"', 'columns = "period=month,item=item,outlet=shop,price=p"']
    assert "drop does not exist" in refresh(filled(tmp_path, [0], *source)).problems[0]
    write(tmp_path / "drop/next.csv.part", "half a file")
    MONTHS[1].rename({"price": "p"}).write_csv(tmp_path / "drop/1.csv")
    assert refresh(tmp_path).files["status"].to_list() == ["unchanged", "loaded"]


@pytest.mark.parametrize("step", ["gather_evidence", "simulate_costs"])
def test_a_failure_in_either_of_the_steps_that_run_side_by_side_changes_nothing(tmp_path, monkeypatch, step):
    def fail(*_):
        raise ZeroDivisionError

    load(inbox_workspace(tmp_path, "[parallel]", "cores = 2"), panel(months=12))
    stored = (tmp_path / "warehouse.duckdb").read_bytes()
    monkeypatch.setattr(f"stickyprices.pipelines.runner.sequence.{step}", fail)
    with pytest.raises(ZeroDivisionError):
        refresh(tmp_path)
    assert (tmp_path / "warehouse.duckdb").read_bytes() == stored

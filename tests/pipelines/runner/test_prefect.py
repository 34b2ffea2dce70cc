"""The flow under real Prefect servers, on loopback."""

import os
import re
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import httpx
import pytest

from support import COMMAND, cli, inbox_workspace, panel, rows, write


def test_refresh_needs_no_set_up_and_keeps_its_task_history(tmp_path):
    panel(months=12).write_csv(inbox_workspace(tmp_path, "[parallel]", "cores = 2") / "inbox/q.csv")
    settings = tmp_path / "stickyprices.toml"
    settings.write_text(settings.read_text().replace("compare = []", 'compare = ["calvo"]'))
    write(tmp_path / "inbox/bad.csv", "confidential")
    done = cli("refresh", "-w", tmp_path)
    assert done.returncode == 3, done.stderr
    assert "Traceback" not in done.stderr
    assert (tmp_path / "reports/report.html").exists()
    with closing(sqlite3.connect(tmp_path / ".stickyprices/prefect/prefect.db")) as history:
        tasks = history.execute("SELECT name FROM task_run WHERE state_type = 'COMPLETED'").fetchall()
        assert {name.split("-")[0] for (name,) in tasks} >= {
            "ingest",
            "measure",
            "calibrate",
            "job",
            "simulate",
            "draw",
        }
        assert history.execute("SELECT state_type FROM flow_run").fetchall() == [("FAILED",)]
        assert "confidential" not in "".join(history.iterdump())


def test_scheduled_run_fires_and_a_refresh_can_share_the_server(tmp_path):
    panel(months=1).write_csv(inbox_workspace(tmp_path) / "inbox/q.csv")
    log = tmp_path / "schedule.log"
    with log.open("w") as file:
        scheduler = subprocess.Popen([*COMMAND, "schedule", "--cron", "* * * * *", "-w", tmp_path], stderr=file)
    try:
        deadline = time.monotonic() + 280
        while not (tmp_path / "reports/report.html").exists():
            assert scheduler.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.5)
        address = re.findall(r"http://127\.0\.0\.1:\d+/api", log.read_text())[0]
        assert cli("refresh", "-w", tmp_path, env=os.environ | {"PREFECT_API_URL": address}).returncode == 0
        runs = httpx.post(f"{address}/flow_runs/filter", json={}, trust_env=False).json()
        assert {run["auto_scheduled"] for run in runs if run["state_type"] == "COMPLETED"} == {True, False}
    finally:
        scheduler.send_signal(signal.SIGTERM)
        scheduler.wait(90)
    assert rows(tmp_path, "SELECT count(*) > 0 FROM quotes") == [(True,)]
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{address}/health", trust_env=False)


def test_bad_cron_is_explained(tmp_path):
    done = cli("schedule", "--cron", "every day", "-w", inbox_workspace(tmp_path))
    assert done.returncode == 1
    assert "five fields" in done.stderr

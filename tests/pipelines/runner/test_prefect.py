"""The flow under real Prefect servers, on loopback."""

import base64
import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import httpx
import pytest

from support import COMMAND, cli, inbox_workspace, panel, rows, write

KEY = "s3cr3tk3y"
# A refresh with the wrong password, and then one whose step fails with a message that quotes a file.
FAILING = """
import sys
import pytest
from prefect.settings import PREFECT_API_AUTH_STRING, temporary_settings
import stickyprices.pipelines as sp
from stickyprices.pipelines.runner import sequence

with temporary_settings({PREFECT_API_AUTH_STRING: "ann:wrong"}), pytest.raises(sp.SettingsError, match="a password"):
    sp.refresh(workspace=sys.argv[1])

def gather(*_):
    raise ZeroDivisionError(sys.argv[2])

sequence.gather = gather
with pytest.raises(ZeroDivisionError, match=sys.argv[2]):
    sp.refresh(workspace=sys.argv[1])
"""


def kept_by_prefect(database, home):
    """All of a server's database, and the pickles of failed flows in a client's home."""
    pickles = [base64.b64decode(path.read_bytes()) for path in home.glob("storage/*")]
    assert pickles
    with closing(sqlite3.connect(database)) as history:
        return "".join([*history.iterdump(), *map(str, pickles)])


def test_refresh_needs_no_set_up_and_keeps_its_task_history(tmp_path):
    panel(months=12).write_csv(inbox_workspace(tmp_path, "[parallel]", "cores = 2") / "inbox/q.csv")
    settings = tmp_path / "stickyprices.toml"
    settings.write_text(settings.read_text().replace("compare = []", 'compare = ["calvo"]'))
    write(tmp_path / "inbox/bad.csv", "confidential")
    # Settings meant for another server, in the environment and in the working folder.
    other = f"sqlite+aiosqlite:///{tmp_path}/other.db"
    write(tmp_path / ".env", f"PREFECT_SERVER_DATABASE_CONNECTION_URL={other}")
    environment = os.environ | {"PREFECT_API_DATABASE_CONNECTION_URL": other, "PREFECT_HOME": str(tmp_path / "home")}
    with socket.socket() as idle:
        idle.bind(("127.0.0.1", 0))
        url = f"http://ann:{KEY}@127.0.0.1:{idle.getsockname()[1]}/q.csv?api_key={KEY}"
        settings.write_text(f'{settings.read_text()}[[sources]]\nurl = "{url}"\npause = 0')
        done = cli("refresh", "-w", tmp_path, env=environment, cwd=tmp_path)
    assert done.returncode == 3, done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "other.db").exists()
    report = (tmp_path / "reports/report.html").read_text()
    kept = kept_by_prefect(tmp_path / ".stickyprices/prefect/prefect.db", tmp_path / "home")
    assert "Could not download q.csv" in report
    assert KEY not in f"{report} {kept} {done.stderr} {rows(tmp_path, 'FROM findings, runs')}"
    assert "confidential" not in kept and "bad.csv" not in kept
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


@pytest.mark.long
def test_scheduled_run_fires_and_a_refresh_can_share_the_server(tmp_path, monkeypatch):
    for name in ("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"):
        monkeypatch.setenv(name, "ann:word")
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path / "home"))
    panel(months=1).write_csv(inbox_workspace(tmp_path) / "inbox/q.csv")
    monkeypatch.setenv("TMPDIR", str(write(tmp_path / "tmp/runner_storage", "as if another user's").parent))
    log = tmp_path / "schedule.log"
    with log.open("w") as file:
        scheduler = subprocess.Popen([*COMMAND, "schedule", "--cron", "* * * * *", "-w", tmp_path], stderr=file)
    try:
        deadline = time.monotonic() + 280
        while not (tmp_path / "reports/report.html").exists():
            assert scheduler.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.5)
        address = re.findall(r"http://127\.0\.0\.1:\d+/api", log.read_text())[0]
        monkeypatch.setenv("PREFECT_API_URL", address)
        assert cli("refresh", "-w", tmp_path).returncode == 0
        subprocess.run([sys.executable, "-c", FAILING, tmp_path, KEY], check=True, timeout=200)
        runs = httpx.post(f"{address}/flow_runs/filter", json={}, auth=("ann", "word"), trust_env=False).json()
        assert {run["auto_scheduled"] for run in runs if run["state_type"] == "COMPLETED"} == {True, False}
    finally:
        scheduler.send_signal(signal.SIGTERM)
        scheduler.wait(90)
    assert rows(tmp_path, "SELECT count(*) > 0 FROM quotes") == [(True,)]
    kept = kept_by_prefect(tmp_path / ".stickyprices/scheduler/prefect.db", tmp_path / "home")
    assert "A ZeroDivisionError stopped the refresh" in kept and KEY not in kept
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{address}/health", trust_env=False)


def test_bad_cron_is_explained(tmp_path):
    done = cli("schedule", "--cron", "every day", "-w", inbox_workspace(tmp_path))
    assert done.returncode == 1
    assert "five fields" in done.stderr

"""Each fault is caused for real, in processes of the test's own."""

import os
import shutil
import subprocess
import sys
import time

import duckdb
import pytest

from shortcuts import skip_drawing
from support import COLUMNS, COMMAND, cli, contents, inbox_workspace, load, panel, refresh, rows

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")

OLD, NEW = panel(months=12).partition_by("month")[:6], panel(months=12).partition_by("month")[6:]
# Prints a line before each step of a refresh and before the swap, and waits there to be told to go on.
PAUSING = """
import sys
from stickyprices.pipelines.runner.sequence import run_refresh
from stickyprices.pipelines.workspace import Workspace
from stickyprices.reports.charts.style import Chart
from stickyprices.warehouse.store import database

Chart.inline = lambda _: ""

def pausing(step):
    def paused(*arguments):
        print(step.__name__, flush=True)
        sys.stdin.readline()
        return step(*arguments)
    return paused

database.replace_durably = pausing(database.replace_durably)
run_refresh(Workspace.at(sys.argv[1]), wrap=pausing)
"""


@pytest.fixture(scope="module")
def states(tmp_path_factory):
    """A workspace with new files waiting, and its contents before and after they are loaded."""
    waiting, done = inbox_workspace(tmp_path_factory.mktemp("waiting")), tmp_path_factory.mktemp("done")
    for number, month in enumerate(OLD + NEW):
        if number == len(OLD):
            with pytest.MonkeyPatch.context() as patch:
                skip_drawing(patch)
                refresh(waiting)
        month.write_csv(waiting / f"inbox/{number}.csv")
    load(done, panel(months=12))
    return waiting, contents(waiting), contents(done)


@pytest.fixture
def place(states, tmp_path):
    return shutil.copytree(states[0], tmp_path / "workspace")


def paused_at(step, place):
    process = subprocess.Popen(
        [sys.executable, "-c", PAUSING, place], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
    )
    while (reached := process.stdout.readline().strip()) != step:
        assert reached, f"the refresh ended before {step}"
        process.stdin.write("\n")
    return process


def test_kill_9_at_any_point_leaves_the_last_good_warehouse(states, place):
    stored = (place / "warehouse.duckdb").read_bytes()
    for step, running in [("ingest_files", 0.05), ("measure_prices", 0.03), ("draw_report", 0), ("replace_durably", 0)]:
        with paused_at(step, place) as process:
            if running:
                process.stdin.write("\n")
                time.sleep(running)
            process.kill()
        assert (place / "warehouse.duckdb").read_bytes() == stored
    refresh(place)
    assert contents(place) == states[2]


def test_file_size_limit_leaves_the_last_good_warehouse(states, place):
    import resource

    panel(months=100, items=100, shops=50).write_csv(place / "large.csv")
    size = (place / "warehouse.duckdb").stat().st_size
    for limit in (size // 2, size + 300_000):  # while copying, and while writing
        done = cli(
            *("ingest", place / "large.csv", "--columns", COLUMNS, "-w", place),
            preexec_fn=lambda limit=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        )
        assert done.returncode == 1
        assert "is full, so nothing was changed" in done.stderr
        assert contents(place) == states[1]


def test_full_disk_leaves_the_last_good_warehouse(states, place, tmp_path):
    """On a small disk that is mounted in a namespace of its own, and so goes with the process."""
    (disk := tmp_path / "disk").mkdir()
    private = ["unshare", "--mount", "--map-root-user"]
    mount = [
        "mount",
        "-t",
        "tmpfs",
        "-o",
        f"size={(place / 'warehouse.duckdb').stat().st_size * 2 + 300_000}",
        "x",
        disk,
    ]
    if not shutil.which("unshare") or subprocess.run([*private, *mount], capture_output=True).returncode:
        pytest.skip("this system does not let a process mount a private disk")
    panel(months=100, items=100, shops=50).write_csv(tmp_path / "large.csv")
    script = f'{" ".join(map(str, mount))} && cp -r workspace/. disk && ! "$@" && cp -r disk after'
    ingest = [*COMMAND, "ingest", "large.csv", "--columns", COLUMNS, "-w", "disk"]
    done = subprocess.run([*private, "sh", "-c", script, "-", *ingest], cwd=tmp_path, capture_output=True, text=True)
    assert "is full, so nothing was changed" in done.stderr
    assert contents(tmp_path / "after") == states[1]


@pytest.mark.parametrize("read_only", [True, False])
def test_analyst_neither_blocks_a_refresh_nor_sees_half_of_one(states, place, read_only):
    count = "SELECT count(*) FROM quotes"
    with duckdb.connect(place / "warehouse.duckdb", read_only=read_only) as analyst:
        with paused_at("draw_report", place) as process:
            assert cli("query", count, "--format", "csv", "-w", place).stdout.split()[-1] == str(len(states[1][0]))
            process.communicate("\n\n", timeout=60)
        assert process.returncode == 0
        assert analyst.execute(count).fetchall() == [(len(states[1][0]),)]
    assert contents(place) == states[2]


def test_second_refresh_waits_for_the_first(states, place):
    script = f"import logging; logging.basicConfig(level='INFO')\n{PAUSING}"
    with paused_at("measure_prices", place) as first:
        second = subprocess.Popen(
            [sys.executable, "-c", script, place], stdin=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        assert any(b"Waiting for another command" in line for line in second.stderr)
        first.communicate(timeout=60)
    second.communicate(timeout=60)
    assert (first.returncode, second.returncode) == (0, 0)
    assert contents(place) == states[2]
    assert rows(place, "SELECT run_id FROM runs ORDER BY 1") == [(1,), (2,), (3,)]

"""Links, owners, access lists, second users, and clients that outlast a swap."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from stickyprices.pipelines.workspace import Workspace
from stickyprices.warehouse import WarehouseError
from stickyprices.warehouse.store import database, schema

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's users and access lists")

ANN, BEN, READER, TEAM = 60001, 60002, 60003, 60010
# Runs each line of its input in a connection that may write, and answers when it has.
CLIENT = """
import duckdb, sys
con = duckdb.connect(sys.argv[1])
for line in sys.stdin:
    con.execute(line)
    print(flush=True)
"""


@pytest.fixture(scope="module")
def seed(tmp_path_factory):
    path = tmp_path_factory.mktemp("seed") / "warehouse.duckdb"
    change(path, "CREATE TABLE numbers AS FROM range(3) t(n)")
    return path


@pytest.fixture
def warehouse(seed, monkeypatch):
    """In a folder that other users can reach. It is in today's format, and they may be unable to read our code."""
    monkeypatch.setattr(schema, "migrate", lambda _: None)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Path(shutil.copy(seed, folder))


@pytest.fixture
def team(warehouse):
    """Ann's workspace, to which her team may write."""
    if os.geteuid() != 0:
        pytest.skip("only root can act as other users")
    for path, mode in ((warehouse.parent, 0o2775), (warehouse, 0o660)):
        os.chown(path, ANN, TEAM)
        path.chmod(mode)
    return warehouse


@contextmanager
def acting_as(user, *groups):
    before, umask = os.getgroups(), os.umask(0o022)
    os.setgroups(groups)
    os.setresgid(user, user, 0)
    os.setresuid(user, user, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(0, 0, 0)
        os.setgroups(before)
        os.umask(umask)


def change(warehouse, sql="INSERT INTO numbers VALUES (3)"):
    with database.drafting(warehouse) as draft, database.writing(draft.path) as con:
        con.execute(sql)


def numbers(warehouse):
    with database.reading(warehouse) as con:
        return [n for (n,) in con.execute("FROM numbers ORDER BY n").fetchall()]


def set_list(path, entry):
    if not shutil.which("setfacl") or subprocess.run(["setfacl", "-m", entry, path]).returncode:
        pytest.skip("needs setfacl, and a disk with access lists")


def rights(path):
    return subprocess.run(["getfacl", "-np", path], capture_output=True, check=True).stdout


@contextmanager
def client(warehouse):
    command = [sys.executable, "-c", CLIENT, warehouse]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as process:

        def execute(sql):
            process.stdin.write(f"{sql}\n")
            assert process.stdout.readline()

        execute("SELECT 1")
        yield execute
        process.kill()  # so that its log stays


def test_linked_warehouse_stays_a_link_and_shares_its_lock(warehouse, tmp_path):
    (link := tmp_path / "warehouse.duckdb").symlink_to(warehouse)
    change(link)
    assert link.is_symlink()
    assert numbers(warehouse) == [0, 1, 2, 3]
    assert [path.parent.parent for top in (tmp_path, warehouse.parent) for path in top.rglob("lock")] == [
        warehouse.parent
    ]


def test_page_linked_to_another_disk_is_replaced_there(tmp_path):
    if not os.access("/dev/shm", os.W_OK):
        pytest.skip("needs a second disk")
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        (served := Path(folder, "served.html")).write_text("old")
        (tmp_path / "report.html").symlink_to(served)
        (tmp_path / "new").write_text("new")
        database.replace_durably(tmp_path / "new", tmp_path / "report.html")
        assert [path.read_text() for path in Path(folder).iterdir()] == ["new"]


def test_swap_keeps_owner_group_and_access_list(team):
    set_list(team, f"u:{READER}:r")
    before = rights(team)
    change(team)
    assert rights(team) == before


def test_members_of_the_group_write_in_turn_and_a_reader_sees_no_draft(team):
    for member in (ANN, BEN, ANN):
        with acting_as(member, TEAM):
            change(team)
    assert numbers(team) == [0, 1, 2, 3, 3, 3]
    with acting_as(READER):
        assert not os.access(team.parent / ".stickyprices", os.X_OK)
        with pytest.raises(WarehouseError, match="Ask the owner"):
            change(team)


def test_folders_that_one_member_makes_are_open_to_the_next(team):
    place = Workspace.at(team.parent)
    with acting_as(ANN, TEAM):
        place.create("")
    with place.run("refresh"):
        pass
    with acting_as(BEN, TEAM):
        assert all(os.access(folder, os.W_OK) for folder in (place.inbox, place.reports, place.reports / "archive"))


def test_writer_named_in_a_list_locks_nobody_out_and_lets_nobody_in(team):
    set_list(team.parent, f"u:{BEN}:rwx")
    set_list(team, f"u:{BEN}:rw")
    with acting_as(BEN):
        change(team)
    for user, groups, may in ((ANN, [], True), (READER, [TEAM], True), (READER, [BEN], False)):
        with acting_as(user, *groups):
            assert os.access(team, os.R_OK) == may


def test_owner_can_write_after_root_has(team):
    team.parent.chmod(0o700)
    change(team)
    with acting_as(ANN):
        change(team)
    assert numbers(team) == [0, 1, 2, 3, 3]


def test_log_of_a_client_left_open_across_a_swap_is_not_replayed(warehouse, caplog):
    with client(warehouse) as execute:
        change(warehouse, "CREATE OR REPLACE TABLE numbers AS FROM range(10, 13) t(n)")
        execute("DELETE FROM numbers WHERE n = 0")  # logged as "the first row"
        assert numbers(warehouse) == [10, 11, 12]
    change(warehouse)
    assert numbers(warehouse) == [3, 10, 11, 12]
    assert "was left out" in caplog.text

    # That client has gone, so the next one's log is trusted again.
    with client(warehouse) as execute:
        execute("INSERT INTO numbers VALUES (4)")
    change(warehouse, "SELECT 1")
    assert numbers(warehouse) == [3, 4, 10, 11, 12]


def test_client_may_be_in_our_own_process(warehouse):
    with duckdb.connect(warehouse) as notebook:
        assert numbers(warehouse) == [0, 1, 2]
        change(warehouse)
        notebook.execute("DELETE FROM numbers WHERE n = 0")
        assert numbers(warehouse) == [0, 1, 2, 3]

"""What Windows does differently, by simulation."""

import os
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest

from stickyprices.warehouse import WarehouseError
from stickyprices.warehouse.store import database, permissions


@pytest.fixture
def warehouse(tmp_path, monkeypatch, _empty_file):
    for module in (database, permissions):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))
    (tmp_path / "warehouse.duckdb").write_bytes(_empty_file.read_bytes())
    return tmp_path / "warehouse.duckdb"


def test_draft_is_made_in_folders_that_inherit_their_rights(warehouse, monkeypatch):
    modes, mkdir = {}, os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (mkdir(path, mode), modes.update({Path(path): mode})))
    with database.drafting(warehouse) as draft:
        assert [modes[folder] for folder in draft.path.parents[:2]] == [0o777, 0o777]


def test_user_who_may_only_read_is_refused_once_though_access_says_yes(warehouse, monkeypatch):
    tried, mkdir = [], os.mkdir

    def refusing(path, mode=0o777):
        if warehouse.parent in Path(path).parents:
            tried.append(path)
            raise PermissionError(13, "Access is denied")
        mkdir(path, mode)

    database.state_folder(warehouse)
    monkeypatch.setattr(os, "mkdir", refusing)
    with database.reading(warehouse) as con:
        assert con.execute("FROM quotes").fetchall() == []
    assert len(tried) == 1
    with pytest.raises(WarehouseError, match="You may not write"), database.drafting(warehouse):
        pass


@pytest.mark.parametrize("opening", [database.reading, database.drafting])
@pytest.mark.parametrize("reason", ["it is being used by another process.", "Der Prozess kann nicht zugreifen."])
def test_file_that_a_client_holds_is_not_called_corrupt(warehouse, monkeypatch, opening, reason):
    connect, path_open = database._connect, Path.open

    class Refusing:
        def __init__(self, *arguments, **settings):
            self.con = connect(*arguments, **settings)

        def __enter__(self):
            return self

        def __exit__(self, *_):
            self.con.close()

        def execute(self, _):
            raise duckdb.IOException(f'IO Error: Cannot open file "warehouse.duckdb": {reason}')

    def held(path, *arguments, **options):
        if path == warehouse:
            raise PermissionError(13, "Permission denied")
        return path_open(path, *arguments, **options)

    monkeypatch.setattr(database, "_connect", Refusing)
    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(WarehouseError, match="another program has it open"), opening(warehouse):
        pass

"""What Prefect is given before it starts. `test_prefect.py` starts it."""

import os
import urllib.request
from pathlib import Path

import pytest

from stickyprices.pipelines.runner.orchestration import prepare_environment
from stickyprices.pipelines.workspace import Workspace

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX users and folders")


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path / "nowhere")})
    return Workspace.at(tmp_path)


def test_working_folder_that_cannot_be_used_is_left(homeless, tmp_path, monkeypatch):
    (gone := tmp_path / "gone").mkdir()
    monkeypatch.chdir(gone)
    gone.rmdir()
    prepare_environment(homeless)
    assert Path.cwd() == tmp_path


def test_user_with_no_home_gets_a_folder_in_the_workspace_and_the_next_user_another(homeless, tmp_path, monkeypatch):
    prepare_environment(homeless)
    assert os.environ.pop("PREFECT_HOME") == str(tmp_path / ".stickyprices/prefect")
    monkeypatch.setattr(os, "geteuid", lambda: 60002)
    prepare_environment(homeless)
    assert os.environ["PREFECT_HOME"] == str(tmp_path / ".stickyprices/prefect-60002")


def test_proxy_of_the_system_still_serves_once_loopback_is_exempt(homeless, monkeypatch):
    prepare_environment(homeless)
    assert "no_proxy" not in os.environ
    registry = {"https": "http://127.0.0.1:3128"}  # which Windows reads only if the environment has nothing
    monkeypatch.setattr(urllib.request, "getproxies", lambda: urllib.request.getproxies_environment() or registry)
    prepare_environment(homeless)
    assert urllib.request.getproxies() == registry | {"no": "127.0.0.1"}

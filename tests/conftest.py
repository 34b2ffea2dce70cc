import os
import shutil

import pytest
from hypothesis import settings

# The test processes share the cores, so more threads or workers in each would only wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_prefect(tmp_path_factory):
    """No test may reach the developer's Prefect server or profile."""
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's workspace, refreshed with less work. Its tests share a process, and must not change it."""
    from stickyprices.pipelines.commands.demo import write_demo
    from support import refresh

    folder = tmp_path_factory.mktemp("demo")
    write_demo(folder)
    settings = folder / "stickyprices.toml"
    settings.write_text(settings.read_text().replace("[asymmetry]", "[asymmetry]\ndraws = 19"))
    refresh(folder)
    return folder


@pytest.fixture(scope="session")
def _empty_file(tmp_path_factory):
    from stickyprices.warehouse.store import database, schema

    path = tmp_path_factory.mktemp("empty") / "warehouse.duckdb"
    with database.writing(path) as con:
        schema.migrate(con)
    return path


@pytest.fixture(autouse=True)
def _made_once(request, monkeypatch, _empty_file):
    """Making the tables is most of a small `ingest`, so all but the tests of formats copy one empty warehouse."""
    from stickyprices.warehouse.store import database

    copy = database._copy

    def copy_or_start(warehouse, draft, with_log):
        copy(warehouse, draft, with_log)
        if not draft.exists():
            shutil.copyfile(_empty_file, draft)

    if request.path.parent.name not in ("store", "released"):
        monkeypatch.setattr(database, "_copy", copy_or_start)


@pytest.fixture
def undrawn(monkeypatch):
    """Reports with empty figures, as drawing takes most of a small refresh."""
    monkeypatch.setattr("stickyprices.reports.charts.style.Chart.inline", lambda _: "")


def _has_module_fixture(item):
    return any(each[-1].scope == "module" for each in item._fixtureinfo.name2fixturedefs.values())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "demo" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("demo"))
        elif _has_module_fixture(item) and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))  # or every process would build the fixture
    # Tests that start servers go first, so that none is left waiting alone at the end.
    items.sort(key=lambda item: item.path.name not in ("test_prefect.py", "test_parallel.py"))

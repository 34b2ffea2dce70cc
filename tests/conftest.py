import gc
import os
import shutil

import pytest
from hypothesis import settings

import shortcuts
from engines import Engines

# The test processes share the cores, so more threads or workers in each would only wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

#: These open the warehouse just as the product does. They are about the file, or about what threads could change.
_ON_THE_REAL_STORE = {"store", "released", "test_faults.py", "test_next_month.py", "test_real_files.py"}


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


@pytest.fixture(scope="session", autouse=True)
def _quick_store(tmp_path_factory, _empty_file):
    """Making the tables and starting DuckDB are most of a small command, so each is done once and shared.

    Gives the functions of `database` that it has replaced.
    """
    from stickyprices.warehouse.store import database

    real = {"_copy": database._copy, "_connect": database._connect}

    def copy_or_start(warehouse, draft, with_log):
        real["_copy"](warehouse, draft, with_log)
        if not draft.exists():
            shutil.copyfile(_empty_file, draft)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "_copy", copy_or_start)
        patch.setattr(database, "_connect", Engines(real["_connect"], tmp_path_factory.mktemp("spill")).lend)
        yield real


@pytest.fixture(autouse=True)
def _real_store(request, monkeypatch, _quick_store):
    if _ON_THE_REAL_STORE.intersection(request.path.parts[-2:]):
        for name, function in _quick_store.items():
            monkeypatch.setattr(f"stickyprices.warehouse.store.database.{name}", function)


@pytest.fixture
def undrawn(monkeypatch):
    """Reports with empty figures, as drawing takes most of a small refresh."""
    shortcuts.skip_drawing(monkeypatch)


@pytest.fixture
def unreported(monkeypatch):
    """No report, and none of the stored answers that only a report reads."""
    shortcuts.skip_report(monkeypatch)


@pytest.fixture
def unanalysed(monkeypatch):
    """Refreshes that fit nothing, for tests of what is loaded."""
    shortcuts.skip_analysis(monkeypatch)


def pytest_collection_finish():
    """The libraries' objects last as long as the process, so the garbage collector need not keep going through them."""
    gc.collect()
    gc.freeze()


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

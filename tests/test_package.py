import ast
import shutil
import subprocess
import sys
import zipfile
from functools import cache

import pytest

import stickyprices.pipelines as sp
from support import ROOT

MAY_IMPORT = {
    "models": set(),
    "warehouse": set(),
    "calibration": {"models"},
    "reports": {"warehouse"},
    "pipelines": {"models", "warehouse", "calibration", "reports"},
}


#: Inside `pipelines`, each place may import those before it. Only the top modules are open to all.
LAYERS = ["sources", "analyses", "runner", "commands", "cli"]


def imports(path):
    """Each name that a module imports from our own code, in full and without `stickyprices`."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert "stickyprices" not in ast.unparse(node), f"{path}: imports of our own code are relative"
        if isinstance(node, ast.ImportFrom) and node.level:
            module = (*package[: len(package) - node.level + 1], *(node.module.split(".") if node.module else ()))
            yield from ((*module, alias.name) for alias in node.names)


@cache
def imports_under(folder):
    return {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_import_table(folder):
    assert {name[0] for name in imports_under(folder)} - {folder} == MAY_IMPORT[folder]


def test_only_a_plot_finds_a_module_by_name_and_so_escapes_the_table():
    paths = [path for folder in set(MAY_IMPORT) - {"pipelines"} for path in (ROOT / folder).rglob("*.py")]
    by_name = {path for path in paths if "import_module" in path.read_text("utf-8")}
    assert by_name == {ROOT / "models/plotting.py", ROOT / "calibration/__init__.py"}  # the second, only its own


@pytest.mark.parametrize("layer", LAYERS)
def test_no_layer_of_the_pipelines_imports_one_above_it(layer):
    above = {("pipelines", name) for name in LAYERS[LAYERS.index(layer) + 1 :]}
    assert [name for name in imports_under(f"pipelines/{layer}") if name[:2] in above] == []


def test_commands_have_a_module_each_and_import_only_each_others_public_function():
    modules = {path.stem for path in (ROOT / "pipelines/commands").glob("[a-z]*.py")}
    assert modules == {name for name in sp.__all__ if name.islower()}
    shared = [name[2:] for name in imports_under("pipelines/commands") if name[:2] == ("pipelines", "commands")]
    assert ("refresh", "refresh") in shared
    assert [name for name in shared if name != (name[0], name[0])] == []


def test_type_checkers_are_told_of_every_export():
    assert {name[-1] for name in imports(ROOT / "pipelines/__init__.py")} == set(sp.__all__)


def test_no_private_name_is_imported():
    assert [name for folder in MAY_IMPORT for name in imports_under(folder) if name[-1].startswith("_")] == []


def test_wheel_holds_every_module_and_data_file_in_one_namespace(tmp_path):
    for folder in MAY_IMPORT:
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    sources = {f"stickyprices/{p.relative_to(tmp_path).as_posix()}" for p in tmp_path.rglob("*") if p.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run([sys.executable, "-m", "build", "-wn"], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources

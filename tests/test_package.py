import ast
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT

MAY_IMPORT = {
    "models": set(),
    "warehouse": set(),
    "calibration": {"models"},
    "reports": {"warehouse"},
    "pipelines": {"models", "warehouse", "calibration", "reports"},
}


def folders_imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert "stickyprices" not in ast.unparse(node), f"{path}: imports of our own code are relative"
        if isinstance(node, ast.ImportFrom) and node.level == len(path.relative_to(ROOT).parts):
            yield from [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_import_table(folder):
    imported = {name for path in (ROOT / folder).rglob("*.py") for name in folders_imported(path)}
    assert imported - {folder} == MAY_IMPORT[folder]


def test_wheel_holds_every_module_and_data_file_in_one_namespace(tmp_path):
    for folder in MAY_IMPORT:
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    sources = {f"stickyprices/{p.relative_to(tmp_path).as_posix()}" for p in tmp_path.rglob("*") if p.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run([sys.executable, "-m", "build", "-wn"], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources

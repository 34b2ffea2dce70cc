"""The examples in the docs run as written."""

import re
import shutil

import pytest

import stickyprices.pipelines as sp
from support import ROOT

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").glob("*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("query", blocks(ROOT / "docs/warehouse.md", "sql"), ids=lambda query: query[:40])
def test_analysts_query_gives_rows(demo, query):
    assert sp.query(query, workspace=demo).height > 0


def test_every_table_is_documented(demo):
    documented = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/warehouse.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert set(documented) == set(sp.query("SHOW TABLES", workspace=demo)["name"])


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_example_runs(demo, page, tmp_path, monkeypatch, capsys):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert "shape:" in capsys.readouterr().out


def test_links_lead_to_files():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"

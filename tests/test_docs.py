"""The manual's examples run as written, its links lead somewhere, and its generated pages are up to date."""

import re
import runpy
import shutil
import tomllib

import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.settings import Settings
from support import ROOT

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
FOLDERS = ["benchmarks", "calibration", "models", "pipelines", "reports", "warehouse"]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def links(page):
    """Each link's file and anchor."""
    found = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found if "://" not in file]


def anchors(page):
    """As a git host makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_generated_reference_is_up_to_date():
    pages = runpy.run_path(ROOT / "docs/reference.py")["pages"]()
    stale = [page.name for page, text in pages.items() if page.read_text(encoding="utf-8") != text]
    assert not stale, "run `make reference`"


@pytest.mark.parametrize("query", blocks(ROOT / "docs/reference/queries.md", "sql"), ids=lambda query: query[:40])
def test_analysts_query_gives_rows(demo, query):
    assert sp.query(query, workspace=demo).height > 0


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_example_runs(demo, page, tmp_path, monkeypatch, capsys):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert "shape:" in capsys.readouterr().out


def test_example_settings_are_valid():
    for page in PAGES:
        for block in blocks(page, "toml"):
            Settings.model_validate(tomllib.loads(block))


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for file, anchor in links(page):
            assert file.exists(), f"{page.name} links to {file}"
            assert not anchor or anchor in anchors(file), f"{page.name} links to {file.name}#{anchor}"


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(PAGES) - {file for file, _ in links(index)} == {ROOT / "README.md", index}


def test_pages_that_the_source_names_exist():
    kinds = (".py", ".toml", ".html", ".sql")
    sources = [file for folder in FOLDERS for file in (ROOT / folder).rglob("*") if file.suffix in kinds]
    for source in [*sources, ROOT / "docs/csv-to-forecast.ipynb"]:
        for name in re.findall(r"docs/[\w/-]+\.\w+", source.read_text(encoding="utf-8")):
            assert (ROOT / name).exists(), f"{source.name} names {name}"

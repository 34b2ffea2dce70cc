"""The Python reference builds, and describes the whole public interface."""

import inspect
import re
import runpy
import sys
from html import unescape

import pytest

from released.interface import exported, is_ours, members
from support import ROOT


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """The body of each package's page."""
    folder, commands = tmp_path_factory.mktemp("reference"), sys.modules["stickyprices.pipelines"]
    before = set(vars(commands))
    runpy.run_path(ROOT / "docs/python_reference.py")["build"](folder, search=False)
    for name in set(commands.__all__) - before:  # for other tests, they load on first use again
        delattr(commands, name)
    files = (folder / "stickyprices").rglob("*.html")
    return {
        ".".join(file.relative_to(folder).with_suffix("").parts[1:]): file.read_text("utf-8").split("<main")[1]
        for file in files
    }


def test_every_public_name_and_method_has_its_entry_and_its_words(pages):
    for path, thing in exported():
        package, name = path.rsplit(".", 1)
        entry = pages[package].split(f'<section id="{name}">')[1].split("</section>")[0]
        if is_ours(thing):
            assert '<div class="docstring">' in entry, path
        if is_ours(thing) and inspect.isclass(thing):
            assert [each for each, _ in members(thing) if f'id="{name}.{each}"' not in entry] == [], path


def test_inherited_fields_are_described(pages):
    entry = pages["models.pricing"].split('<section id="CalvoPlusModel">')[1].split("</section>")[0]
    assert {"inflation", "volatility", "menu_cost"} <= set(re.findall(r"<strong>(\w+):</strong>", entry))


def test_no_private_spelling_or_dead_link_is_shown(pages):
    for package, page in pages.items():
        text = unescape(re.sub("<[^>]*>", "", page.split("</main>")[0]))
        assert re.findall(r"\S*(?:\w\._\w|dataframe\.frame|<function|<factory)\S*", text) == [], package
        assert set(re.findall(r'href="#([\w.]+)"', page)) <= set(re.findall(r'id="([\w.]+)"', page)), package

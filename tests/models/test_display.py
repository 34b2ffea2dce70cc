"""How tables and notes are laid out."""

import math
import re
from datetime import date
from html import unescape

import polars as pl
import pytest

from stickyprices.models.display import Excerpt, View


def cells(html):
    rows = re.findall(r"<tr>(.*?)</tr>", html)
    return [[unescape(cell) for cell in re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row)] for row in rows]


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([0.12345678, -2.5, None, math.nan], ["0.1235", "-2.5000", "", ""]),
        ([0.000123, 0.00045], ["0.000123", "0.000450"]),
        ([0.5, 0.2, 3e-9, 0.0], ["0.5000", "0.2000", "3.0e-09", "0.0000"]),
        ([1234.56, 250.0], ["1,234.6", "250.0"]),
        ([1.0, math.inf], ["1", "inf"]),
        ([1234567, None], ["1,234,567", ""]),
        ([True, False], ["yes", "no"]),
        ([date(2024, 1, 31)], ["2024-01-31"]),
    ],
)
def test_values_read_the_same_in_both_forms(values, shown):
    view = View("Title", [Excerpt("Caption", pl.DataFrame({"x": values}))])
    assert cells(view.html()) == [["x"], *([text] for text in shown)]
    assert view.text().split() == ["Title", "Caption", "x", *filter(None, shown)]


def test_users_text_is_never_markup_or_a_control_code():
    text = "<img src=x> & [bold]$1\x1b[2J"
    view = View(text, [Excerpt(text, pl.DataFrame({text: [text]}), text)], [text])
    assert "<img" not in view.html()
    assert view.html().count("&lt;img src=x&gt; &amp; [bold]$1") == 6
    assert "\x1b" not in view.text()
    assert view.text().count("<img src=x> & [bold]$1") == 6


def test_a_table_that_is_cut_says_so_and_where_the_rest_is():
    rows = pl.DataFrame({f"c{number}": range(1000) for number in range(20)})
    view = View("Title", [Excerpt("Long", rows, ".ages", 3), Excerpt("Empty", pl.DataFrame())], ["", "Beware."])
    assert [len(row) for row in cells(view.html())] == [14] * 4
    for form in (view.html(), view.text()):
        assert "(first 3 of 1,000 rows, first 14 of 20 columns, from .ages)" in form
        assert "Empty" not in form
    assert view.text().endswith("\n\n- Beware.")


def test_words_wrap_in_a_terminal_and_numbers_are_never_cut():
    words = View("Title", [Excerpt("", pl.DataFrame({"note": ["word " * 60], "x": [0.25]}))]).text()
    assert words.count("word") == 60
    assert max(map(len, words.splitlines())) <= 120
    numbers = View("Title", [Excerpt("", pl.DataFrame({f"c{number}": [123456789] for number in range(14)}))]).text()
    assert numbers.count("123,456,789") == 14

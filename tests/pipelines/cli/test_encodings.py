"""Output in an encoding that lacks some letters, as when it is redirected on Windows."""

import io
import logging
import sys

import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.cli import main


@pytest.fixture
def printed(monkeypatch):
    def run(text, form):
        for name in ("handlers", "propagate", "level"):  # put back afterwards
            monkeypatch.setattr(logger := logging.getLogger("stickyprices"), name, getattr(logger, name))
        monkeypatch.setattr(sp, "query", lambda *_, **__: pl.DataFrame({text: [text]}))
        monkeypatch.setattr(sys, "argv", ["stickyprices", "query", "SELECT 1", "--format", form])
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(output := io.BytesIO(), "cp1252", write_through=True))
        with pytest.raises(SystemExit, match="0"):
            main()
        return output.getvalue()

    return run


def test_table_shows_a_missing_letter_by_its_number(printed):
    assert printed("ryż", "table").count(rb"ry\u017c") == 2


def test_csv_loses_no_letter(printed):
    assert printed("café", "csv").decode("cp1252").split() == ["café"] * 2
    assert printed("ryż", "csv").decode("utf-8").split() == ["ryż"] * 2

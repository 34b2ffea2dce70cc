"""Kept reports, what changed between them, suppression and exports."""

import re

import polars as pl
import pytest

import stickyprices.pipelines as sp
from support import COLUMNS, inbox_workspace, panel, refresh, words, write

pytestmark = pytest.mark.usefixtures("undrawn")


def test_reports_are_kept_compared_and_rebuilt_after_the_data_change(tmp_path):
    quotes, inbox, reports = panel(months=14, shops=8), inbox_workspace(tmp_path) / "inbox", tmp_path / "reports"
    quotes.filter(pl.col("month") <= "2020-12").write_csv(inbox / "a.csv")
    first = refresh(tmp_path).report.read_text()
    quotes.filter(pl.col("month") > "2020-12").write_csv(inbox / "b.csv")
    text = words(refresh(tmp_path).report)
    before, now = (
        row["freq_up"] + row["freq_down"] for row in sp.stats(workspace=tmp_path, by="period")[[-3, -1]].to_dicts()
    )
    assert "2 new months and 1 new file" in text
    assert f"went from {before:.1%} to {now:.1%}" in text
    assert words(refresh(tmp_path).report) == text
    assert re.findall(r'href="(archive/[^"]*)"', (reports / "index.html").read_text()) == [
        "archive/run-0002.html",
        "archive/run-0001.html",
    ]
    (reports / "archive/run-0001.html").unlink()
    sp.remove("a.csv", workspace=tmp_path)
    assert sp.report(workspace=tmp_path, run=1).read_text() == first
    assert words(reports / "report.html") == text
    with pytest.raises(ValueError, match="that did: 2, 1"):
        sp.report(workspace=tmp_path, run=3)


def test_thin_cells_are_in_neither_the_report_nor_its_exports(tmp_path):
    settings = [
        "[inbox]",
        f'columns = "{COLUMNS},category=kind"',
        "[calibration]",
        "compare = []",
        "by_category = true",
    ]
    write(tmp_path / "stickyprices.toml", *settings)
    (tmp_path / "inbox").mkdir()
    name, rare = "=1+1 & 50% <b>", pl.col("item") < "006"
    quotes = panel(months=12, items=9, shops=6).with_columns(
        kind=pl.when(rare).then(pl.lit("rare")).when(item="006").then(pl.lit("small")).otherwise(pl.lit(name))
    )
    quotes.filter((pl.col("shop") < "s2") | (~rare & (pl.col("month") != "2020-12"))).write_csv(
        tmp_path / "inbox/q.csv"
    )
    text = words(refresh(tmp_path).report)
    assert "rare suppressed" in text
    assert text.count("rare ") == 2  # and "rare large shocks", in the methods
    assert "In 2020-11," in text
    sp.report(workspace=tmp_path, export=["all"])
    folder = tmp_path / "reports/exports/run-0001"
    assert {path.stem for path in folder.glob("*.csv") if "rare" in path.read_text()} == {"by_category"}
    assert pl.read_csv(folder / "by_period.csv").filter("suppressed").select("period", "freq_up", "pairs").rows() == [
        ("2020-04", None, None),  # the smallest of the others, or the total would give the last away
        ("2020-12", None, None),
    ]
    sheet = pl.read_excel(folder / "tables.xlsx", sheet_name="by_category")
    shown = sp.stats(workspace=tmp_path, by="category").filter(category=name)["freq_up"][0]
    assert sheet.select("category", "freq_up").rows() == [(name, pytest.approx(shown)), ("rare", None), ("small", None)]
    assert "'=1+1" in (folder / "by_category.csv").read_text()
    assert r"=1+1 \& 50\% \textless{}b\textgreater{} & " in (folder / "by_category.tex").read_text()
    assert (folder / "history.pdf").read_bytes().startswith(b"%PDF")
    assert len(list(folder.glob("*.svg"))) == (tmp_path / "reports/report.html").read_text().count("<figure")

    write(tmp_path / "stickyprices.toml", *settings, "[report]", "min_outlets = 7")
    text = words(sp.report(workspace=tmp_path, export=["csv"]))
    assert "all are suppressed" in text
    assert not re.search(r"\d\.\d%", text)
    assert not {"facts", "hazards", "hazard_regressions", "calibrations", "change_distribution", "history"} & {
        path.stem for path in folder.iterdir()
    }

import re

import polars as pl
import pytest

import stickyprices.pipelines as sp
from support import COLUMNS, inbox_workspace, panel, real, refresh, rows, words, write


def test_demo_report_is_whole_offline_and_labelled_synthetic(demo):
    page = (demo / "reports/report.html").read_text(encoding="utf-8")
    assert page.count("<figure") - 1 == page.count("<figcaption><b>Synthetic data.</b>") >= 5  # one chart is of US data
    assert not re.search(r'(src|href)="(?!#|data:)|url\((?!#)|<script ', page)
    assert "True against recovered" in page
    assert "Left out" not in page
    frequency = sp.stats(workspace=demo, sample="regular")["freq_up"][0]
    assert f"{frequency:.1%} of regular prices rise" in words(demo / "reports/report.html")


def test_report_comes_from_stored_results_alone(tmp_path):
    panel(months=12).write_csv(inbox_workspace(tmp_path) / "inbox/q.csv")
    first = refresh(tmp_path).report.read_text()
    (tmp_path / "inbox/q.csv").unlink()
    assert sp.report(workspace=tmp_path).read_text() == first


@pytest.mark.parametrize(
    ("months", "reason"),
    [(0, "no pairs"), (1, "no pairs"), (2, "too thin"), (3, "Too many ages"), (12, "no cost index")],
)
def test_what_cannot_be_computed_is_left_out_with_the_reason(tmp_path, undrawn, months, reason):
    inbox_workspace(tmp_path)
    if months:
        panel(months).write_csv(tmp_path / "inbox/q.csv")
    assert reason in words(refresh(tmp_path).report)


@pytest.mark.parametrize(
    ("growth", "summary"), [(1, "No price in the sample changes."), (1.1, "a change averages 9.5 log points.")]
)
def test_prices_that_never_change_are_told_from_those_that_always_do(tmp_path, undrawn, growth, summary):
    quotes = panel(months=2).with_columns(price=pl.when(month="2020-01").then(10).otherwise(10 * growth))
    quotes.write_csv(inbox_workspace(tmp_path) / "inbox/q.csv")
    assert summary in words(refresh(tmp_path).report)


def test_users_text_stays_text(tmp_path):
    text = "<img src=x>'; DROP TABLE runs; -- $x^$ {{7*7}}"
    settings = [f'title = "{text}"', "[inbox]", f'columns = "{COLUMNS},category=kind"', "[calibration]"]
    write(tmp_path / "stickyprices.toml", *settings, "by_category = true", "compare = []")
    (tmp_path / "inbox").mkdir()
    panel(months=12).with_columns(kind=pl.lit(text)).write_csv(tmp_path / "inbox" / "<img src=x>'.csv")
    page = refresh(tmp_path).report.read_text()
    assert "<img" not in page
    assert page.count("&lt;img src=x&gt;") >= 4
    assert rows(tmp_path, "SELECT DISTINCT category FROM calibrations WHERE category IS NOT NULL") == [(text,)]


def assert_best_model_is_within_two_errors(folder):
    worst = """
        SELECT max(abs(model_value - data_value) / std_error) FROM calibration_moments
        WHERE moment SIMILAR TO '.*_(up|down)' AND model = (SELECT arg_min(model, distance) FROM calibration_fits)
    """
    assert rows(folder, worst)[0][0] < 2


def test_olive_oil_with_uk_costs(tmp_path, undrawn):
    costs = ["[costs]", "weights = { AUSS = 0.4, KAB9 = 0.6 }", 'invert = ["AUSS"]', "[backtest]", "models = []"]
    write(tmp_path / "stickyprices.toml", *costs)
    files = ["quotes/ons_olive_oil.csv", "macro/ons_auss_usd_per_gbp.csv", "macro/ons_emp_awe.csv"]
    sp.ingest(map(real, files), workspace=tmp_path)
    text = words(refresh(tmp_path).report)
    assert_best_model_is_within_two_errors(tmp_path)
    assert "the model misses observed inflation by" in text
    assert rows(tmp_path, "SELECT count(*) > 200 FROM cost_path") == [(True,)]


def test_polish_scanner_data_with_no_macro_series(tmp_path, undrawn):
    columns = "period=time,item=codeIN,outlet=retID,price=prices,category=category"
    sp.ingest(real("quotes/pl_scanner.csv.gz"), workspace=tmp_path, columns=columns)
    text = words(refresh(tmp_path).report)
    assert "Left out. There is no cost index" in text
    assert_best_model_is_within_two_errors(tmp_path)
    assert "27.5% of regular prices rise and 24.4% fall" in text

import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.calibration.synthetic import economy
from stickyprices.pipelines import SettingsError
from stickyprices.pipelines.commands.demo import write_demo
from stickyprices.pipelines.settings import read_settings
from stickyprices.reports.sections.costs import terms
from support import load, panel, rows, words, write

RELEASED = (
    "# The stickyprices demo. Its quotes and costs are synthetic, from the parameters at the end of this file.",
    "[synthetic.truth]",
    '"synthetic food" = { inflation = 0.08, volatility = 0.2, menu_cost = 0.01 }',
)


@pytest.fixture
def _few_firms(monkeypatch):
    for name, count in {"_FIRMS": 25, "_ITEMS": 1}.items():
        monkeypatch.setattr(economy, name, count)


def test_demo_recovers_each_sector(demo):
    assert sp.status(workspace=demo).summary.select(pl.col("quotes") >= 200_000, "synthetic").row(0) == (True, True)
    fitted = sp.query("FROM calibrations WHERE category IS NOT NULL AND fitted", workspace=demo)
    assert fitted["true_value"].count() == fitted["std_error"].count() == 4 * 6
    assert fitted.select(((pl.col("estimate") - pl.col("true_value")) / pl.col("std_error")).abs().max()).item() < 3
    volatility = fitted.filter(parameter="volatility")
    assert volatility["estimate"].to_list() == pytest.approx(volatility["true_value"].to_list(), rel=0.03)


def test_demo_recovers_the_cost_side_and_shows_it_beside_the_truth(demo):
    found = sp.query("FROM cost_estimates WHERE model = 'random-menu-cost-fat'", workspace=demo)
    assert found["true_value"].count() == found.height == 9
    for term, estimate, error, true in found.select("term", "estimate", "std_error", "true_value").rows():
        assert abs(estimate - true) < 3 * error < 0.15, term
    assert "Cost side True Estimate Long-run pass-through 0.732" in words(demo / "reports/report.html")


def test_report_counts_the_estimates_near_the_truth_and_has_no_truth_for_real_data():
    found = [("feedback", 0.2, 0.45, 0.4), ("drift", 0.2, 0.35, 0.4), ("tax_at_once", None, None, 1), ("x", 0, 1, None)]
    names = ("term", "lower", "upper", "true_value")
    found = [dict(zip(names, row, strict=True), estimate=0.3, std_error=None) for row in found]
    table, note = terms(found)
    assert [row[1] for row in table.rows] == ["0.4", "0.4", "1", "–"]
    assert note.text.endswith("1 of 2.")
    assert [table.headings for table in terms(found[-1:])] == [["Cost side", "Estimate"]]


@pytest.mark.parametrize(
    ("line", "message"),
    [("weights = { oil = 1 }", "'oil', which has no weight"), ("feedback = 1", "synthetic.costs.feedback")],
)
def test_a_wrong_truth_is_named(tmp_path, line, message):
    with pytest.raises(SettingsError, match=message):
        read_settings(write(tmp_path / "stickyprices.toml", "[synthetic.costs]", line))


def test_demo_refuses_a_workspace_in_use(tmp_path):
    load(tmp_path, panel())
    with pytest.raises(SettingsError, match="in use"):
        write_demo(tmp_path)


@pytest.mark.usefixtures("_few_firms")
def test_demo_of_an_earlier_release_is_moved_whole(tmp_path):
    old = [write(tmp_path / "stickyprices.toml", *RELEASED), write(tmp_path / "reports/report.html", "old")]
    old += [write(tmp_path / "inbox/synthetic_quotes.csv", "old"), write(tmp_path / "inbox/mine.csv", "old")]
    old += [write(tmp_path / "producer/inbox/theirs.csv", "old")]
    load(tmp_path, panel())
    before = {path.relative_to(tmp_path): path.read_bytes() for path in old}
    write_demo(tmp_path)
    assert {name: (tmp_path / "earlier-1" / name).read_bytes() for name in before} == before
    assert rows(tmp_path / "earlier-1", "SELECT count(*) FROM quotes") == [(panel().height,)]
    assert not any((tmp_path / name).exists() for name in ("warehouse.duckdb", "inbox/mine.csv", "reports/report.html"))
    assert read_settings(tmp_path / "stickyprices.toml").taxes
    assert (tmp_path / "quotes.csv").exists()  # it is no part of the workspace


@pytest.mark.usefixtures("_few_firms")
def test_demo_keeps_edited_settings_and_starts_afresh_only_for_another_seed(tmp_path):
    settings, warehouse = tmp_path / "stickyprices.toml", tmp_path / "warehouse.duckdb"
    write_demo(tmp_path)
    warehouse.touch()
    settings.write_text(settings.read_text().replace("A devaluation in", "Mine:"))
    write_demo(tmp_path)
    assert warehouse.exists()
    settings.write_text(settings.read_text().replace("seed = 1", "seed = 2"))
    write_demo(tmp_path)
    assert not warehouse.exists()
    assert [path.name for path in tmp_path.glob("earlier*")] == ["earlier-1"]
    assert (read_settings(settings).seed, read_settings(settings).title) == (2, "Mine: a synthetic economy")

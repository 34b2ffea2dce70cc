from datetime import date

import pytest

import stickyprices.pipelines as sp
from support import real


def test_without_data_it_compares_the_model_and_says_what_it_needs(tmp_path, undrawn):
    result = sp.replicate("alvarez-neumeyer", workspace=tmp_path)
    table = result.tidy()
    assert table.columns[:6] == ["quantity", "published", "computed", "tolerance", "verdict", "note"]
    for _, published, computed, tolerance, verdict, note, *_ in table.rows():
        assert (verdict == "matches") == (abs(published - computed) <= tolerance)
        assert verdict == "matches" or note
    assert dict(table.select("quantity", "verdict").rows())["rises a year, two-hour lattice"] == "matches"
    kinds = table.filter(table["quantity"].str.starts_with("half-life"))["kind"]
    assert kinds.to_list() == ["claim", "claim", "number", "targeted"]
    assert "--data" in result.skipped[0]
    assert (tmp_path / "reports/alvarez-neumeyer.html").read_text().count("<figure") == 3


def test_argentine_cost_path_matches_independent_calculation(tmp_path, undrawn, monkeypatch):
    monkeypatch.setattr("stickyprices.calibration.replications.alvarez_neumeyer._DELAYS", (0, 0.5))
    result = sp.replicate("alvarez-neumeyer", workspace=tmp_path, data=real("macro/argentina_monthly.csv"))
    tables, (errors, timings, *_) = result.tables, result.summaries.values()
    assert (100 * errors["rmse"]).to_list() == pytest.approx([1.09, 1.53, 0.90], abs=0.01)
    assert errors["correlation"][0] == pytest.approx(0.79, abs=0.005)
    assert tables["argentina"].filter(period=date(2018, 9, 1))["freq_up"][0] == pytest.approx(0.72, abs=0.005)
    assert timings["2018-09"][1] == pytest.approx(0.57, abs=0.02)
    assert "a month late" in result.tidy()["note"][-1]

"""A result whose inputs have changed is computed again, left out or marked."""

import json

import polars as pl
import pytest

import stickyprices.pipelines as sp
from stickyprices.pipelines.settings import Settings
from stickyprices.warehouse.queries import editions
from stickyprices.warehouse.queries.overview import nothing_loaded
from stickyprices.warehouse.store import results
from support import calvo_prices, inbox_workspace, quotes_of, refresh, rows, words

pytestmark = pytest.mark.usefixtures("undrawn")


def exported(folder):
    page = sp.report(workspace=folder, export=["csv"])
    newest = max((folder / "reports/exports").iterdir(), key=lambda path: path.stat().st_mtime_ns)
    return words(page), {path.stem: pl.read_csv(path) for path in newest.iterdir()}


def test_a_report_never_mixes_results_of_different_data(tmp_path):
    inbox = inbox_workspace(tmp_path) / "inbox"
    quotes_of(calvo_prices([0.7] * 30, 6, 0), 3).write_csv(inbox / "fast.csv")
    quotes_of(calvo_prices([0.1] * 90, 6, 1), 3).with_columns(item="x" + pl.col("item")).write_csv(inbox / "slow.csv")
    refresh(tmp_path)
    sp.remove("slow.csv", workspace=tmp_path)
    sp.calibrate(workspace=tmp_path, model="calvo")
    text, tables = exported(tmp_path)
    assert "Left out: the evidence, the backtest." in text
    assert "The model in use is the Calvo model" in text
    assert not {"facts", "hazards"} & tables.keys()
    assert tables["results"]["stale"].to_list() == ["data", "data", None, None]

    last = refresh(tmp_path).run_id
    assert rows(tmp_path, f"SELECT model FROM calibration_fits WHERE run_id = {last}") == [("ss",)]
    settings = tmp_path / "stickyprices.toml"
    settings.write_text(settings.read_text() + "[evidence]\nsmall = 0.05\n")
    text, tables = exported(tmp_path)
    frequency = tables["facts"].filter(dimension="all", fact="frequency")["estimate"][0]
    assert frequency == pytest.approx(sum(tables["by_sample"]["freq_up", "freq_down"].row(0)))
    assert "Shown as they were: the evidence." in text
    assert "Facts about price changes Stale." in text
    assert {name for name in ("facts", "calibrations") if "stale" in tables[name]} == {"facts"}


def recorded(con, command="refresh", version="1", **sections):
    settings = Settings.model_validate(sections).model_dump(mode="json", by_alias=True)
    run_id = results.start_run(con, command, version, json.dumps(settings), 0, False)
    results.record_inputs(con, run_id)
    return run_id, settings


@pytest.fixture(scope="module")
def analysed():
    with nothing_loaded() as con:
        run_id, _ = recorded(con)
        for result in ("facts", "calibration_fits"):
            results.omit(con, run_id, result, "no data")
        yield con


@pytest.fixture
def con(analysed):
    analysed.begin()
    yield analysed
    analysed.rollback()


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ({"title": "New"}, set()),
        ({"evidence": {"filter": "v"}}, {"evidence"}),
        ({"backtest": {"training": 40}}, {"backtest"}),
        ({"passthrough": {"months": 3}}, {"scenarios"}),
        ({"calibration": {"sample": "all"}}, {"backtest", "fits", "scenarios"}),
        ({"measurement": {"trim_outliers": True}}, {"evidence", "backtest", "fits", "scenarios"}),
    ],
)
def test_each_result_knows_its_settings(con, sections, expected):
    run_id, today = recorded(con, **sections)
    assert {
        name for name, run in results.latest_runs(con).items() if results.staleness(con, name, run, today)
    } == expected
    assert results.analysis_is_due(con, run_id) == bool(expected)


def test_a_new_rule_for_suppression_makes_nothing_stale_but_a_refresh_fits_again(con):
    run_id, today = recorded(con, report={"min_outlets": 5})
    assert not any(results.staleness(con, name, run, today) for name, run in results.latest_runs(con).items())
    assert results.analysis_is_due(con, run_id)


def test_a_setting_that_an_earlier_release_lacked_is_no_change_until_it_is_set(con):
    con.execute("""UPDATE runs SET settings = json_merge_patch(settings, '{"calibration": {"weights": null}}')""")
    run_id, today = recorded(con)
    assert results.staleness(con, "fits", 1, today) is None
    assert results.analysis_is_due(con, run_id)
    assert results.staleness(con, "fits", 1, recorded(con, calibration={"weights": "cpi"})[1]) == "settings"


def test_a_refresh_follows_a_fit_by_hand_or_an_upgrade(con):
    assert results.analysis_is_due(con, recorded(con, version="2")[0])
    results.omit(con, recorded(con, "calibrate")[0], "calibration_fits", "no data")
    assert results.analysis_is_due(con, recorded(con)[0])


def test_evidence_of_an_edition_in_the_first_format_is_stale_if_its_files_differ(con):
    about = pl.DataFrame({"analysis_run": [2], "evidence_run": 1, "stale": False})
    recorded(con, "calibrate")
    con.execute("UPDATE runs SET input_hashes = ['new'] WHERE run_id = 2")
    editions.keep(con, 2, {"about": about, "files": pl.DataFrame({"status": ["loaded"], "sha256": "new"})})
    assert editions.of_run(con, 2)["results"]["stale"].to_list() == ["data", "data", None, None]

"""One economy is stored, and every command answers from it."""

import pytest
from polars.testing import assert_frame_equal

import stickyprices.pipelines as sp
from economies import cost_growth, levels, macro_workspace, prices_from
from shortcuts import skip_drawing
from support import load, panel, refresh, rows, write


def economy_in(folder, months=60):
    growth = cost_growth(months)
    table = levels(fx=growth[:, 0], cpi=prices_from(growth, [0.5, 0], noise=5e-4)[0])
    return macro_workspace(folder, table, model="calvo", more=["[backtest]", "models = []"])


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    folder = economy_in(tmp_path_factory.mktemp("economy"))
    with pytest.MonkeyPatch.context() as patch:
        skip_drawing(patch)
        refresh(folder)
    return folder


@pytest.fixture
def no_fitting(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("it was fitted again")

    monkeypatch.setattr("stickyprices.calibration.costs.fitting.fit_costs", refuse)
    monkeypatch.setattr("stickyprices.pipelines.analyses.economy.forecasting.rolling_forecasts", refuse)


def tidy(result):
    return result.tidy() if hasattr(result, "tidy") else result


@pytest.mark.parametrize(
    ("verb", "given"),
    [("passthrough", [0.1]), ("scenario", [{"fx": "10%"}]), ("forecast", []), ("phillips", []), ("costs", [])],
)
def test_a_command_is_a_verb_of_the_stored_economy(refreshed, no_fitting, verb, given):
    ours = getattr(sp.economy(workspace=refreshed), verb)(*given)
    assert_frame_equal(tidy(ours), tidy(getattr(sp, verb)(*given, workspace=refreshed)))


def test_commands_say_what_the_report_does(refreshed, no_fitting):
    stored = sp.query("FROM scenarios", workspace=refreshed)
    asked = sp.scenario({"fx": "10%"}, workspace=refreshed)
    assert_frame_equal(asked.select("effect", "effect_upper"), stored.select("effect", "effect_upper"))
    forecast = sp.forecast(workspace=refreshed).inflation["inflation"].to_list()
    assert forecast == sp.query("FROM forecasts", workspace=refreshed)["inflation"].to_list()


def test_after_new_data_or_settings_it_answers_as_a_fresh_calibration_would(tmp_path, caplog, unreported):
    sp.calibrate(workspace=economy_in(tmp_path))
    before = sp.costs(workspace=tmp_path)
    economy_in(tmp_path, 72)
    stale, runs = sp.costs(workspace=tmp_path), rows(tmp_path, "SELECT count(*) FROM calibration_fits")
    assert "fitted again" in caplog.text
    assert rows(tmp_path, "SELECT count(*) FROM calibration_fits") == runs
    sp.calibrate(workspace=tmp_path)
    assert_frame_equal(stale, sp.costs(workspace=tmp_path))
    assert not stale.equals(before)


def test_best_is_the_model_with_the_best_fit(tmp_path):
    """These prices change at random times, by any amount: as Calvo's do, and as no fixed menu cost's can."""
    compared = "[calibration]", 'compare = ["ss", "calvo"]', "draws = 20"
    write(tmp_path / "stickyprices.toml", *compared, 'model = "best"', "[passthrough]", "months = 1")
    load(tmp_path, panel(months=24, items=10, shops=10))
    assert sp.calibrate(workspace=tmp_path).model.name == "calvo"
    assert sp.economy(workspace=tmp_path).model == "calvo"
    assert sp.economy(workspace=tmp_path, model="ss").model == "ss"


def test_the_preset_takes_the_best_model_and_the_default_stays(tmp_path):
    from stickyprices.pipelines.workspace import Workspace

    for preset, model in (("ons", "best"), (None, "ss")):
        assert Workspace.at(sp.init(tmp_path / model, preset=preset).parent).settings.calibration.model == model

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import stats
from scipy.signal import lfilter

import stickyprices.pipelines as sp
from stickyprices.calibration.costs.backtesting import diebold_mariano, run_backtest
from stickyprices.calibration.costs.cost_side import CostOptions, CostProblem
from stickyprices.calibration.costs.history import History
from stickyprices.models import ModelError
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel
from support import load, month, quotes_of, real, write

MODEL = CalvoPlusModel(0.1, 0.2, 0.03, 1.0)


def history(count, stickiness=0.5, noise=1e-4, seasons=0.0):
    """Firms simulated one by one, behind an upstream stage, with weights 0.25 and 0.75 and pass-through 0.8."""
    rng = np.random.default_rng(0)
    growth, taxes = 0.01 + rng.standard_t(4, (count, 2)) * [0.04, 0.01], 0.03 * (np.arange(count) == 20)
    upstream = growth @ [0.2, 0.6]
    costs = upstream.mean() + lfilter([1 - stickiness], [1, -stickiness], upstream - upstream.mean()) + taxes
    changes, season = np.diff(MODEL.simulate(costs, 20_000, 1).log_prices, axis=0), np.arange(count) % 12
    inflation = changes.mean(axis=1) + noise * rng.standard_normal(count) + seasons * ((season == 0) - 1 / 12)
    return History({"fx": 0.5, "wages": 0.5}, growth, inflation, (changes > 0).mean(axis=1), taxes, season, 1 / 12)


@pytest.mark.parametrize("seasons", [0, 0.01])
def test_cost_side_is_recovered(seasons):
    problem = CostProblem(MODEL, history(120, seasons=seasons), CostOptions())
    side = problem.solve()
    found = {term: (value, error) for term, value, error in problem.table(side).rows()}
    for term, truth in {"long_run_passthrough": 0.8, "weight of fx": 0.25, "upstream_stickiness": 0.5}.items():
        assert abs(found[term][0] - truth) < 4 * found[term][1] < 0.05
    assert side.seasonal == bool(seasons)


def test_pending_is_what_later_reaches_prices():
    past = history(60)
    side = CostProblem(MODEL, past, CostOptions(seasonal=False)).solve()
    calm = {
        "growth": np.vstack([past.growth, np.tile(side.start, (60, 1))]),
        "taxes": np.append(past.taxes, np.zeros(60)),
    }
    longer = replace(past, **calm, season=np.arange(120) % 12)
    model = replace(MODEL, inflation=12 * side.retail_costs(longer)[-1])
    later = side.response(model, longer).inflation[60:] - model.inflation / 12
    assert side.response(model, past).pending[-1] == pytest.approx(later.sum(), abs=1e-6)


def test_true_model_wins_and_short_history_is_refused():
    models = {"calvo-plus": MODEL, "calvo": CalvoModel(0.1, 0.2, 3)}
    scores = run_backtest(history(90, stickiness=0), lambda _: models.copy, CostOptions(), 60).scores
    ours = scores.filter(model="calvo-plus")
    assert ours["horizon"].to_list() == [1, 3, 6]
    assert max(ours["ratio"].max(), ours["ratio_freq_up"].max()) < 0.7
    with pytest.raises(ModelError, match="needs 54 periods"):
        run_backtest(history(40), lambda _: models.copy, CostOptions())


def test_one_step_diebold_mariano_is_a_paired_t_test():
    first, second = np.random.default_rng(0).chisquare(1, (2, 200))
    assert diebold_mariano(first, second, 1) == pytest.approx(stats.ttest_rel(first, second).pvalue, abs=2e-3)


def test_changing_later_data_changes_no_earlier_forecast(tmp_path):
    rng = np.random.default_rng(1)
    growth = rng.normal(0.008, 0.01, 55)
    prices = MODEL.simulate(growth, 400, 2).log_prices

    def forecasts(name, prices, growth):
        settings = ["[costs]", "weights = { fx = 1 }", "[calibration]", 'filter = "v"', "[backtest]", "training = 30"]
        write(tmp_path / name / "stickyprices.toml", *settings)
        load(tmp_path / name, quotes_of(prices, 4))
        series = pl.DataFrame({"month": map(month, range(len(prices))), "fx": np.exp(np.append(0, growth.cumsum()))})
        load(tmp_path / name, series, "fx.csv", columns=None)
        table = sp.backtest(workspace=tmp_path / name, models=["calvo-plus"]).forecasts
        return table.sort("model", "target", "origin", "horizon")

    later = np.arange(56)[:, None] > 36  # the fit of period 36 is the last that sees nothing changed
    before = forecasts("a", prices, growth)
    after = forecasts(
        "b", (prices + later * rng.normal(0, 0.1, prices.shape))[:52], np.append(growth[:42], growth[42:51] + 0.1)
    )
    early = pl.col("origin") <= pl.date(2023, 1, 1)
    assert (before.filter(early)["forecast"] - after.filter(early)["forecast"]).abs().max() < 1e-12
    assert before.filter(early).height > 100
    assert before.filter(~early)["forecast"][0] != pytest.approx(after.filter(~early)["forecast"][0], abs=1e-6)


def test_argentina_from_typed_moments(tmp_path):
    weights = "weights = { regulated_prices = 0.1, exchange_rate = 0.4, wages = 0.5 }"
    write(tmp_path / "stickyprices.toml", "[costs]", weights, 'price_index = "core_cpi"', "estimate = false")
    sp.ingest(real("macro/argentina_monthly.csv"), workspace=tmp_path)
    sp.calibrate(workspace=tmp_path, moments={"freq_up": 0.24, "freq_down": 0.073, "size_up": 0.12, "size_down": 0.097})
    found = sp.backtest(workspace=tmp_path, models=["calvo-plus"])
    assert "full sample" in found.notes[0]
    assert found.scores.filter(horizon=1)["model"].to_list()[::4] == ["calvo", "flexible"]


def test_published_counts_are_fitted_by_category_and_mixed(tmp_path):
    write(tmp_path / "stickyprices.toml", "[costs]", 'price_index = "D7BT"')
    sp.ingest([real("published"), real("macro/ons_d7bt_cpi.csv")], workspace=tmp_path)
    fit = sp.calibrate(workspace=tmp_path, model="calvo", by_category=True)
    assert fit.model.moments().frequency == pytest.approx(0.194, abs=5e-4)
    kept = "SELECT sum(weight * exp(-estimate / 12)) FROM calibrations JOIN calibration_fits USING (category)"
    expected = 1 - sp.query(f"{kept} WHERE parameter = 'free_rate'", workspace=tmp_path).item()
    mixed = sp.passthrough(0.05, workspace=tmp_path, model="calvo", by_category=True)
    assert mixed.passthrough[0] == pytest.approx(expected, abs=1e-4)

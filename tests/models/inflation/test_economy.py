import numpy as np
import pytest

from economies import MODEL, cost_growth, history_of, prices_from
from stickyprices.models.inflation.economy import CostSide, InflationModel
from stickyprices.models.inflation.sectors import Sectors
from stickyprices.models.pricing import CalvoModel, RandomMenuCostModel, SSModel

GROWTH = cost_growth(60)
GROWTH[[20, 40], 0] = 0.5, -0.3
HISTORY = history_of(GROWTH, np.full(60, np.nan))


def project(sectors, growth=GROWTH, common=0.0, **side):
    economy = InflationModel(sectors, CostSide(np.array([0.5, 0.5]), np.ones(2, bool), **side))
    return economy, economy.project(
        economy.steady(HISTORY), growth, np.zeros(len(growth)) + common, np.zeros(len(growth))
    )


@pytest.mark.parametrize("period", [1 / 12, 1 / 4])
@pytest.mark.parametrize(
    "model",
    [SSModel(0.05, 0.12, 0.03), CalvoModel(0.1, 0.2, 3), MODEL, RandomMenuCostModel(-0.02, 0.2, 0.1, jump_share=0.5)],
    ids=lambda model: model.name,
)
def test_compiled_step_is_the_models_own_response(model, period):
    paths, exact = project(Sectors.of([model], [1], period))[1], model.cost_path_response(GROWTH.mean(axis=1), period)
    assert paths.inflation[:, 0] == pytest.approx(exact.inflation, abs=1e-4)
    if period == 1 / 12 and model.name != "ss":  # with one decision a period, the first reset is the whole change
        assert paths.rises[:, 0] == pytest.approx(exact.freq_up, abs=1e-3)
        assert paths.cuts[:, 0] == pytest.approx(exact.freq_down, abs=1e-3)


def test_feedback_follows_last_periods_prices_and_its_long_run_is_the_multiplier():
    shock = np.outer(np.arange(300) == 0, [0.1, 0.1])
    side = {"measured_share": 0.4, "price_share": 0.75}
    economy, paths = project(Sectors.flexible(1 / 12), shock, **side)
    assert paths.inflation[:3, 0] == pytest.approx(0.04 * 0.45 ** np.arange(3))
    shocked, calm = (
        project(Sectors.around(MODEL, 1 / 12), g, blend=0.8, tilt=1, **side)[1] for g in (shock, 0 * shock)
    )
    moved = (shocked.inflation - calm.inflation) @ [0.2, 0.4, 0.4]
    assert moved.sum() == pytest.approx(0.1 * economy.side.long_run_passthrough, abs=2e-5)
    assert economy.side.long_run_passthrough == pytest.approx(0.4 / 0.55)


@pytest.mark.parametrize("categories", [(), [(0.1, 1), (0.2, 3), (0.3, 1), (0.5, 2), (0.6, 1)]])
def test_sectors_keep_the_calibrated_frequency(categories):
    sectors = Sectors.around(MODEL, 1 / 12, categories)
    frequencies = np.array([model.moments().frequency for model in sectors.models])
    assert frequencies @ sectors.shares(0.7) == pytest.approx(MODEL.moments().frequency, rel=2e-3)
    assert frequencies.max() > 2.5 * frequencies.min()


@pytest.mark.parametrize("model", [SSModel(0.05, 0.2, 0.05), CalvoModel(0.05, 0.2, 1.0)])
@pytest.mark.parametrize("rate", [0.004, 0.15])
def test_firms_start_settled_at_the_first_inflation(model, rate):
    history = history_of(np.full((30, 2), rate), np.full(30, rate))
    economy = InflationModel(Sectors.of([model], [1], 1 / 12), CostSide(np.array([0.5, 0.5]), np.zeros(2, bool)))
    paths = economy.project(economy.start(history), history.growth, np.zeros(30), np.zeros(30))
    assert paths.inflation == pytest.approx(rate, abs=1e-9)


def test_calvos_firms_pass_a_shock_on_as_ever_in_a_hyperinflation():
    sectors, calm = Sectors.of([CalvoModel(0.05, 0.2, 1.0)], [1], 1 / 12), np.full((60, 2), 0.2)
    with_shock, without = (project(sectors, calm + size * np.eye(60)[40, :, None])[1].inflation for size in (0.1, 0))
    assert (with_shock - without)[40:, 0].cumsum() == pytest.approx(-0.1 * np.expm1(-np.arange(1, 21) / 12))


@pytest.mark.parametrize("period", [1 / 52, 1 / 365])
def test_a_monthly_model_changes_as_many_prices_a_month_when_it_is_followed_more_often(period):
    model = RandomMenuCostModel(0.05, 0.2, 0.1, 1.5)
    (followed,) = Sectors.of([model], [1], period).models
    assert followed.step == period
    assert followed.moments().frequency == pytest.approx(model.moments().frequency, rel=5e-3)
    assert followed.moments().size == pytest.approx(model.moments().size, rel=0.05)


def test_filter_follows_a_new_trend_and_new_seasons_across_missing_months():
    growth, months = cost_growth(240), np.arange(240)
    shift, january = 0.01 * (months >= 120), 0.002 * (months >= 120) * ((months % 12 == 0) - 1 / 12)
    inflation = prices_from(growth, [0.2, 0.2], taxes=shift, noise=5e-4)[0] + january
    inflation[[100, 101, 200]] = np.nan
    side = CostSide(np.array([0.5, 0.5]), np.zeros(2, bool), 0.4, trend_noise=0.3, first_noise=0.05, first_seasons=0.1)
    steps = InflationModel(Sectors.of([MODEL], [1], 1 / 12), side).follow(history_of(growth, inflation))[0]
    assert np.nanmean((inflation - steps.predicted)[-60:]) == pytest.approx(0, abs=7e-4)
    before, after = steps.seasons[[108, 228]]
    assert before < january[228] / 2 < after

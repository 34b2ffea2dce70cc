from dataclasses import replace

import numpy as np
import pytest

import chain_reference
from stickyprices.models import ModelError
from stickyprices.models.economies import Chain, MenuCostProcess, NormalMenuCosts, Resolution, StaticChain, solve_chain
from stickyprices.models.economies.chain import bellman_inputs
from stickyprices.models.economies.chain_kernels import bellman_step

pytestmark = pytest.mark.xdist_group("chain")

CHAIN = Chain(MenuCostProcess(0.001, 0.5), MenuCostProcess(0.002, 0.7))
COARSE = Resolution(gaps=41, aggregates=2, money=5, cost_bins=5, periods=800)


@pytest.fixture(scope="module")
def solved():
    return solve_chain(CHAIN, COARSE, frequencies=(0.35, 0.43))


@pytest.mark.parametrize(
    ("money", "exact", "third_order"),
    [
        (0.05, (0.15483, 0.00523), (0.1554, 0.0069)),
        (0.08, (0.45144, 0.10836), (0.4632, 0.1545)),
        (-0.05, (0.16475, 0.01051), (0.1655, 0.0081)),
        (-0.08, (0.37263, 0.14508), (0.3796, 0.1107)),
    ],
)
def test_static_shares_match_independent_calculation(money, exact, third_order):
    for model, expected, digits in ((StaticChain(), exact, 5), (StaticChain(order=3), third_order, 4)):
        state = model.equilibrium(money)
        assert (state.wholesalers, state.retailers) == pytest.approx(expected, abs=0.51 * 10**-digits)


def test_incentives_add_up_to_the_marginal_firms_cost():
    model = StaticChain(order=3)
    gains, state = model.incentives(0.06), model.equilibrium(0.06)
    assert gains.filter(sector="retail")["gain"].sum() == pytest.approx(state.retailers * model.retail_cost)
    assert gains.filter(sector="wholesale")["gain"].sum() == pytest.approx(state.wholesalers * model.wholesale_cost)


def test_every_equilibrium_of_one_sector_is_found():
    theta, money, highest = 7.5, 0.3, 1.1
    shares = np.linspace(0, 1, 200_001)
    gain = (np.exp((1 - theta) * money) + (theta - 1) * np.exp(money)) / theta - 1
    best = np.minimum(gain / (1 + shares * np.expm1((1 - theta) * money)) / highest, 1)
    expected = [*shares[:-2][np.diff(np.sign(best - shares))[:-1] != 0], 1]
    found = [state.retailers for state in StaticChain(retail_cost=highest, wholesale_cost=0).equilibria(money)]
    assert len(found) == 3
    assert found == pytest.approx(expected, abs=1e-4)


def test_money_is_neutral_as_costs_vanish():
    assert StaticChain(retail_cost=1e-9, wholesale_cost=1e-9).equilibrium(0.02).output == pytest.approx(0, abs=1e-12)
    swings = [
        solve_chain(CHAIN.with_medians([cost, cost]), COARSE, tolerance=1e-5).statistics(5)["gdp_deviation"]
        for cost in (1e-3, 1e-5, 1e-7)
    ]
    assert swings[0] > 10 * swings[1] > 100 * swings[2]


def test_kernel_agrees_with_plain_numpy(solved):
    for value, inputs in zip(
        solved.values, bellman_inputs(solved.chain, solved.rules, solved.space, COARSE), strict=True
    ):
        for ours, plain in zip(bellman_step(value, *inputs), chain_reference.bellman_step(value, *inputs), strict=True):
            assert ours == pytest.approx(plain, abs=1e-12)


def test_a_negative_cost_is_a_free_reset_and_no_reward(solved):
    inputs = bellman_inputs(solved.chain, solved.rules, solved.space, COARSE)[0][:-1]
    edges = np.array([-0.004, -0.002, 0.001, 0.002, 0.004, 0.009])
    value, keeping = (part[0] for part in bellman_step(solved.values[0], *inputs, edges))
    costs = np.maximum(edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(2000) + 0.5) / 2000, 0)
    losses = chain_reference.top(keeping) - keeping
    assert -value == pytest.approx(np.minimum(costs[:, None], losses[..., None]).mean(axis=-1), abs=1e-8)


def test_costs_in_levels_have_the_moments_of_their_autoregression():
    edges, moves = NormalMenuCosts.autoregression(0.003, 0.7, 0.008).discretised(60)
    costs = (edges[1:] + edges[:-1]) / 2
    slope, intercept = np.polyfit(costs, moves @ costs, 1)
    assert (intercept, slope, costs.std()) == pytest.approx((0.003, 0.7, 0.008 / 0.51**0.5), rel=0.02)
    with pytest.raises(ModelError, match="no long run"):
        NormalMenuCosts.autoregression(0.003, 1, 0.008)


def test_rules_validate_themselves_on_another_path(solved):
    run = solved.simulate(solved.random_money(3000, seed=9))
    design = np.column_stack([np.ones(len(run.known)), run.known])
    refitted = np.linalg.lstsq(design, run.path[1:, :2])[0]
    assert np.std(design @ (refitted - solved.rules.T)) < 0.05 * run.path[:, 0].std()
    assert run.frequencies == pytest.approx([0.35, 0.43], abs=0.01)
    assert solved.accuracy()["r_squared"][0] > 0.9


def test_prices_catch_up_with_money_and_faster_after_a_rise(solved):
    rise, fall = (solved.impulse_response(shock, 40, histories=40) for shock in (0.0125, -0.0125))
    assert (rise["cpi"][-1], fall["cpi"][-1]) == pytest.approx((0.0125 / 0.4, -0.0125 / 0.4), abs=1e-4)
    assert rise["cpi"][0] > -fall["cpi"][0] > 0


def test_failure_is_an_error_with_diagnostics():
    with pytest.raises(ModelError, match=r"did not settle in 3 rounds.*last moves"):
        solve_chain(CHAIN, COARSE, rounds=3)
    with pytest.raises(ModelError, match="Raise `ages` or `reach`"):
        solve_chain(CHAIN, replace(COARSE, ages=3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rounds": 0}, "rounds is 0"),
        ({"frequencies": (0.35,)}, "one for each of the 2 sectors"),
        ({"frequencies": (0.35, 0)}, "between 0 and 1"),
    ],
)
def test_a_search_that_cannot_end_is_refused(options, message):
    with pytest.raises(ModelError, match=message):
        solve_chain(CHAIN, COARSE, **options)

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from stickyprices.models import ModelError
from stickyprices.models.dsge import second_order, solve
from stickyprices.models.economies import armenian_economy, small_open_economy, state_dependent_economy
from stickyprices.models.economies.baranowski import POLAND, STATE_DEPENDENT_MEANS, PhillipsWeights, cost_slopes
from stickyprices.models.economies.igityan import upkeep
from stickyprices.models.economies.igityan_steady import steady_state
from stickyprices.models.economies.lie import INDONESIA

pytestmark = pytest.mark.xdist_group("dsge")


def test_vintages_match_independent_calculation():
    found = [replace(INDONESIA, elasticity=elasticity).vintages for elasticity in (10, 8)]
    assert [(v.shares.size, round(v.duration, 2)) for v in found] == [(9, 2.47), (9, 2.52)]
    assert (POLAND.vintages.shares.size, POLAND.vintages.duration) == (9, pytest.approx(5.424, abs=5e-4))
    assert POLAND.vintages.hazards[:3] == pytest.approx([0.0376, 0.0993, 0.1445], abs=5e-5)
    with pytest.raises(ModelError, match="Lower menu_cost"):
        _ = replace(POLAND, inflation=1e-4, menu_cost=5).vintages


@pytest.mark.parametrize("pricing", [INDONESIA, POLAND], ids=["uniform", "tangent"])
def test_hazards_are_those_of_value_iteration_on_prices(pricing):
    steady, fine, elasticity = pricing.vintages, 20, pricing.elasticity
    prices = steady.reset_price * pricing.gross_inflation ** (np.arange(-16 * fine, 2 * fine) / fine)
    unit = np.linspace(0, 1, 2001)
    cdf = pricing.free_share + (1 - pricing.free_share) * type(pricing).shape(unit)
    costs = steady.marginal_cost * pricing.menu_cost * unit
    paid = np.append(0, np.cumsum((1 - (cdf[1:] + cdf[:-1]) / 2) * np.diff(costs)))  # the mean of min(cost, loss)
    value = np.zeros(prices.size)
    for _ in range(500):
        before = -np.interp(value.max() - value, costs, paid)
        value = (prices - steady.marginal_cost) * prices**-elasticity + pricing.beta * np.append(
            [before[0]] * fine, before[:-fine]
        )
    assert value.argmax() == 16 * fine
    losses = value.max() - value[15 * fine :: -fine][: steady.hazards.size]
    assert np.interp(losses, costs, cdf) == pytest.approx(steady.hazards, abs=1e-5)


def test_calvo_economy_matches_independent_calculation():
    solution = solve(small_open_economy(stickiness="calvo"))
    assert solution.impulse_response("e_technology", 1, 1)["output"][0] == pytest.approx(0.56, abs=0.005)
    assert 4 * solution.impulse_response("e_policy", 1, 1)["inflation"][0] == pytest.approx(5.05, abs=0.005)


def test_indexed_calvo_prices_follow_the_hybrid_phillips_curve():
    path = solve(small_open_economy(stickiness="calvo", indexation=0.3)).impulse_response("e_policy", 4)
    before, now, later = path["home_inflation"][:3]
    slope = 0.41 * (1 - 0.99 * 0.59) / 0.59
    assert (1 + 0.99 * 0.3) * now == pytest.approx(0.3 * before + 0.99 * later + slope * path["marginal_cost"][1])
    with pytest.raises(ModelError, match="from 0 to 1"):
        small_open_economy(indexation=1.2)


def test_time_dependent_twin_with_a_flat_hazard_is_calvo():
    flat = replace(INDONESIA, inflation=4e-3, menu_cost=0.01, free_share=0.41)
    assert flat.vintages.hazards[:3] == pytest.approx(0.41, abs=0.01)
    twin, calvo = (
        solve(small_open_economy(flat, kind)).impulse_response("e_policy", 8) for kind in ("time-dependent", "calvo")
    )
    assert twin["output"].to_numpy() == pytest.approx(calvo["output"].to_numpy(), abs=0.02 * calvo["output"][0])


def test_reset_price_form_satisfies_the_papers_phillips_curve():
    path, means = solve(state_dependent_economy()).impulse_response("e_demand", 200), STATE_DEPENDENT_MEANS
    curve = PhillipsWeights.of(POLAND).curve(*cost_slopes(means["varphi"], means["sigma"], means["habit"]), 30)
    inflation, gap = (np.append(np.zeros(30), path[name]) for name in ("inflation", "gap"))
    leads, gaps = curve["leads"], curve["gap"]
    assert inflation[30] == pytest.approx(leads @ inflation[31 : 31 + leads.size] + gaps @ gap[29 : 29 + gaps.size])
    later = (
        curve["lags"] @ inflation[4:34][::-1]
        + leads @ inflation[35 : 35 + leads.size]
        + gaps @ gap[33 : 33 + gaps.size]
    )
    assert inflation[34] == pytest.approx(later)


@pytest.mark.parametrize("values", [{}, {"indexation": 0, "theta_d": 0.75, "eta_c": 1.4}])
def test_armenian_steady_state_is_exact_and_spending_equals_income(values):
    solution = solve(armenian_economy(), values)
    exact, levels = steady_state(solution.parameters), solution.steady_state()
    assert (
        np.abs(solution.system.residuals(solution.steady, np.array(list(solution.parameters.values())))).max() < 1e-10
    )
    assert [levels[name] for name in ("C", "K", "Q_x")] == pytest.approx(
        [exact[name] for name in ("C", "K", "Q_x")], rel=1e-12
    )
    moved = solution.simulate(dict.fromkeys(solution.system.shocks, (1e-6,)), 4)
    v = SimpleNamespace(**{name: levels[name] * np.exp(moved[name].to_numpy()) for name in levels})
    p, exchange = SimpleNamespace(**solution.parameters), v.q * v.p_c
    public = p.government_share * p.gdp_steady * np.exp(moved["government"].to_numpy())
    invested = v.I + upkeep(p, v.u) * np.append(levels["K"], v.K[:-1])
    spending = v.p_c * v.C + v.p_i * invested + public + exchange * (v.p_x * v.Q_x - v.M)
    importers = v.p_mc * v.Q_mc + v.p_mi * v.Q_mi + v.p_mx * v.Q_mx - exchange * v.M
    exporters = (exchange * v.p_x - v.p_z * v.dispersion_x) * v.Q_x
    assert spending == pytest.approx(v.Y + importers + exporters, rel=1e-9)
    assert np.ptp(spending) > 3e-8 * spending[0]


def test_asymmetry_and_skewness_vanish_with_every_block_linear():
    first, shown = solve(armenian_economy()), ["inflation", "gdp_growth"]

    def asymmetry(solution):
        up, down = (solution.impulse_response("e_policy", size, 4, shown).select(shown) for size in (0.01, -0.01))
        return (up + down).sum().row(0)

    linear = second_order(first, [])
    assert [*asymmetry(linear), *linear.skewness(shown, 500).values()] == pytest.approx([0] * 4, abs=1e-12)
    prices, output = asymmetry(second_order(first))
    assert prices > 1e-3 and output < -1e-3


@pytest.mark.parametrize(("inflation", "menu_cost", "elasticity"), [(0.003, 10, 100), (0.3, 0.05, 3000)])
def test_vintages_that_do_not_converge_are_not_blamed_on_their_number(inflation, menu_cost, elasticity):
    with pytest.raises(ModelError, match="did not converge"):
        _ = replace(POLAND, inflation=inflation, menu_cost=menu_cost, elasticity=elasticity).vintages

"""General equilibrium, against the DSGE core and the equations that it must meet."""

import math

import numpy as np
import pytest

from stickyprices.models import ModelError
from stickyprices.models.dsge import Model, solve
from stickyprices.models.policy import newton
from stickyprices.models.policy.closure import Closure
from stickyprices.models.policy.equilibrium import Equilibrium
from stickyprices.models.policy.response import foreseen_passthrough
from stickyprices.models.policy.timing import Timing
from stickyprices.models.pricing import CalvoModel, CalvoPlusModel

MENU_COSTS = CalvoPlusModel(0.03, 0.12, 0.15, 0.8)


def new_keynesian(closure, free_rate):
    """The same economy with Calvo's curve, and shocks of 0.001 that halve in six months."""
    model = Model("Open economy")
    output, inflation, rate, wage, raises = model.declare("output inflation rate real_wage raises")
    imports, policy = (model.process(name, 0.5 ** (1 / 6), 0.001) for name in ("imports", "policy"))
    beta, sigma, rho = math.exp(-0.04 / 12), closure.risk_aversion, closure.smoothing ** (1 / 3)
    kept, wages_kept, share = math.exp(-free_rate / 12), 1 - 1 / closure.wage_months, closure.import_share
    pull = (1 - wages_kept) * (1 - beta * wages_kept) / (1 + closure.wage_elasticity * closure.labour_curvature)
    cost = (1 - share) * wage + share * (sigma * output + imports)
    rule = closure.inflation_response * 12 * inflation + closure.output_response * output
    model.equation("Euler", output, output(+1) - (rate / 12 - inflation(+1)) / sigma)
    model.equation("prices", inflation, beta * inflation(+1) + (1 - kept) * (1 - beta * kept) / kept * cost)
    model.equation("raises", raises, wage - wage(-1) + inflation)
    wanted = (sigma + closure.labour_curvature) * output
    model.equation("wages", wages_kept * (raises - beta * raises(+1)), pull * (wanted - wage))
    model.equation("rule", rate, rho * rate(-1) + (1 - rho) * rule + policy)
    return solve(model)


@pytest.mark.parametrize(
    "closure", [Closure(risk_aversion=2, labour_curvature=0.5), Closure(wage_months=1, smoothing=0)]
)
def test_calvo_agrees_with_the_dsge_core(closure):
    economy, core = Equilibrium(CalvoModel(0.04, 0.15, 1.5), closure), new_keynesian(closure, 1.5)
    for shock, innovation in (("imports", "e_imports"), ("rate", "e_policy")):
        path, wanted = economy.after({shock: 0.001}, Timing(fade=6)), core.impulse_response(innovation, 60)
        for name in ("inflation", "output", "rate", "real_wage"):
            column = wanted[name].to_numpy()
            assert getattr(path, name)[: column.size] == pytest.approx(column, abs=1e-4 * np.abs(column).max())


class Given:
    """A course that is any monthly path."""

    def __init__(self, levels):
        self.path = levels

    def levels(self, count, _months):
        return np.pad(self.path, (0, count), mode="edge")[:count]


@pytest.mark.parametrize("size", [0.2, -0.2])
def test_large_shock_meets_the_equations_and_is_not_a_multiple_of_a_small_one(size):
    economy = Equilibrium(MENU_COSTS, Closure(wage_months=1))
    large, small = (economy.after({"costs": each}, Timing(announced=2)) for each in (size, size / 1000))
    prices, push = np.cumsum(large.inflation), size * Timing(announced=2, fade=6).levels(240, 1)
    costs = prices + 0.75 * large.real_wage + 0.25 * large.output + push
    assert foreseen_passthrough(MENU_COSTS, 0.5, Given(costs / 0.5), 60) * 0.5 == pytest.approx(prices[:61], abs=1e-6)
    assert abs(large.inflation[2] / (1000 * small.inflation[2]) - 1) > 0.05


def test_lasting_shock_gets_a_longer_horizon():
    path = Equilibrium(MENU_COSTS, Closure()).after({"costs": 0.01}, Timing(fade=30))
    assert path.output.size == 480
    assert abs(path.output[-1]) < 1e-3 * abs(path.output).max()


def test_failure_to_converge_is_an_error(monkeypatch):
    with pytest.raises(ModelError, match="No equilibrium was found"):
        newton.solve_path(lambda path: path**2 + 1, np.ones(2), np.eye(2), 1e-6)
    monkeypatch.setattr(newton, "_MOST_TRIALS", 1)
    with pytest.raises(ModelError, match="No equilibrium was found"):
        Equilibrium(MENU_COSTS, Closure()).after({"costs": 0.2}, Timing())


def test_a_rule_that_leaves_inflation_open_is_refused():
    with pytest.raises(ModelError, match="inflation_response is 1, but must be above 1"):
        Closure(inflation_response=1)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import toeplitz

from stickyprices.models import ModelError
from stickyprices.models.dsge import BlanchardKahnError, Model, exp, log_likelihood, second_order, smooth, solve

pytestmark = pytest.mark.xdist_group("dsge")


def new_keynesian():
    model = Model("New Keynesian")
    gap, inflation, rate = model.declare("gap inflation rate")
    response, slope = model.parameter("response", 1.5), model.parameter("slope", 0.1)
    demand, supply = model.process("demand", 0.8, 1), model.process("supply", 0.5, 0.3)
    model.equation("IS curve", gap, gap(+1) - rate + inflation(+1) + demand)
    model.equation("Phillips curve", inflation, 0.99 * inflation(+1) + slope * gap + supply)
    model.equation("Taylor rule", rate, response * inflation)
    return model


def growth(alpha=0.36, beta=0.96):
    """Brock and Mirman's economy, in levels. Exactly, capital = alpha beta exp(technology) capital(-1) ^ alpha."""
    model = Model("Growth")
    technology, capital, consumption = (
        model.process("technology", 0.9, 0.05),
        model.variable("k", 0.2),
        model.variable("c", 0.4),
    )
    with model.block("saving"):
        model.equation(
            "Euler", 1 / consumption, beta * alpha * exp(technology(+1)) * capital ** (alpha - 1) / consumption(+1)
        )
    model.equation("resources", consumption + capital, exp(technology) * capital(-1) ** alpha)
    return model


@given(st.floats(1.05, 4), st.floats(0.01, 1), st.floats(0, 0.95))
def test_first_order_matches_undetermined_coefficients(response, slope, rho):
    path = solve(new_keynesian(), {"response": response, "slope": slope, "rho_demand": rho}).impulse_response(
        "e_demand", 5
    )
    impact = slope / ((1 - rho) * (1 - 0.99 * rho) + slope * (response - rho))
    assert path["inflation"].to_numpy() == pytest.approx(impact * rho ** np.arange(5), abs=1e-9)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"response": 0.5}, r"many solutions.*modulus 0\.\d+.*inflation"),
        ({"rho_demand": 1.02}, r"no stable.*1\.0200.*demand"),
    ],
)
def test_blanchard_kahn_failures_name_roots_and_variables(values, message):
    with pytest.raises(BlanchardKahnError, match=message):
        solve(new_keynesian(), values)


def test_mistakes_in_a_model_are_named():
    model = Model("Broken")
    x, y = model.declare("x y")
    model.equation("first", x, 0.5 * x(-1) + y)
    with pytest.raises(ModelError, match="1 equations for 2 variables"):
        solve(model)
    model.equation("again", 2 * x, x(-1) + 2 * y)
    with pytest.raises(ModelError, match=r"'(first|again)', '(first|again)' repeat"):
        solve(model)
    with pytest.raises(ModelError, match="no parameter 'rho'"):
        solve(new_keynesian(), {"rho": 1})


def test_filter_and_smoother_match_the_joint_normal():
    solution, rng = solve(new_keynesian()), np.random.default_rng(0)
    data = {name: np.where(rng.random(12) < 0.25, np.nan, rng.normal(size=12)) for name in ("gap", "inflation")}
    loadings = solution.on_shocks[solution.indices(list(data))]
    processes = [sd**2 / (1 - rho**2) * toeplitz(rho ** np.arange(12)) for rho, sd in ((0.8, 1), (0.5, 0.3))]
    covariance = sum(np.kron(np.outer(b, b), v) for b, v in zip(loadings.T, processes, strict=True))
    covariance += np.diag(np.repeat([0.04, 0], 12))
    values = np.concatenate(list(data.values()))
    seen = ~np.isnan(values)
    normal = stats.multivariate_normal(cov=covariance[np.ix_(seen, seen)])
    assert log_likelihood(solution, data, {"gap": 0.2}) == pytest.approx(normal.logpdf(values[seen]), abs=1e-9)
    found = smooth(solution, data, {"gap": 0.2})
    demand = np.kron(loadings[:, 0], processes[0])[:, seen] @ np.linalg.solve(normal.cov, values[seen])
    assert found.variables["demand"].to_numpy() == pytest.approx(demand, abs=1e-9)
    parts = found.decomposition.filter(variable="inflation")["contribution"].to_numpy().reshape(3, 12)
    assert parts.sum(axis=0)[seen[12:]] == pytest.approx(values[12:][seen[12:]], abs=1e-9)


def test_shocks_are_recovered_from_the_paths_they_made():
    solution, shocks = solve(new_keynesian()), {"e_demand": [1, -2, 0.5], "e_supply": [0, 0.3, -1]}
    path = solution.simulate(shocks)
    found = solution.shocks_for({name: path[name] for name in ("gap", "rate")}, list(shocks))
    assert np.array(list(found.values())) == pytest.approx(np.array(list(shocks.values())))
    with pytest.raises(ModelError, match="cannot steer"):
        solution.shocks_for({"inflation": [1], "rate": [1]}, list(shocks))


def test_second_order_is_the_expansion_of_the_exact_rule():
    first = solve(growth())
    second, row, level = second_order(first), first.indices(["k"])[0], (0.36 * 0.96) ** (1 / 0.64)
    slopes = np.array([0.9, 0.36 / level, 1])  # of log capital, in technology(-1), capital(-1) and the shock
    assert first.rule[row] == pytest.approx(level * slopes, abs=1e-11)
    assert second.quadratic[row] == pytest.approx(
        level * np.outer(slopes, slopes) - np.diag([0, 0.36 / level, 0]), abs=1e-10
    )
    assert second.risk == pytest.approx(0, abs=1e-12)


def test_risk_correction_is_that_of_a_lognormal_claim():
    model = Model("Claim")
    dividend = model.process("dividend", 0.5, 0.1)
    model.define("price", exp(3 * dividend(+2)), 1)
    assert second_order(solve(model)).risk[1] == pytest.approx(9 * 0.1**2 * (1 + 0.5**2))


def test_generalised_response_from_a_state_is_the_mean_over_draws():
    second, state = second_order(solve(growth())), {"technology": 0.2, "k": 0.03}
    exact, drawn = (second.impulse_response("e_technology", 0.1, 6, state=state, draws=n)["k"] for n in (0, 20_000))
    assert drawn.to_numpy() == pytest.approx(exact.to_numpy(), rel=3e-3)
    usual = second.impulse_response("e_technology", 0.1, 6)["k"]
    assert exact[0] / usual[0] == pytest.approx(1 + (0.9 * 0.2 + 0.36 * 0.03 / 0.19) / 1.05, abs=1e-3)


def test_only_named_blocks_keep_their_curvature():
    first = solve(growth())
    parts = [second_order(first, [name]).quadratic for name in ("saving", "main")]
    assert min(np.abs(part).max() for part in parts) > 0.1
    assert sum(parts) == pytest.approx(second_order(first).quadratic)
    with pytest.raises(ModelError, match="no block 'prices'"):
        second_order(first, ["prices"])

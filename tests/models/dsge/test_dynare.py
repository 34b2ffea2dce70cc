"""Against Dynare's output for the exported models. dynare/remake.py makes the fixtures."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import dsge_cases as cases
from stickyprices.models.dsge import Model, log_likelihood, second_order, solve, to_dynare

pytestmark = pytest.mark.xdist_group("dsge")
solved = cache(cases.solved)


def dynare(name):
    return np.load(Path(__file__).parent / "dynare" / f"{name}.npz")


@pytest.mark.parametrize("name", cases.MODELS)
def test_decision_rules(name):
    ours, theirs = solved(name).tidy(), dynare(name)
    assert ours.select(solved(name).system.shocks).to_numpy() == pytest.approx(theirs["on_shocks"], abs=1e-8)
    shared = [index for index, state in enumerate(theirs["states"]) if not state.startswith("AUX")]
    assert len(shared) >= 2
    columns = [f"{state}(-1)" for state in theirs["states"][shared]]
    assert ours.select(columns).to_numpy() == pytest.approx(theirs["on_states"][:, shared], abs=1e-8)


@pytest.mark.parametrize("name", cases.MODELS)
def test_variances_and_their_decompositions(name):
    solution, theirs = solved(name), dynare(name)
    assert solution.moments()["std_dev"].to_numpy() ** 2 == pytest.approx(theirs["variance"], rel=1e-8, abs=1e-12)
    count, moving = len(solution.names), theirs["variance"] > 1e-12
    long_run = solution.variance_decomposition()["share"].to_numpy().reshape(count, -1)
    assert long_run[moving] == pytest.approx(theirs["long_run"][moving], abs=1e-8)
    shares = solution.variance_decomposition(cases.HORIZONS)["share"].to_numpy().reshape(3, count, -1).swapaxes(0, 1)
    moving &= np.abs(solution.on_shocks[:count] * solution.deviations).max(axis=1) > 1e-9
    assert shares[moving] == pytest.approx(theirs["conditional"][moving], abs=1e-8)


@pytest.mark.parametrize("name", cases.OBSERVED)
def test_log_likelihood_with_missing_values(name):
    assert log_likelihood(solved(name), cases.observations()) == pytest.approx(dynare(name)["log_likelihood"], abs=1e-6)


@pytest.mark.parametrize("name", cases.CURVED)
def test_pruned_path(name):
    first = solved(name)
    shocks = dict(zip(first.system.shocks, cases.shocks(first).T, strict=True))
    assert second_order(first).path(shocks).drop("period").to_numpy() == pytest.approx(dynare(name)["path"], abs=1e-7)


def test_second_order_rule():
    ours, theirs = second_order(solved("igityan")), dynare("igityan")
    points = cases.waves(3, ours.quadratic.shape[1])
    assert np.einsum("pi,vij,pj->pv", points, ours.quadratic, points) == pytest.approx(theirs["quadratic"], abs=1e-7)
    assert ours.risk == pytest.approx(theirs["risk"], abs=1e-7)


def test_names_that_dynare_reserves_get_an_underscore():
    model = Model("Reserved")
    growth, taken = model.process("growth", 0.5, 0.1), model.variable("growth_")
    model.equation("value", taken, model.parameter("Discount", 0.9) * growth(+1))
    text = to_dynare(solve(model))
    assert "var growth__ growth_;" in text and "Discount_ = 0.9;" in text
    assert "growth_ - Discount_*growth__(+1) = 0;" in text
    assert "// growth is called growth__" in text

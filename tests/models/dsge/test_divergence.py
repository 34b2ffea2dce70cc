import pytest

from stickyprices.models import ModelError
from stickyprices.models.dsge import Model, log_likelihood, second_order, solve

pytestmark = pytest.mark.xdist_group("dsge")


def test_a_discounted_sum_of_squares_that_diverges_is_an_error():
    model = Model("Squares")
    state, total = model.process("state", 1 + 9e-7, 1), model.variable("total")
    model.equation("sum", total, state**2 + total(+1) / (1 + 1.2e-6))
    with pytest.raises(ModelError, match="do not converge"):
        second_order(solve(model))


def test_a_random_walk_has_no_stationary_start():
    model = Model("Walk")
    model.process("state", 1, 1)
    with pytest.raises(ModelError, match="unit root"):
        log_likelihood(solve(model), {"state": [0.0, 1.0]})

"""The fast ways to a rule and a likelihood give what the slow ways do."""

import numpy as np
import pytest
from scipy import stats

from stickyprices.models.dsge import BlanchardKahnError, log_likelihood, solve
from stickyprices.models.dsge.first_order import by_doubling, by_schur
from stickyprices.models.economies import hybrid_economy, small_open_economy, state_dependent_economy


def linearised(solution, **changes):
    values = np.fromiter((solution.parameters | changes).values(), float)
    return solution.system, solution.system.jacobian(solution.steady, values)


@pytest.mark.parametrize("economy", [hybrid_economy, state_dependent_economy, small_open_economy])
def test_doubling_gives_the_rule_of_the_schur_decomposition(economy):
    system = linearised(solve(economy()))
    expected = by_schur(*system)[0]
    assert by_doubling(*system)[0] == pytest.approx(expected, abs=1e-10 * np.abs(expected).max())


@pytest.mark.parametrize("change", [{"phi_pi": 0.5}, {"phi_pi": 0.9999}, {"rho_demand": 1.001}, {"rho_demand": 1.5}])
def test_doubling_gives_no_rule_where_there_is_none_or_many(change):
    system = linearised(solve(hybrid_economy()), **change)
    assert by_doubling(*system) is None
    with pytest.raises(BlanchardKahnError):
        by_schur(*system)


def test_gaps_after_the_gains_have_settled_keep_the_exact_likelihood():
    solution, names, periods = solve(hybrid_economy()), ["gap", "inflation", "rate"], 120
    data = np.random.default_rng(0).normal(size=(periods, 3))
    data[40, 1] = data[60:110, 0] = data[115] = np.nan
    motion, lagged, seen = np.zeros((5, 5)), [solution.covariance()], solution.indices(names)
    motion[:, solution.system.states] = solution.on_states
    for _ in range(periods):
        lagged.append(motion @ lagged[-1])
    blocks = [each[np.ix_(seen, seen)] for each in lagged]
    whole = np.block([[blocks[t - s] if t >= s else blocks[s - t].T for s in range(periods)] for t in range(periods)])
    known = np.isfinite(data.ravel())
    expected = stats.multivariate_normal(cov=whole[np.ix_(known, known)]).logpdf(data.ravel()[known])
    assert log_likelihood(solution, dict(zip(names, data.T, strict=True))) == pytest.approx(expected, rel=1e-10)

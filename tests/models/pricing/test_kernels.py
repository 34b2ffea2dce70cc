import numpy as np
import pytest
from scipy.stats import norm

from stickyprices.models.pricing.diffusion import panel_nodes
from stickyprices.models.pricing.innovations import Innovations
from stickyprices.models.pricing.kernels import mixture_density


@pytest.mark.parametrize("deviation", [0.003, 0.2])
@pytest.mark.parametrize("drift", [-0.02, 0.0, 0.05])
def test_skipping_far_gaps_changes_neither_densities_nor_sums_over_time(deviation, drift):
    nodes, weights = panel_nodes([-0.3, 0.0, 0.1], [170, 60])
    innovations, rng = Innovations(drift, (0.9, 0.1), (deviation, 2 * deviation)), np.random.default_rng(0)
    moves = nodes - nodes[:, None] + drift
    density = 0.9 * norm.pdf(moves, 0, deviation) + 0.1 * norm.pdf(moves, 0, 2 * deviation)
    assert np.abs(innovations.density(nodes, nodes) - density).max() < 1e-11
    stays, flows, same = rng.uniform(0.9, 1, nodes.size), rng.random((nodes.size, 2)), np.eye(nodes.size)
    expected = np.linalg.solve(same - stays[:, None] * density * weights, flows)
    assert innovations.worth(nodes, weights, stays, flows) == pytest.approx(expected, rel=1e-11)
    expected = np.linalg.solve(same - density.T * weights * stays, flows[:, 0])
    assert innovations.settled(nodes, weights * stays, flows[:, 0]) == pytest.approx(expected, rel=1e-11)


def test_the_vectorised_exponential_keeps_thirteen_digits():
    ends = np.linspace(-9.4, 9.4, 10_001)
    found = mixture_density(np.zeros(1), ends, np.ones(1), np.ones(1))[0]
    assert np.abs(found / (np.exp(-(ends**2) / 2) / np.sqrt(2 * np.pi)) - 1).max() < 5e-14

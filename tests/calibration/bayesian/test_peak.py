import math

import numpy as np
import polars as pl
import pytest
from scipy import stats
from scipy.optimize import minimize

from stickyprices.calibration.bayesian import Beta, Gamma, InverseGamma, Normal, Problem, Uniform, estimate, peak
from stickyprices.calibration.bayesian.chain import started
from stickyprices.calibration.workers import in_turn
from stickyprices.models import ModelError


def with_likelihood(function, **priors):
    class Known(Problem):
        def log_likelihood(self, values):
            return function(**values)

    return Known(None, priors, pl.DataFrame())


def cut_off(x):
    """It rises up to 1, past which the model has no solution."""
    if x > 1:
        raise ModelError("many solutions")
    return 5 * x


def test_a_search_that_ends_at_an_edge_says_so(caplog):
    posterior = estimate(with_likelihood(cut_off, x=Normal(0, 1)), 100, workers=in_turn)
    assert "did not converge: it ended at the edge" in caplog.text and math.isnan(posterior.log_laplace)


def test_a_search_that_stalls_in_a_trough_goes_on_to_a_peak(caplog, monkeypatch):
    monkeypatch.setattr(peak, "_searched", lambda loss, point: minimize(loss, point).x)  # it needs a slope
    found, _ = with_likelihood(lambda x: 2 * x**2 - x**4, x=Normal(0, 1)).mode()
    assert abs(found[0]) == pytest.approx(0.75**0.5, abs=1e-3) and not caplog.text


def test_a_search_that_runs_out_of_steps_says_so_again_when_resumed(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(peak, "_searched", lambda loss, point: point)
    problem = with_likelihood(lambda x: -((x - 3) ** 2), x=Normal(0, 1))
    assert problem.mode()[0] < 1 and "could still rise" in caplog.text
    for _ in range(2):
        caplog.clear()
        assert math.isnan(estimate(problem, 100, workers=in_turn, checkpoint=tmp_path / "chains.npz").log_laplace)
        assert "did not converge" in caplog.text


def test_laplace_uses_the_true_curvature_where_the_proposal_does_not():
    problem = with_likelihood(lambda x: 0.45 * x**2, x=Normal(0, 1))  # the posterior is normal, with variance 10
    assert estimate(problem, 100, workers=in_turn).log_laplace == pytest.approx(math.log(10) / 2, abs=1e-5)


def test_a_chain_never_starts_where_the_density_is_zero():
    with pytest.raises(ModelError, match="No point near the mode"):
        started(lambda point: -math.inf if point.any() else 0.0, np.zeros(2), np.eye(2), [0])


@pytest.mark.parametrize(
    ("kind", "mean", "sd"),
    [
        (Beta, 0.5, 0.5),
        (Normal, 0, -1),
        (Normal, 0, math.inf),
        (Gamma, 1, math.inf),
        (Uniform, 0, math.inf),
        (InverseGamma, 1, 1e-4),
    ],
)
def test_a_prior_without_a_density_is_refused(kind, mean, sd):
    with pytest.raises(ModelError, match="deviation"):
        kind(mean, sd)


def test_an_inverse_gamma_may_have_no_variance():
    square = stats.invgamma(1, scale=0.25 / math.pi)
    assert InverseGamma(0.5, math.inf).log_density(0.3) == pytest.approx(square.logpdf(0.09) + math.log(0.6))


@pytest.mark.parametrize("start", [0, 1, 1.5, math.nan])
def test_a_start_outside_the_support_is_named(start):
    with pytest.raises(ModelError, match=r"share is .* between 0 and 1"):
        with_likelihood(lambda share: 0.0, share=Beta(0.5, 0.1)).mode({"share": start})

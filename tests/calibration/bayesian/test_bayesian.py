import logging
import math
import subprocess
import sys
import time
import warnings

import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

from stickyprices.calibration.bayesian import Beta, Gamma, InverseGamma, Normal, Problem, Uniform, estimate
from stickyprices.calibration.replications.baranowski import PRIORS
from stickyprices.calibration.workers import in_turn
from stickyprices.models import ModelError
from stickyprices.models.dsge import Model, solve
from stickyprices.models.economies import hybrid_economy

pytestmark = pytest.mark.xdist_group("dsge")
Y = np.sin(np.arange(20) ** 2) + 0.7


def normal_mean():
    model = Model("Mean")
    model.define("y", model.parameter("mean") + model.shock("e", 1))
    return Problem(model, {"mean": Normal(0, 0.5)}, pl.DataFrame({"y": Y}))


@pytest.mark.parametrize(
    "prior", [Normal(1, 2), Beta(0.7, 0.1), Gamma(1.3, 0.15, lower=1), InverseGamma(0.5, 0.2), Uniform.between(1, 3)]
)
def test_priors_have_their_mean_and_deviation(prior):
    total, mean, square = (
        integrate.quad(lambda x, n=n: x**n * math.exp(prior.log_density(x)), *prior.support)[0] for n in range(3)
    )
    assert (total, mean, square - mean**2) == pytest.approx((1, prior.mean, prior.sd**2), rel=1e-6)


def test_conjugate_posterior_and_marginal_likelihood_and_arviz_agrees(tmp_path):
    posterior = estimate(normal_mean(), 1500, warmup=200, workers=in_turn)
    row, evidence = posterior.tidy().row(0, named=True), stats.multivariate_normal(cov=np.eye(20) + 0.25).logpdf(Y)
    assert row["mode"] == pytest.approx(Y.sum() / 24, abs=1e-4)
    assert (row["estimate"], row["std_error"]) == pytest.approx((Y.sum() / 24, 24**-0.5), abs=0.025)
    assert posterior.log_laplace == pytest.approx(evidence, abs=1e-4)
    assert posterior.log_marginal_likelihood == pytest.approx(evidence, abs=0.1)
    with warnings.catch_warnings(action="ignore"):
        import arviz
    posterior.save(tmp_path / "draws.npz")
    opened = arviz.convert_to_inference_data(dict(np.load(tmp_path / "draws.npz")))
    assert row["r_hat"] == pytest.approx(float(arviz.rhat(opened)["mean"]), abs=1e-8)
    assert row["effective_size"] == pytest.approx(float(arviz.ess(opened)["mean"]), rel=0.02)
    assert [row["lower"], row["upper"]] == pytest.approx(arviz.hdi(opened, 0.9)["mean"].to_numpy())


def test_posterior_covers_known_parameters():
    truth, rng = solve(hybrid_economy()), np.random.default_rng(0)
    shocks = {
        name: sd * stats.zscore(rng.standard_normal(150))
        for name, sd in zip(truth.system.shocks, truth.deviations, strict=True)
    }
    data = truth.simulate(shocks).select("gap", "inflation", "rate")
    priors = {name: PRIORS["hybrid"][name] for name in ("theta", "smoothing", "rho_demand", "sd_e_supply")}
    posterior = estimate(Problem(truth.model, priors, data), 800, workers=in_turn)
    for row in posterior.tidy().to_dicts():
        assert (
            abs(row["estimate"] - truth.parameters[row["parameter"]])
            < 3 * row["std_error"]
            < 1.5 * priors[row["parameter"]].sd
        )
    band = posterior.impulse_response("e_policy", 1, count=40).filter(variable="gap").row(0, named=True)
    assert band["lower"] < truth.impulse_response("e_policy", 1)["gap"][0] < band["upper"]


def test_flat_direction_does_not_stop_the_mode_or_the_chains():
    problem = normal_mean()
    problem.model.parameter("unused", 0.5)
    flat = Problem(problem.model, {**problem.priors, "unused": Uniform.between(0, 1)}, problem.data)
    assert estimate(flat, 600, workers=in_turn).draws["unused"].std() == pytest.approx(12**-0.5, abs=0.05)
    with pytest.raises(ModelError, match=r"starting values.*many solutions"):
        Problem(hybrid_economy(), {"phi_pi": Normal(0.5, 0.1)}, pl.DataFrame({"gap": Y})).mode()


def test_killed_run_goes_on_to_the_same_draws(tmp_path, caplog):
    saved = tmp_path / "chains.npz"
    run = f"estimate(normal_mean(), 10**6, chains=1, warmup=100, checkpoint={str(saved)!r})"
    child = subprocess.Popen([sys.executable, "-c", f"exec(open({__file__!r}).read()); {run}"])
    try:
        while not saved.exists():
            assert child.poll() is None
            time.sleep(0.02)
    finally:
        child.kill()
        child.wait()
    with caplog.at_level(logging.INFO, "stickyprices"):
        resumed = estimate(normal_mean(), 2300, chains=1, warmup=100, checkpoint=saved)
    assert "Resuming after" in caplog.text
    assert np.array_equal(resumed.points, estimate(normal_mean(), 2300, chains=1, warmup=100).points)

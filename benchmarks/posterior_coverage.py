"""How often 90% HPD intervals hold parameters drawn from the prior, in the hybrid Polish model on 80 quarters.

python benchmarks/posterior_coverage.py
"""

import logging
from functools import partial

import numpy as np
import polars as pl
from scipy import stats

from stickyprices.calibration.bayesian import Beta, Problem, estimate
from stickyprices.calibration.workers import in_turn, on_local_cores
from stickyprices.models.dsge import solve
from stickyprices.models.economies import hybrid_economy

SAMPLES = 100
PRIORS = {"theta": Beta(0.66, 0.1), "backward": Beta(0.4, 0.15), "habit": Beta(0.7, 0.1), "smoothing": Beta(0.7, 0.1)}
PRIORS |= {"rho_demand": Beta(0.5, 0.15), "sd_e_supply": Beta(0.4, 0.1)}


def drawn(prior, rng):
    total = prior.mean * (1 - prior.mean) / prior.sd**2 - 1
    return stats.beta.rvs(prior.mean * total, (1 - prior.mean) * total, random_state=rng)


def covered(seed):
    logging.disable(logging.WARNING)
    rng, model = np.random.default_rng(seed), hybrid_economy()
    truth = solve(model, {name: drawn(prior, rng) for name, prior in PRIORS.items()})
    shocks = {name: rng.normal(0, truth.parameters[f"sd_{name}"], 280) for name in model.shocks}
    data = truth.simulate(shocks).select("gap", "inflation", "rate").tail(80)
    table = estimate(Problem(model, PRIORS, data), 2000, seed=seed, workers=in_turn).tidy()
    return {
        row["parameter"]: row["lower"] <= truth.parameters[row["parameter"]] <= row["upper"] for row in table.to_dicts()
    }


if __name__ == "__main__":
    shares = pl.DataFrame(list(on_local_cores([partial(covered, seed) for seed in range(SAMPLES)]))).mean()
    print(shares, f"All: {shares.mean_horizontal()[0]:.1%}", sep="\n")

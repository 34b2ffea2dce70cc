"""Posterior evaluations, and a second-order solution with its generalised responses, beside Dynare on the same models.

    python benchmarks/dsge_speed.py POLAND.csv [--posteriors]

The file has quarterly real_gdp, cpi and interest_rate. Dynare's times leave out its start-up and its preprocessor.
Posteriors are timed in batches, and the best counts on each side.
It needs Debian's packages dynare and octave-io. `--posteriors` leaves out the responses, which take Dynare minutes.
"""

import sys
from time import process_time
from timeit import repeat

import numpy as np
import polars as pl
from dynare_runs import OBJECTIVE, likelihood_commands, run_dynare
from timing import median_seconds, show

from stickyprices.calibration.replications import baranowski
from stickyprices.models.dsge import second_order, solve
from stickyprices.models.economies import armenian_economy
from stickyprices.models.economies.baranowski import HYBRID_MEANS, STATE_DEPENDENT_MEANS

SHAPES = {"Beta": "beta_pdf", "Gamma": "gamma_pdf", "Normal": "normal_pdf", "InverseGamma": "inv_gamma_pdf"}
BATCHES, EVALUATIONS, DRAWS, PERIODS = 10, 30, 25_000, 13
LOOP = f"""
verbatim;
seconds = Inf; for batch = 1:{BATCHES}, began = cputime; for n = 1:{EVALUATIONS}
    value = {OBJECTIVE};
end, seconds = min(seconds, (cputime - began) / {EVALUATIONS}); end
end;
"""


def posterior(name, problem, means):
    """Dynare cannot solve the vintages again at each draw, so it keeps them fixed. Ours does solve them."""
    solution = problem.solution(means)
    priors = {key: prior for key, prior in problem.priors.items() if key in solution.parameters}
    lines = [
        f"{key.replace('sd_', 'stderr ')}, {means[key]}, , , {SHAPES[type(p).__name__]}, {p.mean}, {p.sd}"
        + (f", {p.lower}" if getattr(p, "lower", 0) else "")
        for key, p in priors.items()
    ]
    commands = likelihood_commands(problem.data, lines) + LOOP
    seconds, value = run_dynare(solution, commands, "[seconds, -value]", problem.data)
    ours = problem.log_likelihood(means) + sum(prior.log_density(means[key]) for key, prior in priors.items())
    if abs(ours - value) > 1e-3:
        raise SystemExit(f"The log posteriors differ: {ours} and {value}")
    point = problem.point(means)
    count = 30 * EVALUATIONS
    own = min(repeat(lambda: problem.log_density(point), timer=process_time, number=count, repeat=BATCHES)) / count
    show(f"{name}: {1 / own:.0f} a second against {1 / seconds:.0f}, times faster", seconds / own)


def responses():
    model, shown = armenian_economy(), ["inflation", "gdp_growth"]

    def work():
        return second_order(solve(model)).impulse_response("e_policy", None, PERIODS, shown, draws=DRAWS)

    options = f"order=2, pruning, irf={PERIODS}, replic={DRAWS}, drop=0, irf_shocks=(e_policy), nomoments, nograph"
    commands = f"verbatim; tic; end;\nstoch_simul({options}, noprint) {' '.join(shown)};\nverbatim; seconds = toc; end;"
    seconds, *theirs = run_dynare(
        solve(model), commands.replace("; end;", ";\nend;"), "[seconds, oo_.irfs.inflation_e_policy]"
    )
    if np.abs(work()["inflation"].to_numpy() - theirs).max() > 0.02:
        raise SystemExit("The responses differ by more than their sampling error.")
    own = median_seconds(work, 3)
    show(f"second order and responses: {own:.1f} s against {seconds:.0f} s, times faster", seconds / own)


def main():
    problems = baranowski.problems(baranowski.observables(pl.read_csv(sys.argv[1]).select(baranowski.SERIES)))
    for (name, problem), means in zip(problems.items(), (HYBRID_MEANS, STATE_DEPENDENT_MEANS), strict=True):
        posterior(name, problem, means)
    if "--posteriors" not in sys.argv:
        responses()


if __name__ == "__main__":
    main()

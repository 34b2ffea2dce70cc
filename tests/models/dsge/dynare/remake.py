"""Remake the fixtures in this folder, which are Dynare 5.3's output for our exported models.

apt install dynare
PYTHONPATH=tests:benchmarks python tests/models/dsge/dynare/remake.py
"""

from pathlib import Path

import numpy as np
from dynare_runs import OBJECTIVE, likelihood_commands, run_dynare

import dsge_cases as cases

FIRST = f"stoch_simul(order=1, irf=12, nograph, noprint, conditional_variance_decomposition={list(cases.HORIZONS)});"
RESULTS = """struct(
    'names', {M_.endo_names}, 'states', oo_.dr.state_var, 'ghx', oo_.dr.ghx(oo_.dr.inv_order_var, :),
    'ghu', oo_.dr.ghu(oo_.dr.inv_order_var, :), 'variance', diag(oo_.var), 'long_run', oo_.variance_decomposition,
    'conditional', oo_.conditional_variance_decomposition)""".replace("\n", "")


def first_order(solution):
    found, own = run_dynare(solution, FIRST, RESULTS), len(solution.names)
    states = np.array(found["names"], dtype=str)[found["states"].astype(int) - 1]
    shares = {"long_run": found["long_run"] / 100, "conditional": found["conditional"]}
    return {
        "states": states,
        "on_states": found["ghx"][:own],
        "on_shocks": found["ghu"][:own],
        "variance": found["variance"],
        **shares,
    }


def second_order(solution):
    """A pruned path from the steady state; and, where the states are the same, the rule at three points."""
    count = len(solution.system.states)
    matrix = "; ".join(" ".join(map(repr, row)) for row in cases.shocks(solution).tolist())
    commands = "stoch_simul(order=2, pruning, irf=0, nomoments, nograph, noprint);"
    found = run_dynare(
        solution,
        commands,
        f"struct('dr', oo_.dr, 'path', simult_(M_, options_, oo_.dr.ys, oo_.dr, [{matrix}], 2))",
    )
    rules, own = found["dr"], len(solution.names)
    result = {"path": (found["path"][:own, 1:] - rules["ys"][:own, None]).T}
    if len(solution.system.names) == own:
        theirs = np.searchsorted(solution.system.states, rules["state_var"].astype(int) - 1)
        points = cases.waves(3, solution.rule.shape[1])
        values = [
            rules["ghxx"] @ np.kron(x, x) + 2 * rules["ghxu"] @ np.kron(x, u) + rules["ghuu"] @ np.kron(u, u)
            for x, u in zip(points[:, theirs], points[:, count:], strict=True)
        ]
        order = rules["inv_order_var"].astype(int) - 1
        result |= {"quadratic": np.array(values)[:, order], "risk": rules["ghs2"][order]}
    return result


def likelihood(solution):
    data, start = cases.observations(), f"habit, {solution.parameters['habit']}"
    commands = "options_.riccati_tol = 0;" + likelihood_commands(data, [start])
    return {"log_likelihood": run_dynare(solution, commands, f"-{OBJECTIVE}", data)}


for name in cases.MODELS:
    solution = cases.solved(name)
    arrays = first_order(solution)
    arrays |= second_order(solution) if name in cases.CURVED else {}
    arrays |= likelihood(solution) if name in cases.OBSERVED else {}
    np.savez_compressed(Path(__file__).with_name(f"{name}.npz"), **arrays)
    print(name)

"""One two-sector equilibrium, and its Bellman kernel beside the plain NumPy version that the tests use.

python benchmarks/chain_speed.py
"""

import resource
import sys
from functools import partial
from pathlib import Path

import numpy as np
from timing import median_seconds, show, timed

from stickyprices.models.economies import Chain, MenuCostProcess, solve_chain
from stickyprices.models.economies.chain import bellman_inputs
from stickyprices.models.economies.chain_kernels import bellman_step

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import chain_reference

CHAIN = Chain(retail=MenuCostProcess(0.001, 0.5), wholesale=MenuCostProcess(0.002, 0.7))
FREQUENCIES = (0.35, 0.43)


def main():
    solved, seconds = timed(partial(solve_chain, CHAIN, frequencies=FREQUENCIES))
    show("equilibrium with its costs fitted to two frequencies, s", seconds)
    show("equilibrium at given costs, s", timed(partial(solve_chain, solved.chain))[1])
    show("peak memory, GB", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    inputs = solved.values[0], *bellman_inputs(solved.chain, solved.rules, solved.space, solved.resolution)[0]
    if not np.allclose(bellman_step(*inputs), chain_reference.bellman_step(*inputs), rtol=0, atol=1e-12):
        raise SystemExit("The two kernels differ.")
    ours, plain = (median_seconds(partial(step, *inputs), 9) for step in (bellman_step, chain_reference.bellman_step))
    show(f"kernel: {1000 * ours:.1f} ms against {1000 * plain:.0f} ms, times faster", plain / ours)


if __name__ == "__main__":
    main()

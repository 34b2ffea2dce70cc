"""The compiled loops of a pruned second-order simulation, parallel over paths."""

import numpy as np
from numba import prange

from ..arrays import Floats
from ..compiled import kernel


@kernel(fastmath=True)
def _dot(row: Floats, values: Floats) -> float:
    """Over the length of `values`. BLAS would start threads of its own inside the parallel loop."""
    total = 0.0
    for i in range(values.size):
        total += row[i] * values[i]
    return total


@kernel(fastmath=True)
def _multiply_out(z: Floats, products: Floats) -> None:
    k = 0
    for i in range(z.size):
        for j in range(i, z.size):
            products[k] = z[i] * z[j]
            k += 1


@kernel(parallel=True, fastmath=True)
def simulate_paths(
    linear: Floats, quadratic: Floats, risk: Floats, starts: Floats, shocks: Floats, outputs: int
) -> Floats:
    """Paths by periods by outputs. The rules' rows are the states and then the outputs.

    `quadratic` has a column for each product z(i) z(j), i <= j, of the first-order states and shocks. `starts` has the
    first-order and second-order parts of each path's states.
    """
    paths, periods, count = shocks.shape[0], shocks.shape[1], starts.shape[2]
    rows, size = linear.shape
    result = np.empty((paths, periods, outputs))
    for path in prange(paths):
        z, second, products = np.empty(size), starts[path, 1].copy(), np.empty(quadratic.shape[1])
        first_part, second_part = np.empty(rows), np.empty(rows)
        for i in range(count):
            z[i] = starts[path, 0, i]
        for t in range(periods):
            for i in range(count, size):
                z[i] = shocks[path, t, i - count]
            _multiply_out(z, products)
            for row in range(rows):
                first_part[row] = _dot(linear[row], z)
                second_part[row] = risk[row] + _dot(linear[row], second) + _dot(quadratic[row], products)
            for i in range(count):
                z[i], second[i] = first_part[i], second_part[i]
            for i in range(outputs):
                result[path, t, i] = first_part[count + i] + second_part[count + i]
    return result

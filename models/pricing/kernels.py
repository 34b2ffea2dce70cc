"""Compiled loops over pairs of gaps. With small shocks and wide bands most pairs are out of reach, and skipped."""

import math

import numpy as np

from ..arrays import Floats
from ..compiled import kernel

_NEGLIGIBLE = -45.0  # an exponent whose power is lost in any sum of densities
_SERIES = tuple(math.exp(-0.35) / math.factorial(n) for n in range(13, -1, -1))  # Taylor's, about -0.35


@kernel(fastmath={"contract"}, inline="always")
def _decayed(exponent: float) -> float:
    """exp, from `_NEGLIGIBLE` to 0, within 1e-14 of itself. Unlike the library's, it works on eight numbers at once."""
    x = exponent / 64 + 0.35
    power = _SERIES[0]
    for coefficient in _SERIES[1:]:
        power = power * x + coefficient
    for _ in range(6):
        power *= power
    return power


@kernel(fastmath={"contract"})
def mixture_density(starts: Floats, ends: Floats, chances: Floats, deviations: Floats) -> Floats:
    """Of a move from each start (rows) to each end (columns, ascending), by a normal shock of one of `deviations`."""
    density = np.zeros((starts.size, ends.size))
    for i, start in enumerate(starts):
        for k in range(chances.size):
            decay, height = -0.5 / deviations[k] ** 2, chances[k] / deviations[k] / math.sqrt(2 * math.pi)
            reach = math.sqrt(_NEGLIGIBLE / decay)
            first, last = np.searchsorted(ends, start - reach), np.searchsorted(ends, start + reach)
            row, near = density[i, first:last], ends[first:last]
            for j in range(row.size):  # counted from 0, this loop is vectorised
                row[j] += height * _decayed(decay * (start - near[j]) ** 2)
    return density


@kernel(fastmath={"contract"})
def survival_density(starts: Floats, ends: Floats, drift: float, variance: float, width: float) -> Floats:
    """Of a Brownian move that meets neither 0 nor `width`, by the method of images. `drift` is its free mean.

    The `ends` ascend.
    """
    density, tilt = np.zeros((starts.size, ends.size)), drift / variance
    images, decay = math.ceil(4 * math.sqrt(variance) / width), -0.5 / variance
    reach = math.sqrt(_NEGLIGIBLE / decay)  # with no walls, and they can only lower the density
    for i, middle in enumerate(starts + drift):
        first, last = np.searchsorted(ends, middle - reach), np.searchsorted(ends, middle + reach)
        start, row, near = starts[i], density[i, first:last], ends[first:last]
        for image in range(-images, images + 1):
            for j in range(row.size):
                tilted, far = tilt * (near[j] - start - drift / 2), near[j] + 2 * width * image
                direct, reflected = tilted + decay * (far - start) ** 2, tilted + decay * (far + start) ** 2
                row[j] += _decayed(max(direct, _NEGLIGIBLE)) - _decayed(max(reflected, _NEGLIGIBLE))
    return density / math.sqrt(2 * math.pi * variance)


def accumulated(
    starts: Floats, ends: Floats, mixture: tuple[Floats, Floats], rows: Floats, columns: Floats, flows: Floats
) -> Floats:
    """Solve x = flows + M x for each column of `flows`, M being the `mixture_density` scaled by `rows` and `columns`.

    Each row of M, or each column, must be chances that add up to 1 at most.
    """
    reach = mixture[1].max() * math.sqrt(-2 * _NEGLIGIBLE)
    if 2 * reach < ends[-1] - ends[0]:
        return _eliminated(starts, ends, *mixture, reach, rows, columns, np.array(flows, order="C"))
    system = mixture_density(starts, ends, *mixture)
    system *= columns
    system *= -rows[:, None]
    system.flat[:: ends.size + 1] += 1
    return np.linalg.solve(system, flows)


@kernel(error_model="numpy", fastmath={"contract"})
def _eliminated(
    starts: Floats,
    ends: Floats,
    chances: Floats,
    deviations: Floats,
    reach: float,
    rows: Floats,
    columns: Floats,
    flows: Floats,
) -> Floats:
    """Gaussian elimination that touches only the band of each row. The diagonal dominates, so no rows are swapped."""
    size = ends.size
    system, last = np.empty((size, size)), np.empty(size, np.int64)
    for i in range(size):  # the starts ascend too, so no row ends before the one above it
        first = min(np.searchsorted(ends, starts[i] - reach), i)
        last[i] = max(np.searchsorted(ends, starts[i] + reach), i + 1)
        band = slice(first, last[i])
        density = mixture_density(starts[i : i + 1], ends[band], chances, deviations)[0]
        system[i, band] = -rows[i] * columns[band] * density
        system[i, i] += 1
        for k in range(first, i):
            factor, row, pivot = system[i, k] / system[k, k], system[i, k + 1 : last[k]], system[k, k + 1 : last[k]]
            for j in range(row.size):
                row[j] -= factor * pivot[j]
            for column in range(flows.shape[1]):
                flows[i, column] -= factor * flows[k, column]
    for i in range(size - 1, -1, -1):
        for column in range(flows.shape[1]):
            known = 0.0
            for j in range(i + 1, last[i]):
                known += system[i, j] * flows[j, column]
            flows[i, column] = (flows[i, column] - known) / system[i, i]
    return flows

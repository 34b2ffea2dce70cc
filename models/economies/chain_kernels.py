"""The compiled loops of the dynamic production chain.

A firm's state is its gap from the static optimum, on an even grid, and the bin of its menu cost, within which the cost
is uniform. Values have the axes (aggregate state, cost bin, gap).
"""

import math

import numpy as np
from numba import prange

from ..arrays import Floats, Ints
from ..compiled import kernel


@kernel(inline="always")
def _parabola(values: Floats, middle: int, position: float) -> float:
    middle = min(max(middle, 1), values.size - 2)
    x, left, centre, right = position - middle, values[middle - 1], values[middle], values[middle + 1]
    return centre + x * (right - left) / 2 + x * x * (right + left - 2 * centre) / 2


@kernel(inline="always")
def _at(values: Floats, position: float) -> float:
    """The parabola through the three nearest points."""
    return _parabola(values, int(position + 0.5), position)


@kernel(inline="always")
def _peak(values: Floats) -> tuple[float, float]:
    """The position and height of the top. Two parabolas are blended, as a jump between them would make values cycle."""
    middle = min(max(int(np.argmax(values)), 1), values.size - 2)
    slope = (values[middle + 1] - values[middle - 1]) / 2
    bend = values[middle + 1] + values[middle - 1] - 2 * values[middle]
    x = min(max(-slope / bend, -1.0), 1.0) if bend < 0 else 0.0
    own, other = _parabola(values, middle, middle + x), _parabola(values, middle + (1 if x > 0 else -1), middle + x)
    return middle + x, own + abs(x) * (other - own)


@kernel(fastmath=True)
def _blended(values: Floats, corners: Ints, weights: Floats) -> Floats:
    """The values between aggregate states."""
    flat, total = values.reshape(len(values), -1), np.zeros(values[0].size)
    for corner in range(corners.size):
        row, weight = flat[corners[corner]], weights[corner]
        if weight != 0:
            for i in range(total.size):
                total[i] += weight * row[i]
    return total.reshape(values.shape[1:])


@kernel(fastmath=True)
def _add_shifted(total: Floats, values: Floats, shift: float, chance: float) -> None:
    for k in range(len(values)):
        own = values[k]
        for i in range(own.size):
            total[k, i] += chance * _at(own, min(max(i - shift, 0.0), own.size - 1.0))


@kernel(inline="always")
def _paying(loss: float, low: float, high: float) -> float:
    return min(max((loss - low) / (high - low), 0.0), 1.0)


@kernel(parallel=True, fastmath=True)
def bellman_step(
    value: Floats,
    profit: Floats,
    scale: Floats,
    corners: Ints,
    weights: Floats,
    shifts: Floats,
    chances: Floats,
    transition: Floats,
    edges: Floats,
) -> tuple[Floats, Floats]:
    """The new value before the decision, less that of the best gap; and the value of going on with each gap.

    No decision depends on what is subtracted, and without it values settle as fast as prices turn over.
    From each state, each draw of money leads between `corners` with `weights`, and lowers gaps by `shifts` grid steps.
    `chances` are those of the draws, discounted.
    """
    states, bins, size = value.shape
    new, keeping = np.empty_like(value), np.empty_like(value)
    for state in prange(states):
        expected = np.zeros((bins, size))
        for draw in range(chances.size):
            blend = _blended(value, corners[state, draw], weights[state, draw])
            _add_shifted(expected, blend, shifts[state, draw], chances[draw])
        for k in range(bins):
            for i in range(size):
                total = scale[state] * profit[i]
                for later in range(bins):
                    total += transition[k, later] * expected[later, i]
                keeping[state, k, i] = total
            best = _peak(keeping[state, k])[1]
            for i in range(size):
                loss = best - keeping[state, k, i]
                share, width = _paying(loss, edges[k], edges[k + 1]), edges[k + 1] - edges[k]
                least, most = max(edges[k], 0.0), max(edges[k] + share * width, 0.0)  # a negative cost is none
                new[state, k, i] = -((most - least) / width * (most + least) / 2 + (1 - share) * loss)
    return new, keeping


@kernel(fastmath=True)
def locate(axes: Floats, sizes: Ints, point: Floats, corners: Ints, weights: Floats) -> None:
    """Fill in the states around a point, and their weights. `axes` has each dimension's first value and spacing."""
    corners[:], weights[:] = 0, 1.0
    for d in range(point.size):
        position = min(max((point[d] - axes[d, 0]) / axes[d, 1], 0.0), sizes[d] - 1.0)
        below = min(int(position), max(sizes[d] - 2, 0))
        for corner in range(corners.size):
            upper = (corner >> d) & 1
            corners[corner] = corners[corner] * sizes[d] + min(below + upper, sizes[d] - 1)
            weights[corner] *= position - below if upper else 1 - position + below


@kernel()
def locate_all(axes: Floats, sizes: Ints, points: Floats) -> tuple[Ints, Floats]:
    corners, weights = np.empty((len(points), 2**sizes.size), np.int64), np.empty((len(points), 2**sizes.size))
    for row in range(len(points)):
        locate(axes, sizes, points[row], corners[row], weights[row])
    return corners, weights


@kernel(fastmath=True)
def sector_step(
    keeping: Floats,
    corners: Ints,
    weights: Floats,
    grid: Floats,
    transition: Floats,
    edges: Floats,
    elasticity: float,
    expected: float,
    gaps: Floats,
    mass: Floats,
    at_risk: Floats,
    changed: Floats,
) -> float:
    """One period of one sector, in place. Gives the log of its price index over the static optimum that it `expected`.

    Firms are followed exactly, as cohorts: `gaps` is by age and the cost bin at the reset, and `mass` by those and the
    present bin. `expected` is the growth of their costs as they see it when they decide.
    """
    ages, bins, step = gaps.shape[0], gaps.shape[1], grid[1] - grid[0]
    blend, best, resets, movers = _blended(keeping, corners, weights), np.empty(bins), np.empty(bins), np.zeros(bins)
    for k in range(bins):
        position, best[k] = _peak(blend[k])
        resets[k] = grid[0] + step * position
    index = 0.0
    for age in range(ages - 1, -1, -1):
        at_risk[age], changed[age] = 0.0, 0.0
        for born in range(bins):
            gap, staying = gaps[age, born] - expected, 0.0
            free = age + 1 < ages and grid[0] <= gap <= grid[-1]
            for k in range(bins):
                here = 0.0
                for before in range(bins):
                    here += mass[age, born, before] * transition[before, k]
                share = (
                    _paying(best[k] - _at(blend[k], (gap - grid[0]) / step), edges[k], edges[k + 1]) if free else 1.0
                )
                movers[k] += share * here
                at_risk[age] += here
                changed[age] += share * here
                staying += (1 - share) * here
                if age + 1 < ages:
                    mass[age + 1, born, k], gaps[age + 1, born] = (1 - share) * here, gap
            index += staying * math.exp((1 - elasticity) * gap)
    mass[0] = 0.0
    for k in range(bins):
        gaps[0, k], mass[0, k, k] = resets[k], movers[k]
        index += movers[k] * math.exp((1 - elasticity) * resets[k])
    return math.log(index) / (1 - elasticity)


@kernel()
def simulate_chain(
    money: Floats,
    state: Floats,
    rules: Floats,
    axes: Floats,
    sizes: Ints,
    keeping: Floats,
    grid: Floats,
    transitions: Floats,
    edges: Floats,
    elasticity: float,
    gaps: Floats,
    mass: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Run along `money` growth, changing `state`, `gaps` and `mass`. Sector 0 buys labour, and the last retails.

    Gives the aggregate state at each period's end; and by period, sector and age, the firms at risk and that changed.
    """
    sectors, path = len(keeping), np.empty((money.size, 5))
    at_risk, changed = np.empty((money.size, sectors, gaps.shape[1])), np.empty((money.size, sectors, gaps.shape[1]))
    corners, weights = np.empty(32, np.int64), np.empty(32)
    for t in range(money.size):
        state[4] = money[t]
        locate(axes, sizes, state, corners, weights)
        before = (state[3] - state[2], -state[3])  # each sector's index over its static optimum
        growth, ppi, levels = money[t], 0.0, np.zeros(2)
        for s in range(sectors):
            expected = rules[1, 0] + rules[1, 1:] @ state if s else money[t]
            level = sector_step(
                keeping[s],
                corners,
                weights,
                grid,
                transitions[s],
                edges[s],
                elasticity,
                expected,
                gaps[s],
                mass[s],
                at_risk[t, s],
                changed[t, s],
            )
            gaps[s] += expected - growth
            levels[s] = level + expected - growth
            growth += levels[s] - before[s]
            ppi = ppi if s else growth
        state[0], state[1], state[2], state[3] = growth, ppi, -levels[0] - levels[1], -levels[1]
        path[t] = state
    return path, at_risk, changed

"""The firm's problem backward in time, and the cross-section forward, on an even grid of price gaps.

Values and densities are smooth once a step's shocks have spread them, so sums over the grid are all but exact. The
bands and the reset point fall between nodes, and enter through polynomials on the six nodes around them. Results are
therefore smooth in costs, which differences and Newton's method need.

The equations are those of `pricing.hazard_rule`, in units of one step's loss from a unit squared gap.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..compiled import kernel

MARGIN = 7  # nodes at each end that the reset point keeps clear of
_TAIL = 7.0  # standard deviations

# Column j has the coefficients, in the position within a cell, of node j's weight: in a value there, and in an
# integral from there upward, beyond the weight of 0 or 1 that the node has anyway.
_VALUE = np.linalg.inv(np.vander(np.arange(-2.0, 4.0), increasing=True))
_AREAS = _VALUE / np.arange(1, 7)[:, None]
EDGE = np.vstack([np.cumsum(_AREAS.sum(axis=0)) - [0, 0, 0, 1, 1, 1], -_AREAS])


class Problem(NamedTuple):
    """`gaps` is the grid. The rest is as in `Innovations` and `MenuCosts`, and `beta` discounts one step.

    The last three are those of `ImpliedCosts`. If they have rows, they take the place of `free` and `shape`.
    """

    gaps: Floats
    chances: Floats
    deviations: Floats
    free: float
    highest: float
    shape: float
    beta: float
    root_steps: Floats = np.zeros(0)
    stays: Floats = np.zeros((0, 0))
    borne: Floats = np.zeros((0, 0))


@kernel(fastmath=True)
def spread(problem: Problem, source: Floats, shift: float, out: Floats) -> None:
    """Move `source` by `shift` and a firm's shock, into `out`. What leaves the grid is lost."""
    size, spacing, reach = source.size, problem.gaps[1] - problem.gaps[0], _TAIL * problem.deviations[-1]
    first = max(math.floor((shift - reach) / spacing), -size)
    taps = np.zeros(max(min(math.ceil((shift + reach) / spacing), size) - first + 1, 0))
    for part in range(problem.chances.size):
        deviation = problem.deviations[part]
        height = problem.chances[part] * spacing / deviation / math.sqrt(2 * math.pi)
        for k in range(taps.size):
            z = ((first + k) * spacing - shift) / deviation
            if abs(z) < 2 * _TAIL:
                taps[k] += height * math.exp(-z * z / 2)
    low, high = 0, size
    while low < high and source[low] == 0:
        low += 1
    while low < high and source[high - 1] == 0:
        high -= 1
    out[:] = 0.0
    for k in range(taps.size):  # one tap at a time, since long loops are vectorised best
        move, tap = first + k, taps[k]
        start, end = max(low, -move), min(high, size - move)
        if start < end:
            target, amounts = out[start + move : end + move], source[start:end]
            for i in range(end - start):
                target[i] += tap * amounts[i]


@kernel()
def _weight(table: Floats, node: int, position: float) -> float:
    total = 0.0
    for power in range(table.shape[0] - 1, -1, -1):
        total = total * position + table[power, node]
    return total


@kernel()
def _between(values: Floats, cell: int, position: float) -> float:
    total = 0.0
    for node in range(6):
        total += values[cell - 2 + node] * _weight(_VALUE, node, position)
    return total


@kernel()
def _crossing(values: Floats, cell: int, level: float) -> float:
    """Where in a cell the values pass `level`, by the secant method."""
    old, new, old_miss, miss = 0.0, 1.0, values[cell] - level, values[cell + 1] - level
    for _ in range(12):
        if abs(new - old) < 1e-9 or miss == old_miss:
            break
        old, new, old_miss = new, min(max(new - miss * (new - old) / (miss - old_miss), 0.0), 1.0), miss
        miss = _between(values, cell, new) - level
    return new


@kernel()
def _lowest(losses: Floats, slopes: Floats) -> float:
    """The position of the least loss, in nodes from the first. `slopes` is scratch space."""
    best = MARGIN
    for i in range(MARGIN, losses.size - MARGIN):
        if losses[i] < losses[best]:
            best = i
    for i in range(best - 3, best + 4):
        near, middle, far = losses[i + 1] - losses[i - 1], losses[i + 2] - losses[i - 2], losses[i + 3] - losses[i - 3]
        slopes[i] = 45 * near - 9 * middle + far
    cell = best - 1 if slopes[best] > 0 else best
    return cell + _crossing(slopes, cell, 0.0)


@kernel()
def _inaction(losses: Floats, highest: float, weights: Floats) -> None:
    """Weights that integrate over the gaps whose loss is under `highest`. News can split them into several spans."""
    for i in range(losses.size):
        weights[i] = 1.0 if losses[i] < highest else 0.0
    for cell in range(2, losses.size - 3):
        if (losses[cell] < highest) != (losses[cell + 1] < highest):
            position, sign = _crossing(losses, cell, highest), -1.0 if losses[cell] < highest else 1.0
            for node in range(6):
                weights[cell - 2 + node] += sign * _weight(EDGE, node, position)


@kernel()
def backward(problem: Problem, waiting: Floats, growths: Floats, stays: Floats, resets: Floats) -> None:
    """Fill in each step's rule: the chance of keeping each gap, and the reset point in nodes from the first.

    `growths` has the cost growth of the step after each. `waiting`, the value of being able to wait, is that of the
    step after the last, and ends as that of the first.
    """
    gaps, highest, losses = problem.gaps, problem.highest, np.zeros(waiting.size)
    for step in range(growths.size - 1, -1, -1):
        # Where the bands lie beyond the grid, values go on along the line through its ends.
        level, tilt = waiting[0], (waiting[-1] - waiting[0]) / (gaps[-1] - gaps[0])
        for i in range(gaps.size):
            waiting[i] -= level + tilt * (gaps[i] - gaps[0])
        spread(problem, waiting, growths[step], losses)
        for i in range(gaps.size):
            losses[i] = gaps[i] ** 2 - problem.beta * (losses[i] + tilt * gaps[i])
        stay = stays[step]
        resets[step] = reset = _lowest(losses, stay)
        least = _between(losses, int(reset), reset % 1)
        if problem.root_steps.size:
            _by_tables(problem, losses, least, reset, stay, waiting)
            continue
        _inaction(losses, least + highest, stay)
        for i in range(gaps.size):
            loss, kept = losses[i] - least, stay[i] * (1 - problem.free)
            if kept == 0 or math.isinf(problem.shape):
                stay[i], waiting[i] = kept, kept * (highest - loss)
            else:
                paying = max(loss, 0.0) / highest
                if problem.shape != 1:
                    paying **= problem.shape
                stay[i] = kept * (1 - paying)
                waiting[i] = kept * (highest - loss - (highest - loss * paying) / (problem.shape + 1))


@kernel(fastmath=True)
def _by_tables(problem: Problem, losses: Floats, least: float, reset: float, stay: Floats, waiting: Floats) -> None:
    """Fill in the chance of keeping each gap and the value of waiting, where the costs are tabulated."""
    last = problem.stays.shape[1] - 1
    for i in range(losses.size):
        side = 1 if i > reset else 0
        position = math.sqrt(max(losses[i] - least, 0.0)) / problem.root_steps[side]
        if position >= last:
            stay[i], waiting[i] = 0.0, -problem.borne[side, last]
            continue
        node = int(position)
        kept, after, part = problem.stays[side, node], problem.stays[side, node + 1], position - node
        stay[i] = kept + part * (after - kept)
        # What is borne grows with the loss, which is the square of the position.
        within = (position * position - node * node) / (2 * node + 1)
        waiting[i] = -problem.borne[side, node] - within * (problem.borne[side, node + 1] - problem.borne[side, node])


@kernel()
def place(shares: Floats, reset: float, amount: float) -> None:
    """Add `amount` of firms at the reset point."""
    for node in range(6):
        shares[int(reset) - 2 + node] += amount * _weight(_VALUE, node, reset % 1)


@kernel()
def forward(problem: Problem, shares: Floats, growths: Floats, stays: Floats, resets: Floats) -> Floats:
    """Move `shares` through the steps, and give the mean gap after each. The last rule holds for any steps left."""
    means, landed = np.zeros(growths.size), np.zeros(shares.size)
    for step in range(growths.size):
        rule, staying = min(step, resets.size - 1), 0.0
        spread(problem, shares, -growths[step], landed)
        for i in range(shares.size):
            shares[i] = landed[i] * stays[rule, i]
            staying += shares[i]
        place(shares, resets[rule], 1 - staying)
        for i in range(shares.size):
            means[step] += shares[i] * problem.gaps[i]
    return means


@kernel()
def expect(problem: Problem, outcome: Floats, growth: float, stay: Floats, reset: float, rows: Floats) -> None:
    """Row k becomes the `outcome` that a firm at each gap expects k + 1 steps on, up to a constant."""
    kept = np.zeros(outcome.size)
    for step in range(rows.shape[0]):
        later = outcome if step == 0 else rows[step - 1]
        at_reset = _between(later, int(reset), reset % 1)
        for i in range(kept.size):
            kept[i] = stay[i] * (later[i] - at_reset)
        spread(problem, kept, growth, rows[step])

"""The compiled search for a decision rule by doubling, which takes a fraction of the time of a Schur decomposition."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import kernel

_DOUBLINGS = 16  # 65,536 periods: enough unless a root is within 0.0003 of the unit circle
_NEGLIGIBLE = 1e-8  # the error of the rule is the product of two such


@kernel()
def stable_rule(jacobian: Floats, states: Ints, forward: Ints) -> tuple[Floats, Floats, bool]:
    """The rule, the matrix inverted for it, and whether it is beyond doubt.

    The `jacobian` has columns for last period's states, this period's variables, the next one's, and the shocks.
    """
    size, count = len(jacobian), states.size
    end = count + size + forward.size
    past, folded = jacobian[:, :count], jacobian[:, count : count + size].copy()
    future = jacobian[:, count + size : end].copy()
    reduced = _eliminated(_joined(folded, past, future))
    if not math.isfinite(reduced.sum()):
        return reduced, folded, False
    of_states, of_forward = _rows(reduced, states, count), _rows(reduced, forward, count)
    expected, settled = _doubled(of_states[0], of_states[1], of_forward[0], of_forward[1])
    foreseen = future @ expected
    for i in range(size):
        for k in range(count):
            folded[i, states[k]] += foreseen[i, k]
    rule = _eliminated(_joined(folded, past, jacobian[:, end:]))
    error = np.abs(_rows(rule, forward, count)[0] - expected).max()
    return rule, folded, settled and math.isfinite(rule.sum()) and error < 1e-12 * (1 + np.abs(expected).max())


@kernel()
def _joined(first: Floats, second: Floats, third: Floats) -> Floats:
    """Side by side. Plain loops compile, and run, much faster than slices."""
    middle = first.shape[1] + second.shape[1]
    joined = np.empty((len(first), middle + third.shape[1]))
    for i in range(len(first)):
        for j in range(first.shape[1]):
            joined[i, j] = first[i, j]
        for j in range(second.shape[1]):
            joined[i, first.shape[1] + j] = second[i, j]
        for j in range(third.shape[1]):
            joined[i, middle + j] = third[i, j]
    return joined


@kernel()
def _rows(matrix: Floats, rows: Ints, count: int) -> tuple[Floats, Floats]:
    """Their first `count` columns, and the others."""
    left, right = np.empty((rows.size, count)), np.empty((rows.size, matrix.shape[1] - count))
    for i in range(rows.size):
        for j in range(count):
            left[i, j] = matrix[rows[i], j]
        for j in range(right.shape[1]):
            right[i, j] = matrix[rows[i], count + j]
    return left, right


@kernel()
def _doubled(persistence: Floats, anticipation: Floats, rule: Floats, reach: Floats) -> tuple[Floats, bool]:
    """How forward variables f follow last period's states s, and whether that is the one stable solution, of

        s(t) = persistence s(t - 1) + anticipation f(t + 1)
        f(t) = rule s(t - 1) + reach f(t + 1).

    Each step eliminates every other period. `persistence` and `reach` both die out only if the stable roots are as many
    as the states.
    """
    identity, every = np.eye(len(reach)), np.arange(len(reach))
    for _ in range(_DOUBLINGS):
        solved = _eliminated(_joined(rule @ anticipation - identity, rule @ persistence, reach))
        from_past, from_future = _rows(solved, every, len(persistence))
        rule, reach = rule + reach @ from_past, reach @ from_future
        persistence, anticipation = (
            persistence @ (persistence + anticipation @ from_past),
            anticipation + persistence @ (anticipation @ from_future),
        )
        left = np.abs(persistence).sum() + np.abs(reach).sum()
        if not _NEGLIGIBLE < left < 1 / _NEGLIGIBLE:
            return rule, left <= _NEGLIGIBLE
    return rule, False


@kernel(error_model="numpy")
def _eliminated(joined: Floats) -> Floats:
    """X with A X + B = 0, from A and B side by side, which are overwritten. It is not finite if A is singular.

    A model's Jacobian is mostly zeros. Skipping those is several times quicker than LAPACK.
    """
    size = len(joined)
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(joined[i, k]) > abs(joined[best, k]):
                best = i
        pivot, other, scale = joined[k, k:], joined[best, k:], 1 / joined[best, k]
        for j in range(pivot.size):
            taken = other[j]
            other[j], pivot[j] = pivot[j], taken * scale
        for i in range(k + 1, size):
            if joined[i, k] != 0:
                _subtract(joined[i, k:], joined[i, k], pivot)
    for k in range(size - 1, 0, -1):
        for i in range(k):
            if joined[i, k] != 0:
                _subtract(joined[i, size:], joined[i, k], joined[k, size:])
    return -joined[:, size:]


@kernel()
def _subtract(row: Floats, factor: float, other: Floats) -> None:
    for j in range(row.size):
        row[j] -= factor * other[j]

"""A sector's cross-section of price gaps, reduced to a few numbers that a compiled loop can step.

A period moves the cross-section by a matrix that depends on cost growth. Few directions are both reached by some path
of costs and seen later in prices. Balanced truncation (Moore 1981) finds them, and the small matrices that are left
are tabulated over cost growth. The response stays nonlinear, and is the model's own to 1e-4 after a 30% shock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Floats
from ..pricing import PricingModel

_GRID_STEP = 0.16  # in asinh(growth above trend / spread)
_FARTHEST = 2.0  # log points of cost growth in one period
_NEGLIGIBLE = 1e-6
_MOST_DIRECTIONS = 19
_MEMORY_YEARS = 5.0


@dataclass(frozen=True, eq=False)
class ReducedFirms:
    """The first number of a state is the mean price gap.

    Attributes:
        growths: the rates of cost growth that are tabulated, in order.
        steps: for each, the matrix that takes a state with a 1 appended to the next state, and last to the shares of
            prices that rise and that fall on the way.
        speed: the share of a small cost shock that is in prices within its period.
    """

    growths: Floats
    steps: Floats
    speed: float

    @classmethod
    def flexible(cls) -> Self:
        """Firms whose prices always equal their costs."""
        return cls(np.linspace(-1, 1, 4), np.zeros((4, 2, 3)), 1.0)


@lru_cache(maxsize=128)
def firms_of(model: PricingModel, period: float) -> ReducedFirms:
    moves, trend = model._transitions(period), model.inflation * period
    edge = math.asinh(min(moves.reach, _FARTHEST) / moves.spread)
    growths = trend + moves.spread * np.sinh(np.linspace(-edge, edge, 2 * math.ceil(edge / _GRID_STEP) + 1))
    matrices, firsts = zip(*map(moves.step, growths), strict=True)
    resets = np.array(firsts)
    periods, steady = _Periods(matrices, moves.repeats), _steady(matrices[growths.size // 2])
    gaps = moves.points - steady @ moves.points
    # Far-off growth is rare, so it counts for less in the choice of directions.
    likely = 1 / (1 + ((growths - trend) / moves.spread / 4) ** 2)
    basis, measures = _directions(periods, resets * moves.spread, likely, steady, gaps, period)
    states = np.vstack([basis, steady])
    steps = np.concatenate([periods.after_each(states) @ measures, states @ resets.transpose(0, 2, 1)], axis=2)
    if moves.staying:
        return ReducedFirms(growths, _with_exact_gap(steps, growths - trend, *moves.staying), 1 - moves.staying[1])
    nudged = _Periods([moves.step(trend + 1e-5)[0]], moves.repeats)
    return ReducedFirms(growths, steps, 1 + float(nudged.after(steady, 0) @ gaps) / 1e-5)


class _Periods(NamedTuple):
    """For each rate of cost growth, a matrix by which firms move so many times in a period."""

    matrices: Sequence[Floats]
    repeats: int

    def after(self, rows: Floats, which: int) -> Floats:
        for _ in range(self.repeats):
            rows = rows @ self.matrices[which]
        return rows

    def after_each(self, rows: Floats) -> Floats:
        """One matrix at a time, which then stays in the processor's cache."""
        return np.array([self.after(rows, which) for which in range(len(self.matrices))])


def _with_exact_gap(steps: Floats, excess: Floats, staying: float, unpassed: float) -> Floats:
    """Put first Calvo's mean gap in closed form. At very high inflation, his firms drift off the grid of gaps."""
    wider = np.pad(steps, ((0, 0), (1, 0), (1, 0)))
    wider[:, 0, 0], wider[:, -1, 0] = staying, -unpassed * excess
    return wider


def _steady(matrix: Floats) -> Floats:
    size = len(matrix)
    return np.linalg.solve((np.eye(size) - matrix + 1).T, np.ones(size))


def _directions(
    periods: _Periods, resets: Floats, likely: Floats, steady: Floats, gaps: Floats, period: float
) -> tuple[Floats, Floats]:
    """Rows that span the departures from the steady state, and columns that measure them, the mean gap first."""
    doublings = max(math.ceil(math.log2(_MEMORY_YEARS / period)), 6)
    calm = [np.linalg.matrix_power(periods.matrices[likely.size // 2], periods.repeats)]
    while len(calm) < doublings:  # of the number of calm periods
        calm.append(calm[-1] @ calm[-1])
    reached = _spanned((periods.after_each(steady) - steady) * likely[:, None], periods, likely, calm)
    outputs = np.vstack([gaps, *resets[:: max(likely.size // 8, 1)] / 4])
    backward = periods._replace(matrices=[matrix.T for matrix in periods.matrices])
    seen = _spanned(outputs, backward, likely, [power.T for power in calm], centre=steady)
    left, strengths, right = np.linalg.svd(reached @ seen.T, full_matrices=False)
    count = min(int((strengths > _NEGLIGIBLE * strengths[0]).sum()), _MOST_DIRECTIONS)
    root = np.sqrt(strengths[:count])
    basis, measures = (left[:, :count] / root).T @ reached, seen.T @ (right[:count].T / root)
    # Turn the coordinates so that the first is the mean gap.
    means = basis @ gaps
    turn = np.linalg.qr(np.column_stack([means, np.eye(count)]))[0]
    turn[:, 0] = means
    return np.linalg.solve(turn, basis), measures @ turn


def _spanned(
    rows: Floats, periods: _Periods, likely: Floats, calm: list[Floats], centre: Floats | None = None
) -> Floats:
    """`rows`, and what later periods make of them, compressed to as few rows as keep their products."""

    def compressed(stack: Floats) -> Floats:
        if centre is not None:  # a constant tells nothing, as shares always add to 1
            stack = stack - (stack @ centre)[:, None]
        strengths, turns = np.linalg.eigh(stack @ stack.T)
        return turns[:, strengths > 1e-14 * strengths[-1]].T @ stack

    middle, rows = likely.size // 2, compressed(rows)
    for index in (middle // 3, 2 * middle // 3, -1 - 2 * middle // 3, -1 - middle // 3):
        rows = compressed(np.vstack([rows, likely[index] * periods.after(rows, index)]))
    for power in calm:
        rows = compressed(np.vstack([rows, rows @ power]))
    return rows

"""One period of a pricing model, as a matrix on the cross-section of price gaps."""

from collections.abc import Callable
from dataclasses import dataclass

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class Transitions:
    """How firms move among the gaps `points` in one period.

    Attributes:
        points: the gaps at which firms can be at the end of a period.
        spread: the smallest change in cost growth that the response depends on in earnest.
        reach: how far cost growth must be from trend for any more of it to pass into prices at once.
        step: given the period's cost growth, the chance of moving from each point (rows) to each (columns), and the
            chances at each point (columns) that the period's first reset is a rise, and that it is a cut (rows).
        staying: if resets ignore the gap, the share of prices that stay through the period, and the share of its cost
            growth that is not yet in prices at its end.
        repeats: how often firms move by that matrix in a period. On a wide grid, its power would be slow to take.
    """

    points: Floats
    spread: float
    reach: float
    step: Callable[[float], tuple[Floats, Floats]]
    staying: tuple[float, float] | None = None
    repeats: int = 1

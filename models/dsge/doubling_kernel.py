"""The compiled search for a decision rule by doubling, which takes a fraction of the time of a Schur decomposition."""

import numpy as np

from ..arrays import Floats
from ..compiled import kernel

_DOUBLINGS = 16  # 65,536 periods: enough unless a root is within 0.0003 of the unit circle
_NEGLIGIBLE = 1e-8  # the error of the rule is the product of two such


@kernel()
def doubled(persistence: Floats, anticipation: Floats, rule: Floats, reach: Floats) -> tuple[Floats, bool]:
    """How forward variables f follow last period's states s, and whether that is the one stable solution, of

        s(t) = persistence s(t - 1) + anticipation f(t + 1)
        f(t) = rule s(t - 1) + reach f(t + 1).

    Each step eliminates every other period. `persistence` and `reach` both die out only if the stable roots are as many
    as the states.
    """
    identity = np.eye(len(reach))
    for _ in range(_DOUBLINGS):
        feedback = np.linalg.inv(identity - rule @ anticipation)
        from_past, from_future = feedback @ (rule @ persistence), feedback @ reach
        rule, reach = rule + reach @ from_past, reach @ from_future
        persistence, anticipation = (
            persistence @ (persistence + anticipation @ from_past),
            anticipation + persistence @ (anticipation @ from_future),
        )
        left = np.abs(persistence).sum() + np.abs(reach).sum()
        if not _NEGLIGIBLE < left < 1 / _NEGLIGIBLE:
            return rule, left <= _NEGLIGIBLE
    return rule, False

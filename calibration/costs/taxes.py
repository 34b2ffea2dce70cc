"""Shops reprice for a tax as for no other cost: a share of those that it covers pass it on at once, and in full."""

import numpy as np

from ...models.arrays import Floats
from ...models.inflation.history import History

#: That share, until a tax change has been seen. It is assumed.
USUAL_SHARE = 0.5
_PRIOR_WEIGHT = 0.07  # the variance of one event's surprise in the frequency, 0.08², over that of the share, 0.3²


def repriced_share(history: History, rises: Floats, cuts: Floats) -> float:
    """Learnt from how many more prices moved at the history's tax changes than the model's `rises` and `cuts`.

    It can pass 1, where a tax covers more prices than was said.
    """
    excess = np.where(
        history.taxes > 0, _excess(history.freq_up, rises, history), _excess(history.freq_down, cuts, history)
    )
    events = (history.taxes != 0) & np.isfinite(excess)
    covered = history.taxed[events]
    return max(float((_PRIOR_WEIGHT * USUAL_SHARE + covered @ excess[events]) / (_PRIOR_WEIGHT + covered @ covered)), 0)


def with_repricing(rises: Floats, cuts: Floats, taxes: Floats, taxed: Floats, share: float) -> Floats:
    """The two frequencies, when `share` of the `taxed` prices move with the tax in place of their usual choice."""
    moved = np.minimum(share * taxed, 1)
    up, down = np.where(taxes > 0, moved, 0), np.where(taxes < 0, moved, 0)
    return np.array([(1 - up - down) * rises + up, (1 - up - down) * cuts + down])


def _excess(observed: Floats, modelled: Floats, history: History) -> Floats:
    """The share that moved, of the prices that were not expected to. The model's usual error is allowed for."""
    errors = (observed - modelled)[(history.taxes == 0) & np.isfinite(observed)]
    expected = np.clip(modelled + (np.median(errors) if errors.size else 0), 0, 0.99)
    return (observed - expected) / (1 - expected)

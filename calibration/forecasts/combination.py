"""Weights on several forecasts, learnt from their past errors alone."""

from collections.abc import Sequence

import numpy as np

from ...models.arrays import Floats
from .origins import Origin
from .record import seen_so_far

_PRIOR_ERRORS = 12.0  # the weights start as if this many errors had been equal
_SHARPNESS = 2.0


def learnt_weights(paths: Floats, actual: Floats, origins: Sequence[Origin]) -> Floats:
    """By origin and member, for `paths` by origin, horizon and member.

    A member's mean squared error in cumulative inflation is taken over that of all, at each horizon. Its weight is
    inverse to a power of the mean of those ratios.
    """
    squares = (paths - actual[:, :, None]).cumsum(axis=1) ** 2
    sums, counts = (seen_so_far(each, origins) for each in (squares, np.where(np.isnan(squares), 0.0, 1.0)))
    ratios = sums / (sums.mean(axis=2, keepdims=True) + 1e-300)
    weights = ((ratios * counts + _PRIOR_ERRORS) / (counts + _PRIOR_ERRORS)).mean(axis=1) ** -_SHARPNESS
    return weights / weights.sum(axis=1, keepdims=True)

"""What came to pass after each origin, and how much of that a later origin had seen."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from ...models.arrays import Floats
from .origins import Origin

_FORGETTING = 0.99  # for each origin


def outcomes(values: Floats, origins: Sequence[Origin]) -> Floats:
    """By origin and horizon; NaN where not observed."""
    ahead = origins[0].season.size
    padded = np.append(values, np.full(ahead, np.nan))
    return np.array([padded[origin.at : origin.at + ahead] for origin in origins])


def seen_so_far(values: Floats, origins: Sequence[Origin]) -> Floats:
    """For each origin and horizon, the discounted sum of `values` over the forecasts whose outcome was known by then.

    `values` has origins and horizons as its first two axes, and NaN counts as nothing.
    """
    dates = np.array([origin.at for origin in origins])
    sums = lfilter([1], [1, -_FORGETTING], np.nan_to_num(values), axis=0)
    sums = np.concatenate([np.zeros_like(sums[:1]), sums])
    horizons = np.arange(values.shape[1])
    return sums[np.searchsorted(dates, dates[:, None] - horizons - 1, side="right"), horizons]

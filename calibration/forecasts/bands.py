"""How far a forecast may miss, learnt from its past errors alone.

On each side of the forecast, an outcome is half of a Student's t with a scale of its own. A squared scale is a sum of
parts, such as recent noise and the size of cost shocks, each times a factor for its horizon. The factors have priors,
and are updated on a grid as outcomes come in on their side.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import softmax, stdtrit

from ...models.arrays import Floats
from ...models.inflation.history import History
from .origins import KNOWN, UNKNOWN, Origin, stride_of
from .record import seen_so_far
from .structural import Structural

FREEDOM = 4.0
#: A 90% band reaches this many scales on each side.
REACH = float(stdtrit(FREEDOM, 0.95))
#: The sides of a forecast: below it, and above.
SIDES = np.array([-1, 1])
#: The prior log factor above, and its opposite below, a month and a year ahead. Crises are on one side, and last.
_SKEW = (0.4, 1.2)
_GRID = np.linspace(-6, 3, 19)  # log factors
_PRIOR_DEVIATION = 1.0
_SHOCK_SHARE = 0.25  # how much of a shock's long-run effect a forecast is expected to miss


class Scales(NamedTuple):
    """By origin, cost case and horizon: of each period's error, and of their sum so far. The last axis is the side."""

    each: Floats
    cumulative: Floats


def error_scales(paths: Floats, actual: Floats, origins: Sequence[Origin], fit: Structural, history: History) -> Scales:
    """Costs that must be forecast add a part of their own, from what not knowing them has cost in the past."""
    ahead = np.arange(1, actual.shape[1] + 1)
    months = np.maximum(ahead * min(12 * history.period, 1), 1)
    arrived = np.minimum(months / 6, 1)
    skew = np.interp(months, (1, 12), _SKEW)
    cost_variance, surprise = (
        np.array([getattr(origin, name) for origin in origins]) for name in ("cost_variance", "surprise")
    )
    recent = np.array([origin.recent for origin in origins])[:, None, None]
    exposure = np.maximum(fit.passthrough, 0.1)[:, None, None] ** 2
    shocks = exposure * _SHOCK_SHARE**2 * (surprise.cumsum(axis=2) ** 2 + (recent * arrived) ** 2)
    misses, blind = actual - paths[:, KNOWN], paths[:, KNOWN] - paths[:, UNKNOWN] + 0 * actual
    # The errors of neighbouring origins overlap, and the more so the longer the horizon.
    overlap = 1 + (ahead[:, None] - 1) / 3 / stride_of(history)

    def scale(misses: Floats, blind: Floats, noise: Floats, share: Floats) -> Floats:
        noise = np.broadcast_to(fit.variance[:, None, None] * noise, shocks.shape)
        variances = []
        for side, of_costs in zip(SIDES, np.moveaxis(cost_variance.cumsum(axis=2), -1, 0), strict=True):
            own, more = (np.where(side * each > 0, each, np.nan) for each in (misses, blind))
            parts = [np.exp(side * skew) * part for part in (noise, shocks * share)]
            unknown = exposure * of_costs * share / 4 + 1e-300
            variances.append(
                _learnt(own, parts, KNOWN, origins, overlap) + _learnt(more, [unknown], UNKNOWN, origins, overlap)
            )
        return np.sqrt(np.stack(variances, axis=-1))

    each = scale(misses, blind, months**0.15, 0.3 / ahead**1.5)
    summed = scale(misses.cumsum(axis=1), blind.cumsum(axis=1), ahead * np.sqrt(months), arrived)
    each[:, :, 0] = summed[:, :, 0]  # the same error
    return Scales(each, summed)


def _learnt(errors: Floats, parts: list[Floats], cost_case: int, origins: Sequence[Origin], overlap: Floats) -> Floats:
    """The sum of `parts` under their learnt factors, where `errors` were made in that `cost_case`."""
    logs = np.array(list(product(_GRID, repeat=len(parts))))
    stacked = np.stack(parts, axis=-1)
    variances = stacked[:, cost_case] @ np.exp(logs).T
    losses = np.log(variances) / 2 + (FREEDOM + 1) / 2 * np.log1p(errors[:, :, None] ** 2 / variances / FREEDOM)
    belief = softmax(-seen_so_far(losses, origins) / overlap - (logs**2).sum(axis=1) / 2 / _PRIOR_DEVIATION**2, axis=2)
    return np.einsum("owhp,ohp->owh", stacked, np.exp(belief @ logs))

"""Prices that rise like rockets and fall like feathers, period by period. It shares no code with the estimator."""

import numpy as np


def prices_of(costs, shocks=0.0):
    """The changes of log prices, which close a tenth of their gap to 0.8 of log costs in each period."""
    changes, gap, last, before = [], 0.0, 0.0, 0.0
    for cost, shock in zip(costs, shocks + np.zeros(len(costs)), strict=True):
        direct = (0.5 if cost > 0 else 0.1) * cost + (0.1 if before > 0 else 0.2) * before
        last = direct + (0.1 if last > 0 else 0.3) * last - 0.1 * gap + shock
        gap, before = gap + last - 0.8 * cost, cost
        changes.append(last)
    return np.array(changes)


def true_responses(horizon):
    return [sign * prices_of(sign * np.eye(horizon + 1)[0]).cumsum() for sign in (1, -1)]

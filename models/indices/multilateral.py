"""Indices from prices and quantities: Fisher and Törnqvist between any two periods, and GEKS over many."""

import warnings
from collections.abc import Iterable

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..arrays import Floats


def bilateral(blocks: Iterable[tuple[Floats, Floats]], tornqvist: bool) -> Floats:
    """The log index from each period (rows) to each (columns), over the products sold in both; NaN if there are none.

    Each of the `blocks` has the prices and quantities of some products, by period and product, with 0 where unsold.
    """
    spent, moved = np.zeros((2, 1, 1))
    for prices, quantities in blocks:
        sold, values = (quantities > 0).astype(float), prices * quantities
        spent = spent + values @ sold.T
        if tornqvist:
            logs = np.log(np.where(quantities > 0, prices, 1))
            moved = moved + values @ logs.T - (values * logs) @ sold.T
        else:
            moved = moved + quantities @ prices.T
    with np.errstate(invalid="ignore", divide="ignore"):
        forward = moved / spent if tornqvist else np.log(moved / spent)  # with the weights of the row's period
    return (forward - forward.T) / 2


def rolling_geks(logs: Floats, window: int, splice: str) -> Floats:
    """Log levels from the `bilateral` indices. After the first `window` periods, each new one is spliced on.

    A level is never revised once its window is full. A period that shares no product with its window is NaN.
    """
    levels = np.full(len(logs), np.nan)
    old = levels[:window] = _geks(logs[:window, :window])
    for t in range(window, len(logs)):
        start = t - window + 1
        new = _geks(logs[start : t + 1, start : t + 1], anchor=-1)
        # What each period that the two windows share says of the new one's level.
        through = (
            new[-1]
            - new[:-1]
            + (levels[start:t] if splice.endswith("published") else levels[t - 1] - old[-1] + old[1:])
        )
        at = {"movement": -1, "window": 0, "half": (window - 1) // 2}.get(splice.removesuffix("-published"))
        levels[t], old = _mean(through) if at is None else through[at], new
    return levels


def _geks(logs: Floats, anchor: int = 0) -> Floats:
    """The levels closest to the bilateral indices, by least squares. With none missing, that is their usual mean.

    The period `anchor` is at 0, and those that no chain of products links to it are NaN.
    """
    linked = np.isfinite(logs)
    if linked.all():
        return np.asarray(logs.mean(axis=0) - logs[:, anchor].mean())
    groups = connected_components(linked, directed=False)[1]
    own = np.ix_(*[groups == groups[anchor]] * 2)
    laplacian = np.diag(linked[own].sum(axis=0)) - linked[own]
    levels = np.full(len(logs), np.nan)
    levels[groups == groups[anchor]] = np.linalg.solve(laplacian + 1.0, np.nansum(logs[own], axis=0))
    return np.asarray(levels - levels[anchor])


def _mean(values: Floats) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # nothing links them
        return np.nanmean(values, axis=0)

"""How items differ in the size and the frequency of their changes, and the few types that sum that up.

An item is judged in each period by its other periods alone. Otherwise a large change would raise its own yardstick,
and items with few changes would all seem to make changes of one size, which is the mark of strong selection.
"""

import math
from collections.abc import Callable

import numpy as np
import polars as pl

from ..arrays import Floats, Ints, Mask

MOST_TYPES = 4
_PRIOR_CHANGES = 2.0 ** np.arange(-2, 11)  # that the mean of all items counts for, beside an item's own
_ALIKE = 0.1  # a standard deviation of log sizes that is not worth removing
_WORTH_A_TYPE = 0.2**2  # what it must explain of the variance of log size and log frequency
_FEWEST_CHANGES, _LEAST_WEIGHT = 100, 0.05  # of a type
_CUTS = 64


def item_types(cells: pl.DataFrame, most: int = MOST_TYPES) -> pl.DataFrame:
    """A row for each of the `cells`, which are one item in one period.

    They have the `item_no`; counts of `pairs` and `changes`; the sums of `sizes`, of `net` changes and of `squares`;
    and the `weight` of the pairs and the `weighted_sizes`.

    Returns:
        The `type`, of at `most` so many, from 1 for that with most changes.
        A change over its `unit` is as if all items had the same scale.
        `centre` is the change to expect, and `variance` that about it in the item's other periods, or null if none has
        a change or all items are of one scale.
    """
    item = np.unique(cells["item_no"].to_numpy(), return_inverse=True)[1]
    pairs, changes, sizes, weight = (
        cells[n].cast(pl.Float64).to_numpy() for n in ("pairs", "changes", "sizes", "weight")
    )
    scale = _shrunk(item, sizes, changes, changes, _size_loss)
    frequency = _shrunk(item, changes, pairs, changes, _frequency_loss)
    types = _types(np.log([scale, frequency]), weight, changes, most)
    if not changes.any() or _variance(np.log(scale), changes) < _ALIKE**2:
        return pl.DataFrame({"type": types, "unit": 1.0, "centre": 0.0, "variance": math.nan}).fill_nan(None)
    net, weighted = cells["net"].to_numpy(), cells["weighted_sizes"].to_numpy()
    unit = scale * (weighted / scale).sum() / weighted.sum()
    centre = unit * (net / unit).sum() / changes.sum()
    squares = np.maximum(cells["squares"].to_numpy() - 2 * centre * net + changes * centre**2, 0)
    others = _of_others(item, changes)
    variance = _of_others(item, squares) / np.where(others > 0.5, others, math.nan)
    return pl.DataFrame({"type": types, "unit": unit, "centre": centre, "variance": variance}).fill_nan(None)


def _of_others(item: Ints, values: Floats) -> Floats:
    return np.maximum(np.bincount(item, values)[item] - values, 0)


def _shrunk(item: Ints, total: Floats, count: Floats, changes: Floats, loss: Callable[..., float]) -> Floats:
    """The item's `total` over its `count` in other periods, drawn towards all items' as far as predicts best."""
    if not changes.any():
        return np.ones(item.size)
    mean, totals, counts = total.sum() / count.sum(), _of_others(item, total), _of_others(item, count)
    seen = np.flatnonzero(count)
    own, others = (total[seen], count[seen]), (totals[seen], counts[seen])
    priors = _PRIOR_CHANGES * count.sum() / changes.sum()
    best = min(priors, key=lambda prior: loss(*own, (others[0] + prior * mean) / (others[1] + prior)))
    return (totals + best * mean) / (counts + best)


def _size_loss(sizes: Floats, changes: Floats, mean: Floats) -> float:
    """Minus the log likelihood of exponential sizes, which is least at the true mean whatever their distribution."""
    return float(changes @ np.log(mean) + (sizes / mean).sum())


def _frequency_loss(changes: Floats, pairs: Floats, chance: Floats) -> float:
    return -float(changes @ np.log(chance) + (pairs - changes) @ np.log1p(1e-12 - chance))


def _variance(values: Floats, weight: Floats) -> float:
    return float(np.average((values - np.average(values, weights=weight)) ** 2, weights=weight))


def _types(features: Floats, weight: Floats, changes: Floats, most: int) -> Ints:
    """Split the cells again and again, where that explains most of the variance of a feature: a regression tree."""
    types, share = np.zeros(weight.size, dtype=int), weight / weight.sum()
    for new in range(1, most):
        splits = [
            _best_split(feature, features, share, changes, types == n) for n in range(new) for feature in features
        ]
        gain, moved = max(splits, key=lambda split: split[0])
        if gain < _WORTH_A_TYPE:
            break
        types[moved] = new
    return np.argsort(np.argsort(-np.bincount(types, changes), kind="stable"))[types] + 1


def _best_split(by: Floats, features: Floats, share: Floats, changes: Floats, within: Mask) -> tuple[float, Mask]:
    """The variance that the best cut of the cells `within` explains, and those that are above it."""
    bins = ((by - by.min()) / max(np.ptp(by), 1e-9) * (_CUTS - 1) + 0.5).astype(int)
    columns = [share, changes, *(share * features)]
    running = np.cumsum([np.bincount(bins[within], each[within], _CUTS) for each in columns], axis=1)
    low, high = running, running[:, -1:] - running
    enough = (np.minimum(low[0], high[0]) >= _LEAST_WEIGHT) & (np.minimum(low[1], high[1]) >= _FEWEST_CHANGES)
    if not enough.any():
        return 0.0, within
    low, high = low[:, enough], high[:, enough]
    gains = ((low[2:] / low[0] - high[2:] / high[0]) ** 2).sum(axis=0) * low[0] * high[0] / (low[0] + high[0])
    return float(gains.max()), within & (bins > np.flatnonzero(enough)[gains.argmax()])

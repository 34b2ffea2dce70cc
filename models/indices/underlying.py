"""Measures of underlying inflation. Rows have a period `number`, and an item's `share` and `relative` in it."""

import numpy as np
import polars as pl

_TINY = 1e-9
#: The unweighted share of items that rose.
DIFFUSION = (pl.col("relative") - 1 > _TINY).mean()


def in_the_middle(rows: pl.DataFrame, low: float, high: float) -> pl.DataFrame:
    """Each period's items between two quantiles of the `relative`, or at one, with their ties.

    An item on the edge keeps the part of its `share` that is inside. Their mean is a trimmed mean, or a percentile.
    """
    share = pl.col("share") / pl.sum("share")
    above, relative = share.cum_sum(), pl.col("relative")
    if low == high:
        inside = ((above >= low - _TINY).cum_sum() == 1).cast(pl.Float64)
    else:
        inside = above.clip(low, high) - (above - share).clip(low, high)
    rows = rows.sort("number", "relative", "item").with_columns(share=inside.over("number"))
    kept = relative.filter(pl.col("share") > _TINY)
    return rows.filter(relative.is_between(kept.min() - _TINY, kept.max() + _TINY).over("number"))


def reset_inflation(changes: pl.DataFrame) -> pl.DataFrame:
    """The log growth of the prices that firms would set if they all reset (Bils, Klenow and Malin 2012).

    A price that is reset shows its reset price. One that is not is taken to follow the others of its group. So the
    group's reset price level is the mean, over those that change, of the change plus that level when they last did.

    Args:
        changes: for each `group`, period `number` and `age` of the price, the `weight` and mean `change` of those that
            change.

    Returns:
        The `growth` of each `group` in each `number` from the first change to the last.
    """
    groups = changes["group"].unique().sort()
    first = changes.select((pl.col("number") - pl.col("age")).min()).item()
    numbers = np.arange(first, changes["number"].to_numpy().max() + 1)
    levels = np.zeros((numbers.size, groups.len()))
    by_period = changes.with_columns(place=pl.col("group").rank("dense") - 1).partition_by("number", as_dict=True)
    for t, number in enumerate(numbers[1:], 1):
        levels[t] = levels[t - 1]
        if (rows := by_period.get((number,))) is not None:
            place, age, weight, change = (rows[name].to_numpy() for name in ("place", "age", "weight", "change"))
            total = np.bincount(place, weight, groups.len())
            reset = np.bincount(place, weight * (change + levels[t - age, place]), groups.len())
            levels[t, total > 0] = reset[total > 0] / total[total > 0]
    when, place = np.divmod(np.arange((numbers.size - 1) * groups.len()), groups.len())
    return pl.DataFrame(
        {"group": groups[place], "number": numbers[1:][when], "growth": np.diff(levels, axis=0).ravel()}
    )

"""Measures of underlying inflation. Rows have a period `number`, and an item's `share` and `relative` in it."""

import numpy as np
import polars as pl

_TINY = 1e-9


def ordered_measures(rows: pl.DataFrame, trim: float, percentiles: dict[str, float]) -> pl.DataFrame:
    """By `number`: the `trimmed_mean` change, each of the `percentiles`, and the `diffusion`.

    An item on the edge of what is trimmed counts for the part of its share that is inside. Diffusion is the unweighted
    share of items that rose.
    """
    change, share = pl.col("relative") - 1, pl.col("share") / pl.sum("share")
    above = share.cum_sum()
    inside = above.clip(trim, 1 - trim) - (above - share).clip(trim, 1 - trim)
    return (
        rows.sort("number", "relative", "item")
        .group_by("number", maintain_order=True)
        .agg(
            trimmed_mean=(inside * change).sum() / inside.sum(),
            **{name: change.filter(above >= level - _TINY).first() for name, level in percentiles.items()},
            diffusion=(change > _TINY).mean(),
        )
    )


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

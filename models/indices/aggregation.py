"""From the price changes of items to those of their categories and the whole, with weights that prices update.

Periods are numbers. A `relative` is a price level over that of the period `since`.
"""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ..arrays import Floats, Ints


def ancestors(category: str | None) -> list[str]:
    """From the top level down to the category itself: "01.1.2" is within "01.1", and "Food > Bread" within "Food"."""
    if category is None:
        return []
    marks = r"\." if re.fullmatch(r"\d+(\.\d+)+", category) else r"\s*[>|]\s*"
    return [category[: mark.start()] for mark in re.finditer(marks, category) if mark.start()] + [category]


def price_updated(links: pl.DataFrame, weights: pl.DataFrame, periods: Sequence[int]) -> pl.DataFrame:
    """Each item's `share` of the basket, and its `relative` on the period before, in each of the later `periods`.

    Args:
        links: each observed `item`'s `relative` in a period `number`, on the period `since`.
        weights: each `item`'s `category` and `weight`, from the period `number` on. They are shares of spending in
            the period before that, where the index is linked, and move with prices until the next weights.
        periods: those of the index, in order.

    Returns:
        Also the `category`, and whether the item was `imputed` the change of its nearest ancestor that has one.
    """
    items = weights.unique("item", keep="last").sort("item").select("item", "category")
    places, dates = items.select("item").with_row_index("place"), np.array(periods)
    groups = _groups(items["category"].to_list())
    observed, baskets = (t.join(places, "item").partition_by("number", as_dict=True) for t in (links, weights))
    starts = np.array(sorted(number for (number,) in baskets))
    levels, shares = np.ones((dates.size, items.height)), np.zeros((dates.size, items.height))
    seen, in_force = np.zeros(levels.shape, dtype=bool), -1
    for t, number in enumerate(periods[1:], 1):
        if (latest := max(int(np.searchsorted(starts, number, "right")) - 1, 0)) != in_force:
            basket, in_force = baskets[starts[latest],], latest
            quantities = np.bincount(basket["place"], basket["weight"], items.height) / levels[t - 1]
        shares[t] = quantities * levels[t - 1] / (quantities @ levels[t - 1])
        relatives = np.full(items.height, np.nan)
        if (own := observed.get((number,))) is not None:
            at, since = own["place"].to_numpy(), np.searchsorted(dates, own["since"].to_numpy())
            relatives[at], seen[t, at] = own["relative"].to_numpy() * (levels[since, at] / levels[t - 1, at]), True
        levels[t] = levels[t - 1] * _imputed(relatives, shares[t], groups)
    when, place = np.nonzero(shares)
    return items[place].with_columns(
        number=dates[when],
        share=shares[when, place],
        relative=levels[when, place] / levels[when - 1, place],
        imputed=~seen[when, place],
    )


def _groups(categories: Sequence[str | None]) -> list[Ints]:
    """For each level, from the deepest to the whole, the number of each item's group. Above its depth it is alone."""
    paths = [["", *ancestors(category)] for category in categories]
    names = [
        [path[depth] if depth < len(path) else f"\0{n}" for n, path in enumerate(paths)]
        for depth in range(max(map(len, paths)))
    ]
    return [np.unique(np.array(level, dtype=object), return_inverse=True)[1] for level in reversed(names)]


def _imputed(relatives: Floats, shares: Floats, groups: list[Ints]) -> Floats:
    """If nothing at all is observed, prices are held."""
    for group in groups:
        known = np.where(np.isnan(relatives), 0, shares)
        with np.errstate(invalid="ignore"):
            means = np.bincount(group, known * np.nan_to_num(relatives)) / np.bincount(group, known)
        relatives = np.where(np.isnan(relatives), means[group], relatives)
    return np.nan_to_num(relatives, nan=1.0)


def mean_relative(geometric: bool) -> pl.Expr:
    """Of a group of rows with a `share` and a `relative`."""
    share, relative = pl.col("share"), pl.col("relative")
    if geometric:
        return ((share * relative.log()).sum() / share.sum()).exp().alias("relative")
    return (1 + (share * (relative - 1)).sum() / share.sum()).alias("relative")


def part_of_change(geometric: bool) -> pl.Expr:
    """What each row adds to the change of its period's `mean_relative`. Shares add to 1 in a period."""
    if not geometric:
        return pl.col("share") * (pl.col("relative") - 1)
    own = pl.col("share") * pl.col("relative").log()
    whole = own.sum().over("number")
    return own * pl.when(whole.abs() > 1e-8).then((whole.exp() - 1) / whole).otherwise(1 + whole / 2)


def annual_contributions(parts: pl.DataFrame, index: pl.DataFrame, year: int) -> pl.DataFrame:
    """Ribe's (1999) `contribution` of each `key` to the annual rate, from its `part` of each period's change.

    Each part counts at the level that the `index` then had, so the contributions add up across any chain link.
    """
    grid = (
        parts.select("key")
        .unique()
        .sort("key")
        .join(index.select("number", "index", before=pl.col("index").shift()), how="cross")
    )
    grid = (
        grid.join(parts, ["key", "number"], how="left").sort("key", "number").with_columns(pl.col("part").fill_null(0))
    )
    grid = grid.with_columns(added=(pl.col("part") * pl.col("before")).fill_null(0).cum_sum().over("key"))
    earlier = grid.select("key", pl.col("number") + year, then="added", base="index")
    joined = grid.join(earlier, ["key", "number"], how="left", maintain_order="left")
    return joined.select("key", "number", "part", contribution=(pl.col("added") - pl.col("then")) / pl.col("base"))

"""What a flexible model is fitted to besides the usual moments: the whole distribution of changes, and each type.

`below_N` is the share of changes under edge N, and `standard_below_N` the same for changes standardised within items.
`weight_N`, `frequency_N`, `size_N` and `mean_N` are those of type N.
"""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.pricing.distribution import EDGES, TypedChanges, spreads

_DETAIL = re.compile(r"((standard_)?below|weight|frequency|size|mean)_\d+")
_CELL = ["cluster", "block"]


def is_detail(name: str) -> bool:
    return bool(_DETAIL.fullmatch(name))


def widened(sums: pl.DataFrame, sizes: pl.DataFrame) -> pl.DataFrame:
    """One row for each cluster and block, with the sums behind the details as more columns."""
    sums = _by_type(sums) if "type" in sums else sums
    if "change" not in sizes:
        return sums
    edges = EDGES * sums.select(pl.sum("sum_up") + pl.sum("sum_down")).item()
    edges /= sums.select(pl.sum("increases") + pl.sum("decreases")).item()
    row = sizes.select(_CELL).join(sums.select(_CELL).with_row_index(), _CELL, maintain_order="left")["index"]
    weight, change = sizes.get_column("weight", default=sizes["count"]).to_numpy(), sizes["change"].to_numpy()
    changes = {"below": change}
    if "products" in sums and sums["products"].sum():
        changes["standard_below"] = np.copysign(sizes["size"].to_numpy(), change)
    for name, values in changes.items():
        bins = row.to_numpy().astype(np.int64) * (edges.size + 1) + np.searchsorted(edges, values)
        below = np.bincount(bins, weight, sums.height * (edges.size + 1)).reshape(sums.height, -1).cumsum(axis=1)
        sums = sums.with_columns(pl.Series(f"{name}_{n}", below[:, n]) for n in range(edges.size))
    return sums


def _by_type(sums: pl.DataFrame) -> pl.DataFrame:
    up, down = pl.col("sum_up"), pl.col("sum_down")
    terms = {"weight": pl.col("weight"), "moved": pl.col("increases") + pl.col("decreases")}
    terms |= {"size": up + down, "mean": up - down}
    types = range(1, sums["type"].n_unique() + 1) if sums["type"].n_unique() > 1 else ()
    own = [(term * (pl.col("type") == n)).alias(f"{name}_{n}") for n in types for name, term in terms.items()]
    return sums.with_columns(own).drop("type").group_by(_CELL, maintain_order=True).sum()


def of_totals(t: Mapping[str, Any]) -> dict[str, Any]:
    """The details and the spreads between types, from the totals of the columns of `widened`."""
    moved = t["increases"] + t["decreases"]
    found = {name: t[name] / moved for name in t if "below_" in name}
    types = [name.removeprefix("moved_") for name in t if name.startswith("moved_")]
    for n in types:
        found |= {f"weight_{n}": t[f"weight_{n}"] / t["weight"], f"frequency_{n}": t[f"moved_{n}"] / t[f"weight_{n}"]}
        found |= {f"{name}_{n}": t[f"{name}_{n}"] / t[f"moved_{n}"] for name in ("size", "mean")}
    if types:
        found |= spreads(*(np.array([found[f"{name}_{n}"] for n in types]) for name in ("weight", "frequency", "size")))
    return found


def of_model(changes: TypedChanges, size: float) -> dict[str, float]:
    """The details that a model implies, where the data's mean change has that `size`."""
    found = dict(zip(_BELOW, changes.below(EDGES * size).tolist(), strict=True))
    found |= zip(_STANDARD_BELOW, changes.standard_below(EDGES * size).tolist(), strict=True)
    for n, each in enumerate(changes.types, 1):
        found |= {f"frequency_{n}": each.frequency, f"size_{n}": each.size, f"mean_{n}": each.mean}
    return found


_BELOW, _STANDARD_BELOW = ([f"{name}_{n}" for n in range(EDGES.size)] for name in ("below", "standard_below"))


def spread_out(centres: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """A histogram as many changes and their shares, which are even within each bin. Bins meet half way."""
    order = np.argsort(centres)
    centres, shares = centres[order], shares[order]
    if centres.size < 5 or not np.isfinite([centres, shares]).all() or (np.diff(centres) == 0).any():
        raise ModelError("A histogram needs five bins or more, each with a centre of its own and a share.")
    if shares.min() < 0 or not shares.any():
        raise ModelError("The histogram has a negative share, or none above 0. Give each bin's share or count.")
    ends = np.concatenate([2 * centres[:1] - centres[1:2], centres, 2 * centres[-1:] - centres[-2:-1]])
    walls, within = (ends[1:] + ends[:-1]) / 2, (np.arange(20) + 0.5) / 20
    changes = (walls[:-1, None] + np.diff(walls)[:, None] * within).ravel()
    return changes, np.repeat(shares / shares.sum() / within.size, within.size)

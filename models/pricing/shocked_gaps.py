"""The distribution of price gaps when a cost shock comes, and just after it, before any firm has answered.

A shock d moves every gap from g to g - d. With the density f and the chance of a reset H, the share that it pushes to
reset is the integral of f(g) max(H(g - d) - H(g), 0). In the sS model, those are the firms pushed past the bands.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
import polars as pl

from ..arrays import Floats
from .base import PricingModel

_FINE, _DRAWN = 8001, 161  # points on a grid
_TAIL = 0.01  # of firms at each end, who are not drawn


def shocked_gaps(model: PricingModel, shocks: Sequence[tuple[float, float]]) -> pl.DataFrame:
    """From the steady state, after `shocks` to log costs that each have a size and the share of firms that it hits.

    By `gap` from the reset point: the density `before` and `after`, and the part of that which is `pushed` to reset.
    `pushed_share` is of all firms. `lower` and `upper` are the bands, if all firms have the same.
    """
    types = list(zip(*model._types(), strict=True))
    grids = [np.linspace(*firms._gap_span(), _FINE) for firms, _ in types]
    masses = [
        weight * firms._gap_density(grid) * (grid[1] - grid[0])
        for (firms, weight), grid in zip(types, grids, strict=True)
    ]
    share = sum(
        hit * mass @ _added_chance(firms, grid, size)
        for ((firms, _), grid, mass), (size, hit) in product(zip(types, grids, masses, strict=True), shocks)
    )
    gaps = _drawn_gaps(np.concatenate(grids), np.concatenate(masses), [size for size, _ in shocks])
    before, after, pushed = sum(weight * firms._gap_density(gaps) for firms, weight in types), 0 * gaps, 0 * gaps
    for (firms, weight), (size, hit) in product(types, shocks):
        density = weight * hit * firms._gap_density(gaps + size)
        after, pushed = after + density, pushed + density * _added_chance(firms, gaps + size, size)
    bands = types[0][0]._gap_bands() if len(types) == 1 else (None, None)
    edges = {name: pl.lit(edge, pl.Float64) for name, edge in zip(("lower", "upper"), bands, strict=True)}
    table = pl.DataFrame({"gap": gaps, "before": before, "after": after, "pushed": pushed})
    return table.with_columns(pushed_share=float(share), **edges)


def _added_chance(firms: PricingModel, gaps: Floats, shock: float) -> Floats:
    return np.maximum(firms._reset_chance(gaps - shock) - firms._reset_chance(gaps), 0)


def _drawn_gaps(gaps: Floats, masses: Floats, shocks: list[float]) -> Floats:
    order = np.argsort(gaps)
    low, high = np.interp([_TAIL, 1 - _TAIL], masses[order].cumsum(), gaps[order])
    margin = 0.12 * (high - low)
    return np.linspace(low - max(0, *shocks) - margin, high - min(0, *shocks) + margin, _DRAWN)

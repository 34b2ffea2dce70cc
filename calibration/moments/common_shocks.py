"""What shocks that many outlets share add to the sampling error of moments. A bootstrap of outlets holds them fixed."""

from collections.abc import Callable, Mapping

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.econometrics.clustered import Formulas, added_by_time, linearised, spread
from ...models.pricing.distribution import QUARTILES


def influences(formulas: Formulas, sums: pl.DataFrame, sizes: pl.DataFrame) -> dict[str, Floats]:
    """The first-order effect of each row of `sums`, a cluster in a block of periods, on each moment."""
    cells = {column.name: column.cast(pl.Float64).to_numpy() for column in sums}
    totals = {name: values.sum(keepdims=True) for name, values in cells.items()}
    smooth = linearised(formulas, totals, cells, np.zeros(sums.height, dtype=int))
    of_quartile = _of_quantile(sums, sizes)
    return smooth | {name: of_quartile(level) for name, level in QUARTILES.items()}


def _of_quantile(sums: pl.DataFrame, sizes: pl.DataFrame) -> Callable[[float], Floats]:
    """Its effect on the share below the quantile, over the density within two errors of it (Woodruff 1952)."""
    cells = sums.select("cluster", "block").with_row_index("cell")
    sizes = sizes.join(cells, on=["cluster", "block"]).sort("size", "cell")
    size, weight = sizes["size"].to_numpy(), sizes.get_column("weight", default=sizes["count"]).to_numpy()
    share = weight / weight.sum()
    running = np.cumsum(share)

    def at(level: float) -> float:
        return size[min(int(np.searchsorted(running, level)), size.size - 1)]

    def influence(level: float) -> Floats:
        below = size <= at(level)
        on_share = np.bincount(sizes["cell"], share * (below - share @ below), sums.height)
        reach = max(2 * float(np.linalg.norm(np.bincount(sums["block"], on_share))), 1e-9)
        return -on_share * (at(level + reach) - at(level - reach)) / (2 * reach)

    return influence


def shifts(
    influence: Mapping[str, Floats], block: pl.Series, alone: bool, draws: int, rng: np.random.Generator
) -> dict[str, Floats]:
    """Normal draws of what time adds to each moment; or of its whole error, if time is the only clustering."""
    by_cell = np.nan_to_num(np.column_stack(list(influence.values())))
    blocks = np.unique(block.to_numpy(), return_inverse=True)[1]
    covariance = spread(np.column_stack([np.bincount(blocks, column) for column in by_cell.T]))
    if not alone:
        covariance = added_by_time(covariance, spread(by_cell))
    # A symmetric root of the correlations is unique, so the draws do not turn on the last digit of the data.
    errors = np.sqrt(np.diag(covariance))
    units = np.where(errors > 0, errors, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(units, units))
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    drawn = rng.standard_normal((draws, len(errors))) @ root * errors
    return dict(zip(influence, drawn.T, strict=True))

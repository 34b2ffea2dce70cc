"""Standard errors that are clustered by item or outlet, and by blocks of periods.

    variance = that by cluster + max(that by block - that by cell, 0)

A cell is one cluster in one block. This is the estimator of Cameron, Gelbach and Miller (2011), kept from falling below
the variance by cluster. With too few clusters, or too few blocks, the other serves alone.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..compiled import kernel

FEWEST_CLUSTERS = 5
FEWEST_BLOCKS = 8
_ENOUGH_CLUSTERS = 30
#: Named arrays in, named arrays out, element by element. It must accept complex numbers.
Formulas = Callable[[Mapping[str, Any]], Mapping[str, Any]]


@dataclass(frozen=True)
class Clustering:
    """How many `clusters`, and `blocks` of periods, an estimate rests on."""

    clusters: int
    blocks: int

    @classmethod
    def of(cls, cluster: Ints, block: Ints) -> Self:
        return cls(*(int(np.count_nonzero(np.bincount(codes))) for codes in (cluster, block)))

    @property
    def by_cluster(self) -> bool:
        return self.clusters >= FEWEST_CLUSTERS

    @property
    def by_time(self) -> bool:
        return self.blocks >= FEWEST_BLOCKS

    @property
    def freedom(self) -> int:
        """Of a t test."""
        counts = ((self.clusters, self.by_cluster), (self.blocks, self.by_time))
        return min(count for count, used in counts if used) - 1

    def words(self, cluster: str, block: str) -> str | None:
        """What errors are clustered by, given the names of a `cluster` and a `block`."""
        names = ((cluster, self.by_cluster), (block, self.by_time))
        return " and ".join(name for name, used in names if used) or None

    def caution(self, cluster: str) -> str | None:
        count = f"only {self.clusters} {cluster}"
        if self.clusters >= _ENOUGH_CLUSTERS:
            return None
        if self.by_cluster:
            return f"Standard errors rest on {count}s, and may be too small."
        if self.by_time:
            return f"With {count}(s), standard errors are clustered by time alone, and hold for those {cluster}s."
        return f"With {count}(s), standard errors treat all pairs as independent."


class Layout:
    """Rows that each lie in one cell of one of `count` groups, for errors that are computed group by group."""

    def __init__(self, group: Ints, cluster: Ints, block: Ints, count: int, fewest_blocks: int = FEWEST_BLOCKS) -> None:
        self.group, self.count, self.fewest_blocks = group, count, fewest_blocks
        by_cluster = within(group, cluster)
        cell, clusters = within(by_cluster[0], block)
        self._levels = by_cluster, within(group, block), (cell, by_cluster[1][clusters])
        self._sizes = [np.bincount(groups, minlength=count) for _, groups in self._levels]
        self.clusters, self.blocks = self._sizes[:2]

    def errors(self, influence: Floats, related: Mask | None = None) -> "Errors":
        """From the `influence` of each row. In groups that are `related`, the clusters are not independent draws."""
        clusters = self.clusters if related is None else np.where(related, 0, self.clusters)
        with np.errstate(all="ignore"):
            by_cluster, by_block, by_cell = (
                _squares(fixed(influence, float), *level, self.count) * parts / (parts - 1)
                for level, parts in zip(self._levels, self._sizes, strict=True)
            )
        has_clusters, has_blocks = clusters >= FEWEST_CLUSTERS, self.blocks >= self.fewest_blocks
        with np.errstate(invalid="ignore"):
            both = by_cluster + np.maximum(by_block - by_cell, 0)
        variances = np.select(
            [has_clusters & has_blocks, has_clusters, has_blocks], [both, by_cluster, by_block], np.nan
        )
        return Errors(np.sqrt(variances), clusters, self.blocks)


@kernel(nogil=True)
def _squares(influence: Floats, part: Ints, group: Ints, count: int) -> Floats:
    """For each group, the sum of the squared influences of its parts. `group` is that of each part."""
    totals, squares = np.zeros(group.size), np.zeros(count)
    for row in range(part.size):
        totals[part[row]] += influence[row]
    for number in range(group.size):
        squares[group[number]] += totals[number] ** 2
    return squares


@dataclass(frozen=True, eq=False)
class Errors:
    """For each group: a standard error, or NaN, and the `clusters` and `blocks` that it could draw on."""

    values: Floats
    clusters: Ints
    blocks: Ints


def within(group: Ints, key: Ints) -> tuple[Ints, Ints]:
    """The number of each row's pair of group and key, and the group of each such pair."""
    number, (groups, _) = combinations(group, key)
    return number, groups


def combinations(*keys: Ints) -> tuple[Ints, list[Ints]]:
    """Number the distinct combinations of `keys` in order: each row's number, and the keys of each number."""
    ranges = [(int(key.min()), int(np.ptp(key)) + 1) if key.size else (0, 1) for key in keys]
    codes = np.zeros(keys[0].size, np.int64)
    for key, (lowest, span) in zip(keys, ranges, strict=True):
        codes *= span
        codes += key - lowest
    distinct, number = ranked(codes)
    places = np.unravel_index(distinct, [span for _, span in ranges])
    return number, [place + lowest for place, (lowest, _) in zip(places, ranges, strict=True)]


def ranked(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct `codes`, which are 0 or more, and the rank of each among them. It sorts only if it must."""
    if codes.size and (codes[1:] >= codes[:-1]).all():
        starts = np.append(0, np.flatnonzero(codes[1:] != codes[:-1]) + 1)
        return codes[starts], np.repeat(np.arange(starts.size), np.diff(starts, append=codes.size))
    if codes.max(initial=1) > 4 * codes.size:
        return np.unique(codes, return_inverse=True)
    present = np.bincount(codes) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[codes]


def linearised(
    formulas: Formulas, totals: Mapping[str, Floats], moves: Mapping[str, Floats], rows: Ints
) -> dict[str, Floats]:
    """The first-order effect on each formula when the `totals` at `rows` change by `moves`."""
    steps = 1e-30j * np.eye(len(totals))[:, :, None]  # each total in turn, so that slopes are found once for all rows
    with np.errstate(all="ignore"):
        stepped = formulas({name: total + step for (name, total), step in zip(totals.items(), steps, strict=True)})
        effects = {name: np.zeros(rows.size) for name in stepped}
        for name, values in stepped.items():
            for total, slopes in zip(totals, np.array(values.imag * 1e30, order="C"), strict=True):
                if np.nan_to_num(slopes).any():
                    _add_effect(effects[name], slopes, fixed(rows, np.int64), fixed(moves[total], float))
    return effects


def fixed(values: Any, kind: type) -> Any:
    """Read-only and contiguous, since a kernel is compiled again for each sort of array that it is given."""
    view: Any = np.ascontiguousarray(values, kind).view()
    view.flags.writeable = False
    return view


@kernel(nogil=True)
def _add_effect(effect: Floats, slopes: Floats, rows: Ints, moves: Floats) -> None:
    for row in range(rows.size):
        effect[row] += slopes[rows[row]] * moves[row]


def estimates(formulas: Formulas, sums: Mapping[str, Floats], layout: Layout) -> dict[str, tuple[Floats, Floats]]:
    """Values by group, and each row's influence. The formulas must not change when all totals are scaled alike."""
    totals = {name: np.bincount(layout.group, values, layout.count).astype(float) for name, values in sums.items()}
    with np.errstate(all="ignore"):
        values = formulas(totals)
    influences = linearised(formulas, totals, sums, layout.group)
    return {name: (value, influences[name]) for name, value in values.items()}


def spread(influence: Floats) -> Floats:
    """The covariance of a sum, from a row for each of its independent parts."""
    return influence.T @ influence * len(influence) / (len(influence) - 1)


def added_by_time(by_block: Floats, by_cell: Floats) -> Floats:
    """Their difference, made a covariance matrix. Each variance is what it would be for that estimate alone."""
    units = np.sqrt(np.where(np.diag(by_cell) > 0, np.diag(by_cell), 1))
    values, vectors = np.linalg.eigh((by_block - by_cell) / np.outer(units, units))
    positive = vectors * np.maximum(values, 0) @ vectors.T
    scale = np.sqrt(np.maximum(np.diag(by_block - by_cell), 0) / np.maximum(np.diag(positive), 1e-100))
    return positive * np.outer(scale, scale)


def covariance_of(summed: Callable[[Ints], Floats], cluster: Ints, block: Ints) -> tuple[Floats | None, Clustering]:
    """`summed` adds up the rows' influences by a code. The covariance is None with too few clusters and blocks."""

    def by(codes: Ints) -> Floats:
        return spread(summed(ranked(codes)[1]))

    clustering = Clustering.of(cluster, block)
    if not clustering.by_time:
        return by(cluster) if clustering.by_cluster else None, clustering
    if not clustering.by_cluster:
        return by(block), clustering
    cell = cluster.astype(np.int64) * (int(block.max()) + 1) + block
    return by(cluster) + added_by_time(by(block), by(cell)), clustering

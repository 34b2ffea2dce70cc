"""The facts of the chosen pairs, by any grouping."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import polars as pl

from ....models.arrays import Ints
from ....models.econometrics.clustered import Clustering, combinations
from ....models.econometrics.fact_sums import Pairs
from ....models.econometrics.facts import price_facts
from ....warehouse import WarehouseError
from ....warehouse.queries.chosen_pairs import of_items
from ....warehouse.queries.grouping import Events, Grouping, Groups, grouped
from ....warehouse.store.statements import Connection
from ...settings.analysis import Evidence

_PAIRS_AT_ONCE = 1_000_000
_THREADS = 2
#: Gives pairs that have been read already, and so can be called on any thread.
Part = Callable[[], Pairs]


class FactTally:
    """Where items are the clusters, unchanged prices come already summed. Elsewhere each pair is read."""

    def __init__(self, con: Connection, events: Events, chosen: Evidence, weighted: bool) -> None:
        self.con, self.events, self.chosen, self.weighted = con, events, chosen, weighted
        self._last: tuple[object, Part] | None = None

    def table(self, by: Grouping) -> pl.DataFrame:
        groups = grouped(self.con, by, self.events, weighted=self.weighted, blocks=self.chosen.blocks())
        found = [table for table in _side_by_side(self._parts(groups), groups) if table is not None]
        if not found:
            raise WarehouseError("None of these prices has a weight. Load their weights, or set weights to none.")
        table = pl.concat(found).sort("grp", maintain_order=True)
        table = table.join(groups.outlets("grp"), on="grp", how="left", maintain_order="left")
        names = groups.cluster_names()
        words = [
            None if error is None else Clustering(clusters, blocks).words(names[group], groups.block_name)
            for group, error, clusters, blocks in table.select("grp", "std_error", "clusters", "blocks").rows()
        ]
        return table.select(
            pl.Series("label", groups.labels).gather(table["grp"]),
            pl.exclude("grp", "clusters", "blocks"),
            clustered_by=pl.Series(words, dtype=pl.String),
        )

    def _parts(self, groups: Groups) -> Iterator[Part]:
        """Whole groups, a few at a time where their sums by outlet and block can be nearly as long as the data."""
        if (pooled := groups.items.filter(~pl.col("by_outlet"))).height:
            yield self._read(pooled["item_no"], pooled=True)
        items = groups.items.filter("by_outlet").sort("item_grp", "item_no")
        items = items.with_columns(part=pl.col("pairs").cum_sum() // _PAIRS_AT_ONCE)
        for some in items.with_columns(pl.max("part").over("item_grp")).partition_by("part"):
            yield self._read(some["item_no"].sort(), pooled=False)

    def _read(self, items: pl.Series, pooled: bool) -> Part:
        """Most groupings ask for the same pairs as the one before."""
        asked = items.to_list(), pooled
        if self._last is None or self._last[0] != asked:
            rows = of_items(self.con, items, pooled)
            rows = rows if self.weighted else rows.with_columns(weight=pl.col("pairs").cast(pl.Float64))
            self._last = asked, cache(partial(Pairs, rows, self.chosen.small))
        return self._last[1]


def _side_by_side(parts: Iterator[Part], groups: Groups) -> Iterator[pl.DataFrame | None]:
    """The next part is read while others are worked on, and no more are held than that."""
    with ThreadPoolExecutor(_THREADS) as pool:
        waiting: deque[Future[pl.DataFrame | None]] = deque()
        for part in parts:
            waiting.append(pool.submit(_facts, part, groups))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


def _facts(part: Part, groups: Groups) -> pl.DataFrame | None:
    """Its pairs all have outlets as their clusters, or all have items. There are no facts if none has any weight."""
    pairs = part()
    if not pairs.weight.any():
        return None
    by_outlet = groups.items.filter(item_no=pairs.item[0])["by_outlet"][0]
    group = _spread(groups.items, "item_grp", pairs.item) + _spread(groups.periods, "period_grp", pairs.period)
    sums, row = _sums(pairs, by_outlet, group, "block", _spread(groups.periods, "block", pairs.period))
    date = pairs.changes["date"].to_numpy()
    changes = pairs.changes.select(
        "change", "weight", grp=group[date], cell=row[pairs.changes["row"].to_numpy() if by_outlet else date]
    )
    # NumPy sorts numbers of 16 bits in one pass.
    changes = changes[np.argsort(changes["grp"].to_numpy().astype(np.min_scalar_type(group.max())), kind="stable")]
    over_time = _over_time(pairs, by_outlet, group, groups) if groups.by in ("all", "category", "item") else None
    return price_facts(sums.with_columns(by_outlet=by_outlet), changes, over_time, len(groups.labels))


def _over_time(pairs: Pairs, by_outlet: bool, group: Ints, groups: Groups) -> pl.DataFrame:
    """A single item's outlets are summed together, or this would be as long as the data."""
    sums = _sums(pairs, by_outlet and groups.by != "item", group, "period", pairs.period)[0]
    block = _spread(groups.periods, "block", sums["period"].to_numpy())
    moved = pl.col("up") + pl.col("down")
    return sums.select("grp", "cluster", "period", "n", "sum_up", "sum_down", block=block, moved=moved)


def _sums(pairs: Pairs, by_outlet: bool, group: Ints, name: str, time: Ints) -> tuple[pl.DataFrame, Ints]:
    """Sums by `grp`, `cluster` and a unit of time of that `name`, where they have weight.

    `group` and `time` are by date. It also gives the row of sums that each pair is in or, where items are the
    clusters, each date.
    """
    if by_outlet:
        cell, keys = combinations(group[pairs.date], pairs.outlet, time[pairs.date])
        sums = pairs.sums_of_rows(cell)
    else:
        cell, keys = combinations(group, pairs.item, time)
        sums = pairs.sums_of_dates(cell)
    table, has_weight = pl.DataFrame(dict(zip(("grp", "cluster", name), keys, strict=True)) | sums), sums["n"] > 0
    return (table, cell) if has_weight.all() else (table.filter(has_weight), (np.cumsum(has_weight) - 1)[cell])


def _spread(table: pl.DataFrame, column: str, keys: Ints) -> Ints:
    """The value of `column` for each of `keys`, which are in the table's first column."""
    return table[column].to_numpy()[np.searchsorted(table[:, 0].to_numpy(), keys)]

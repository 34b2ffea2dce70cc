"""The sums behind the facts of `facts.py`, from the pairs of whole items."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import polars as pl

from ..arrays import Floats, Ints
from ..compiled import kernel
from .clustered import combinations, ranked

_OF_PAIRS = ("n", "n_1", "spread", "tilt", "together", "swings")
_FEWEST_CHANGES = 10  # of an item, to standardise them


class Pairs:
    """Rows with an `item_no`, `outlet_no`, `period_number`, `steps`, `change`, `age` (0 if unknown) and `weight`.

    A row stands for so many `pairs`, and has their total weight. Rows are put in order of series and period, since the
    order decides the last digit of a sum. Each is at a `date`, one item in one period, which indexes `item` and
    `period`.
    """

    def __init__(self, rows: pl.DataFrame, small: float) -> None:
        order, names = _in_order(rows), ("outlet_no", "steps", "change", "age", "weight", "pairs")
        item, period, self.outlet, self.steps, self.change, self.age, self.weight, self.pairs = (
            rows[name].to_numpy()[order] for name in ("item_no", "period_number", *names)
        )
        self.date, (self.item, self.period) = combinations(item, period)
        self.small, self.changed = small, np.flatnonzero(self.change)
        self._about_dates = self._peers()

    @cached_property
    def changes(self) -> pl.DataFrame:
        """The `row`, `date`, `change` and `weight` of those that have some weight, from the lowest to the highest."""
        columns = {"date": self.date, "change": self.change, "weight": self.weight}
        table = pl.DataFrame({"row": self.changed} | {name: values[self.changed] for name, values in columns.items()})
        return table.filter(pl.col("weight") > 0).sort("change", maintain_order=True)

    def sums_of_rows(self, cell: Ints) -> dict[str, Floats]:
        """By each row's `cell`."""
        of_pairs = _sums_of_pairs(cell, self.date, self._about_dates, self.steps, self.change, self.weight)
        of_changes, count = cell[self.changed], of_pairs.shape[1]
        sums = {name: np.bincount(of_changes, terms, count).astype(float, copy=False) for name, terms in self._terms()}
        return dict(zip(_OF_PAIRS, of_pairs, strict=True)) | sums

    def sums_of_dates(self, cell: Ints) -> dict[str, Floats]:
        """By each date's `cell`."""
        return {name: np.bincount(cell, values) for name, values in self._by_date.items()}

    @cached_property
    def _by_date(self) -> dict[str, Floats]:
        return self.sums_of_rows(self.date)

    def _terms(self) -> Iterator[tuple[str, Floats]]:
        """What each change adds to the other sums. `z` is the change, standardised within its item."""
        d, w, steps, age = (values[self.changed] for values in (self.change, self.weight, self.steps, self.age))
        yield "moved_1", np.where(steps == 1, w, 0)
        yield "small", np.where(np.abs(d) < self.small, w, 0)
        yield "up", np.where(d > 0, w, 0)
        yield "down", np.where(d < 0, w, 0)
        yield "sum_up", w * np.maximum(d, 0)
        yield "sum_down", w * np.maximum(-d, 0)
        yield "spells", np.where(age > 0, w, 0)
        yield "ages", w * age
        yield from _powers("d", w * d * d, d, range(2, 5))
        mean, deviation = self._about_dates[self.date[self.changed], 3:].T
        z = (d - mean) / np.where(deviation > 0, deviation, 1)
        yield from _powers("z", np.where(deviation > 0, w, 0), z, range(5))

    def _peers(self) -> Floats:
        """For each item and period: its pairs and changes; and the item's frequency, mean change and deviation."""
        item = ranked(self.item)[1]
        count, of_change, change = item[-1] + 1, item[self.date[self.changed]], self.change[self.changed]
        pairs, moved = np.bincount(self.date, self.pairs), np.bincount(self.date[self.changed], None, item.size)
        changes = np.bincount(of_change, None, count)
        mean = np.bincount(of_change, change, count) / np.maximum(changes, 1)
        deviation = np.sqrt(np.bincount(of_change, (change - mean[of_change]) ** 2, count) / np.maximum(changes, 1))
        deviation[(changes < _FEWEST_CHANGES) | (deviation <= 1e-6)] = 0
        return np.column_stack([pairs, moved, (changes / np.bincount(item, pairs))[item], mean[item], deviation[item]])


def _powers(name: str, first: Floats, base: Floats, powers: range) -> Iterator[tuple[str, Floats]]:
    """Each is the one before times `base`, which is much quicker than raising to a power."""
    for power in powers:
        yield f"{name}{power}", first
        first = first * base


def _in_order(rows: pl.DataFrame) -> Ints:
    """A row of pooled pairs can share its series and period with a change, or with one that spans more periods."""
    key = np.zeros(rows.height, np.int64)
    for values in rows.select("item_no", "outlet_no", "period_number", "steps", pl.col("change") != 0):
        numbers = values.cast(pl.Int32).to_numpy()
        key *= int(np.ptp(numbers)) + 1
        key += numbers
    return np.argsort(key, kind="stable")  # which merges the runs that are in order already


@kernel(nogil=True)
def _sums_of_pairs(cell: Ints, date: Ints, about: Floats, steps: Ints, change: Floats, weight: Floats) -> Floats:
    """A row for each of `_OF_PAIRS`, and a column for each cell."""
    sums = np.zeros((len(_OF_PAIRS), cell.max() + 1))
    n, n_1, spread, tilt, together, swings = sums
    for i in range(cell.size):
        at, w, own = cell[i], weight[i], 0.0 if change[i] == 0 else 1.0
        pairs, moved, usual = about[date[i], 0], about[date[i], 1], about[date[i], 2]
        n[at] += w
        if steps[i] == 1:
            n_1[at] += w
        if pairs > 1:
            spread[at] += w * usual * (1 - usual)
            tilt[at] += w * (1 - 2 * usual) * (own - usual)
            together[at] += w * (own - usual) * ((moved - own) / (pairs - 1) - usual)
            swings[at] += w * (moved / pairs - usual) ** 2
    return sums

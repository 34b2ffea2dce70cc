"""Find the columns that name a series: unique within a period, and recurring from one period to the next."""

from collections.abc import Sequence
from functools import reduce
from operator import xor

import polars as pl

_BEAM = 3
_MOST_COLUMNS = 4
_CANDIDATES = 12
_NEARLY = 0.97


class Keys:
    """`cells` has the candidate columns, `time` ranks each row's period, and `level` is its log price."""

    def __init__(self, cells: pl.DataFrame, time: pl.Series, level: pl.Series) -> None:
        self.codes = {column.name: column.hash(seed) for seed, column in enumerate(cells)}
        self.rows = pl.DataFrame({"time": time, "level": level})
        self.scores: dict[frozenset[str], tuple[float, float]] = {}

    def score(self, key: Sequence[str]) -> float:
        """How many pairs a key makes, each counting for less the further its price moves. Clashing rows count half."""
        return self._judged(key)[0]

    def clashing(self, key: Sequence[str]) -> float:
        """The share of rows that have their key and period in common with another."""
        return self._judged(key)[1]

    def _helps(self, key: Sequence[str], longer: Sequence[str]) -> bool:
        """A column of sale flags raises the score a little, by sorting like prices together, but parts few rows."""
        before, after = self.clashing(key), self.clashing(longer)
        return after < 0.7 * before or before > 0.5 or self.score(longer) > 1.3 * self.score(key)

    def _judged(self, key: Sequence[str]) -> tuple[float, float]:
        if frozenset(key) not in self.scores:
            rows = self.rows.with_columns(series=reduce(xor, (self.codes[name] for name in key)) if key else 0)
            cells = rows.group_by("series", "time").agg(pl.mean("level"), n=pl.len()).sort("series", "time")
            clean = pl.when(pl.col("n") == 1).then(1.0).otherwise(0.5)
            follows = pl.col("series") == pl.col("series").shift()
            pairs = (clean * (-5 * pl.col("level").diff().abs()).exp()).filter(follows).sum()
            clashes = pl.col("n").filter(pl.col("n") > 1).sum() / max(rows.height, 1)
            # With one period there are no pairs, and all that a key can do is keep rows apart.
            self.scores[frozenset(key)] = cells.select(score=pairs + clean.sum() / 100, clashes=clashes).row(0)
        return self.scores[frozenset(key)]

    def best(self, candidates: Sequence[str], start: Sequence[str] = ()) -> list[str]:
        """`start`, with as few of `candidates` as score nearly the best. Earlier candidates are preferred."""
        candidates = [name for name in candidates if name not in start][:_CANDIDATES]
        beam = [list(start)]
        tried = list(beam)
        for _ in range(_MOST_COLUMNS):
            steps = ((key, [*key, name]) for key in beam for name in candidates if name not in key)
            wider = {frozenset(longer): longer for key, longer in steps if self._helps(key, longer)}
            tried += wider.values()
            beam = sorted(wider.values(), key=self.score, reverse=True)[:_BEAM]
            if not beam or self.clashing(beam[0]) == 0:
                break
        top = max(map(self.score, tried))
        good = [key for key in tried if self.score(key) >= _NEARLY * top]
        return min(good, key=lambda key: (self.clashing(key), len(key), sum(map([*start, *candidates].index, key))))

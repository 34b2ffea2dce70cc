"""The moments that a model is fitted to, and how precisely they are known."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Self

import numpy as np
import polars as pl
from scipy import sparse

from ...models import ModelError
from ...models.arrays import Floats
from ...models.econometrics.clustered import FEWEST_CLUSTERS
from ...models.econometrics.facts import kurtosis_of
from ...models.pricing import Moments, Panel
from ...models.pricing.base import MONTH, NO_CHANGE, QUARTILES

CORE = [field.name for field in fields(Moments)]
MAIN = [*CORE, "frequency", "mean_change"]  # what a verdict rests on; the last two are for models with no cuts
SHAPE = [*QUARTILES, "kurtosis"]
AGES = 6
_FEWEST_CHANGES = 30
_ENOUGH_CHANGES = 200
_ENOUGH_CLUSTERS = 30


@dataclass(frozen=True, eq=False)
class Target:
    """The moments that a model is fitted to.

    Attributes:
        values: each moment, by name.
        period: years between two readings of a price.
        draws: bootstrap replicates of each moment, where there are quotes.
        pairs: how many pairs of quotes are behind them, if that is known.
        cautions: what to beware of.
    """

    values: Mapping[str, float]
    period: float = MONTH
    draws: Mapping[str, Floats] = field(default_factory=dict)
    pairs: int | None = None
    cautions: tuple[str, ...] = ()

    @classmethod
    def typed(cls, values: Mapping[str, float], period: float = MONTH) -> Self:
        """From published or typed `values`, of prices read every `period` years. Any moment may be left out.

        Raises:
            ModelError: if a moment is unknown or out of range.
        """
        for name, value in values.items():
            if name not in (*CORE, *SHAPE) and not re.fullmatch(r"hazard_[1-9]\d?", name):
                raise ModelError(f"There is no moment '{name}'. Choose from: {', '.join(CORE + SHAPE)}, hazard_1, ...")
            if name == "kurtosis" and not 1 <= value < math.inf:
                raise ModelError(f"kurtosis is {value:g}. It is at least 1, and 3 for a normal distribution.")
            if name != "kurtosis" and not (0 < value < 3 if name.startswith("size") else 0 <= value <= 1):
                raise ModelError(f"{name} is {value:g}. Give a positive fraction, such as 0.12 for 12%.")
        target = cls(dict(values), period)
        if target.moments.frequency > 1:
            raise ModelError("freq_up and freq_down add to more than 1. Give the shares of prices in one period.")
        if target.moments.frequency == 0:
            raise ModelError("freq_up and freq_down are both 0. A model needs some price changes to fit.")
        return target

    @classmethod
    def of_clusters(
        cls,
        sums: pl.DataFrame,
        sizes: pl.DataFrame,
        period: float = MONTH,
        cluster: str = "cluster",
        draws: int = 200,
        seed: int = 0,
    ) -> Self:
        """From sums over clusters of pairs, with a bootstrap of the clusters.

        If the two tables have a column `weight`, it is the weighted count, and the other sums are weighted too.

        Args:
            sums: a row for each `cluster`, in order, with `pairs`, `increases`, `decreases`, `sum_up`, `sum_down`, the
                powers `d2` to `d4`, and optionally `at_risk_N` and `ended_N` for ages N.
            sizes: the `count` of each cluster's changes of each absolute `size`.
            period: years between two readings of a price.
            cluster: what a cluster is, such as "item", for messages.
            draws: bootstrap draws.
            seed: of those draws.

        Raises:
            ModelError: if there are under 30 changes.
        """
        count, pairs, changes = sums.height, int(sums["pairs"].sum()), int(sizes["count"].sum())
        if changes < _FEWEST_CHANGES:
            raise ModelError(
                f"The data are too thin to calibrate: {changes} price changes in {pairs:,} pairs, and at least "
                f"{_FEWEST_CHANGES} are needed. Load more periods, widen the sample, or type --moments."
            )
        drawn = np.random.default_rng(seed).multinomial(
            count, np.full(count, 1 / count), draws if count >= FEWEST_CLUSTERS else 0
        )
        found = _statistics(sums, sizes, np.vstack([np.ones(count), drawn]))
        found = {name: values for name, values in found.items() if np.isfinite(values[0])}
        widen = math.sqrt(count / max(count - 1, 1))  # a bootstrap of few clusters is too narrow by this much
        replicates = {name: v[0] + widen * np.nan_to_num(v[1:] - v[0]) for name, v in found.items() if len(drawn)}
        values = {name: float(values[0]) for name, values in found.items()}
        return cls(values, period, replicates, pairs, _cautions(changes, count, cluster))

    @classmethod
    def of_panel(cls, panel: Panel, period: float = MONTH, draws: int = 200, seed: int = 0) -> Self:
        """From a `panel` of firms read every `period` years, with `draws` bootstrap draws of the firms from `seed`."""
        changes = np.diff(panel.log_prices, axis=0)
        changes[np.abs(changes) <= NO_CHANGE] = 0
        terms = {"pairs": np.ones_like(changes), "increases": changes > 0, "decreases": changes < 0}
        terms |= {"sum_up": changes.clip(0), "sum_down": (-changes).clip(0), **{f"d{n}": changes**n for n in (2, 3, 4)}}
        sums = pl.DataFrame({name: values.sum(axis=0) for name, values in terms.items()}).with_row_index("cluster")
        each = pl.DataFrame(
            {"cluster": np.nonzero(changes)[1], "size": np.abs(changes[changes != 0]).round(4), "count": 1}
        )
        return cls.of_clusters(sums, each, period, "firm", draws, seed)

    @property
    def moments(self) -> Moments:
        """The frequencies and sizes among the `values`."""
        return Moments(**{name: value for name, value in self.values.items() if name in CORE})

    @property
    def ages(self) -> int:
        """The highest age whose hazard is among the `values`, or 0."""
        return max((int(name.removeprefix("hazard_")) for name in self.values if name.startswith("hazard")), default=0)

    def std_error(self, name: str) -> float:
        """The bootstrap standard error of the moment `name`, or NaN if there are no draws."""
        return float(np.std(self.draws[name], ddof=1)) if self.draws else math.nan


def _statistics(sums: pl.DataFrame, sizes: pl.DataFrame, weights: Floats) -> dict[str, Floats]:
    """Each moment, for each row of `weights` on the clusters."""
    t = {column.name: weights @ column.cast(pl.Float64).to_numpy() for column in sums}
    levels, bins = np.unique(sizes["size"].to_numpy(), return_inverse=True)
    rows = np.searchsorted(sums["cluster"].to_numpy(), sizes["cluster"].to_numpy())
    counts = sizes.get_column("weight", default=sizes["count"]).to_numpy()
    histogram = sparse.csr_array((counts, (rows, bins)), shape=(sums.height, levels.size))
    below = np.cumsum(weights @ histogram, axis=1)
    with np.errstate(all="ignore"):
        moved, pairs = t["increases"] + t["decreases"], t.get("weight", t["pairs"])
        return {
            "freq_up": t["increases"] / pairs,
            "freq_down": t["decreases"] / pairs,
            "size_up": t["sum_up"] / t["increases"],
            "size_down": t["sum_down"] / t["decreases"],
            **{name: levels[(below < level * below[:, -1:]).sum(axis=1)] for name, level in QUARTILES.items()},
            "kurtosis": kurtosis_of(moved, t["sum_up"] - t["sum_down"], t["d2"], t["d3"], t["d4"]),
            **{f"hazard_{n}": t[f"ended_{n}"] / t[f"at_risk_{n}"] for n in range(1, len(t)) if f"ended_{n}" in t},
        }


def _cautions(changes: int, clusters: int, cluster: str) -> tuple[str, ...]:
    cautions = []
    if changes < _ENOUGH_CHANGES:
        cautions.append(f"The data are thin, with only {changes} price changes: treat the estimates as rough.")
    if clusters < FEWEST_CLUSTERS:
        cautions.append(f"There are no standard errors, as the data have only {clusters} {cluster}(s).")
    elif clusters < _ENOUGH_CLUSTERS:
        cautions.append(f"Standard errors rest on only {clusters} {cluster}s, and may be too small.")
    return tuple(cautions)

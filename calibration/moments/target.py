"""The moments that a model is fitted to, and how precisely they are known."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from scipy import sparse

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.econometrics.clustered import Clustering
from ...models.econometrics.facts import kurtosis_of
from ...models.pricing import Moments, Panel
from ...models.pricing.base import MONTH
from ...models.pricing.distribution import EDGES, QUARTILES, Changes, TypedChanges
from ...models.pricing.results import NO_CHANGE
from . import common_shocks, details

CORE = [field.name for field in fields(Moments)]
MAIN = [*CORE, "frequency", "mean_change"]  # what a verdict rests on; the last two are for models with no cuts
SHAPE = [*QUARTILES, "kurtosis"]
AGES = 6
_FEWEST_CHANGES = 30
_ENOUGH_CHANGES = 200


@dataclass(frozen=True, eq=False, repr=False)
class Target(Result):
    """The moments that a model is fitted to.

    Attributes:
        values: each moment, by name.
        period: years between two readings of a price.
        draws: bootstrap replicates of each moment, where there are quotes.
        pairs: how many pairs of quotes are behind them, if that is known.
        cautions: what to beware of.
        clustered_by: what the errors of the `draws` are clustered by.
        cluster_draws: where that includes time, the replicates without it. A fit weighs moments by these, so that its
            estimates do not depend on how time is clustered.
        details: the whole distribution of changes, and the moments of each type of item, where they are known. Only
            model "generalised-hazard" is fitted to them.
    """

    values: Mapping[str, float]
    period: float = MONTH
    draws: Mapping[str, Floats] = field(default_factory=dict)
    pairs: int | None = None
    cautions: tuple[str, ...] = ()
    clustered_by: str | None = None
    cluster_draws: Mapping[str, Floats] | None = None
    details: Mapping[str, float] = field(default_factory=dict)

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
    def of_histogram(cls, centres: ArrayLike, shares: ArrayLike, frequency: float, period: float = MONTH) -> Self:
        """From a published or typed histogram of price changes.

        Args:
            centres: the log change at the middle of each bin.
            shares: each bin's share, or count, of the prices that change.
            frequency: the share of all prices that change.
            period: years between two readings of a price.

        Raises:
            ModelError: if there are under five bins, or a share or the frequency is out of range.
        """
        if not 0 < frequency <= 1:
            raise ModelError(f"frequency is {frequency:g}. Give a positive fraction, such as 0.12 for 12%.")
        changes, shares = details.spread_out(np.asarray(centres, dtype=float), np.asarray(shares, dtype=float))
        found = Changes.of(changes, frequency * shares, continuous=True)
        whole = TypedChanges([found], [1.0])
        values = {name: value for name, value in (vars(whole.moments) | whole.shape()).items() if math.isfinite(value)}
        if found.size >= 3:
            raise ModelError(f"The histogram's mean size is {found.size:.3g}. Give log changes, such as 0.12 for 12%.")
        below = {f"below_{n}": share for n, share in enumerate(found.below(EDGES * found.size).tolist())}
        return cls(values, period, details=below)

    @classmethod
    def of_clusters(
        cls,
        sums: pl.DataFrame,
        sizes: pl.DataFrame,
        period: float = MONTH,
        cluster: str = "cluster",
        draws: int = 200,
        seed: int = 0,
        block: str = "time",
    ) -> Self:
        """From sums over clusters of pairs, with a bootstrap of the clusters.

        If the two tables have a column `weight`, it is the weighted count, and the other sums are weighted too. If
        they have a column `block`, which numbers blocks of periods, each cluster has a row for each of its blocks, and
        the errors also allow for shocks that clusters share.

        Args:
            sums: a row for each `cluster`, in order, with `pairs`, `increases`, `decreases`, `sum_up`, `sum_down`, the
                powers `d2` to `d4`, and optionally `at_risk_N` and `ended_N` for ages N.
            sizes: the `count` of each cluster's changes of each absolute `size`. With the signed `change` too, the
                target has the whole distribution.
            period: years between two readings of a price.
            cluster: what a cluster is, such as "item", for messages.
            draws: bootstrap draws.
            seed: of those draws.
            block: what a block is, such as "month", for messages.

        Raises:
            ModelError: if there are under 30 changes.
        """
        pairs, changes = int(sums["pairs"].sum()), int(sizes["count"].sum())
        if changes < _FEWEST_CHANGES:
            raise ModelError(
                f"The data are too thin to calibrate: {changes} price changes in {pairs:,} pairs, and at least "
                f"{_FEWEST_CHANGES} are needed. Load more periods, widen the sample, or type --moments."
            )
        if "block" not in sums:
            sums, sizes = sums.with_columns(block=0), sizes.with_columns(block=0)
        sums = details.widened(sums, sizes)
        clustering, rng = Clustering(sums["cluster"].n_unique(), sums["block"].n_unique()), np.random.default_rng(seed)
        found, replicates = _bootstrap(sums, sizes, draws if clustering.by_cluster else 0, rng)
        values = {name: value for name, value in found.items() if not details.is_detail(name)}
        more = {name: value for name, value in found.items() if name not in values}
        about = pairs, _cautions(changes, clustering, cluster), clustering.words(cluster, block)
        if not (clustering.by_time and draws):
            return cls(values, period, replicates, *about, details=more)
        influences = common_shocks.influences(_smooth_moments, sums, sizes)
        shifts = common_shocks.shifts({n: influences[n] for n in found}, sums["block"], not replicates, draws, rng)
        shifted = {name: replicates.get(name, value) + shifts[name] for name, value in found.items()}
        return cls(values, period, shifted, *about, replicates, more)

    @classmethod
    def of_panel(cls, panel: Panel, period: float = MONTH, draws: int = 200, seed: int = 0) -> Self:
        """From a `panel` of firms read every `period` years, with `draws` bootstrap draws of the firms from `seed`."""
        changes = np.diff(panel.log_prices, axis=0)
        changes[np.abs(changes) <= NO_CHANGE] = 0
        terms = {"pairs": np.ones_like(changes), "increases": changes > 0, "decreases": changes < 0}
        terms |= {"sum_up": changes.clip(0), "sum_down": (-changes).clip(0), **{f"d{n}": changes**n for n in (2, 3, 4)}}
        sums = pl.DataFrame({name: values.sum(axis=0) for name, values in terms.items()}).with_row_index("cluster")
        moves = changes[changes != 0].round(4)
        each = pl.DataFrame({"cluster": np.nonzero(changes)[1], "size": np.abs(moves), "change": moves, "count": 1})
        each = each.cast({"cluster": sums["cluster"].dtype})
        return cls.of_clusters(sums, each, period, "firm", draws, seed)

    @property
    def moments(self) -> Moments:
        """The frequencies and sizes among the `values`."""
        return Moments(**{name: value for name, value in self.values.items() if name in CORE})

    @property
    def size(self) -> float:
        """The mean size of a change, of those that the `values` give."""
        up, down, size_up, size_down = np.nan_to_num(self.moments.to_array())
        return float((up * size_up + down * size_down) / (up + down))

    @property
    def ages(self) -> int:
        """The highest age whose hazard is among the `values`, or 0."""
        return max((int(name.removeprefix("hazard_")) for name in self.values if name.startswith("hazard")), default=0)

    def std_error(self, name: str) -> float:
        """The bootstrap standard error of the moment `name`, or NaN if there are no draws."""
        return float(np.std(self.draws[name], ddof=1)) if self.draws else math.nan

    def _view(self) -> View:
        rows = [(name, float(value), self.std_error(name)) for name, value in self.values.items()]
        table = Excerpt("Moments", pl.DataFrame(rows, ["moment", "value", "std_error"], orient="row"), ".values")
        errors = f"Standard errors are clustered by {self.clustered_by}." if self.clustered_by else ""
        return View(
            f"A target from {self.pairs:,} pairs" if self.pairs else "A target", [table], [*self.cautions, errors]
        )


def _bootstrap(
    sums: pl.DataFrame, sizes: pl.DataFrame, draws: int, rng: np.random.Generator
) -> tuple[dict[str, float], dict[str, Floats]]:
    """The moments that the data give, and their replicates when clusters are drawn again."""
    count = sums["cluster"].n_unique()
    drawn = rng.multinomial(count, np.full(count, 1 / count), draws)
    found = _statistics(sums, sizes, np.vstack([np.ones(count), drawn]))
    found = {name: values for name, values in found.items() if np.isfinite(values[0])}
    widen = math.sqrt(count / max(count - 1, 1))  # a bootstrap of few clusters is too narrow by this much
    replicates = {name: v[0] + widen * np.nan_to_num(v[1:] - v[0]) for name, v in found.items() if draws}
    return {name: float(values[0]) for name, values in found.items()}, replicates


def _statistics(sums: pl.DataFrame, sizes: pl.DataFrame, weights: Floats) -> dict[str, Floats]:
    """Each moment, for each row of `weights` on the clusters."""
    clusters, of_row = np.unique(sums["cluster"].to_numpy(), return_inverse=True)
    totals = {column.name: weights @ np.bincount(of_row, column.cast(pl.Float64).to_numpy()) for column in sums}
    levels, bins = np.unique(sizes["size"].to_numpy(), return_inverse=True)
    rows = np.searchsorted(clusters, sizes["cluster"].to_numpy())
    counts = sizes.get_column("weight", default=sizes["count"]).to_numpy()
    histogram = sparse.csr_array((counts, (rows, bins)), shape=(clusters.size, levels.size))
    below = np.cumsum(weights @ histogram, axis=1)
    with np.errstate(all="ignore"):
        smooth = _smooth_moments(totals)
    quartiles = {name: levels[(below < level * below[:, -1:]).sum(axis=1)] for name, level in QUARTILES.items()}
    return {name: smooth[name] for name in CORE} | quartiles | smooth


def _smooth_moments(t: Mapping[str, Any]) -> dict[str, Any]:
    moved, pairs = t["increases"] + t["decreases"], t.get("weight", t["pairs"])
    return {
        "freq_up": t["increases"] / pairs,
        "freq_down": t["decreases"] / pairs,
        "size_up": t["sum_up"] / t["increases"],
        "size_down": t["sum_down"] / t["decreases"],
        "kurtosis": _kurtosis(t, moved),
        **{f"hazard_{n}": t[f"ended_{n}"] / t[f"at_risk_{n}"] for n in range(1, len(t)) if f"ended_{n}" in t},
        **details.of_totals(t),
    }


def _kurtosis(t: Mapping[str, Any], moved: Any) -> Any:
    """Where items differ in scale, it is that of Alvarez, Lippi and Oskolkov (2022), which their scales leave alone."""
    if "products" in t and np.real(t["products"]).any():
        return t["fourths"] / t["products"]
    return kurtosis_of(moved, t["sum_up"] - t["sum_down"], t["d2"], t["d3"], t["d4"])


def _cautions(changes: int, clustering: Clustering, cluster: str) -> tuple[str, ...]:
    cautions = []
    if changes < _ENOUGH_CHANGES:
        cautions.append(f"The data are thin, with only {changes} price changes: treat the estimates as rough.")
    if not (clustering.by_cluster or clustering.by_time):
        cautions.append(f"There are no standard errors, as the data have only {clustering.clusters} {cluster}(s).")
    elif caution := clustering.caution(cluster):
        cautions.append(caution)
    return tuple(cautions)

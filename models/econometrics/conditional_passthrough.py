"""Pass-through of an outlet's own cost between two changes of its price (Gopinath, Itskhoki and Rigobon 2010).

    price growth = b * cost growth + effects of the item, the first period and the last

Other outlets' costs are the instrument for a cost that is measured with errors, or shares those of the price.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ..arrays import Floats, Ints
from ..errors import ModelError
from .clustered import FEWEST_CLUSTERS, Clustering, covariance_of
from .regression import Regression, Term

_FEWEST_WINDOWS = 30  # beyond one for each effect
WEAK = 10
_SIGNS = ["cost_rises", "cost_falls"]


@dataclass(frozen=True, eq=False)
class Passthrough:
    """The `terms` are for any `cost`, for rises, for falls, and for their `difference`, as far as the data allow."""

    terms: list[Term]
    observations: int
    cluster: str
    clustering: Clustering
    first_stage_f: float | None = None


def conditional_passthrough(windows: pl.DataFrame, instrumented: bool) -> Passthrough:
    """`windows` has the growth of `price`, `cost` and `others`; and `item`, `outlet`, `start`, `period` and `block`."""
    if instrumented and windows["item"].n_unique() == 1:
        raise ModelError("With one item, the period effects take all that outlets' costs share. Load more items.")
    cluster = cluster_of(windows)
    sample = _Sample(windows, cluster, "others" if instrumented else "cost")
    price, cost, source = sample.price, sample.cost.sum(axis=1, keepdims=True), sample.source.sum(axis=1, keepdims=True)
    if not sample.varies(cost):
        raise ModelError("Costs do not vary beyond what the item and the period explain. Load more items or outlets.")
    strength = _first_stage(sample, cost, source) if instrumented else None
    whole, clustering = sample.fit(["cost"], price, cost, source)
    terms = whole.terms()
    if sample.varies(sample.cost) and sample.varies(sample.source):
        signs = sample.fit(_SIGNS, price, sample.cost, sample.source)[0]
        terms += [*signs.terms(), signs.combined("difference", {"cost_rises": 1, "cost_falls": -1})]
    return Passthrough(terms, windows.height, cluster, clustering, strength)


def _first_stage(sample: "_Sample", cost: Floats, others: Floats) -> float:
    """Its F statistic. A negative slope comes from leaving the own cost out of a mean that the effects absorb."""
    first = sample.fit(["others"], cost[:, 0], others, others)[0].terms()[0] if sample.varies(others) else None
    if first is None or not first.estimate > np.sqrt(WEAK) * first.std_error:
        raise ModelError(f"Other outlets' costs say too little about an outlet's own: F is under {WEAK}.")
    return (first.estimate / max(first.std_error, 1e-9)) ** 2


class _Sample:
    """The windows, less their effects. `cost`, and the `source` of its variation, each have rises and falls."""

    def __init__(self, windows: pl.DataFrame, cluster: str, source: str) -> None:
        effects = effects_of(windows)
        self.cluster: Ints = windows[cluster].to_numpy()
        self.block: Ints = windows["block"].to_numpy()
        self.price = without_effects(windows.select("price").to_numpy(), effects)[:, 0]
        self.cost = without_effects(_by_sign(windows["cost"]), effects)
        self.source = self.cost if source == "cost" else without_effects(_by_sign(windows[source]), effects)
        self.size = np.linalg.norm(windows["cost"])

    def varies(self, columns: Floats) -> bool:
        return bool(np.linalg.svd(columns, compute_uv=False)[-1] > 1e-4 * self.size)

    def fit(
        self, names: list[str], outcome: Floats, regressors: Floats, instruments: Floats
    ) -> tuple[Regression, Clustering]:
        return clustered_fit(names, outcome, regressors, instruments, self.cluster, self.block)


def clustered_fit(
    names: list[str], outcome: Floats, regressors: Floats, instruments: Floats, cluster: Ints, block: Ints
) -> tuple[Regression, Clustering]:
    """With as many instruments as regressors. Least squares is the case in which they are the same."""
    bread = np.linalg.inv(instruments.T @ regressors)
    slopes = bread @ instruments.T @ outcome
    influence = instruments * (outcome - regressors @ slopes)[:, None] @ bread.T

    def summed(by: Ints) -> Floats:
        return np.column_stack([np.bincount(by, column) for column in influence.T])

    covariance, clustering = covariance_of(summed, cluster, block)
    if covariance is None:
        return Regression(names, slopes, influence.T @ influence, outcome.size, outcome.size), clustering
    return Regression(names, slopes, covariance, outcome.size, clustering.freedom), clustering


def effects_of(windows: pl.DataFrame) -> pl.DataFrame:
    """The item and the two periods of each window, if there are enough windows to fit an effect for each."""
    effects = windows.select("item", "start", "period")
    needed = sum(column.n_unique() for column in effects) + _FEWEST_WINDOWS
    if windows.height < needed:
        raise ModelError(
            f"There are {windows.height} spans between price changes, and {needed} are needed. Widen the sample."
        )
    return effects


def cluster_of(windows: pl.DataFrame) -> str:
    """An item's outlets share its costs, and long windows overlap, so items are the clusters wherever they can be."""
    return "item" if windows["item"].n_unique() >= FEWEST_CLUSTERS else "outlet"


def _by_sign(growth: pl.Series) -> Floats:
    return np.column_stack([growth.clip(lower_bound=0), growth.clip(upper_bound=0)])


def without_effects(columns: Floats, effects: pl.DataFrame) -> Floats:
    """What is left of each column once the effects are fitted."""
    from linearmodels.iv import AbsorbingLS

    absorbed = effects.to_pandas().astype("category")
    # The effects of the first and the last period are nearly collinear, and sweeping them out in turn would crawl.
    options = {"atol": 1e-12, "btol": 1e-12, "maxiter": 100_000}
    fits = (
        AbsorbingLS(c, absorb=absorbed).fit(method="lsmr", absorb_options=options, use_cache=False) for c in columns.T
    )
    return np.column_stack([fit.resids for fit in fits])

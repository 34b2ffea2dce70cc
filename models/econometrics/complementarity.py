"""How far a price follows its rivals' prices, beside its own cost (Amiti, Itskhoki and Konings 2019).

    price growth = a * own cost growth + g * growth of rivals' prices + effects of the item and the two periods

The instruments are the growth of the own cost and of rivals' costs early in each span. By its end, rivals have answered
that, so it matters little whether firms look at rivals' last prices, today's or those to come. The own cost's leaves
out the span's first date, where the cost may share an error with the price.
"""

import numpy as np
import polars as pl

from ..arrays import Floats
from ..errors import ModelError
from .conditional_passthrough import WEAK, cluster_of, clustered_fit, effects_of, without_effects
from .regression import tidy_terms

#: Each regressor, with its instrument. Rivals are the item's other outlets, and the outlet's others in its category.
_INSTRUMENTS = {"cost": "early_cost", "other_outlets": "early_other_outlets", "other_items": "early_other_items"}


def complementarity(windows: pl.DataFrame) -> pl.DataFrame:
    """A row for the own `cost`, for each kind of rival that is identified, and for their sum, `complementarity`.

    `windows` has the growth of `price` and of the columns above; and `item`, `outlet`, `start`, `period` and `block`.
    """
    effects, clusters = effects_of(windows), (windows[cluster_of(windows)].to_numpy(), windows["block"].to_numpy())
    names = [name for name, source in _INSTRUMENTS.items() if windows[source].abs().sum()]
    columns = ["price", *names, *(_INSTRUMENTS[name] for name in names)]
    left = dict(zip(columns, without_effects(windows.select(columns).to_numpy(), effects).T, strict=True))

    def sources(of: list[str]) -> Floats:
        return np.column_stack([left[_INSTRUMENTS[name]] for name in of])

    def strength(name: str, among: list[str]) -> float:
        """The F statistic of its own instrument, beside the others'. One of the wrong sign has none."""
        if np.linalg.svd(sources(among), compute_uv=False)[-1] <= 1e-4 * np.linalg.norm(windows["cost"]):
            return 0.0
        term = clustered_fit(among, left[name], sources(among), sources(among), *clusters)[0].terms()[among.index(name)]
        return max(term.estimate / max(term.std_error, 1e-9), 0) ** 2

    kept = ["cost"]
    for name in names[1:]:
        kept += [name] if strength(name, [*kept, name]) >= WEAK else []
    if "cost" not in names or len(kept) == 1 or min(strengths := [strength(name, kept) for name in kept]) < WEAK:
        raise ModelError(
            f"Rivals' costs move too much like an outlet's own, or say too little of their prices (F under {WEAK})."
        )
    regressors = np.column_stack([left[name] for name in kept])
    fit = clustered_fit(kept, left["price"], regressors, sources(kept), *clusters)[0]
    terms = tidy_terms([*fit.terms(), fit.combined("complementarity", dict.fromkeys(kept[1:], 1))])
    return terms.with_columns(
        first_stage_f=pl.Series([*strengths, None]), observations=pl.lit(windows.height, pl.Int64)
    )

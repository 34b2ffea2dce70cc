"""How prices answer their outlets' own costs."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import polars as pl

from ....models import ModelError
from ....models.display import Excerpt, Result, View
from ....models.econometrics.conditional_passthrough import conditional_passthrough
from ....models.econometrics.life_table import hazards_by
from ....models.econometrics.regression import tidy_terms
from ....models.plotting import draw
from ....warehouse import WarehouseError
from ....warehouse.periods import Frequency
from ....warehouse.queries import unit_costs
from ....warehouse.queries.grouping import Groups, grouped
from ....warehouse.queries.selection import require_quotes
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...omissions import omitting
from ...settings.analysis import Evidence
from ...workspace import Run
from ..fitting.rivals import estimated_complementarity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("stickyprices")

SHARED_ERRORS = (
    "A cost that was worked out from the price and the margin shares the price's errors, which makes prices seem to "
    "answer it more than they do."
)
_INSTRUMENT = (
    "Such errors pull least squares towards 1. Other outlets' costs, as the instrument, are free of an outlet's own "
    "errors, but not of those that a chain shares."
)
_HORIZONS: dict[Frequency, list[int]] = {"day": [1, 7, 30, 91], "week": [1, 4, 13, 26], "month": [1, 3, 6, 12]}
_LONG_PERIODS = [1, 2, 4]


@dataclass(frozen=True, eq=False, repr=False)
class OwnCosts(Result):
    """How prices answer their outlets' own costs.

    Attributes:
        passthrough: a row for each `horizon` and `term`, by least squares and `instrumented` by other outlets' costs.
            The terms are "cost", "cost_rises", "cost_falls" and the "difference" of those two. Each has an `estimate`,
            a `p_value`, and a `std_error` that is `clustered_by` what that column says. `first_stage_f` is the strength
            of the instrument. The `observations` come from so many `outlets`, the largest of which has `top_share`.
        gaps: the hazard in each bin of the true price `gap`, with the columns of `Hazard.gaps`.
        notes: what to beware of.
        rivals: how far prices follow their own `cost`, the item's `other_outlets`, and the outlet's `other_items`.
            The `term` "complementarity" is the sum of the last two, and is `usable` if it is precise and above 0.
    """

    passthrough: pl.DataFrame
    gaps: pl.DataFrame
    notes: tuple[str, ...]
    rivals: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """The table `passthrough`."""
        return self.passthrough

    def plot(self) -> "Figure":
        """A figure of the hazard by the true price gap."""
        return draw("own_costs", self.gaps)

    def _view(self) -> View:
        tables = [
            Excerpt(
                "Pass-through", self.passthrough.drop("clustered_by", "top_share", strict=False), ".passthrough", 40
            ),
            Excerpt("By the true price gap", self.gaps.select("^(gap|at_risk|hazard.*|std_error)$"), ".gaps"),
        ]
        tables += [Excerpt("Own cost and rivals' prices", self.rivals, ".rivals")] if self.rivals.height else []
        return View("Prices and outlets' own costs", tables, self.notes)


def store_own_costs(con: Connection, run: Run) -> None:
    """Of the pairs already chosen, if they carry costs."""
    if not unit_costs.has_costs(con):
        return
    log.info("Estimating the pass-through of outlets' own costs")
    with omitting(con, run, "own_cost_passthrough"):
        found = own_cost_tables(con, run.settings.evidence)
        results.save(con, "own_cost_passthrough", run.run_id, found.passthrough)
        results.save(con, "own_cost_hazards", run.run_id, found.gaps)
        results.caution(con, run.run_id, "own_cost_passthrough", found.notes)


def own_cost_tables(con: Connection, chosen: Evidence) -> OwnCosts:
    notes = [f"{SHARED_ERRORS} {_INSTRUMENT}"]
    if outliers := unit_costs.gather(con):
        notes.append(f"{outliers:,} cost(s) are left out, as they imply a markup far from their item's usual one.")
    groups = grouped(con, blocks=chosen.blocks())
    by_gap = unit_costs.by_cost_gap(groups)
    risks = by_gap.gap_risks(chosen.gap_width)
    if risks.is_empty():
        raise WarehouseError("No price has a known cost both now and when it was set. Load more, or widen the sample.")
    gaps = hazards_by(risks, "gap").join(by_gap.outlets("gap", chosen.gap_width), "gap", maintain_order="left")
    horizons = chosen.horizons or _HORIZONS.get(require_quotes(con).frequency, _LONG_PERIODS)
    passthrough, missing = _passthrough(groups, sorted(set(horizons)))
    return OwnCosts(passthrough, gaps, (*notes, *missing))


def with_rivals(con: Connection, chosen: Evidence, found: OwnCosts) -> OwnCosts:
    """Call it just after `own_cost_tables`. A refresh makes this estimate with the calibration instead."""
    try:
        return replace(found, rivals=estimated_complementarity(grouped(con, blocks=chosen.blocks())))
    except ModelError as error:
        return replace(found, notes=(*found.notes, f"Complementarity is left out. {error}"))


def _passthrough(groups: Groups, horizons: Sequence[int]) -> tuple[pl.DataFrame, list[str]]:
    """Every fit that the data allow, with notes on those that are missing or doubtful."""
    unit_costs.follow(groups)
    fits: list[pl.DataFrame] = []
    notes: list[str] = []
    for horizon in horizons:
        windows = unit_costs.windows(groups.con, horizon)
        for instrumented, label in ((False, "Pass-through"), (True, "Instrumented pass-through")):
            try:
                fits.append(
                    _fit(groups, windows, instrumented, notes).insert_column(0, pl.lit(horizon).alias("horizon"))
                )
            except ModelError as error:
                notes.append(f"{label} at horizon {horizon} is left out. {error}")
                break
    return pl.concat(fits) if fits else pl.DataFrame(), list(dict.fromkeys(notes))


def _fit(groups: Groups, windows: pl.DataFrame, instrumented: bool, notes: list[str]) -> pl.DataFrame:
    windows = windows.drop_nulls("others") if instrumented else windows
    fit, shares = conditional_passthrough(windows, instrumented), windows["seller"].unique_counts()
    if caution := fit.clustering.caution(fit.cluster):
        notes.append(caution)
    return tidy_terms(fit.terms).select(
        pl.lit(instrumented).alias("instrumented"),
        pl.all(),
        first_stage_f=pl.lit(fit.first_stage_f, pl.Float64),
        observations=pl.lit(fit.observations, pl.Int64),
        outlets=pl.lit(shares.len(), pl.Int64),
        top_share=pl.lit(shares.to_numpy().max() / fit.observations, pl.Float64),
        clustered_by=pl.lit(fit.clustering.words(fit.cluster, groups.block_name), pl.String),
    )

"""Price-setting facts and hazards, from the warehouse."""

import logging
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, get_args

import polars as pl

from ....models.display import Excerpt, Result, View
from ....models.econometrics.clustered import Clustering
from ....models.econometrics.hazard_regression import Link
from ....models.econometrics.life_table import hazards_by, life_table
from ....models.plotting import draw
from ....warehouse import WarehouseError
from ....warehouse.queries import statistics, survey, unit_costs
from ....warehouse.queries.chosen_pairs import choose
from ....warehouse.queries.grouping import Grouping, Groups, grouped, seller
from ....warehouse.store import results
from ....warehouse.store.registry import survey_calendar
from ....warehouse.store.statements import Connection
from ...omissions import noting, omitting
from ...settings import Settings
from ...settings.analysis import Evidence
from ...workspace import Run
from .cost_response import SHARED_ERRORS, store_own_costs
from .fact_tally import FactTally
from .hazard_design import Design, Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("stickyprices")

Specification = tuple[Outcome, Link, bool]

ENDOGENOUS = (
    "The price gap is endogenous: other outlets share this one's shocks and react to its price, and its own cost "
    "shocks are not seen. Read the curve as a description, not as a causal effect."
)
_NO_FACTS = "Sizes, quantiles, kurtosis and margins need prices, and the survey says only up, down or unchanged."
USUAL_REGRESSIONS: list[Specification] = [
    ("change", link, effects) for link in get_args(Link) for effects in (False, True)
]
USUAL_REGRESSIONS += [("rise", "logit", True), ("cut", "logit", True)]


@dataclass(frozen=True, eq=False, repr=False)
class Hazard(Result):
    """When prices change.

    Attributes:
        ages: the life table, with a row for each `age` in periods. It counts prices `at_risk`, `rises`, `cuts` and
            `outlets`, the largest of which has `top_share` of the prices. The `hazard` has a `std_error` and a 95%
            band from `lower` to `upper`, and splits into `hazard_up` and `hazard_down`. `hazard_within_items` holds
            the mix of items fixed. `survival`, `ended_up` and `ended_down` are the chances that a new price outlasts
            this age, or has ended each way.
        gaps: the same counts and hazards for each bin of the price `gap`.
        regressions: a row for each `term` of each `specification`, `outcome`, `link` and choice of `item_effects`, with
            its `estimate`, `std_error`, `p_value` and `observations`.
        notes: what to beware of.
    """

    ages: pl.DataFrame
    gaps: pl.DataFrame
    regressions: pl.DataFrame
    notes: tuple[str, ...]

    def tidy(self) -> pl.DataFrame:
        """The life table, `ages`."""
        return self.ages

    def plot(self) -> "Figure":
        """A figure of the hazard by the age of a price, and by its gap."""
        return draw("hazard", self.ages, self.gaps)

    def _view(self) -> View:
        ages = self.ages.select("age", "at_risk", "^hazard.*$", "std_error", "survival")
        tables = [
            Excerpt("By the age of the price", ages, ".ages", 12),
            Excerpt("Regressions", self.regressions.drop("specification", strict=False), ".regressions", 40),
        ]
        return View("The chance of a price change", tables, self.notes)


class _AtRisk(NamedTuple):
    """Prices of known age, the `outlets` behind each age, what a `cluster` and a `block` are, and hazards by gap."""

    risks: pl.DataFrame
    outlets: pl.DataFrame
    cluster: str
    block: str
    gaps: pl.DataFrame
    why_no_gaps: str


def store_evidence(con: Connection, run: Run) -> None:
    log.info("Computing facts and hazards")
    settings = run.settings
    if survey_calendar(con):
        results.omit(con, run.run_id, "facts", _NO_FACTS)
        _store_hazards(con, run)
        return
    with omitting(con, run, "facts"):
        for weights in _choose_weighted_if_possible(con, settings):
            tally = FactTally(con, settings.events, settings.evidence, weighted=weights == "cpi")
            for by in get_args(Grouping):
                with suppress(WarehouseError):  # the data have no seasons, events or categories
                    results.save(con, "facts", run.run_id, tally.table(by), weights=weights, dimension=by)
        _store_hazards(con, run)
        store_own_costs(con, run)


def _store_hazards(con: Connection, run: Run) -> None:
    with omitting(con, run, "hazards"):
        found = hazard_tables(con, run.settings, run.settings.evidence, USUAL_REGRESSIONS, strict=False)
        tables = {"hazards": found.ages, "gap_hazards": found.gaps, "hazard_regressions": found.regressions}
        for name, table in tables.items():
            results.save(con, name, run.run_id, table)
        results.caution(con, run.run_id, "hazards", found.notes)


def _choose_weighted_if_possible(con: Connection, settings: Settings) -> list[statistics.Weights]:
    selection = settings.evidence.selection(settings.events)
    with suppress(WarehouseError):
        choose(con, selection, weighted=True)
        return ["none", "cpi"]
    choose(con, selection)
    return ["none"]


def hazard_tables(
    con: Connection, settings: Settings, chosen: Evidence, specifications: list[Specification], strict: bool
) -> Hazard:
    """Of a survey, or else of the pairs that have been chosen.

    With `strict`, a regression that cannot be run is an error; otherwise it is a note.
    """
    seen = _of_survey(con, settings, chosen) if survey_calendar(con) else _of_pairs(con, chosen)
    design, fits = Design(con, settings.costs, chosen, seen.risks), []
    notes = _cautions(seen)
    plans = [(chosen.terms or design.usual_terms(), each) for each in specifications]
    if chosen.producer_prices and not strict:
        plans.append((["huang-willis"], ("change", "linear", False)))
    for terms, specification in plans:
        if strict:
            fits.append(design.regression(terms, *specification))
        else:
            with noting(notes, "A regression is"):
                fits.append(design.regression(terms, *specification))
    if any("own_cost" in terms for terms, _ in plans):
        notes.append(SHARED_ERRORS)
    notes += [] if seen.gaps.height else [seen.why_no_gaps]
    ages = life_table(seen.risks).join(seen.outlets, "age", maintain_order="left")
    regressions = pl.concat(fits) if fits else pl.DataFrame()
    return Hazard(ages, seen.gaps, regressions, tuple(dict.fromkeys(notes + design.notes)))


def _of_pairs(con: Connection, chosen: Evidence) -> _AtRisk:
    groups = grouped(con, blocks=chosen.blocks()).by_peer_gap()
    risks, gaps = _risks(groups, chosen), pl.DataFrame()
    if (by_gap := groups.gap_risks(chosen.gap_width)).height:
        gaps = hazards_by(by_gap, "gap").join(groups.outlets("gap", chosen.gap_width), "gap", maintain_order="left")
    why = "There is no hazard by price gap, which needs three or more outlets of an item."
    return _AtRisk(risks, groups.outlets("age"), groups.cluster_names()[0], groups.block_name, gaps, why)


def _of_survey(con: Connection, settings: Settings, chosen: Evidence) -> _AtRisk:
    found = survey.spells(con, chosen.selection(settings.events), chosen.blocks())
    why = "There is no hazard by price gap, since the survey does not say by how much prices changed."
    return _AtRisk(found.risks, found.outlets, seller(con), found.block_name, pl.DataFrame(), why)


def _risks(groups: Groups, chosen: Evidence) -> pl.DataFrame:
    """With `own_cost` only if it can be a term, since it parts prices that would share a cell."""
    if (chosen.terms and "own_cost" not in chosen.terms) or not unit_costs.has_costs(groups.con):
        return groups.risks()
    unit_costs.gather(groups.con)
    return unit_costs.with_own_cost(groups).risks("own_cost")


def _cautions(seen: _AtRisk) -> list[str]:
    risks, cluster = seen.risks, seen.cluster
    clustering = Clustering.of(risks["cluster"].to_numpy(), risks["block"].to_numpy())
    words = clustering.words(cluster, seen.block)
    cautions = [f"Standard errors are clustered by {words}."] if words else []
    cautions += filter(None, [clustering.caution(cluster)])
    spells = (
        risks.group_by("item").agg(ended=(pl.col("rises") + pl.col("cuts")).sum()).select(pl.median("ended")).item()
    )
    if spells < 30 and risks["item"].n_unique() > 1:
        cautions.append(
            f"A typical item has only {spells:g} completed spells, so item effects make the hazard rise too steeply."
        )
    return cautions

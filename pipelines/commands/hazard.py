"""The command `hazard`."""

from collections.abc import Sequence
from typing import get_args

from ...models.econometrics.hazard_regression import Link
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import Filter, Period, Sample, check_choice
from ..analyses.evidence.hazard_design import Outcome
from ..analyses.evidence.hazards import USUAL_REGRESSIONS, Hazard, hazard_tables
from ..workspace import Location, Workspace


def hazard(
    *,
    workspace: Location = ".",
    terms: Sequence[str] | None = None,
    outcome: Outcome | None = None,
    link: Link | None = None,
    item_effects: bool | None = None,
    sample: Sample | None = None,
    filter: Filter | None = None,
    exclude: Sequence[Period] | None = None,
    start: Period | None = None,
    end: Period | None = None,
    cluster_time: bool | None = None,
) -> Hazard:
    """The chance of a price change by the price's age and by its gap, and hazard regressions.

    There are eight regressions, unless `outcome`, `link` or `item_effects` single some out. Options left out come from
    `[evidence]` in the settings.

    Args:
        workspace: the workspace's folder.
        terms: the regressors: "age", "log_age", "age_dummies", "inflation", "costs", "own_cost", "huang-willis" or
            macro series.
        outcome: what is explained: a "change", a "rise" or a "cut".
        link: "linear", "logit" or "cloglog".
        item_effects: whether each item has its own intercept; by default, both ways.
        sample: which pairs count: "all", "comparable" or "regular".
        filter: how to take out sales that have no flags: "none", "v" or "reference".
        exclude: events or periods to leave out.
        start, end: the first and last period, both included, such as 2022 or "2022-01".
        cluster_time: whether to cluster errors by time too, where there are enough periods; by default, yes.

    Returns:
        The hazards, the regressions, and notes.

    Raises:
        WarehouseError: if no price has a known age, or a term names no series.
        ModelError: if a regression that was singled out cannot be run.
        SettingsError: if an option is wrong.
    """
    check_choice("outcome", outcome, (None, *get_args(Outcome)))
    check_choice("link", link, (None, *get_args(Link)))
    place = Workspace.at(workspace)
    options = {"sample": sample, "filter": filter, "exclude": exclude, "start": start, "end": end}
    chosen = place.settings.evidence.changed(terms=terms, cluster_time=cluster_time, **options)
    asked = [(outcome or "change", link or "logit", e) for e in (False, True) if item_effects in (None, e)]
    particular = any(option is not None for option in (outcome, link, item_effects))
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events))
        return hazard_tables(
            con, place.settings, chosen, asked if particular else USUAL_REGRESSIONS, particular or terms is not None
        )

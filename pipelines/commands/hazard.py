"""The command `hazard`."""

from collections.abc import Sequence
from typing import Unpack, get_args

from ...models.econometrics.hazard_regression import Link
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import check_choice
from ...warehouse.store.registry import survey_calendar
from ..analyses.evidence.hazard_design import Outcome
from ..analyses.evidence.hazards import USUAL_REGRESSIONS, Hazard, hazard_tables
from ..options import (
    ClusteredPairs,
    Folder,
    spelt_out,
)
from ..workspace import Workspace


@spelt_out
def hazard(
    *,
    workspace: Folder = ".",
    terms: Sequence[str] | None = None,
    outcome: Outcome | None = None,
    link: Link | None = None,
    item_effects: bool | None = None,
    **pairs: Unpack[ClusteredPairs],
) -> Hazard:
    """The chance of a price change by the price's age and by its gap, and hazard regressions.

    There are eight regressions, unless `outcome`, `link` or `item_effects` single some out. Options left out come from
    `[evidence]` in the settings.

    The terms of a regression are:

    - `age`, `log_age`: the age of the price, or its log.
    - `age_dummies`: one for each age from 2 to 12, and one for the rest.
    - `inflation`: the growth of `price_index` since the last change, or else that of the quotes' own index.
    - `costs`, `own_cost`, or a macro series: the growth since then of the cost index, of the outlet's own cost, or of
      that series. With daily quotes, a series of business days holds its value over weekends and over gaps of up to
      five days; at its end, or before a longer gap, only over the weekend.
    - `huang-willis`: the nine regressors of equation 64 of Huang and Willis. Their regression has the linear link and
      no item effects.

    In a survey of ups and downs, an age is known from a change until an answer is missing, errors are clustered by
    respondent and time, and there is no hazard by gap.

    Args:
        terms: the regressors: "age", "log_age", "age_dummies", "inflation", "costs", "own_cost", "huang-willis" or
            macro series.
        outcome: what is explained: a "change", a "rise" or a "cut".
        link: "linear", "logit" or "cloglog".
        item_effects: whether each item has its own intercept; by default, both ways.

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
    chosen = place.settings.evidence.changed(terms=terms, **pairs)
    asked = [(outcome or "change", link or "logit", e) for e in (False, True) if item_effects in (None, e)]
    particular = any(option is not None for option in (outcome, link, item_effects))
    with place.reading() as con:
        if not survey_calendar(con):
            choose(con, chosen.selection(place.settings.events))
        return hazard_tables(
            con, place.settings, chosen, asked if particular else USUAL_REGRESSIONS, particular or terms is not None
        )

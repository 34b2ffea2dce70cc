"""The command `hazard`."""

from collections.abc import Sequence
from typing import get_args

from ...models.econometrics.hazard_regression import Link
from ...warehouse.queries.chosen_pairs import choose
from ...warehouse.queries.selection import Filter, Period, Sample, check_choice
from ..inputs.hazard_design import Outcome
from ..runner.steps.evidence import USUAL_REGRESSIONS, Hazard, hazard_tables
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
) -> Hazard:
    """Hazards by age and by gap, and regressions on `terms`: the usual eight, or those that the options single out."""
    check_choice("outcome", outcome, (None, *get_args(Outcome)))
    check_choice("link", link, (None, *get_args(Link)))
    place = Workspace.at(workspace)
    options = {"sample": sample, "filter": filter, "exclude": exclude, "start": start, "end": end}
    chosen = place.settings.evidence.changed(terms=terms, **options)
    asked = [(outcome or "change", link or "logit", e) for e in (False, True) if item_effects in (None, e)]
    particular = any(option is not None for option in (outcome, link, item_effects))
    with place.reading() as con:
        choose(con, chosen.selection(place.settings.events))
        return hazard_tables(
            con, place.settings, chosen, asked if particular else USUAL_REGRESSIONS, particular or terms is not None
        )

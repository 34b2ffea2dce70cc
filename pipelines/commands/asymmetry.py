"""The command `asymmetry`."""

import polars as pl

from ...warehouse.periods import Frequency
from ...warehouse.queries.selection import Period
from ...warehouse.reading.options import DateOrder, DecimalMark, ReadOptions
from ..inputs.experiments import chosen_experiments
from ..runner.steps.asymmetries import Asymmetry, run_tests
from ..settings import Impulses
from ..workspace import Location, Workspace


def asymmetry(
    file: Location | None = None,
    *,
    workspace: Location = ".",
    impulse: str | None = None,
    outcome: str | None = None,
    shock: str | None = None,
    lags: int | None = None,
    first_lag: int | None = None,
    draws: int | None = None,
    start: Period | None = None,
    end: Period | None = None,
    frequency: Frequency | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
) -> Asymmetry:
    """Test each impulse that the settings allow, or one `impulse`; or an `outcome` against a `shock` of your own.

    Those two are columns of `file`, or else macro series of the warehouse.
    """
    place, reading = Workspace.at(workspace), ReadOptions(decimal=decimal, date_order=date_order)
    options = {"lags": lags, "first_lag": first_lag, "draws": draws, "start": start, "end": end, "frequency": frequency}
    chosen = (Impulses() if file else place.settings.asymmetry).changed(**options)
    experiments = chosen_experiments(place, chosen, impulse, outcome, shock, file, reading)
    return _joined([run_tests(experiment, chosen, place.settings.seed) for experiment in experiments])


def _joined(parts: list[Asymmetry]) -> Asymmetry:
    names = ("tests", "equations", "responses")
    tests, equations, responses = (pl.concat([getattr(p, name) for p in parts], how="diagonal") for name in names)
    return Asymmetry(tests, equations, responses, tuple(dict.fromkeys(note for p in parts for note in p.notes)))

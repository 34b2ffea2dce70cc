"""The command `asymmetry`."""

import polars as pl

from ...warehouse.periods import Frequency
from ...warehouse.queries.selection import Period
from ...warehouse.reading.options import DateOrder, DecimalMark, ReadOptions
from ..analyses.asymmetry.asymmetries import Asymmetry, run_tests
from ..analyses.asymmetry.experiments import chosen_experiments
from ..settings.analysis import Impulses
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
    levels: bool = False,
) -> Asymmetry:
    """Test whether positive and negative, or large and small, shocks have the same effects.

    With no `impulse` or `shock`, it tests every impulse that the settings allow. Options left out come from
    `[asymmetry]` in the settings.

    Args:
        file: a table with a row for each period. Without it, the warehouse is used.
        workspace: the workspace's folder.
        impulse: "taylor", "rate-change", "rate-gap", "money", "supplied" or "costs".
        outcome: the column of `file`, or the macro series, that responds; or one outcome of the impulse.
        shock: the column or series of your own shocks, in place of an impulse.
        lags: the last lag of the shock.
        first_lag: its first: by default 1 for measures of the interest rate, and otherwise 0.
        draws: bootstrap draws.
        start, end: the first and last period, both included, such as 2022 or "2022-01".
        frequency: the length of a period, where the dates do not tell.
        decimal: the file's decimal mark, "point" or "comma".
        date_order: "dmy" or "mdy", for dates such as 01/02/2024.
        levels: whether `outcome` and `shock` are the levels of a price and of its cost. Their log changes are then
            tested, and the error-correction test is added.

    Returns:
        The tests, the equations behind the shocks, the censored VAR's responses, and the error-correction test.

    Raises:
        SettingsError: if there is nothing to test, or an option is wrong.
        WarehouseError: if the file cannot be read, or a series is missing.
        ModelError: if the series are too short, or the shock has one sign only.
    """
    place, reading = Workspace.at(workspace), ReadOptions(decimal=decimal, date_order=date_order)
    options = {"lags": lags, "first_lag": first_lag, "draws": draws, "start": start, "end": end, "frequency": frequency}
    chosen = (Impulses() if file else place.settings.asymmetry).changed(**options)
    experiments = chosen_experiments(place, chosen, impulse, outcome, shock, file, reading, levels)
    return _joined([run_tests(experiment, chosen, place.settings.seed) for experiment in experiments])


def _joined(parts: list[Asymmetry]) -> Asymmetry:
    names = ("tests", "equations", "responses", "error_correction")
    tables = {name: pl.concat([getattr(p, name) for p in parts], how="diagonal") for name in names}
    return Asymmetry(**tables, notes=tuple(dict.fromkeys(note for p in parts for note in p.notes)))

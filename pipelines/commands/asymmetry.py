"""The command `asymmetry`."""

from typing import Unpack

import polars as pl

from ..analyses.asymmetry.asymmetries import Asymmetry, run_tests
from ..analyses.asymmetry.experiments import chosen_experiments, chosen_settings
from ..options import (
    Folder,
    Shocked,
    spelt_out,
)
from ..workspace import Location, Workspace


@spelt_out
def asymmetry(
    file: Location | None = None,
    *,
    workspace: Folder = ".",
    lags: int | None = None,
    first_lag: int | None = None,
    draws: int | None = None,
    levels: bool = False,
    **options: Unpack[Shocked],
) -> Asymmetry:
    """Test whether positive and negative, or large and small, shocks have the same effects.

    With no `impulse` or `shock`, it tests every impulse that the settings allow. Options left out come from
    `[asymmetry]` in the settings.

    Args:
        file: a table with a row for each period. Without it, the warehouse is used.
        lags: the last lag of the shock.
        first_lag: its first: by default 1 for measures of the interest rate, and otherwise 0.
        draws: bootstrap draws.
        levels: whether `outcome` and `shock` are the levels of a price and of its cost. Their log changes are then
            tested, and the error-correction test is added.

    Returns:
        The tests, the equations behind the shocks, the censored VAR's responses, and the error-correction test.

    Raises:
        SettingsError: if there is nothing to test, or an option is wrong.
        WarehouseError: if the file cannot be read, or a series is missing.
        ModelError: if the series are too short, or the shock has one sign only.
    """
    place = Workspace.at(workspace)
    chosen = chosen_settings(place, file, options, lags=lags, first_lag=first_lag, draws=draws)
    experiments = chosen_experiments(place, chosen, file, options, levels)
    return _joined([run_tests(experiment, chosen, place.settings.seed) for experiment in experiments])


def _joined(parts: list[Asymmetry]) -> Asymmetry:
    names = ("tests", "equations", "responses", "error_correction")
    tables = {name: pl.concat([getattr(p, name) for p in parts], how="diagonal") for name in names}
    return Asymmetry(**tables, notes=tuple(dict.fromkeys(note for p in parts for note in p.notes)))

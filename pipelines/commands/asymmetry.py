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

    The impulses are:

    - `taylor`: the residual of a forward-looking Taylor rule.
    - `rate-change`: the change in the policy rate.
    - `rate-gap`: the policy rate less its Hodrick-Prescott trend, in points.
    - `money`: money growth not foreseen by four lags of itself, of output growth and of the change in the rate.
    - `supplied`: your own series.
    - `costs`: growth of the cost index not foreseen by two of its lags.

    For the first five, the outcomes are output growth and inflation, in percent a period. For costs they are the
    frequency and size of rises and cuts, in percent, from the quotes or else from published counts, at the frequency of
    `[costs]`. Finer quotes are pooled within each period. Daily data get dummies for the days of the week, and a cost
    holds while markets are closed.

    Args:
        file: a table with a row for each period; if it has no column of periods, rows are taken to be consecutive.
            Without it, the warehouse is used.
        lags: the last lag of the shock.
        first_lag: its first: by default 1 for measures of the interest rate, and otherwise 0.
        draws: bootstrap draws.
        levels: whether `outcome` and `shock` are the levels of a price and of its cost. Their log changes are then
            tested, and the error-correction test is added.

    Returns:
        The tests, the equations behind the shocks, the censored VAR's responses, and the error-correction test.

        The main terms are:

        - `sum_positive`, `sum_negative`, `difference`: the summed coefficients on each part of the shock, and the test
          that they are equal. `size_difference` is that test for shocks beyond and within one standard deviation.
        - `slope_test`: the F test that the VAR's censored terms are zero.
        - `response_test`: the Wald test that its responses to plus and minus two deviations cancel, up to the horizon
          of its last lag, from which later horizons follow.
        - `rise`, `fall`, `difference`, in error correction: the share of a lasting rise or fall in log costs that has
          reached log prices at each `horizon`, and the first less the second. Errors are by the delta method.
        - `mean_difference`: the mean of that difference up to the last horizon, which is positive if rises pass faster.
        - `adjustment`, `long_run`: the speed of return to the long-run relation, and long-run pass-through. They have
          no p-value, and a note says when the levels show no clear relation.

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

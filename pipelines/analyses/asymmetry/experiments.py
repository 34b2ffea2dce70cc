"""Which shocks and outcomes the options of `asymmetry` and `projections` ask for."""

from dataclasses import replace
from pathlib import Path

from ....models.econometrics.projections import States
from ....warehouse.ingest.series_file import read_series
from ....warehouse.queries.selection import check_choice
from ....warehouse.reading.options import ReadOptions
from ...errors import SettingsError
from ...options import Notation, Shocked, Span, only
from ...settings.analysis import Impulses
from ...workspace import Location, Workspace
from .shock_series import (
    NEEDS,
    Experiment,
    Grid,
    given_experiment,
    levels_experiment,
    macro_series,
    named_experiment,
    possible_impulses,
)
from .states import column_states, series_states

NOTHING_TO_TEST = (
    "There are no shocks to test. In stickyprices.toml, give cost weights under [costs], or name rate, prices and "
    "output under [asymmetry]."
)


def chosen_settings(place: Workspace, file: Location | None, options: Shocked, **more: object) -> Impulses:
    """A file is tested apart from the workspace's settings."""
    usual = Impulses() if file else place.settings.asymmetry
    return usual.changed(frequency=options["frequency"], **only(Span, options), **more)


def chosen_experiments(
    place: Workspace, chosen: Impulses, file: Location | None, options: Shocked, levels: bool = False
) -> list[Experiment]:
    impulse, outcome, shock = options["impulse"], options["outcome"], options["shock"]
    reading = ReadOptions(**only(Notation, options))
    if file or shock or levels:
        if impulse or not (outcome and shock) or outcome == shock:
            raise SettingsError("Give --outcome and --shock, two different columns or series, and no --impulse.")
        return [_own_experiment(place, chosen, outcome, shock, file, reading, levels)]
    check_choice("impulse", impulse, (None, *NEEDS))
    impulses = [impulse] if impulse else possible_impulses(place.settings, chosen)
    with place.reading() as con:
        if not impulses:
            raise SettingsError(f"{NOTHING_TO_TEST} Or give --outcome and --shock.")
        experiments = [named_experiment(con, name, chosen, place.settings) for name in impulses]
    if outcome is None:
        return experiments
    check_choice("outcome", outcome, tuple(dict.fromkeys(name for each in experiments for name in each.outcomes)))
    return [
        replace(e, outcomes={outcome: e.outcomes[outcome]}, panels={k: v for k, v in e.panels.items() if k == outcome})
        for e in experiments
        if outcome in e.outcomes
    ]


def own_states(place: Workspace, file: Location | None, options: Shocked, grid: Grid, name: str) -> States:
    if file:
        return column_states(Path(file), name, grid, ReadOptions(**only(Notation, options)))
    with place.reading() as con:
        return series_states(con, name, grid)


def _own_experiment(
    place: Workspace,
    chosen: Impulses,
    outcome: str,
    shock: str,
    file: Location | None,
    reading: ReadOptions,
    levels: bool,
) -> Experiment:
    if file is None:
        with place.reading() as con:
            grid, series = macro_series(con, [outcome, shock], chosen, place.settings)
    else:
        table, calendar = read_series(Path(file), [outcome, shock], replace(reading, frequency=chosen.frequency))
        numbers = table["period_number"].to_list()
        grid = Grid.covering(calendar, numbers, chosen, place.settings)
        series = {name: grid.lay(numbers, table[name]) for name in (outcome, shock)}
    return (levels_experiment if levels else given_experiment)(grid, series, shock, outcome, chosen.seasonal)

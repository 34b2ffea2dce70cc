"""An estimated economy's forecast as its user states and reads it: with the trends put back, and rates by the year."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from ....calibration.bayesian import Posterior, Problem
from ....calibration.bayesian.forecasts import ESTIMATED, TWIN, Conditions, forecasts
from ....models.dsge import Solution
from ...errors import SettingsError
from .observables import QUARTERS, Units

#: For each observable, its values from the first quarter of the forecast on. None leaves a quarter free.
Paths = Mapping[str, Sequence[float | None]]

_POLICY_RATES, _POLICY_SHOCK = {"rate", "interest_rate"}, "e_policy"
_MOST_QUARTERS, _RECENT = 40, 12
_MODEST = 3  # deviations
_COLUMNS = ("scenario", "pricing", "variable", "period", "forecast", "lower", "upper", "given", "unit")


@dataclass(frozen=True, eq=False)
class Request:
    """The forecast that is asked for. `twin` is the economy with fixed hazards, if its own move with shocks."""

    units: Mapping[str, Units]
    quarters: int
    given: Paths
    shocks: Sequence[str]
    twin: Problem | None = None

    def conditions(self, solution: Solution) -> Conditions:
        paths = np.full((self.quarters, len(self.units)), np.nan)
        for column, (name, units) in enumerate(self.units.items()):
            values = np.array(self.given.get(name, []), dtype=float)
            paths[: values.size, column] = values / units.scale - units.ahead(values.size)
        for name in self.shocks:
            solution.shock_index(name)  # which refuses an unknown one
        return Conditions(paths, self.shocks or self._usual_shocks(solution))

    def _usual_shocks(self, solution: Solution) -> list[str]:
        """Policy leaves its rule only for a path of the rate, and other shocks come only for another path."""
        policy, others = bool(self.given.keys() & _POLICY_RATES), bool(self.given.keys() - _POLICY_RATES)
        active = [name for name, size in zip(solution.system.shocks, solution.deviations, strict=True) if size]
        return [name for name in active if (policy if name == _POLICY_SHOCK else others)] or [_POLICY_SHOCK]


def requested(
    units: Mapping[str, Units], quarters: int, given: Paths, shocks: Sequence[str], twin: Problem | None
) -> Request:
    """The forecast goes on at least as long as the paths."""
    for name, values in given.items():
        if name not in units:
            raise SettingsError(f"--given names '{name}', which is not observed. Choose from: {', '.join(units)}.")
        stated = [value for value in values if value is not None]
        if not stated or not all(map(math.isfinite, stated)):
            raise SettingsError(f"The path of {name} needs finite numbers, one a quarter, in {units[name].words}.")
    if shocks and not given:
        raise SettingsError("--shocks names those that meet the paths of --given. Give a path, or leave it out.")
    longest = max([quarters, *map(len, given.values())])
    if quarters < 1 or longest > _MOST_QUARTERS:
        raise SettingsError(f"A forecast has 1 to {_MOST_QUARTERS} quarters. Change --quarters, or shorten the paths.")
    return Request(units, longest, given, shocks, twin)


def outlook(
    request: Request, data: pl.DataFrame, posterior: Posterior, solutions: Sequence[Solution]
) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """The forecasts after the last years of the data, the shocks that meet the paths, and notes on those."""
    twins = list(map(request.twin.solution, posterior.sample(len(solutions)))) if request.twin else []
    conditions = request.conditions(solutions[0])
    ahead, needed = forecasts(solutions, twins, posterior.problem.data, conditions)
    recent = data.with_columns(quarter=pl.int_range(1 - data.height, 1)).drop("period").tail(_RECENT)
    recent = recent.unpivot(index="quarter", value_name="forecast").with_columns(scenario=pl.lit("observed"))
    rows = _dated(pl.concat([recent, ahead], how="diagonal_relaxed"), data["period"][-1])
    table = pl.concat(_in_units(rows.filter(variable=name), name, request) for name in request.units)
    if needed.is_empty():
        return table, needed, []
    needed = _dated(needed, data["period"][-1]).select("shock", "period", "deviations")
    return table, needed, _notes(request, conditions, needed)


def _dated(rows: pl.DataFrame, last: date) -> pl.DataFrame:
    return rows.with_columns(period=pl.Series([QUARTERS.start(QUARTERS.number(last) + n) for n in rows["quarter"]]))


def _in_units(rows: pl.DataFrame, name: str, request: Request) -> pl.DataFrame:
    units = request.units[name]
    trend = np.append(units.trend, units.ahead(request.quarters))[rows["quarter"].to_numpy() + units.trend.size - 1]
    stated = [n for n, value in enumerate(request.given.get(name, []), 1) if value is not None]
    met = (pl.col("scenario") == "conditional") & (pl.col("pricing") == ESTIMATED) & pl.col("quarter").is_in(stated)
    values = (pl.col("forecast", "lower", "upper") + pl.Series(trend)) * units.scale
    values = values.round(12) + 0  # or a given 0 would print as rounding error
    return rows.with_columns(values.fill_nan(None), given=met, unit=pl.lit(units.words)).select(_COLUMNS)


def _notes(request: Request, conditions: Conditions, needed: pl.DataFrame) -> list[str]:
    shock, period, size = needed.sort(pl.col("deviations").abs()).row(-1)
    notes = [
        f"The paths of {', '.join(request.given)} are met by surprises in {', '.join(conditions.shocks)}. The largest "
        f"is {abs(size):.1f} standard deviations, of {shock} in {QUARTERS.label(QUARTERS.number(period))}."
    ]
    if abs(size) > _MODEST:
        notes.append(
            "Shocks so large are all but impossible in the estimated economy, so do not rely on the conditional "
            "forecast. Check the paths' units, bring them nearer the baseline, or name other --shocks."
        )
    if request.twin:
        notes.append(f"The {TWIN} economy has the same parameters and gets the same shocks, so it may leave the paths.")
    return notes

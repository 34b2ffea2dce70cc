"""Assemble the series of an asymmetry test: a measure of the shock, and the outcomes that may respond to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....models.econometrics import shocks
from ....models.econometrics.regression import Columns, lagged
from ....models.econometrics.shocks import Shock
from ....warehouse import WarehouseError
from ....warehouse.periods import FREQUENCIES, YEARS, Calendar
from ....warehouse.queries import grouping, macro, statistics
from ....warehouse.queries.chosen_pairs import choose
from ....warehouse.queries.selection import Selection, period_numbers
from ....warehouse.store.registry import quote_calendar
from ....warehouse.store.statements import Connection
from ...omissions import noting
from ...settings import Settings
from ...settings.analysis import Impulses
from ..series.cost_levels import cost_levels
from ..series.cost_series import time_series
from ..series.thin_periods import thin_notes, thin_periods

#: Each impulse, with the settings under [asymmetry] that it needs.
NEEDS = {
    "taylor": ("rate", "prices", "output"),
    "rate-change": ("rate", "prices", "output"),
    "rate-gap": ("rate", "prices", "output"),
    "money": ("money", "prices", "output"),
    "supplied": ("shock", "prices", "output"),
    "costs": (),
}
_YEARS_FOR_SEASONS = 8  # with fewer, one large shock makes its month look like a negative shock in the other years


@dataclass(frozen=True, eq=False)
class Experiment:
    """Series on one grid of periods. A panel has a row for each category.

    `changes` are those of log prices and of log costs, where both are known, for the error-correction test.
    """

    impulse: str
    grid: "Grid"
    shock: Shock
    outcomes: Columns
    controls: Columns = field(default_factory=dict)
    panels: Columns = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    changes: tuple[Floats, Floats] | None = None


@dataclass(frozen=True)
class Grid:
    """Consecutive periods. Laying series on it turns every missing period into a NaN."""

    calendar: Calendar | None
    numbers: range
    excluded: frozenset[int] = frozenset()

    @classmethod
    def covering(cls, calendar: Calendar | None, numbers: Sequence[int], span: Impulses, settings: Settings) -> Self:
        if calendar is None and (span.start or span.end or span.exclude):
            raise WarehouseError("The rows have no dates, so no periods can be chosen. Add a column of periods.")
        first, last = min(numbers), max(numbers)
        if calendar:
            start, end = map(calendar.number, Selection("all", span.start, span.end).days())
            first, last = max(first, start), min(last, end)
        if first >= last:
            raise WarehouseError("The series have under two periods in the span chosen. Widen it.")
        excluded = period_numbers(calendar, span.excluded(settings.events)) if calendar else []
        return cls(calendar, range(first, last + 1), frozenset(excluded))

    def lay(self, numbers: Sequence[int], values: pl.Series) -> Floats:
        known = dict(zip(numbers, values.cast(pl.Float64).to_numpy(), strict=True))
        return np.array([known.get(number, np.nan) for number in self.numbers])

    def without_events(self, outcomes: Columns) -> dict[str, Floats]:
        left_out = np.isin(self.numbers, list(self.excluded))
        return {name: np.where(left_out, np.nan, values) for name, values in outcomes.items()}

    @property
    def unit(self) -> str:
        return self.calendar.frequency if self.calendar else "period"

    def weekdays(self) -> dict[str, Floats]:
        days = range(1, 7) if self.unit == "day" else ()
        return {f"weekday_{n + 1}": (np.array(self.numbers) % 7 == n).astype(float) for n in days}

    def seasons(self) -> dict[str, Floats]:
        count = {"month": 12, "quarter": 4}.get(self.calendar.frequency, 1) if self.calendar else 1
        return {f"season_{n + 1}": (np.array(self.numbers) % count == n).astype(float) for n in range(1, count)}

    def gaps(self, series: Columns) -> tuple[str, ...]:
        """A note for each series with periods missing between its first and last."""
        notes = []
        for name, values in series.items():
            known = np.flatnonzero(np.isfinite(values))
            inside = range(known[0], known[-1]) if known.size else ()
            if missing := [n for i in inside if np.isnan(values[i]) and (n := self.numbers[i]) not in self.excluded]:
                first = (
                    self.calendar.label(missing[0]) if self.calendar else f"number {missing[0] - self.numbers[0] + 1}"
                )
                notes.append(
                    f"{name} is missing in {len(missing)} period(s), the first being {first}. Lags never span a gap, "
                    "so the periods that need them are left out."
                )
        return tuple(notes)


def possible_impulses(settings: Settings, chosen: Impulses) -> list[str]:
    named = [name for name, needs in NEEDS.items() if needs and all(getattr(chosen, need) for need in needs)]
    return [*named, "costs"] if settings.costs.weights else named


def named_experiment(con: Connection, impulse: str, chosen: Impulses, settings: Settings) -> Experiment:
    if impulse == "costs":
        return _cost_experiment(con, chosen, settings)
    if unset := [need for need in NEEDS[impulse] if not getattr(chosen, need)]:
        raise WarehouseError(f"The impulse '{impulse}' needs more series. Name {', '.join(unset)} under [asymmetry].")
    return _policy_experiment(con, impulse, chosen, settings)


def given_experiment(grid: Grid, series: Mapping[str, Floats], shock: str, outcome: str, seasonal: bool) -> Experiment:
    """A user's own shock and outcome, taken as they are."""
    outcomes, controls = grid.without_events({outcome: series[outcome]}), grid.seasons() if seasonal else {}
    return Experiment(shock, grid, Shock(series[shock], series[shock]), outcomes, controls, notes=grid.gaps(series))


def levels_experiment(grid: Grid, series: Mapping[str, Floats], cost: str, price: str, seasonal: bool) -> Experiment:
    """A user's own levels of a cost and a price, whose log changes in percent are the shock and the outcome."""
    if bad := [name for name, values in series.items() if (values <= 0).any()]:
        raise WarehouseError(
            f"'{bad[0]}' is not always positive, so it has no log. Give levels, or leave out --levels."
        )
    growth = {name: 100 * np.log(values / lagged(values, 1)) for name, values in series.items()}
    found = given_experiment(grid, growth, cost, price, seasonal)
    return replace(found, changes=(found.outcomes[price], growth[cost]))


def macro_series(
    con: Connection, names: Sequence[str], chosen: Impulses, settings: Settings, logged: Sequence[str] = ()
) -> tuple[Grid, dict[str, Floats]]:
    """Over the periods that all of them share. Those in `logged` come as 100 times their logs."""
    names = list(dict.fromkeys(names))
    calendar = Calendar(chosen.frequency or macro.common_frequency(con, names, "day"))
    for name in names:
        macro.check_series(con, name, calendar.frequency, "level" if name in logged else "any")
    table = macro.series_table(con, names, calendar.frequency)
    shared = [calendar.number(day) for day in table.drop_nulls()["period"]]
    if not shared:
        raise WarehouseError(f"The series {', '.join(names)} share no period. Load longer ones.")
    if logged:
        logs = macro.log_levels(con, list(dict.fromkeys(logged)), calendar.frequency)
        table = table.update(logs.with_columns(pl.exclude("period") * 100), on="period")
    grid, numbers = Grid.covering(calendar, shared, chosen, settings), list(map(calendar.number, table["period"]))
    return grid, {name: grid.lay(numbers, table[name]) for name in names}


def _policy_experiment(con: Connection, impulse: str, chosen: Impulses, settings: Settings) -> Experiment:
    roles = {role: getattr(chosen, role) for role in NEEDS[impulse]}
    roles |= {"rate": chosen.rate} if impulse == "money" and chosen.rate else {}
    extra = chosen.instruments if impulse in ("taylor", "money") else []
    logged = [roles[role] for role in ("prices", "output", "money") if role in roles] + extra
    grid, series = macro_series(con, [*roles.values(), *extra], chosen, settings, logged)
    level = {role: series[name] for role, name in roles.items()}
    growth = {name: values - lagged(values, 1) for name, values in (level | {n: series[n] for n in extra}).items()}
    years, controls = YEARS[grid.calendar.frequency] if grid.calendar else 1, grid.seasons() if chosen.seasonal else {}
    if impulse == "taylor":
        gap = shocks.cycle(level["output"], years)
        shock = shocks.taylor_rule(level["rate"], growth["prices"] / years, gap, {n: growth[n] for n in extra})
    elif impulse == "money":
        predictors = {name: growth[name] for name in ("output", "rate", *extra) if name in growth}
        shock = shocks.surprise(growth["money"], predictors, 4, controls)
    elif impulse == "supplied":
        shock = Shock(level["shock"], level["shock"])
    else:
        shock = shocks.rate_change(level["rate"]) if impulse == "rate-change" else shocks.rate_gap(level["rate"], years)
    outcomes = {"output_growth": growth["output"], "inflation": growth["prices"]}
    if chosen.detrend:
        outcomes = {name: shocks.without_local_level(values) for name, values in outcomes.items()}
    return Experiment(impulse, grid, shock, grid.without_events(outcomes), controls, notes=grid.gaps(series))


def _cost_experiment(con: Connection, chosen: Impulses, settings: Settings) -> Experiment:
    """Surprises in cost growth against the frequency and size of rises and cuts, all in percent."""
    costs, (history, own) = settings.costs, _price_history(con, settings)
    thin = thin_periods(con, settings)
    history = history.filter(~pl.col("period").is_in(thin))
    finest = max(own.frequency, costs.frequency or "month", key=FREQUENCIES.index)
    calendar = Calendar(macro.common_frequency(con, list(costs.weights), finest))
    index = _cost_index(con, settings, calendar)
    numbers = list(map(calendar.number, index["period"]))
    history = history.with_columns(number=pl.Series(map(calendar.number, history["period"])))
    seen = set(history["number"]) & set(numbers)
    if not seen:
        raise WarehouseError("The cost index and the prices share no period. Load cost series for the same years.")
    span = chosen.model_copy(update={"exclude": chosen.exclude + settings.evidence.exclude})
    grid = Grid.covering(calendar, [min(seen) - chosen.lags - 2, max(seen)], span, settings)
    controls = grid.weekdays()
    controls |= grid.seasons() if len(seen) * YEARS[calendar.frequency] >= _YEARS_FOR_SEASONS else {}
    growth = 100 * grid.lay(numbers, index["cost_growth"])
    outcomes = _measures(grid, history.filter("is_total"))
    categories = [
        _measures(grid, rows) for rows in history.drop_nulls("category").sort("category").partition_by("category")
    ]
    panels = {name: np.array([c[name] for c in categories if name in c]) for name in outcomes}
    notes = [*grid.gaps({"The cost index": growth, "The frequency of changes": outcomes.get("freq_up", growth)})]
    notes += thin_notes(con, thin)
    shock = shocks.surprise(growth, {}, 2, controls)
    panels = {name: rows for name, rows in panels.items() if len(rows) > 1}
    changes = None
    with noting(notes, "The error-correction test is"):
        changes = _changes(con, grid, settings)
    return Experiment("costs", grid, shock, outcomes, controls, panels, tuple(notes), changes)


def _cost_index(con: Connection, settings: Settings, calendar: Calendar) -> pl.DataFrame:
    costs = settings.costs
    if calendar.frequency != "day":
        return macro.cost_index(con, costs.weights, costs.invert, calendar.frequency)
    held = cost_levels(con, list(costs.weights), calendar, None).logs  # or every weekend would be a gap
    return macro.index_of(held, costs.weights, costs.invert, calendar.frequency)


def _changes(con: Connection, grid: Grid, settings: Settings) -> tuple[Floats, Floats] | None:
    """Those of prices, less the taxes of the settings, and of costs. None if prices are not seen in these periods."""
    series = time_series(con, settings)
    history, numbers = series.history, range(series.first, series.first + len(series.history))
    if series.calendar != grid.calendar or not history.seen.size:
        return None
    prices, costs = (
        100 * grid.lay(numbers, pl.Series(each))
        for each in (history.inflation - history.taxes, history.cost_index_growth)
    )
    return grid.without_events({"prices": prices})["prices"], costs


def _price_history(con: Connection, settings: Settings) -> tuple[pl.DataFrame, Calendar]:
    if statistics.default_source(con) == "published":
        return statistics.published_history(con), Calendar(statistics.published_frequency(con))
    calendar = quote_calendar(con)
    if calendar is None or calendar.numbered:
        raise WarehouseError("Tests of cost shocks need dated quotes, or published counts. Load some.")
    choose(con, settings.evidence.selection(settings.events), ages=False, bridged=False)
    return grouping.category_history(con).with_columns(is_total=True), calendar


def _measures(grid: Grid, history: pl.DataFrame) -> dict[str, Floats]:
    table = history.group_by("number").agg(**statistics.MEASURES)
    laid = {name: 100 * grid.lay(table["number"].to_list(), table[name]) for name in statistics.MEASURES}
    return grid.without_events({name: values for name, values in laid.items() if np.nansum(values) > 0})

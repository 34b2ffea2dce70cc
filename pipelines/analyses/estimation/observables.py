"""Macro series as a published economy observes them: by quarter, in percent, and less their trends."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from ....calibration.replications.estimable import PublishedEconomy, Transform, Trend
from ....models.arrays import Floats
from ....models.econometrics.shocks import cycle
from ....warehouse import WarehouseError
from ....warehouse.periods import Calendar
from ....warehouse.queries import macro
from ....warehouse.queries.selection import Period, Selection, period_numbers
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...settings.estimating import Estimating, Observed

QUARTERS = Calendar("quarter")
_FEWEST = 24
_WORDS = {"growth": "percent a quarter", "log": "percent from trend", "rate": "percent a year", "none": "its own units"}


@dataclass(frozen=True, eq=False)
class Units:
    """An observable as its user reads it is `scale` times the sum of the model's value and its `trend`.

    `trend` has the seasons too, which `seasons` gives alone for the first four quarters of the data.
    """

    words: str
    scale: float
    trend: Floats
    seasons: Floats

    def ahead(self, quarters: int) -> Floats:
        """The trend stays where it was last, and the seasons go on."""
        last = np.flatnonzero(np.isfinite(self.trend))[-1]
        return self.trend[last] - self.seasons[last % 4] + self.seasons[(self.trend.size + np.arange(quarters)) % 4]


def observables(
    con: Connection, name: str, economy: PublishedEconomy, chosen: Estimating, events: Mapping[str, list[Period]]
) -> pl.DataFrame:
    """`period`, with no gap, and a column for each observable. A quarter that is missing or excluded is null."""
    table = _with_trends(con, name, economy, chosen, events)
    return table.with_columns(
        pl.Series(key, detrended(table[key].to_numpy(), each.trend or economy.trend, each.seasonal), nan_to_null=True)
        for key, each in chosen.observe.items()
    )


def units_of(
    con: Connection, name: str, economy: PublishedEconomy, chosen: Estimating, events: Mapping[str, list[Period]]
) -> dict[str, Units]:
    """A log level stays a gap from its trend."""
    table, found = _with_trends(con, name, economy, chosen, events), {}
    for key, each in chosen.observe.items():
        values, transform = table[key].to_numpy(), each.transform or economy.observables[key]
        left, seasons = _less_trend(values, each.trend or economy.trend, each.seasonal)
        trend, seasons = (np.zeros(values.size), np.zeros(4)) if transform == "log" else (values - left, seasons)
        found[key] = Units(_WORDS[transform], 4 if transform == "rate" else 1, trend, seasons)
    return found


def data_digest(data: pl.DataFrame) -> str:
    """The same for the same observations, whatever each economy calls them and in whatever order."""
    columns = sorted(str((np.round(column.to_numpy(), 8) + 0).tolist()) for column in data.drop("period"))
    return hashlib.sha256(f"{data['period'][0]}{columns}".encode()).hexdigest()


def _with_trends(
    con: Connection, name: str, economy: PublishedEconomy, chosen: Estimating, events: Mapping[str, list[Period]]
) -> pl.DataFrame:
    _check_names(name, economy, chosen)
    series = {
        key: _transformed(con, key, each, each.transform or economy.observables[key])
        for key, each in chosen.observe.items()
    }
    numbers, excluded = _span(series, chosen), set(period_numbers(QUARTERS, chosen.excluded(events)))
    table = {"period": pl.Series([QUARTERS.start(number) for number in numbers], dtype=pl.Date)}
    for key in chosen.observe:
        values = np.array([np.nan if number in excluded else series[key].get(number, np.nan) for number in numbers])
        known = values[np.isfinite(values)]
        if known.size < _FEWEST:
            raise WarehouseError(
                f"{key} has {known.size} quarters in the span of the estimation, and needs {_FEWEST}. Load longer "
                f"series, or change from and to under [estimate.{name}]."
            )
        if np.ptp(known) < 1e-9:
            raise WarehouseError(f"{key} never changes in the span of the estimation. Observe another series.")
        table[key] = pl.Series(values)
    return pl.DataFrame(table)


def _check_names(name: str, economy: PublishedEconomy, chosen: Estimating) -> None:
    listed = ", ".join(economy.observables)
    if not chosen.observe:
        raise SettingsError(
            f"No series are named for {name}. Under [estimate.{name}.observe] in stickyprices.toml, write lines such "
            f'as {next(iter(economy.observables))} = "real_gdp". It can observe: {listed}.'
        )
    for key in chosen.observe:
        if key not in economy.observables:
            raise SettingsError(f"Economy {name} cannot observe '{key}'. Choose from: {listed}.")


def _transformed(con: Connection, key: str, observed: Observed, transform: Transform) -> dict[int, float]:
    """By the number of the quarter."""
    names = list(dict.fromkeys(observed.series + observed.over))
    for name in names:
        macro.check_series(con, name, "quarter", "level" if transform in ("growth", "log") else "any")
    if transform in ("growth", "log"):
        logs = macro.log_levels(con, names, "quarter").drop_nulls()
        powers = [observed.series.count(name) - observed.over.count(name) for name in names]
        periods, values = logs["period"], pl.Series(100 * logs.drop("period").to_numpy() @ powers)
        if transform == "growth":
            values = macro.growth(periods, values, "quarter")
    elif observed.over or len(observed.series) > 1:
        raise SettingsError(f'{key} combines series, which needs the transform "growth" or "log". Name one series.')
    else:
        periods, values = macro.series_table(con, names, "quarter")
        if transform == "rate":
            values = values / 4
    return {QUARTERS.number(day): value for day, value in zip(periods, values, strict=True) if value is not None}


def _span(series: Mapping[str, Mapping[int, float]], chosen: Estimating) -> range:
    """An end that is not set is that of the quarters which all the series share."""
    for key, values in series.items():
        if not values:
            raise WarehouseError(f"The series of {key} share no quarters. Load longer ones.")
    starts, ends = [min(values) for values in series.values()], [max(values) for values in series.values()]
    since, until = Selection("all", chosen.start, chosen.end).days()
    first = max(starts) if since == date.min else max(QUARTERS.number(since), min(starts))
    last = min(ends) if until == date.max else min(QUARTERS.number(until), max(ends))
    return range(first, last + 1)


def detrended(values: Floats, trend: Trend, seasonal: bool) -> Floats:
    """Consecutive quarters, less their trend and their seasonal means. NaN stays, and has no part in either."""
    return _less_trend(values, trend, seasonal)[0]


def _less_trend(values: Floats, trend: Trend, seasonal: bool) -> tuple[Floats, Floats]:
    """What is left, and the seasonal effect in each of the first four quarters."""
    known = np.flatnonzero(np.isfinite(values))
    left = values.copy()
    if trend == "hp":
        bridged = np.interp(np.arange(values.size), known, values[known], left=np.nan, right=np.nan)
        left[known] = cycle(bridged, 0.25)[known]
    seasons = [np.where(known % 4 == season, 0.75, -0.25) for season in range(3)] if seasonal else []
    terms = [np.ones(known.size), *seasons, *([known] if trend == "linear" else [])]
    design = np.column_stack(terms)
    slopes = np.linalg.lstsq(design, left[known])[0]
    if trend in ("hp", "none"):
        slopes[0] = 0
    left[known] -= design @ slopes
    effects = np.append(slopes[1:4], 0) if seasonal else np.zeros(4)
    return left, effects - effects.mean()

"""The cost series of the settings, beside observed inflation."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, partial

import numpy as np
import polars as pl

from ....models.arrays import Floats
from ....models.inflation.history import History
from ....warehouse import WarehouseError
from ....warehouse.periods import FREQUENCIES, YEARS, Calendar, is_finer
from ....warehouse.queries import basket, macro, statistics
from ....warehouse.queries.selection import Sample
from ....warehouse.queries.tax_base import MeanPrice
from ....warehouse.store import results
from ....warehouse.store.registry import quote_calendar
from ....warehouse.store.statements import Connection
from ...settings import Settings
from ...settings.analysis import Costs
from .. import keeping
from ..index import of_quotes
from ..index.levels import dated
from .cost_levels import Levels, cost_levels, last_gap_notes, over_closed_days, over_last_gap, short_gap
from .taxes import TaxChange, by_period, record_prices, tax_changes, tax_notes
from .thin_periods import keep_thin_periods, thin_key, thin_notes, thin_of, thin_periods

_RUN_UP = timedelta(366)  # of daily or weekly costs, before prices are first seen
_OBSERVED = ("inflation", "freq_up", "freq_down")
SIZES = ("size_up", "size_down")


@dataclass(frozen=True, eq=False)
class Series:
    """A `history`, and what was done about gaps in it.

    Attributes:
        levels: those of the cost series.
        table: by `period`, before the history too: its `frequency`, `cost_index`, `cost_growth`, `inflation`, and the
            calibrated sample's `freq_up` and `freq_down`.
        taxes: the dated ones.
        quoted: the quotes' own inflation from the history's first period on, if they are newer than the price index.
    """

    history: History
    levels: Levels
    table: pl.DataFrame
    notes: tuple[str, ...] = ()
    taxes: tuple[TaxChange, ...] = ()
    quoted: Floats | None = None

    @property
    def calendar(self) -> Calendar:
        return self.levels.calendar

    @property
    def first(self) -> int:
        """The number of its first period."""
        return self.history.first

    def is_scheduled(self, tax: str) -> bool:
        return any(each.name == tax and each.start >= self.start(len(self.history)) for each in self.taxes)

    def unscheduled(self, tax: str) -> History:
        """The history, had that tax of the future never been announced."""
        others, count = tuple(each for each in self.taxes if each.name != tax), len(self.history)
        taxes = np.array(by_period(others, self.calendar, self.first, count + self.history.later_taxes.shape[1]))
        return replace(self.history, later_taxes=taxes[:, count:])

    def dates(self, positions: pl.Series) -> pl.Series:
        """The first day of each of those periods of the history, or after it."""
        known = positions.unique()
        starts = [self.start(position) for position in known]
        return positions.replace_strict(known, pl.Series(starts, dtype=pl.Date))

    def start(self, position: int) -> date:
        return self.calendar.start(self.first + position)

    def label(self, position: int) -> str:
        return self.calendar.label(self.first + position)


def cost_calendar(con: Connection, costs: Costs) -> Calendar:
    """That of `[costs] frequency`. Unset, it is monthly, unless a series or the quotes behind inflation are coarser."""
    finest, quotes = costs.frequency or "month", quote_calendar(con)
    frequency = macro.common_frequency(con, costs.series(), finest)
    if quotes and not (quotes.numbered or costs.price_index):
        frequency = max(frequency, quotes.frequency, key=FREQUENCIES.index)
    if costs.frequency and frequency != finest:
        coarse = [f"'{name}'" for name in costs.series() if macro.common_frequency(con, [name], finest) != finest]
        raise WarehouseError(
            f"[costs] frequency is '{finest}', but {' and '.join(coarse) or 'the quotes'} can be had only by "
            f'{frequency}. Set frequency = "{frequency}", or load finer data.'
        )
    return Calendar(frequency)


def latest_stretch(history: pl.DataFrame) -> pl.DataFrame:
    """The last run of periods with no gap in cost growth."""
    known = history.with_columns(stretch=pl.col("cost_growth").is_null().cum_sum()).drop_nulls("cost_growth")
    if known.is_empty():
        raise WarehouseError("The cost series share no two consecutive periods. Fill their gaps.")
    return known.filter(pl.col("stretch") == pl.col("stretch").max()).drop("stretch")


def time_series(con: Connection, settings: Settings) -> Series:
    """Costs and prices since the last long gap in costs: as the last calibration kept them, if they are still that."""
    kept = keeping.recall(con, series_key(settings), Series, History, Levels, Calendar, TaxChange, MeanPrice)
    return kept or _read_series(con, settings)


def keep_series(con: Connection, run_id: int, settings: Settings) -> None:
    """For a run that will fit to them. If there are none, each result that needs them says why."""
    keep_thin_periods(con, run_id, settings)
    record_series(con, run_id, settings)
    with suppress(WarehouseError):
        keeping.keep(con, run_id, series_key(settings), _read_series(con, settings))


def record_series(con: Connection, run_id: int, settings: Settings) -> None:
    """What the report must know of them, to tell whether this run's results may be shown."""
    results.save(con, "thin_periods", run_id, pl.DataFrame({"period": thin_periods(con, settings)}))
    if any(tax.per_unit for tax in settings.taxes.values()):
        record_prices(con, run_id, tax_changes(con, settings, averaged=False))


def series_key(settings: Settings) -> object:
    """All the settings that the series rest on."""
    return thin_key(settings), settings.model_dump_json(
        include={"costs", "taxes"}, exclude={"costs": {"complementarity"}}
    )


def _read_series(con: Connection, settings: Settings) -> Series:
    costs, thin = settings.costs, thin_periods(con, settings) if settings.costs.weights else ()
    moves = cache(partial(observed_moves, con, sample=settings.calibration.sample, thin=thin))
    whole, levels = _costs_beside(con, costs, moves)
    table, calendar = latest_stretch(whole), levels.calendar
    if is_finer(calendar.frequency, "month") and table["inflation"].count():  # each period takes time to follow
        table = table.filter(pl.col("period") >= table.drop_nulls("inflation")["period"][0] - _RUN_UP)
    growth = levels.logs.select(pl.col(name).diff() * (-1 if name in costs.invert else 1) for name in costs.weights)
    first, count = calendar.number(table["period"][0]), table.height
    changes = tuple(tax_changes(con, settings, averaged=_are_means(con, costs, calendar)))
    end = max([first + count, *(calendar.number(change.start) + 2 for change in changes)])
    taxes = np.array(by_period(changes, calendar, first, end - first))
    history = History(
        weights=costs.weights,
        growth=growth.filter(levels.logs["period"].is_in(table["period"].implode())).to_numpy(),
        **{name: table[name].to_numpy().copy() for name in _OBSERVED},
        taxes=taxes[0, :count],
        taxed=taxes[1, :count],
        first=first,
        period=YEARS[calendar.frequency],
        later_taxes=taxes[:, count:],
    )
    notes = *levels.notes, *tax_notes(changes, calendar, first), *_unseen_notes(history, calendar)
    quoted = _newer_quotes(con, settings, calendar, history, moves(calendar))
    notes += thin_notes(con, thin) + _stale_notes(costs.price_index, history, levels, quoted)
    if costs.price_index:
        notes += last_gap_notes(macro.log_levels(con, [costs.price_index], calendar.frequency), calendar)
    return Series(history, levels, whole, notes, changes, quoted)


def _newer_quotes(
    con: Connection, settings: Settings, calendar: Calendar, history: History, moves: pl.DataFrame
) -> Floats | None:
    if not (settings.costs.price_index and history.seen.size) or thin_of(con, settings).too_many:
        return None
    seen = moves.select("period", "inflation").drop_nulls()
    rates = {calendar.number(day) - history.first: rate for day, rate in seen.rows()}
    if not rates or max(rates) <= history.seen[-1]:
        return None
    return np.array([rates.get(position, np.nan) for position in range(max(rates) + 1)])


def index_logs(con: Connection, index: str | None, series: Series) -> Floats | None:
    """The log of the price `index` in each period of the history, which bridges a gap as its changes cannot."""
    if index is None:
        return None
    known = dict(_index_levels(con, index, series.calendar).drop_nulls().rows())
    return np.array([known.get(series.start(position), np.nan) for position in range(len(series.history))])


def _stale_notes(index: str | None, history: History, levels: Levels, quoted: Floats | None) -> tuple[str, ...]:
    if not history.seen.size:
        return ()
    last, calendar = history.first + int(history.seen[-1]), levels.calendar
    newest = max(min(levels.ends.values()), history.first + (0 if quoted is None else quoted.size - 1))
    if newest - last <= short_gap(calendar):
        return ()
    if index is None:
        return (
            f"The quotes end in {calendar.label(last)}, and the costs run to {calendar.label(newest)}. The forecast "
            "starts where the quotes end, and scenarios where the costs do. Load newer quotes, or name a price_index.",
        )
    return (
        f"The price index {index} is out of date: it ends in {calendar.label(last)}, and other data run to "
        f"{calendar.label(newest)}. The forecast starts where it ends. Load newer values.",
    )


def _are_means(con: Connection, costs: Costs, calendar: Calendar) -> bool:
    """Whether a period's prices are a mean of finer ones."""
    if costs.price_index:
        return is_finer(macro.common_frequency(con, [costs.price_index], "day"), calendar.frequency)
    return quote_calendar(con) != calendar


def _unseen_notes(history: History, calendar: Calendar) -> list[str]:
    seen = history.seen
    if not seen.size or (missing := 1 - seen.size / (seen[-1] - seen[0] + 1)) < 0.2:
        return []
    return [
        f"Inflation is unseen in {missing:.0%} of the {calendar}, and prices are assumed to move in those as in the "
        "others. If they are days when shops are closed, set a longer [costs] frequency."
    ]


def costs_and_prices(con: Connection, costs: Costs) -> tuple[pl.DataFrame, Levels]:
    """With what the regular pairs of all periods say."""
    return _costs_beside(con, costs, partial(observed_moves, con, sample="regular", thin=()))


def _costs_beside(
    con: Connection, costs: Costs, moves: Callable[[Calendar], pl.DataFrame]
) -> tuple[pl.DataFrame, Levels]:
    calendar = cost_calendar(con, costs)
    doubts = [
        doubt
        for name in dict.fromkeys(costs.series())
        for doubt in macro.check_series(
            con, name, calendar.frequency, "prices" if name == costs.price_index else "level"
        )
    ]
    observed = observed_prices(con, calendar, moves(calendar), costs.price_index)
    last: date | None = max(observed.drop_nulls("inflation")["period"], default=None)
    levels = cost_levels(con, list(costs.weights), calendar, last)
    index = macro.index_of(levels.logs, costs.weights, costs.invert, calendar.frequency)
    history = index.join(observed, on="period", how="left", maintain_order="left")
    return history.with_columns(frequency=pl.lit(calendar.frequency)), replace(levels, notes=(*doubts, *levels.notes))


def observed_prices(con: Connection, calendar: Calendar, moves: pl.DataFrame, index: str | None) -> pl.DataFrame:
    """The `observed_moves`, with the `inflation` of the price `index` if one is named."""
    observed = moves.drop(SIZES)
    if not index:
        return observed
    logs = _index_levels(con, index, calendar)
    rates = logs.select("period", inflation=macro.growth(logs["period"], logs[index], calendar.frequency))
    return rates.join(observed.drop("inflation"), on="period", how="full", coalesce=True)


def _index_levels(con: Connection, index: str, calendar: Calendar) -> pl.DataFrame:
    logs = macro.log_levels(con, [index], calendar.frequency)
    return over_closed_days(logs) if calendar.frequency == "day" else over_last_gap(logs, calendar)


def observed_moves(con: Connection, calendar: Calendar, sample: Sample, thin: Collection[date]) -> pl.DataFrame:
    """What the quotes or the published counts say of each `period`. Inflation is that of their price index."""
    own = quote_calendar(con)
    if own == calendar:
        rates = dated(of_quotes.inflation(con), calendar)
        moves = rates.join(basket.by_period(con, sample), on="period", how="full", coalesce=True)
        return _with_sizes(moves.filter(~pl.col("period").is_in(list(thin))))
    if own and not own.numbered and is_finer(own.frequency, calendar.frequency):
        return _with_sizes(dated(of_quotes.in_longer_periods(con, own, calendar, sample, thin), calendar))
    if statistics.default_source(con) == "published" and statistics.published_frequency(con) == calendar.frequency:
        totals = statistics.published_history(con).filter("is_total").group_by("period")
        return totals.agg(inflation=pl.lit(None, pl.Float64), **statistics.MEASURES).fill_nan(None)
    return pl.DataFrame(schema={"period": pl.Date} | dict.fromkeys([*_OBSERVED, *SIZES], pl.Float64))


def _with_sizes(moves: pl.DataFrame) -> pl.DataFrame:
    """From means over all prices, to means over those that moved."""
    sizes = {"size_up": pl.col("mean_rise") / pl.col("freq_up"), "size_down": pl.col("mean_cut") / pl.col("freq_down")}
    return moves.with_columns(**sizes).drop("mean_rise", "mean_cut").with_columns(pl.col(SIZES).fill_nan(None))

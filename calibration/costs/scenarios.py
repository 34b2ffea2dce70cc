"""What new cost shocks would do, starting from where observed costs have left firms and their suppliers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.pricing import PricingModel
from ..moments.uncertainty import Estimate, band
from ..workers import Workers, in_turn
from .cost_side import NUDGE, CostFit
from .taxes import with_repricing

WHOLE = "all"
_ROWS = ("inflation", "effect", "freq_up", "freq_down", "baseline", "pipeline")
_BANDED = 4  # the first rows
_RECENT = 6  # periods of past costs that the bands from pricing parameters take in


class TaxShock(NamedTuple):
    """Its `effect` on log costs, and the share of prices `covered`: for every sector alike, or for each."""

    effect: Floats | float = 0.0
    covered: Floats | float = 0.0


NO_TAX = TaxShock()


def scenario_paths(
    fit: CostFit,
    estimates: Mapping[str, Estimate],
    shocks: Mapping[str, float],
    periods: int,
    workers: Workers = in_turn,
    tax: TaxShock = NO_TAX,
) -> pl.DataFrame:
    """Next period, each series in `shocks` grows by that much more than it would have, in logs.

    `estimates` are the calibrations behind the fit's sectors: one for each, or one for all the data.
    """
    runs = [_Run.of(each, fit.history.by_series(shocks), tax, periods) for each in [fit, *fit.others]]
    base, sectors, period = runs[0], fit.economy.sectors.models, fit.history.period
    jobs = [partial(_frequencies, *each, periods, period) for each in zip(sectors, base.shocked.T, strict=True)]
    mix = base.shares[:, None] if len(estimates) == 1 else np.eye(base.shares.size)
    met = zip(estimates.values(), (base.shocked @ mix).T, (base.baseline @ mix).T, strict=True)
    found = list(workers(jobs + [partial(_own_variance, *each, periods, period) for each in met]))
    frequencies, own = np.stack(found[: len(sectors)], axis=-1), np.stack(found[len(sectors) :], axis=-1)
    rows = np.array([run.rows for run in runs])
    rows[:, 2:4] += frequencies - rows[0, 2:4]  # the runs count first resets, which serves for their differences
    for run in rows:
        run[2:4] = _repriced(fit, run[2], run[3], tax)
    whole = np.array([each @ run.shares for each, run in zip(rows, runs, strict=True)])
    if len(estimates) == 1:
        return _table(WHOLE, whole, own[..., 0], fit.usual_miss)
    named = {WHOLE: (whole, own @ base.shares**2)}
    named |= {name: (rows[..., number], own[..., number]) for number, name in enumerate(estimates)}
    return pl.concat(_table(name, *parts, fit.usual_miss) for name, parts in named.items())


def _repriced(fit: CostFit, rises: Floats, cuts: Floats, tax: TaxShock) -> Floats:
    """The frequencies by period and sector, with the prices that move for announced taxes and for the new one."""
    periods, later = len(rises), fit.history.extended(len(rises))
    both = with_repricing(rises, cuts, later.taxes[-periods:, None], later.taxed[-periods:, None], fit.repriced)
    both[:, 0] = with_repricing(both[0, 0], both[1, 0], np.array(tax.effect), np.array(tax.covered), fit.repriced)
    return both


@dataclass(frozen=True, eq=False)
class _Run:
    """The `_ROWS` by period and sector, and each sector's costs since the history began."""

    rows: Floats
    shocked: Floats
    baseline: Floats
    shares: Floats

    @classmethod
    def of(cls, fit: CostFit, jumps: Floats, tax: TaxShock, periods: int) -> "_Run":
        growth = fit.continued(periods)
        announced = fit.history.extended(periods).taxes
        past = np.arange(len(growth)) < len(fit.history)
        baseline, calm = (
            fit.replay(growth),
            fit.replay(np.where(past[:, None], fit.trend, growth), np.where(past, 0, announced)),
        )
        growth[-periods] += jumps
        taxes = np.outer(announced, np.ones(fit.economy.shares.size))
        taxes[-periods] += tax.effect
        shocked, seasons = fit.replay(growth, taxes), fit.seasons(periods)[-periods:, None]
        new, old, none = (paths.inflation[-periods:] for paths in (shocked, baseline, calm))
        rows = (
            new + seasons,
            np.cumsum(new - old, axis=0),
            shocked.rises[-periods:],
            shocked.cuts[-periods:],
            old + seasons,
            np.cumsum(old - none, axis=0),
        )
        return cls(np.array(rows), shocked.costs, baseline.costs, fit.economy.shares)


def _frequencies(model: PricingModel, costs: Floats, periods: int, period: float) -> Floats:
    """Of rises and of cuts, in the last `periods` of a path of `costs`."""
    # Older costs are forgotten once all but one price in a thousand has been reset.
    memory = math.ceil(math.log(1e-3) / math.log(1 - min(model.moments(period).frequency, 0.9) - 1e-9))
    found = model.cost_path_response(costs[-periods - memory :], period)
    return np.array([found.freq_up[-periods:], found.freq_down[-periods:]])


def _own_variance(estimate: Estimate, shocked: Floats, baseline: Floats, periods: int, period: float) -> Floats:
    """That of the banded rows from the pricing parameters, at given costs."""

    def rows(model: PricingModel) -> Floats:
        found = model.cost_path_response(shocked[-periods - _RECENT :], period)
        effect = np.cumsum(found.inflation - model.cost_path_inflation(baseline[-periods - _RECENT :], period))
        return np.array([found.inflation, effect, found.freq_up, found.freq_down])[:, -periods:].ravel()

    variance = estimate.variance(rows, rows(estimate.model))
    return np.zeros((_BANDED, periods)) if variance is None else variance.reshape(_BANDED, periods)


def _table(sector: str, rows: Floats, own: Floats, miss: float) -> pl.DataFrame:
    """`rows` are those at the estimate, and then at each nudged cost side."""
    variances = own + (((rows[1:] - rows[0]) / NUDGE) ** 2).sum(axis=0)[:_BANDED]
    variances[0] += miss
    columns: dict[str, object] = {"sector": sector, "ahead": np.arange(rows.shape[-1]) + 1}
    for number, (name, path) in enumerate(zip(_ROWS, rows[0], strict=True)):
        ends = band(path, variances[number] if variances[number].any() else None) if number < _BANDED else {}
        columns |= {name: path, **{f"{name}_{end}": edge for end, edge in ends.items()}}
    table = pl.DataFrame(columns).with_columns(pl.col("^.*_(lower|upper)$").cast(pl.Float64))
    return table.with_columns(pl.col("^freq_.*$").clip(0, 1))

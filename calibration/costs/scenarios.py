"""What new cost shocks would do, starting from where observed costs have left firms and their suppliers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.inflation.economy import Paths
from ...models.pricing import PricingModel
from ..moments.uncertainty import Estimate
from ..workers import Workers, in_turn
from .cost_side import CostFit
from .draws import credible_band
from .taxes import with_repricing

WHOLE = "all"
_BANDED, _PLAIN = ("inflation", "effect", "freq_up", "freq_down"), ("baseline", "pipeline")
_EXACTNESS = 1e-3  # of the reduced firms, as a share of an effect; no band on it is narrower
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
    jumps, sectors, period = fit.history.by_series(shocks), fit.economy.sectors.models, fit.history.period
    tax = TaxShock(*map(fit.economy.sectors.of_parents, tax))
    runs = [_Run.of(each, jumps, tax, periods) for each in [fit, *fit.others]]
    base, past = runs[0], fit.replay(fit.history.growth).costs
    shocked, baseline = (np.vstack([past, paths.costs]) for paths in (base.shocked, base.baseline))
    jobs = [partial(_frequencies, *each, periods, period) for each in zip(sectors, shocked.T, strict=True)]
    mix = fit.economy.sectors.by_parent(base.shares)
    met = zip(estimates.values(), (shocked @ mix).T, (baseline @ mix).T, strict=True)
    found = list(workers(jobs + [partial(_own_variance, *each, periods, period) for each in met]))
    frequencies, own = np.stack(found[: len(sectors)], axis=-1), np.stack(found[len(sectors) :], axis=-1)
    rows = np.array([run.rows for run in runs])
    rows[:, 2:4] += frequencies - rows[0, 2:4]  # the runs count first resets, which serves for their differences
    for run in rows:
        run[2:4] = _repriced(fit, run[2], run[3], tax)
    whole = np.array([each @ run.shares for each, run in zip(rows, runs, strict=True)])
    plain = np.array([base.baseline.inflation + base.seasons, _pipeline(fit, base.baseline.inflation)])
    if len(estimates) == 1:
        return _table(WHOLE, whole, own[..., 0], plain @ base.shares, fit.usual_miss)
    named = {WHOLE: (whole, own @ (base.shares @ (mix > 0)) ** 2, plain @ base.shares)}
    named |= {name: (rows @ mix[:, n], own[..., n], plain @ mix[:, n]) for n, name in enumerate(estimates)}
    return pl.concat(_table(name, *parts, fit.usual_miss) for name, parts in named.items())


def _pipeline(fit: CostFit, baseline: Floats) -> Floats:
    """What past costs and taxes add to the price level, by period ahead and sector."""
    periods = len(baseline)
    growth, announced = fit.continued(periods), fit.history.extended(periods).taxes
    past = np.arange(len(growth)) < len(fit.history)
    calm = fit.replay(np.where(past[:, None], fit.trend, growth), np.where(past, 0, announced))
    return np.cumsum(baseline - calm.inflation[-periods:], axis=0)


def _repriced(fit: CostFit, rises: Floats, cuts: Floats, tax: TaxShock) -> Floats:
    """The frequencies by period and sector, with the prices that move for announced taxes and for the new one."""
    periods, later = len(rises), fit.history.extended(len(rises))
    both = with_repricing(rises, cuts, later.taxes[-periods:, None], later.taxed[-periods:, None], fit.repriced)
    both[:, 0] = with_repricing(both[0, 0], both[1, 0], np.array(tax.effect), np.array(tax.covered), fit.repriced)
    return both


@dataclass(frozen=True, eq=False)
class _Run:
    """The periods ahead, with the shocks and without."""

    shocked: Paths
    baseline: Paths
    seasons: Floats
    shares: Floats

    @classmethod
    def of(cls, fit: CostFit, jumps: Floats, tax: TaxShock, periods: int) -> "_Run":
        growth, shares = fit.continued(periods)[-periods:], fit.economy.shares
        taxes = np.outer(fit.history.extended(periods).taxes[-periods:], np.ones(shares.size))
        baseline = fit.ahead(growth, taxes)
        growth[0] += jumps
        taxes[0] += tax.effect
        return cls(fit.ahead(growth, taxes), baseline, fit.seasons(periods)[-periods:, None], shares)

    @property
    def rows(self) -> Floats:
        """The `_BANDED` ones, by period and sector."""
        effect = np.cumsum(self.shocked.inflation - self.baseline.inflation, axis=0)
        return np.array([self.shocked.inflation + self.seasons, effect, self.shocked.rises, self.shocked.cuts])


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
    return np.zeros((len(_BANDED), periods)) if variance is None else variance.reshape(len(_BANDED), periods)


def _table(sector: str, rows: Floats, own: Floats, plain: Floats, miss: float) -> pl.DataFrame:
    """`rows` are the banded ones at the estimate, and then at each draw of the cost side."""
    variances = own.copy()
    variances[0] += miss
    if len(rows) > 1:
        variances[1] += (_EXACTNESS * rows[0, 1]) ** 2
    columns: dict[str, object] = {"sector": sector, "ahead": np.arange(rows.shape[-1]) + 1}
    for name, path, lower, upper in zip(_BANDED, rows[0], *credible_band(rows, variances), strict=True):
        known = (upper > lower).any()
        columns |= {name: path, f"{name}_lower": lower if known else None, f"{name}_upper": upper if known else None}
    columns |= dict(zip(_PLAIN, plain, strict=True))
    table = pl.DataFrame(columns).with_columns(pl.col("^.*_(lower|upper)$").cast(pl.Float64))
    return table.with_columns(pl.col("^freq_.*$").clip(0, 1))

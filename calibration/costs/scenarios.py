"""What new cost shocks would do, starting from where observed costs have left firms and their suppliers."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.pricing import Mixture, PricingModel
from ..moments.uncertainty import Estimate, band
from ..workers import Workers, in_turn
from .cost_side import CostOptions, CostProblem, CostSide, assumed_costs
from .history import History

log = logging.getLogger("stickyprices")

WHOLE = "all"
_ROWS = ("inflation", "effect", "freq_up", "freq_down", "baseline", "pipeline")
_BANDED = _ROWS[:4]
_RECENT = 6  # periods of past costs that the bands take in
_NUDGE = 0.05  # of a standard error


@dataclass(frozen=True, eq=False)
class Outlook:
    """Sectors that share one cost side, each at its own trend against the others. Periods are those of the history."""

    sectors: Mapping[str, Estimate]
    weights: Sequence[float]
    history: History
    options: CostOptions

    @cached_property
    def _economy(self) -> Mixture:
        return Mixture([sector.model for sector in self.sectors.values()], self.weights)

    @cached_property
    def _sides(self) -> tuple[list[CostSide], float]:
        """The cost side, then a small step along each axis of its sampling error; and the variance of its misses."""
        sides = [assumed_costs(self.history)]
        try:
            if self.options.estimate:
                problem = CostProblem(self._economy, self.history, self.options)
                side = problem.solve()
                sides = [side, *problem.nudged(side, _NUDGE)]
        except ModelError as error:
            log.warning("The weights of the settings are used. %s", error)
        misses = self.history.inflation - sides[0].inflation(self._economy, self.history)
        return sides, float(np.nanmean(misses**2)) if np.isfinite(misses).any() else 0.0

    def after(self, shocks: Mapping[str, float], periods: int, workers: Workers = in_turn) -> pl.DataFrame:
        """Next period, each series in `shocks` grows by that much more than its mean, in logs. Then all grow at it."""
        if unknown := [name for name in shocks if name not in self.history.weights]:
            raise ModelError(f"'{unknown[0]}' is no cost series. Choose from: {', '.join(self.history.weights)}.")
        sides, noise = self._sides
        calm = self.history.extended(np.tile(sides[0].start, (periods, 1)))
        jumps = np.outer(np.arange(len(calm)) == len(self.history), [shocks.get(name, 0) for name in calm.weights])
        always_calm = replace(calm, growth=0 * jumps + sides[0].start, taxes=0 * calm.taxes)
        futures = replace(calm, growth=calm.growth + jumps), calm, always_calm
        trend = self._economy.inflation
        jobs = [partial(_sector, sector, trend, sides, futures, periods) for sector in self.sectors.values()]
        parts = list(workers(jobs))
        shares = np.array(self.weights) / sum(self.weights)
        values, variances, slopes = (np.array(each) for each in zip(*parts, strict=True))
        whole = np.tensordot(shares, values, 1), np.tensordot(shares**2, variances, 1), np.tensordot(shares, slopes, 1)
        named = {WHOLE: whole} | (dict(zip(self.sectors, parts, strict=True)) if len(parts) > 1 else {})
        return pl.concat(_table(name, *part, noise) for name, part in named.items())


def _sector(
    estimate: Estimate, trend: float, sides: Sequence[CostSide], futures: Sequence[History], periods: int
) -> tuple[Floats, Floats, Floats]:
    """The `_ROWS`; their variance from the sector's own parameters; and their slopes along the cost side's errors."""
    period = futures[0].period
    drift = (estimate.model.inflation - trend) * period
    # Older costs are forgotten once all but one price in a thousand has been reset.
    memory = math.ceil(math.log(1e-3) / math.log(1 - min(estimate.model.moments(period).frequency, 0.9) - 1e-9))

    def paths(model: PricingModel, side: CostSide, which: Sequence[History], past: int = _RECENT) -> Floats:
        costs = [side.retail_costs(future)[-periods - past :] + drift for future in which]
        found, seasons = model.cost_path_response(costs[0], period), side.seasons(futures[0])[-periods:]
        others = [model.cost_path_inflation(path, period)[-periods:] for path in costs[1:]]
        shocked, baseline, calm = found.inflation[-periods:], others[0], others[-1]
        moving = found.freq_up[-periods:], found.freq_down[-periods:]
        effect, pipeline = np.cumsum(shocked - baseline), np.cumsum(baseline - calm)
        return np.concatenate([shocked + seasons, effect, *moving, baseline + seasons, pipeline])

    value, banded = paths(estimate.model, sides[0], futures, memory), np.repeat(np.isin(_ROWS, _BANDED), periods)
    rough = paths(estimate.model, sides[0], futures[:2])
    own = estimate.variance(lambda model: paths(model, sides[0], futures[:2]), rough)
    slopes = [(paths(estimate.model, side, futures[:2]) - rough) / _NUDGE for side in sides[1:]]
    return value, (0 if own is None else own) * banded, np.reshape(slopes, (-1, value.size)) * banded


def _table(sector: str, value: Floats, variance: Floats, slopes: Floats, noise: float) -> pl.DataFrame:
    values = dict(zip(_ROWS, np.split(value, len(_ROWS)), strict=True))
    variances = dict(zip(_ROWS, np.split(variance + (slopes**2).sum(axis=0), len(_ROWS)), strict=True))
    variances["inflation"] = variances["inflation"] + noise
    columns: dict[str, object] = {"sector": sector, "ahead": np.arange(len(values["effect"])) + 1}
    for name, path in values.items():
        ends = band(path, variances[name] if variances[name].any() else None) if name in _BANDED else {}
        columns |= {name: path, **{f"{name}_{end}": edge for end, edge in ends.items()}}
    table = pl.DataFrame(columns).with_columns(pl.col("^.*_(lower|upper)$").cast(pl.Float64))
    return table.with_columns(pl.col("^freq_.*$").clip(0, 1))

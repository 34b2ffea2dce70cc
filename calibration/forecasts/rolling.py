"""Forecast from every origin with what was known then. The last origin's forecast is today's."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from ..costs.fitting import require_inflation
from ..costs.priors import CostOptions
from ..workers import Workers, in_turn
from . import rivals
from .bands import REACH, Scales, error_scales
from .bayesian_lags import bayesian_lags
from .calibrations import Block, DataVintages, Memory, calibrated_blocks, calibrations
from .combination import learnt_weights
from .error_correction import error_correction
from .forecast import Forecast
from .nowcast import Nowcast, nowcast
from .origins import KNOWN, Origin, Paths, origin_at, stride_of
from .record import outcomes
from .structural import Stretch, Structural, stretches_of, structural

log = logging.getLogger("stickyprices")

_FEWEST_ORIGINS = 24
COMBINED = "forecast"
PARTNER = "bayesian-lag"  # the rival that the pricing model is combined with
RIVALS = (
    "flexible",
    "calvo",
    PARTNER,
    "autoregression",
    "distributed-lag",
    "local-level",
    "twelve-month-mean",
    "error-correction",
)


@dataclass(frozen=True)
class Plan:
    """`model` is the pricing model in the combination. No origin has fewer periods than `earliest`.

    `worth_fitting` picks the dates at which to calibrate from those proposed, the first among them.
    """

    model: str
    options: CostOptions
    training: int
    earliest: int = 0
    with_rivals: bool = True
    worth_fitting: Callable[[list[int]], list[int]] = list


@dataclass(frozen=True, eq=False)
class RollingForecasts:
    """`paths` has each model's forecasts. Those of `COMBINED` have `weights` by origin, and error `scales`.

    `notes` are by model.
    """

    history: History
    origins: list[Origin]
    paths: dict[str, Paths]
    weights: dict[str, Floats]
    scales: Scales
    notes: dict[str, str]

    def latest(self, quoted: Floats | None = None, logs: Floats | None = None) -> Forecast:
        """Today's forecast. `period` is a position in the history.

        In each, `quoted` is the quotes' own inflation, and `logs` the log of the price index.
        """
        origin, periods = self.origins[-1], self.history.year
        path, each, summed = (values[-1, KNOWN, :periods] for values in (self.paths[COMBINED].inflation, *self.scales))
        timely = self._nowcast(path, np.zeros(0) if quoted is None else quoted)
        path, each, summed = timely.merged(path, REACH * each, REACH * summed)
        table = _table(self.history, origin.at, path, each, summed, logs).with_columns(from_quotes=timely.known)
        members = [
            (name, weights[-1], self.paths[name].inflation[-1, KNOWN, :periods].sum())
            for name, weights in self.weights.items()
        ]
        notes = [self.notes[name] for name in self.weights if name in self.notes]
        if len(self.origins) < _FEWEST_ORIGINS:
            notes.append(
                f"Only {len(self.origins) - 1} earlier forecasts could be checked, so the weights and the width of the "
                "bands are mostly assumed."
            )
        weights = pl.DataFrame(members, ["model", "weight", "cumulative"], orient="row")
        observed = pl.DataFrame({"period": np.arange(origin.at), "inflation": self.history.inflation[: origin.at]})
        return Forecast(table, weights, tuple(notes), observed.fill_nan(None))

    def _nowcast(self, path: Floats, quoted: Floats) -> Nowcast:
        at = self.origins[-1].at
        expected = np.append(np.full(at, np.nan), path)
        expected[[each.at for each in self.origins]] = self.paths[COMBINED].inflation[:, KNOWN, 0]
        return nowcast(self.history, np.append(quoted, np.full(expected.size, np.nan))[: expected.size], expected, at)


def _table(history: History, at: int, path: Floats, each: Floats, summed: Floats, logs: Floats | None) -> pl.DataFrame:
    """`each` and `summed` are how far the bands reach on either side."""
    periods, level = path.size, path.cumsum()
    columns = {"period": at + np.arange(periods), "inflation": path, "lower": path - each[:, 0]}
    columns |= {"upper": path + each[:, 1], "cumulative": level}
    columns |= {"cumulative_lower": level - summed[:, 0], "cumulative_upper": level + summed[:, 1]}
    given = history.extended(periods).growth[at : at + periods]
    columns |= {"ahead": np.arange(periods) + 1, "costs_given": np.isfinite(given.sum(axis=1).cumsum())}
    year_before = np.append(np.full(periods, np.nan), history.inflation[:at])[-periods:]
    still_in = np.append(year_before[:0:-1].cumsum()[::-1], 0)
    if logs is not None and at >= periods:
        still_in = logs[at - 1] - logs[at - periods : at]
    for annual, end in (("rate", ""), ("lower", "_lower"), ("upper", "_upper")):
        columns[f"annual_{annual}"] = np.expm1(still_in + columns[f"cumulative{end}"])
    return pl.DataFrame(columns | {"base_effect": -year_before}).fill_nan(None)


def rolling_forecasts(
    history: History, vintages: DataVintages, plan: Plan, workers: Workers = in_turn, memory: Memory | None = None
) -> RollingForecasts:
    require_inflation(history)
    training = min(max(plan.training, 2 * history.opening), history.seen.size)
    dates = history.seen[training - 1 :] + 1
    dates = np.union1d(dates[dates >= plan.earliest][:: stride_of(history)], dates[-1:])
    origins = [origin_at(history, at) for at in dates.tolist()]
    memory = memory or Memory()
    calibrate_at = partial(calibrations, vintages, history.period, plan.options, workers, memory)
    blocks = calibrated_blocks(origins, training, calibrate_at, plan.worth_fitting)
    origins = [origin for block, _ in blocks for origin in block]
    found = _of_each_model(history, blocks, plan, workers, memory)
    paths = {name: result.paths if isinstance(result, Structural) else result for name, result in found.items()}
    members = np.stack([paths[name].inflation for name in (plan.model, PARTNER)], axis=-1)
    actual = outcomes(history.inflation, origins)
    weights = learnt_weights(members[:, KNOWN], actual, origins)
    combined = np.einsum("owhm,om->owh", members, weights)
    notes = {
        name: f"The cost side of {name} did not converge at {result.unconverged} origin(s)."
        for name, result in found.items()
        if isinstance(result, Structural) and result.unconverged
    }
    scales = error_scales(combined, actual, origins, found[plan.model], history)
    named = dict(zip((plan.model, PARTNER), weights.T, strict=True))
    return RollingForecasts(history, origins, {COMBINED: Paths.of_inflation(combined)} | paths, named, scales, notes)


def _of_each_model(
    history: History, blocks: Sequence[Block], plan: Plan, workers: Workers, memory: Memory
) -> dict[str, Any]:
    """A `Structural` for each pricing model, and `Paths` for each rival."""
    stretches, found = _stretches(history, blocks, plan), {}
    jobs: dict[str, Callable[[], Any]] = {
        name: partial(structural, own, memory.recall_forecasts(own)) for name, own in stretches.items()
    }
    jobs |= _rival_jobs(history, blocks, plan)
    for name, result in zip(jobs, workers(list(jobs.values())), strict=True):
        log.info("Forecast with %s from %d origins", name, sum(len(block) for block, _ in blocks))
        if name in stretches:
            memory.keep_forecasts(stretches[name], result)
        found[name] = Structural.joined(result) if name in stretches else result
    return found


def _stretches(history: History, blocks: Sequence[Block], plan: Plan) -> dict[str, list[Stretch]]:
    origins = [origin for block, _ in blocks for origin in block]
    sectors = {name: [own[name] for block, own in blocks for _ in block] for name in blocks[0][1]}
    if plan.with_rivals:
        sectors["flexible"] = [Sectors.flexible(history.period)] * len(origins)
    return {name: stretches_of(history, origins, each, plan.options) for name, each in sectors.items()}


def _rival_jobs(history: History, blocks: Sequence[Block], plan: Plan) -> dict[str, Callable[[], Paths]]:
    grouped, seasonal = [block for block, _ in blocks], plan.options.seasonal
    origins = [origin for block in grouped for origin in block]
    jobs: dict[str, Callable[[], Paths]] = {PARTNER: partial(bayesian_lags, history, origins, seasonal)}
    if plan.with_rivals:
        jobs["distributed-lag"] = partial(rivals.regressions, history, grouped, True, seasonal)
        jobs["error-correction"] = partial(error_correction, history, grouped, seasonal)
        jobs["autoregression"] = partial(rivals.regressions, history, grouped, False, seasonal)
        jobs["local-level"] = partial(rivals.local_level, history, origins, seasonal)
        jobs["twelve-month-mean"] = partial(rivals.yearly_mean, history, origins)
    return jobs

"""Scenarios on a grid of cost shocks, from which any other mix of shocks can be read off.

Responses are not linear, so those to single series cannot be added up. But the series reach firms only through two
weighted sums: that of the series which arrive at once, and that of those which come through suppliers. A grid over
these two indices therefore covers every mix. Most cost sides have only one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np
import polars as pl
from scipy.interpolate import RectBivariateSpline

from ...models.arrays import Floats, Ints
from ...models.inflation.economy import CostSide, InflationModel, Paths
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from ...models.pricing import CalvoModel, PricingModel
from .cost_side import CostFit
from .taxes import with_repricing

#: The log jumps of each series that the grid covers.
LOWEST, HIGHEST = math.log(0.7), math.log(1.5)
_INDICES = ("direct", "delayed")
_MEASURES = ("effect", "freq_up", "freq_down")
_TOLERANCES = np.array([2e-5, 3e-4, 3e-4])
_MOST_NODES = {1: 65, 2: 19}  # along each index, by how many indices there are
_FIRST_NODES = np.array([0.1, 0.4, 1.0])  # on each side of zero, as shares of the way to its end
_CHECKED = (-0.8, -0.3, 0.35, 0.8)  # such shares too
_LEAD, _CHECKED_PERIODS = 3, 6  # before the shock, and from it on
_TURN_NODES = 9


@dataclass(frozen=True, eq=False)
class ShockGrid:
    """`signs` are -1 for the series whose rise lowers costs, and otherwise 1. Paths are for a year."""

    fit: CostFit
    signs: Floats
    _known: dict[tuple[float, ...], Floats] = field(default_factory=dict)

    def loadings(self) -> pl.DataFrame:
        """The `index` of each `series`, its `loading` in that, and the `lowest` and `highest` jump that is covered."""
        side = self.fit.economy.side
        indices = [_INDICES[1] if delayed else _INDICES[0] for delayed in side.delayed]
        columns = {"series": list(self.fit.history.weights), "index": indices, "loading": side.weights * self.signs}
        return pl.DataFrame(columns).with_columns(lowest=LOWEST, highest=HIGHEST)

    def table(self) -> pl.DataFrame:
        """The `_MEASURES` by the two indices and by periods `ahead`, with the largest errors that were found.

        That of a share is the sum of the largest from interpolation and the largest from the compiled firms.
        """
        axes, errors = self._refined()
        values = self._on(axes)
        errors[1:] += max(self._firms_error(abs(share) * self._ends[:, 1 if share > 0 else 0]) for share in _CHECKED)
        places = np.array(list(product(*axes, self._kept + 1))).T
        columns = dict(zip((*_INDICES, "ahead"), places, strict=True))
        columns |= {name: values[:, :, number].ravel() for number, name in enumerate(_MEASURES)}
        table = pl.DataFrame(columns).cast({"ahead": pl.Int64})
        return table.with_columns(effect_error=errors[0], freq_error=errors[1:].max())

    @cached_property
    def _weights(self) -> Floats:
        """Of each series in each index."""
        side = self.fit.economy.side
        return np.where([~side.delayed, side.delayed], side.weights, 0)

    @cached_property
    def _ends(self) -> Floats:
        """The lowest and the highest value of each index."""
        return np.sort((self._weights * self.signs)[..., None] * [LOWEST, HIGHEST]).sum(axis=1)

    @cached_property
    def _kept(self) -> Ints:
        """Periods ahead, from 0. Of days, after four weeks, only every seventh."""
        ahead = np.arange(self.fit.history.year)
        return ahead[(ahead < 28) | (ahead % 7 == 0)] if ahead.size > 53 else ahead

    def _refined(self) -> tuple[list[Floats], Floats]:
        """The nodes of each index, and each measure's largest error midway between them.

        The intervals with the largest errors are halved, until all are within the tolerances or the nodes run out.
        """
        axes = [np.unique([*(low * _FIRST_NODES), 0, *(high * _FIRST_NODES)]) + 0.0 for low, high in self._ends]
        used = [index for index, nodes in enumerate(axes) if nodes.size > 1]
        while True:
            before, values, worst = list(axes), self._on(axes), np.zeros(len(_MEASURES))
            for index in used:
                nodes = before[index]
                middles = (nodes[1:] + nodes[:-1]) / 2
                errors = np.array([self._error(before, values, index, middle) for middle in middles])
                worst, excess = np.maximum(worst, errors.max(axis=0)), (errors / _TOLERANCES).max(axis=1)
                wanted = min(np.count_nonzero(excess > max(1, excess.max() / 4)), _MOST_NODES[len(used)] - nodes.size)
                axes[index] = np.union1d(nodes, middles[np.argsort(-excess)[:wanted]])
            if all(axes[index].size == before[index].size for index in used):
                return axes, worst

    def _error(self, axes: list[Floats], values: Floats, index: int, jump: float) -> Floats:
        """Each measure's largest, where one index is at `jump` and the other at any of its nodes."""
        line = [np.array([jump]) if each == index else nodes for each, nodes in enumerate(axes)]
        guessed = np.tensordot(_cubic(axes[index], jump), values, (0, index))
        return np.abs(guessed - self._on(line).squeeze(index)).max(axis=(0, 2))

    def _on(self, axes: list[Floats]) -> Floats:
        """By node of each index, measure and period."""
        for jumps in set(product(*axes)) - self._known.keys():
            self._known[jumps] = self._quickly(np.array(jumps))
        return np.array([[self._known[direct, delayed] for delayed in axes[1]] for direct in axes[0]])

    def _quickly(self, jumps: Floats) -> Floats:
        """The measures by period. The effect is exact, and the frequencies are those of the compiled firms."""
        paths, year = self._replayed(jumps), self.fit.history.year
        turned = np.transpose([turns(own) for turns, own in zip(self._turns, paths.costs[-year - 1 :].T, strict=True)])
        rises, cuts, later = paths.rises[-year:] + turned, paths.cuts[-year:] - turned, self.fit.history.extended(year)
        shares = with_repricing(rises, cuts, later.taxes[-year:, None], later.taxed[-year:, None], self.fit.repriced)
        effect = np.cumsum((paths.inflation - self._baseline.inflation)[-year:], axis=0)
        return (np.array([effect, *shares]) @ self.fit.economy.shares)[:, self._kept]

    def _firms_error(self, jumps: Floats) -> float:
        """The largest in a share, of the compiled firms against the models themselves, around the shock.

        Both start from the steady state a few periods before, as the whole history would take ten times as long.
        """
        history, misses = self.fit.history, []
        costs = self._replayed(jumps).costs[max(len(history) - _LEAD, 0) : len(history) + _CHECKED_PERIODS]
        for model, turns, path in zip(self.fit.economy.sectors.models, self._turns, costs.T, strict=True):
            misses.append(_unseen(model, history, path)[:, 1:] - np.outer([1, -1], turns(path)))
        return float(np.abs(np.tensordot(self.fit.economy.shares, misses, 1)).max())

    def _replayed(self, jumps: Floats) -> Paths:
        growth = self.fit.continued(self.fit.history.year)
        growth[len(self.fit.history)] += np.linalg.lstsq(self._weights, jumps, rcond=None)[0]  # any such mix will do
        return self.fit.replay(growth)

    @cached_property
    def _baseline(self) -> Paths:
        return self._replayed(np.zeros(len(_INDICES)))

    @cached_property
    def _turns(self) -> list[Callable[[Floats], Floats]]:
        history, models = self.fit.history, self.fit.economy.sectors.models
        met = np.vstack([self._replayed(jumps).costs[-history.year - 1 :] for jumps in self._ends.T])
        return [_turned(model, history, costs) for model, costs in zip(models, met.T, strict=True)]


def _turned(model: PricingModel, history: History, met: Floats) -> Callable[[Floats], Floats]:
    """From a path of cost growth to the net share of prices that are first cut but end higher, after its first period.

    The compiled firms count a period's first reset, and the data see the sum of its resets. The two differ only where
    firms reset often, and those soon forget. So the difference is tabulated by the cost growth of two periods.
    """
    trend, spread = model.inflation * history.period, model.parameters()["volatility"] * math.sqrt(history.period)

    def scaled(growth: Floats) -> Floats:
        return np.arcsinh((growth - trend) / spread)

    nodes = np.linspace(scaled(met).min() - 0.01, scaled(met).max() + 0.01, _TURN_NODES)
    walk = _through_every_pair(_TURN_NODES)
    path = trend + spread * np.sinh(nodes[walk])
    (rises, cuts), table = _unseen(model, history, path), np.zeros((_TURN_NODES, _TURN_NODES))
    table[walk[:-1], walk[1:]] = (rises - cuts)[1:] / 2
    spline = RectBivariateSpline(nodes, nodes, table)
    return lambda costs: spline.ev(scaled(costs[:-1]), scaled(costs[1:]))


def _unseen(model: PricingModel, history: History, path: Floats) -> Floats:
    """The model's shares of rises and of cuts less those of its compiled firms, along a path of cost growth."""
    alone = InflationModel(Sectors.of([model], [1], history.period), CostSide(np.ones(1), np.zeros(1, dtype=bool)))
    compiled = alone.project(replace(alone.steady(history), arrivals=np.zeros(1)), path[:, None], 0 * path, 0 * path)
    exact = model.cost_path_response(path, history.period)
    return np.array([exact.freq_up - compiled.rises[:, 0], exact.freq_down - compiled.cuts[:, 0]])


def _through_every_pair(count: int) -> list[int]:
    """The shortest walk in which each number under `count` follows each once (a de Bruijn sequence)."""
    walk = []
    for low in range(count):
        walk.append(low)
        for high in range(low + 1, count):
            walk += [low, high]
    return [*walk, 0]


def interpolated(axes: list[Floats], values: Floats, jumps: Floats) -> Floats:
    """`values` at the `jumps` of the two indices. The report's script does the same."""
    for nodes, jump in zip(axes, jumps, strict=True):
        values = np.tensordot(_cubic(nodes, jump), values, 1)
    return values


def _cubic(nodes: Floats, jump: float) -> Floats:
    """The weight of each node, in the cubic through the four nearest."""
    first = max(min(int(np.searchsorted(nodes, jump)) - 2, nodes.size - 4), 0)
    near, weights = nodes[first : first + 4], np.zeros(nodes.size)
    for place, node in enumerate(near, first):
        weights[place] = math.prod((jump - other) / (node - other) for other in near if other != node)
    return weights


def with_calvo_firms(fit: CostFit) -> CostFit:
    """The same cost side and sectors, with firms that change prices as often in calm times, but at random."""
    sectors = fit.economy.sectors
    models = tuple(_calvo_twin(model, sectors.period) for model in sectors.models)
    return replace(fit, economy=replace(fit.economy, sectors=replace(sectors, models=models)), draws=())


def _calvo_twin(model: PricingModel, period: float) -> PricingModel:
    staying = max(1 - model.moments(period).frequency, 1e-3)
    shared = {name: model.parameters()[name] for name in ("inflation", "volatility", "discount")}
    return CalvoModel.from_parameters({**shared, "step": period, "free_rate": -math.log(staying) / period})

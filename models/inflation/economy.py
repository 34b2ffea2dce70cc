"""Inflation from costs. In each period, the growth of sector s's desired prices is

    B(s) u + (1 - B(s)) phi v + trend + taxes + unseen shocks.

u is the growth of the measured costs, and v that of last period's price level, each as it arrives through suppliers
of whom a share theta keep their prices. B(s) is the sector's measured share; the rest of its costs are domestic.
With complementarity, a share omega of what all sectors' costs do is replaced by last period's growth of prices.
Inflation is the firms' exact response, plus drifting seasons and noise. A share of each tax skips the firms' choice,
and is in prices at once. The trend, the shocks and the seasons are filtered from observed inflation. Left to itself,
the trend heads for a steady rate where inflation is low, and for inflation itself where that is high.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from ..arrays import Floats, Ints, Mask
from . import kernels
from .history import History
from .kernels import ECHO, EXPOSURE, OWED, SEASONS, TREND, Drift, Linkage
from .sectors import Sectors

#: Student's degrees of freedom for a period's miss, so that an outlier moves neither the trend nor the fit far.
_FREEDOM, _NEARLY_NORMAL = 8.0, 1e4
# These are for a month, and are scaled to other periods.
_LOW_INFLATION = 0.003  # where anchored inflation settles, unless the data say otherwise
_EXPOSURE_PERSISTENCE, _NOISE_PERSISTENCE = 0.85, 0.92
_EXPOSURE_NOISE, _SEASON_NOISE = 900.0, 0.003


@dataclass(frozen=True, eq=False)
class CostSide:
    """The parameters of the equation above. The defaults pass the measured costs on in full and at once.

    Attributes:
        weights: of each series within the measured costs.
        delayed: which series arrive through suppliers.
        measured_share: the share of all costs that the series measure (B).
        price_share: the share of domestic costs that follows past prices (phi).
        stickiness: the share of suppliers' prices that stay put in a period (theta).
        blend: the share of the economy in the fast and slow sectors, where the data are to say.
        tilt: from -1 to 1. At 1, the fastest sector bears nearly all of the measured costs.
        at_once: the share of a tax that is in prices within its period, whatever their gaps.
        anchor: what the trend heads for in a period, beyond its share of the usual inflation.
        pull: the share of its way there that it goes in a month.
        made_up: the share of the noise that is prices moving early or late, which later periods make up for.
        lumpy: whether the price level moves in a few large steps. Those are then the evidence, and no outliers, so
            misses are taken to be normal, with a constant variance.
        cost_noise, trend_noise: the variances of unseen cost shocks and of the trend's steps, over the noise's.
        first_noise, first_seasons: those of the noise and of the seasons at the start, over that of inflation.
        complementarity: the weight of rivals' prices in desired prices (omega).
    """

    weights: Floats
    delayed: Mask
    measured_share: float = 1.0
    price_share: float = 0.0
    stickiness: float = 0.0
    blend: float = 0.0
    tilt: float = 0.0
    at_once: float = 0.0
    anchor: float = 0.0
    pull: float = 0.0
    made_up: float = 0.0
    lumpy: bool = False
    cost_noise: float = 1.0
    trend_noise: float = 0.0
    first_noise: float = 1.0
    first_seasons: float = 0.0
    complementarity: float = 0.0

    @property
    def feedback(self) -> float:
        """The share of all costs that follows last period's price level."""
        return (1 - self.measured_share) * self.price_share

    @property
    def freedom(self) -> float:
        return _NEARLY_NORMAL if self.lumpy else _FREEDOM

    @property
    def long_run_passthrough(self) -> float:
        return self.measured_share / (1 - self.feedback)

    def arrivals(self, growth: Floats, before: Floats) -> Floats:
        """Each series' growth as it reaches firms, given how it last did."""
        smooth = before + lfilter([1 - self.stickiness], [1, -self.stickiness], growth - before, axis=0)
        return np.where(self.delayed, smooth, growth)


class Steps(NamedTuple):
    """For each period: inflation, rises and cuts as predicted a period before, and what was then learnt."""

    predicted: Floats
    variance: Floats
    rises: Floats
    cuts: Floats
    unseen: Floats
    misses: Floats
    seasons: Floats


class Paths(NamedTuple):
    """By period and sector, with no seasons. `rises` and `cuts` leave out the prices that are changed for a tax."""

    costs: Floats
    inflation: Floats
    rises: Floats
    cuts: Floats


@dataclass(frozen=True, eq=False)
class State:
    """Where firms, suppliers and the unseen states stand between two periods."""

    firms: Floats
    arrivals: Floats
    inputs: float
    unseen: Floats
    covariance: Floats
    rivals: float
    anchor: float = 0.0


@dataclass(frozen=True, eq=False)
class InflationModel:
    sectors: Sectors
    side: CostSide

    @cached_property
    def shares(self) -> Floats:
        return self.sectors.shares(self.side.blend)

    def steady(self, history: History) -> State:
        """Firms in their steady state, with nothing unseen."""
        firms = np.zeros((self.shares.size, self.sectors.tables.steps.shape[-2]))
        firms[:, -1] = 1
        size, growth = SEASONS + history.seasons, history.growth[: history.opening].mean(axis=0)
        return State(firms, growth, 0.0, np.zeros(size), np.zeros((size, size)), self.sectors.trend)

    def start(self, history: History) -> State:
        """As if the first observed inflation had always been the rule, with wide doubts about that."""
        steady, side, (mean, spread, firms) = self.steady(history), self.side, _opening(self.sectors, history)
        costs = history.growth[history.seen[: history.opening]] @ side.weights
        unseen, covariance = steady.unseen, steady.covariance
        unseen[TREND] = mean * (1 - side.feedback) - side.measured_share * costs.mean()
        covariance[OWED, OWED], covariance[TREND, TREND] = 4 * spread, spread / 2
        covariance[ECHO, ECHO] = side.measured_share**2 * costs.var() / history.opening
        covariance[EXPOSURE, EXPOSURE] = _EXPOSURE_NOISE * self._first_noise(spread)
        covariance[SEASONS:, SEASONS:] = side.first_seasons * spread * (np.eye(history.seasons) - 1 / history.seasons)
        return State(firms.copy(), steady.arrivals, mean, unseen, covariance, mean)

    def follow(self, history: History) -> tuple[Steps, State]:
        """Filter the history. Each step uses only what came before it, and the first periods' means."""
        start = self.start(history)
        arrivals = self.side.arrivals(history.growth, start.arrivals)
        measured, noise = arrivals @ self.side.weights, self._first_noise(_opening(self.sectors, history)[1])
        moving = start.firms, start.unseen, start.covariance, start.inputs, noise
        direct = self.side.at_once * history.taxes
        anchors = self._anchors(history)
        series = self._given(measured, history.taxes - direct), direct, measured, np.append(anchors[0], anchors[:-1])
        rows, inputs, rivals = kernels.follow(
            self.sectors.tables, self.linkage, self._drift, *moving, *series, history.season, history.inflation
        )
        end = replace(start, arrivals=arrivals[-1], inputs=inputs, rivals=rivals, anchor=anchors[-1])
        return Steps(*rows.T), end

    def expected(self, state: State, growth: Floats) -> Floats:
        """The unseen growth of costs that `state` leads one to expect, while measured costs grow by `growth`."""
        drift, ahead, unseen = self._drift, np.arange(1, len(growth) + 1), state.unseen
        surprise = self.side.arrivals(growth, state.arrivals) @ self.side.weights - state.inputs
        path = state.anchor + (unseen[TREND] - state.anchor) * drift.trend_persistence**ahead
        path += unseen[ECHO] * self.side.stickiness**ahead
        path += unseen[EXPOSURE] * drift.exposure_persistence**ahead * surprise
        path[:1] += unseen[OWED]
        return path

    def project(
        self, state: State, growth: Floats, common: Floats, taxes: Floats, misses: Floats | float = 0.0
    ) -> Paths:
        """From `state`, with measured costs growing by `growth`, and all sectors' costs by `common` besides.

        `taxes` are by period, or by period and sector.
        """
        given = self._given(self.side.arrivals(growth, state.arrivals) @ self.side.weights, common)
        taxes = np.broadcast_to(taxes.reshape(len(given), -1), given.shape)
        direct, start = self.side.at_once * taxes, (state.firms.copy(), state.inputs, state.rivals)
        series = given + taxes - direct, misses + direct @ self.shares
        paths = Paths(*kernels.project(self.sectors.tables, self.linkage, *start, *series))
        return paths._replace(inflation=paths.inflation + direct)

    def forecast(self, state: State, growth: Floats, taxes: Floats, season: Ints) -> Floats:
        """Rows of inflation, rises and cuts, in each of the periods after `state`."""
        rows = np.array(self.project(state, growth, self.expected(state, growth), taxes)[1:]) @ self.shares
        rows[0] += state.unseen[SEASONS + season]
        return rows

    def _anchors(self, history: History) -> Floats:
        """What the trend heads for after each period."""
        side, low = self.side, _LOW_INFLATION * 12 * history.period
        nominal = low + history.indexation * (history.running_inflation - low)
        return (1 - side.measured_share - side.feedback) * nominal + side.anchor

    def _given(self, measured: Floats, common: Floats) -> Floats:
        return np.outer(measured, self.exposures) + common[:, None] + self.sectors.trends

    def _first_noise(self, spread: float) -> float:
        return self.side.first_noise * spread / (1 + self._drift.speed**2 * self.side.cost_noise)

    @cached_property
    def exposures(self) -> Floats:
        """Each sector's measured share."""
        share = self.side.measured_share
        return share + self.side.tilt * share * (1 - share) * self.sectors.ranks

    @cached_property
    def linkage(self) -> Linkage:
        feedback = (1 - self.exposures) * self.side.price_share
        return Linkage(self.shares, feedback, float(self.side.stickiness), float(self.side.complementarity))

    @cached_property
    def _drift(self) -> Drift:
        side, months = self.side, 12 * self.sectors.period
        noises = side.cost_noise, side.trend_noise, _EXPOSURE_NOISE, _SEASON_NOISE * months if side.first_seasons else 0
        # Noise is learnt by the observation, and a year's worth of forgetting would take it below zero.
        noise_kept = 1 if side.lumpy else _NOISE_PERSISTENCE ** min(months, 3)
        kept = (1 - side.pull) ** months, _EXPOSURE_PERSISTENCE**months, noise_kept
        speed = (1 - side.complementarity) * min(float(self.shares @ self.sectors.speeds), 1)
        return Drift(*map(float, (speed, *noises, side.made_up, side.freedom, *kept)))


@lru_cache(maxsize=2)  # a search asks a thousand times
def _opening(sectors: Sectors, history: History) -> tuple[float, float, Floats]:
    """The first periods' mean inflation, its variance apart from its trend, and firms that are used to that mean."""
    mean = history.inflation[history.seen[: history.opening]].mean()
    changes = np.diff(history.inflation[history.seen[: history.opening + 1]])
    spread = max(math.fsum(changes**2) / 2 / max(changes.size, 1), 1e-10)
    return mean, spread, kernels.settled(sectors.tables, mean + sectors.trends)

"""The compiled loops behind `economy.py`. They share a file, as Numba's cache misses edits to a callee in another."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import kernel
from .sectors import Tables

#: Places in the filter's state. `OWED` is unseen cost that has yet to reach prices. `ECHO` is the error in where
#: suppliers started, which dies out at their pace. `EXPOSURE` is a passing departure from the measured share.
OWED, TREND, ECHO, EXPOSURE, SEASONS = range(5)
_LEAST_NOISE = 1e-10  # the tables are no more exact than this


class Linkage(NamedTuple):
    """How sectors add up to the price level, and how that comes back to them: as a cost, and as rivals' prices."""

    shares: Floats
    feedback: Floats
    stickiness: float
    complementarity: float


class Drift(NamedTuple):
    """How the unseen states move in a period. The `_noise` are variances, in units of the measurement noise."""

    speed: float
    cost_noise: float
    trend_noise: float
    exposure_noise: float
    season_noise: float
    made_up: float
    freedom: float
    trend_persistence: float
    exposure_persistence: float
    noise_persistence: float


@kernel(fastmath=True, inline="always")
def _step(tables: Tables, sector: int, state: Floats, growth: float, after: Floats) -> tuple[float, float, float]:
    """Move one sector's `state` a period on. Gives its inflation, and the shares of its prices that rise and fall."""
    count, size = tables.counts[sector], state.size
    nodes = tables.growths[sector]
    within = min(max(growth, nodes[0]), nodes[count - 1])
    first = min(max(np.searchsorted(nodes[:count], within) - 2, 0), count - 4)
    a, b, c, d = nodes[first], nodes[first + 1], nodes[first + 2], nodes[first + 3]
    # The weights of a cubic through the four nearest.
    of_a = (within - b) * (within - c) * (within - d) / ((a - b) * (a - c) * (a - d))
    of_b = (within - a) * (within - c) * (within - d) / ((b - a) * (b - c) * (b - d))
    of_c = (within - a) * (within - b) * (within - d) / ((c - a) * (c - b) * (c - d))
    of_d = (within - a) * (within - b) * (within - c) / ((d - a) * (d - b) * (d - c))
    steps = tables.steps[sector, first : first + 4]
    for column in range(size + 1):
        after[column] = 0.0
    for row in range(size):
        amount = state[row]
        for column in range(size + 1):
            near = of_b * steps[1, row, column] + of_c * steps[2, row, column]
            after[column] += amount * (of_a * steps[0, row, column] + near + of_d * steps[3, row, column])
    inflation = growth + after[0] - state[0]
    for row in range(size - 1):
        state[row] = after[row]
    return inflation, after[size - 1], after[size]


@kernel(fastmath=True, inline="always")
def _desired(linkage: Linkage, given: Floats, inputs: float, unseen: float, rivals: float, out: Floats) -> None:
    """Each sector's desired growth. Rivals share what sets a sector's costs apart, so that passes in full."""
    mean = 0.0
    for sector in range(out.size):
        out[sector] = given[sector] + linkage.feedback[sector] * inputs + unseen
        mean += linkage.shares[sector] * out[sector]
    for sector in range(out.size):
        out[sector] += linkage.complementarity * (rivals - mean)


@kernel()
def settled(tables: Tables, growths: Floats) -> Floats:
    """Each sector's firms, had their costs always grown by `growths`."""
    size = tables.steps.shape[2]
    firms, scratch = np.ones((growths.size, size)), np.empty(size + 1)
    for sector, growth in enumerate(growths):
        moves = np.eye(size)  # a step is linear in the state
        for row in moves:
            _step(tables, sector, row, growth, scratch)
        firms[sector, :-1] = np.linalg.solve(np.eye(size - 1) - moves[:-1, :-1].T, moves[-1, :-1].copy())
    return firms


@kernel()
def project(
    tables: Tables, linkage: Linkage, firms: Floats, inputs: float, rivals: float, given: Floats, misses: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each sector's desired growth, inflation, and shares of rises and cuts, by period. `firms` is moved to the end.

    `given` is cost growth apart from feedback, and `inputs` the growth of past prices that reaches firms first.
    `rivals` is that of firms' own prices in the period before. `misses` are added to the price level that feeds back.
    """
    costs, inflation = np.empty_like(given), np.empty_like(given)
    rises, cuts, scratch = np.empty_like(given), np.empty_like(given), np.empty(firms.shape[1] + 1)
    for t in range(given.shape[0]):
        _desired(linkage, given[t], inputs, 0.0, rivals, costs[t])
        rivals = 0.0
        for sector in range(given.shape[1]):
            moved = _step(tables, sector, firms[sector], costs[t, sector], scratch)
            inflation[t, sector], rises[t, sector], cuts[t, sector] = moved
            rivals += linkage.shares[sector] * inflation[t, sector]
        inputs += (1 - linkage.stickiness) * (rivals + misses[t] - inputs)
    return costs, inflation, rises, cuts


@kernel(fastmath=True, inline="always")
def _add_to_owed(covariance: Floats, surprise: float) -> None:
    for other in range(covariance.shape[1]):
        covariance[OWED, other] += (
            covariance[TREND, other] + covariance[ECHO, other] + surprise * covariance[EXPOSURE, other]
        )


@kernel(fastmath=True, inline="always")
def _predict(
    state: Floats, covariance: Floats, drift: Drift, anchor: float, echo: float, surprise: float, noise: float
) -> None:
    """Take the unseen states, and their covariance, into the next period."""
    size = state.size
    state[TREND] = anchor + drift.trend_persistence * (state[TREND] - anchor)
    state[ECHO] *= echo
    state[EXPOSURE] *= drift.exposure_persistence
    for place, persistence in ((TREND, drift.trend_persistence), (ECHO, echo), (EXPOSURE, drift.exposure_persistence)):
        for other in range(size):
            covariance[place, other] *= persistence
            covariance[other, place] *= persistence
    covariance[TREND, TREND] += drift.trend_noise * noise
    covariance[EXPOSURE, EXPOSURE] += drift.exposure_noise * noise * (1 - drift.exposure_persistence**2)
    _add_to_owed(covariance, surprise)
    _add_to_owed(covariance.T, surprise)
    covariance[OWED, OWED] += drift.cost_noise * noise
    wander = drift.season_noise * noise
    for season in range(SEASONS, size):  # seasons wander, and still add to zero
        covariance[season, season] += wander
        for other in range(SEASONS, size):
            covariance[season, other] -= wander / (size - SEASONS)


@kernel(fastmath=True, inline="always")
def _settle(covariance: Floats, gain: Floats, drift: Drift, noise: float) -> None:
    """Leave as owed what this period's prices have not taken up, less the noise that only came early."""
    gain[OWED] = (1 - drift.speed) * gain[OWED] - drift.made_up * noise
    for other in range(gain.size):
        covariance[OWED, other] *= 1 - drift.speed
        covariance[other, OWED] *= 1 - drift.speed
    covariance[OWED, OWED] += drift.made_up * noise


@kernel(fastmath=True, inline="always")
def _update(state: Floats, covariance: Floats, gain: Floats, miss: float, variance: float, freedom: float) -> None:
    """Learn from a miss. All of an outlier is in the price level, but only some of it is news of what lasts."""
    trust = min((freedom + 1) / (freedom + miss * miss / variance), 1.0)
    state[OWED] = gain[OWED] * miss / variance
    for place in range(1, state.size):
        state[place] += gain[place] * trust * miss / variance
    for row in range(state.size):
        scaled = gain[row] / variance
        for column in range(state.size):
            covariance[row, column] -= scaled * gain[column]


@kernel()
def follow(
    tables: Tables,
    linkage: Linkage,
    drift: Drift,
    firms: Floats,
    state: Floats,
    covariance: Floats,
    inputs: float,
    noise: float,
    given: Floats,
    direct: Floats,
    arrivals: Floats,
    anchors: Floats,
    seasons: Ints,
    observed: Floats,
) -> tuple[Floats, float, float]:
    """Filter `observed` inflation. `firms`, `state` and `covariance` are moved to the end.

    Firms respond exactly to the filtered costs; only the gains come from a linear approximation. Gives a row for
    each period, with the fields of `economy.Steps`, and the last `inputs` and `rivals`. `direct` goes straight into
    prices.
    """
    rows, scratch, gain = np.empty((observed.size, 7)), np.empty(firms.shape[1] + 1), np.empty(state.size)
    freedom, rivals, desired = drift.freedom, inputs, np.empty(given.shape[1])
    for t in range(observed.size):
        surprise, season = arrivals[t] - inputs, SEASONS + seasons[t]
        _predict(state, covariance, drift, anchors[t], linkage.stickiness, surprise, noise)
        unseen = state[OWED] + state[TREND] + state[ECHO] + state[EXPOSURE] * surprise
        response, rising, falling, state[OWED] = direct[t], 0.0, 0.0, 0.0
        _desired(linkage, given[t], inputs, unseen, rivals, desired)
        for sector in range(given.shape[1]):
            inflation, rises, cuts = _step(tables, sector, firms[sector], desired[sector], scratch)
            response += linkage.shares[sector] * inflation
            rising += linkage.shares[sector] * rises
            falling += linkage.shares[sector] * cuts
        for place in range(state.size):
            gain[place] = drift.speed * covariance[OWED, place] + covariance[season, place]
        predicted, adjusted, rivals = response + state[season], response, response - direct[t]
        variance = max(drift.speed * gain[OWED] + gain[season], 0.0) + noise
        _settle(covariance, gain, drift, noise)
        if not np.isnan(observed[t]):
            miss = observed[t] - predicted
            _update(state, covariance, gain, miss, variance, freedom)
            adjusted = observed[t] - state[season]
            # The noise follows the score of Student's density (Creal, Koopman and Lucas 2013).
            score = (freedom + 1) * miss * miss / (freedom * variance + miss * miss) - 1
            noise = max(noise * (1 + (1 - drift.noise_persistence) * score * (freedom + 3) / freedom), _LEAST_NOISE)
        inputs += (1 - linkage.stickiness) * (adjusted - inputs)
        rows[t, 0], rows[t, 1], rows[t, 2], rows[t, 3] = predicted, variance, rising, falling
        rows[t, 4], rows[t, 5], rows[t, 6] = unseen, adjusted - response, state[season]
    return rows, inputs, rivals

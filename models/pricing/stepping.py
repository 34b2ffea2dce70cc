"""How a cross-section of gaps moves under a rule in discrete time. Gaps are recorded after each step's resets."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ..arrays import Floats
from .diffusion import Gaps, panel_nodes
from .hazard_rule import Rule, nodes_between
from .innovations import Innovations

_BINS = 4096


@dataclass(frozen=True, eq=False)
class Stepper:
    """Cross-sections are vectors of shares on `points`: the quadrature nodes, and last the reset point."""

    rule: Rule
    innovations: Innovations

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats, Floats]:
        nodes, weights = nodes_between(self.rule.bands, self.innovations, self.rule.detail)
        return nodes, weights, self.rule.hazard(nodes)

    @cached_property
    def points(self) -> Floats:
        return np.append(self._nodes[0], self.rule.bands.reset)

    @cached_property
    def _at_trend(self) -> Floats:
        return self.innovations.density(self.points, self._nodes[0]) * self._nodes[1]

    def landing(self, growth: float) -> Floats:
        """The chance of going from each point to each node, before the decision."""
        if growth == self.innovations.growth:
            return self._at_trend
        return self.innovations.at(growth).density(self.points, self._nodes[0]) * self._nodes[1]

    def staying(self, shares: Floats, landing: Floats) -> Floats:
        """Where the firms that do not reset are after a step."""
        return np.append(shares @ landing * (1 - self._nodes[2]), 0.0)

    def advance(self, shares: Floats, landing: Floats) -> Floats:
        after = self.staying(shares, landing)
        after[-1] = 1 - after.sum()
        return after

    @cached_property
    def _landed(self) -> Floats:
        """The steady density at the nodes before the decision, for each firm that has just reset."""
        nodes, weights, hazards = self._nodes
        arriving = self.innovations.density(self.rule.bands.reset, nodes)
        return self.innovations.settled(nodes, weights * (1 - hazards), arriving)

    @cached_property
    def steady(self) -> Gaps:
        _, weights, hazards = self._nodes
        for_each_reset = np.append(self._landed * weights * (1 - hazards), 1.0)
        return Gaps(self.points, for_each_reset / for_each_reset.sum())

    def transition(self, growth: float, steps: int) -> tuple[Floats, Floats]:
        """The chance of a step from each point to each; and that the first reset in `steps` steps rises or falls."""
        (nodes, _, hazards), bands, landing = self._nodes, self.rule.bands, self.landing(growth)
        staying = landing * (1 - hazards)
        rises = landing @ np.where(nodes < bands.reset, hazards, 0)
        rises += self.innovations.at(growth).beyond(self.points, bands.lower, -1)[0]
        first = at_once = np.column_stack([rises, 1 - staying.sum(axis=1) - rises])
        for _ in range(steps - 1):
            first = at_once + staying @ first[:-1]
        return np.column_stack([staying, 1 - staying.sum(axis=1)]), first.T

    def rough_changes(self, shares: Floats, growth: float, landing: Floats) -> tuple[Floats, Floats]:
        """One step's changes, with those beyond each band lumped at their mean. Exact for frequencies and sizes."""
        (nodes, _, hazards), bands, innovations = self._nodes, self.rule.bands, self.innovations.at(growth)
        gaps, moved = [nodes], [shares @ landing * hazards]
        for edge, side in ((bands.lower, -1), (bands.upper, 1)):
            chance, past = (shares @ values for values in innovations.beyond(self.points, edge, side))
            gaps.append(np.array([edge + side * past / max(chance, 1e-300)]))
            moved.append(np.array([chance]))
        return bands.reset - np.concatenate(gaps), np.concatenate(moved)

    def changes(self, shares: Floats, growth: float, steps: int) -> tuple[Floats, Floats]:
        """Net price changes over `steps` steps with cost growth `growth` in each, and their shares."""
        landing = self.landing(growth)
        sizes, resetting = self._resets(growth, landing)
        if steps == 1:
            return sizes, shares @ resetting
        fresh = np.eye(1, self.points.size, self.points.size - 1)[0]
        first, later = (self._survivors(start, landing, steps) for start in (shares, fresh))
        return _net_changes(sizes, first[:-1] @ resetting, later[:-1] @ resetting, later.sum(axis=1))

    def steady_changes(self) -> tuple[Floats, Floats]:
        """One step's changes in the steady state, and their shares. A search asks for these a thousand times."""
        (nodes, weights, hazards), shares = self._nodes, self.steady.shares
        outside, spans = np.hstack([self._outside(self.innovations.growth, side) for side in (-1, 1)])
        beyond = shares @ self.innovations.density(self.points, outside) * spans
        within = shares[-1] * self._landed * weights * hazards
        return self.rule.bands.reset - np.append(nodes, outside), np.append(within, beyond)

    def intensive_weight(self) -> float:
        """The share of a small, lasting shock that reaches prices by the size of resets which were due anyway.

        It is the frequency of resets, times what a higher reset gap adds to all the firm's future gaps (Auclert,
        Rigato, Rognlie and Straub 2024). The rest comes from who resets and when.
        """
        (nodes, weights, hazards), shares = self._nodes, self.steady.shares
        moves = self.transition(self.innovations.growth, 1)[0]
        future = np.linalg.solve(np.eye(shares.size) - moves + shares, self.points - self.steady.mean)
        staying = self.innovations.slope(self.rule.bands.reset, nodes) * weights * (1 - hazards)
        return float(shares[-1] * (1 + staying @ (future[:-1] - future[-1])))

    def age_hazards(self, steps: int, ages: int) -> Floats:
        """The chance of a change between readings `steps` apart, by readings since the last one seen."""
        unmoved = self._survivors(self.steady.shares, self._at_trend, steps)[-1]
        alive = self._survivors(self.steady.shares - unmoved, self._at_trend, steps * ages)[::steps].sum(axis=1)
        return 1 - alive[1:] / np.maximum(alive[:-1], 1e-300)

    def _survivors(self, shares: Floats, landing: Floats, steps: int) -> Floats:
        rows = [shares]
        for _ in range(steps):
            rows.append(self.staying(rows[-1], landing))
        return np.array(rows)

    def _resets(self, growth: float, landing: Floats) -> tuple[Floats, Floats]:
        """Sizes of reset, and the chance of each from each point."""
        (nodes, _, hazards), bands, innovations = self._nodes, self.rule.bands, self.innovations.at(growth)
        gaps, chances = [nodes], [landing * hazards]
        for outside, weights in (self._outside(growth, side) for side in (-1, 1)):
            gaps.append(outside)
            chances.append(innovations.density(self.points, outside) * weights)
        return bands.reset - np.concatenate(gaps), np.hstack(chances)

    def _outside(self, growth: float, side: int) -> tuple[Floats, Floats]:
        """Quadrature for the gaps that a step can reach below (`side` -1) or above (1) the bands."""
        deviations, edge = self.innovations.deviations, self.rule.bands.upper if side > 0 else self.rule.bands.lower
        near = 7 * deviations[0] + max(-side * growth, 0)
        count = 2 * math.ceil(8 + 0.75 * near / deviations[0])
        outside, weights = panel_nodes([0, near, near + 7 * deviations[-1]], [count, 24])
        return edge + side * outside[::side], weights[::side]


def _net_changes(sizes: Floats, first: Floats, again: Floats, lasting: Floats) -> tuple[Floats, Floats]:
    """Add up the resets of several steps. Every reset starts a firm afresh, so their transforms multiply.

    Row t of `first` and `again` has the shares of each size among first resets in step t, and among resets t + 1
    steps after another. `lasting` is the chance of no reset for t steps after one.
    """
    steps, possible = len(first), (first + again).max(axis=0) > 1e-12
    reach = np.abs(sizes[possible]).max() + abs(steps * first[0] @ sizes) + 6 * math.sqrt(steps * first[0] @ sizes**2)
    grid = fft.fftfreq(_BINS, 1 / (2 * reach))
    first, again = (
        fft.rfft([_binned(sizes[possible] / grid[1], row[possible]) for row in rows]) for rows in (first, again)
    )
    for t in range(1, steps):
        first[t] += np.einsum("ij,ij->j", first[:t], again[t - 1 :: -1][:t])
    shares = np.maximum(fft.irfft(lasting[steps - 1 :: -1] @ first), 0)
    shares[0] /= 2  # half of the bin at zero are rises
    return np.concatenate([[grid[1] / 4], grid[1:], [-grid[1] / 4]]), np.append(shares, shares[0])


def _binned(positions: Floats, shares: Floats) -> Floats:
    """Shares split between the two nearest bins, which keeps their mean."""
    below = np.floor(positions).astype(int)
    upper = shares * (positions - below)
    return np.bincount(below % _BINS, shares - upper, _BINS) + np.bincount((below + 1) % _BINS, upper, _BINS)

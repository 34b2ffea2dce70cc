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
        return self._landing(self.innovations)

    def landing(self, growth: float) -> Floats:
        """The chance of going from each point to each node, before the decision."""
        return self._at_trend if growth == self.innovations.growth else self._landing(self.innovations.at(growth))

    def _landing(self, innovations: Innovations) -> Floats:
        chances = innovations.density(self.points, self._nodes[0])
        chances *= self._nodes[1]
        return chances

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
        moves = np.empty((self.points.size, self.points.size))
        staying = np.multiply(landing, 1 - hazards, out=moves[:, :-1])
        moves[:, -1] = 1 - staying.sum(axis=1)
        rises = landing @ np.where(nodes < bands.reset, hazards, 0)
        rises += self.innovations.at(growth).beyond(self.points, bands.lower, -1)[0]
        first = at_once = np.column_stack([rises, moves[:, -1] - rises])
        for _ in range(steps - 1):
            first = at_once + staying @ first[:-1]
        return moves, first.T

    def rough_changes(self, shares: Floats, growth: float, landing: Floats) -> tuple[Floats, Floats]:
        """One step's changes, with those beyond each band lumped at their mean. Exact for frequencies and sizes."""
        (nodes, _, hazards), bands, innovations = self._nodes, self.rule.bands, self.innovations.at(growth)
        gaps, moved = [nodes], [shares @ landing * hazards]
        for edge, side in ((bands.lower, -1), (bands.upper, 1)):
            chance, past = (shares @ values for values in innovations.beyond(self.points, edge, side))
            gaps.append(np.array([edge + side * past / max(chance, 1e-300)]))
            moved.append(np.array([chance]))
        return bands.reset - np.concatenate(gaps), np.concatenate(moved)

    def changes(self, shares: Floats, growth: float, steps: int, landing: Floats) -> tuple[Floats, Floats]:
        """Net price changes over two or more `steps` with cost growth `growth` in each, and their shares."""
        (nodes, _, hazards), innovations = self._nodes, self.innovations.at(growth)
        outside, spans = np.hstack([self._outside(growth, side) for side in (-1, 1)])
        sizes, beyond = self.rule.bands.reset - np.append(nodes, outside), innovations.density(self.points, outside)
        # Two groups that have had no reset since: those of `shares`, and those that start at the reset point.
        waiting, resets, lasting = np.zeros((2, shares.size)), [], [1.0]
        waiting[0], waiting[1, -1] = shares, 1
        for _ in range(steps):
            landed = waiting @ landing
            resets.append(np.hstack([landed * hazards, waiting @ beyond * spans]))
            waiting[:, :-1], waiting[:, -1] = landed * (1 - hazards), 0
            lasting.append(waiting[1].sum())
        first, again = np.stack(resets, axis=1)
        return _net_changes(sizes, first, again, np.array(lasting))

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
    spectra = fft.rfft(_binned(sizes[possible] / grid[1], np.vstack([first, again[:-1]])[:, possible]))
    first, again = spectra[:steps], spectra[steps:]
    for t in range(1, steps):
        first[t] += np.einsum("ij,ij->j", first[:t], again[t - 1 :: -1][:t])
    shares = np.maximum(fft.irfft(lasting[steps - 1 :: -1] @ first), 0)
    shares[0] /= 2  # half of the bin at zero are rises
    return np.concatenate([[grid[1] / 4], grid[1:], [-grid[1] / 4]]), np.append(shares, shares[0])


def _binned(positions: Floats, rows: Floats) -> Floats:
    """Each row's shares split between the two nearest bins, which keeps their mean."""
    below, starts = np.floor(positions).astype(int), _BINS * np.arange(len(rows))[:, None]
    upper = rows * (positions - below)
    bins = np.hstack([starts + below % _BINS, starts + (below + 1) % _BINS])
    return np.bincount(bins.ravel(), np.hstack([rows - upper, upper]).ravel(), _BINS * len(rows)).reshape(-1, _BINS)

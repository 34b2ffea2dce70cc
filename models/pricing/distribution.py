"""The distribution of price changes: of like firms, and of several types together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Floats
from .results import NO_CHANGE, Moments

QUARTILES = {"size_p25": 0.25, "size_p50": 0.5, "size_p75": 0.75}
#: Where two distributions are compared, in mean sizes of a change. They are closer together where changes are common.
_STEPS = np.array([0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1, 1.2, 1.5, 2, 3, 4.5])
EDGES = np.concatenate([-_STEPS[::-1], _STEPS])
_SIZES = np.linspace(0, 4, 401)  # that hold the quartiles, in mean sizes


@dataclass(frozen=True, eq=False)
class Changes:
    """The log `changes` of like firms, in order, and the `shares` of all their prices that make each.

    If `continuous`, they are nodes of a density, and each stands for its neighbourhood.
    """

    changes: Floats
    shares: Floats
    continuous: bool

    @classmethod
    def of(cls, changes: Floats, shares: Floats, continuous: bool) -> Self:
        moved = np.flatnonzero(np.abs(changes) > NO_CHANGE)
        order = moved[np.argsort(changes[moved], kind="stable")]
        return cls(changes[order], shares[order], continuous)

    @cached_property
    def totals(self) -> Floats:
        """The shares of prices that rise and that fall, and the mean rise and the mean cut of all prices."""
        cuts, moved = np.searchsorted(self.changes, 0), self.shares * self.changes
        return np.array([self.shares[cuts:].sum(), self.shares[:cuts].sum(), moved[cuts:].sum(), -moved[:cuts].sum()])

    @cached_property
    def frequency(self) -> float:
        return max(float(self.totals[0] + self.totals[1]), 1e-300)

    @cached_property
    def size(self) -> float:
        return max(float(self.totals[2] + self.totals[3]) / self.frequency, 1e-300)

    @property
    def mean(self) -> float:
        return float(self.totals[2] - self.totals[3]) / self.frequency

    @cached_property
    def central_moments(self) -> tuple[float, float]:
        """The variance of the changes, and their fourth moment."""
        squares = (self.changes - self.mean) ** 2
        return float(squares @ self.shares) / self.frequency, float(squares**2 @ self.shares) / self.frequency

    def below(self, edges: Floats) -> Floats:
        """The share of changes that are under each of the `edges`."""
        if self.continuous:
            return np.interp(edges, self.changes, self._running[1:] - self.shares / self.frequency / 2)
        return self._running[np.searchsorted(self.changes, edges)]

    @cached_property
    def smaller(self) -> Floats:
        """The share of changes that are smaller than each of the `_SIZES`."""
        return self.below(_SIZES * self.size) - self.below(-_SIZES * self.size)

    @cached_property
    def _running(self) -> Floats:
        return np.append(0, np.cumsum(self.shares)) / self.frequency


class TypedChanges:
    """The changes of `types` of firms that have these `weights` among prices."""

    def __init__(self, types: Sequence[Changes], weights: Sequence[float]) -> None:
        self.types, self.weights = types, np.array(weights)
        self._totals = self.weights @ [each.totals for each in types]
        changing = self.weights * [each.frequency for each in types]
        self._among_changes = changing / changing.sum()
        self.size = float(self._among_changes @ [each.size for each in types])

    @property
    def moments(self) -> Moments:
        up, down, risen, fallen = self._totals.tolist()
        return Moments(up, down, risen / up if up else math.nan, fallen / down if down else math.nan)

    def below(self, edges: Floats) -> Floats:
        """The share of all changes that are under each of the `edges`."""
        return self._among_changes @ [each.below(edges) for each in self.types]

    def standard_below(self, edges: Floats) -> Floats:
        """The same, were all types of the same scale."""
        return self._among_changes @ [each.below(edges * (each.size / self.size)) for each in self.types]

    def shape(self) -> dict[str, float]:
        """The quartiles of sizes and the kurtosis, were all types of the same scale."""
        smaller = self._among_changes @ [each.smaller for each in self.types]
        quartiles = self.size * np.interp(list(QUARTILES.values()), smaller, _SIZES)
        variances, fourths = np.transpose([each.central_moments for each in self.types])
        kurtosis = self._among_changes @ fourths / max(self._among_changes @ variances**2, 1e-300)
        return dict(zip([*QUARTILES, "kurtosis"], map(float, [*quartiles, kurtosis]), strict=True))

    def spreads(self) -> dict[str, float]:
        sizes, frequencies = np.transpose([(each.size, each.frequency) for each in self.types])
        return {name: float(value) for name, value in spreads(self.weights, frequencies, sizes).items()}


def spreads(weights: Floats, frequencies: Floats, sizes: Floats) -> dict[str, Floats]:
    """The standard deviations over types, in rows, of log frequency and log size. Each counts by its prices."""
    shares, found = weights / weights.sum(axis=0), {}
    for name, logs in (("frequency_spread", np.log(frequencies)), ("size_spread", np.log(sizes))):
        found[name] = np.sqrt((shares * (logs - (shares * logs).sum(axis=0)) ** 2).sum(axis=0))
    return found

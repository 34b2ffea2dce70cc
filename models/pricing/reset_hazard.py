"""Like firms whose chance of a reset is a given function of the price gap (Caballero and Engel 2007).

Any such hazard that rises with the gap is the best response to some distribution of menu costs (Alvarez, Lippi and
Oskolkov 2022). That distribution is recovered here, one for rises and one for cuts, so the firms can look ahead.
"""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy.integrate import cumulative_simpson

from ..arrays import Floats
from .bands import Bands
from .base import MONTH, Ranges
from .discrete import DiscreteModel
from .distribution import Changes
from .hazard_rule import ImpliedCosts, Rule, nodes_between
from .innovations import Innovations
from .results import Moments
from .stepping import Stepper

_CERTAIN = 12.0  # with so many chances in a step, a reset is all but sure
_RARE = 10.0  # gaps rarer than exp(-10) are reset by force
_LADDER = np.geomspace(1e-4, 1, 100)


@dataclass(frozen=True)
class HazardShape(DiscreteModel):
    """The parameters of a hazard. At a distance x from the reset point, chances to reset come at the yearly rate

        free_rate + (rise_rate or cut_rate) (1 - exp(-(x / small_gap)^2)) + 12 (x / that side's band)^steepness

    Attributes:
        band: the distance at which the last term gives one chance a month; the geometric mean of the two sides.
        free_rate: the rate at any gap.
        rise_rate: what is added to it for a price that is too low by much more than `small_gap`.
        cut_rate: the same for a price that is too high.
        small_gap: the distance within which those two fade away.
        band_ratio: the band for cuts, over that for rises.
        steepness: 1 or more. High values make the bands sharp, as in the sS model.
    """

    band: float
    free_rate: float = 0.0
    _: KW_ONLY
    rise_rate: float = 0.0
    cut_rate: float = 0.0
    small_gap: float = 0.03
    band_ratio: float = 1.0
    steepness: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("band", "small_gap", "band_ratio"):
            self._require(name, getattr(self, name) > 0, "above 0")
        for name in ("free_rate", "rise_rate", "cut_rate"):
            self._require(name, getattr(self, name) >= 0, "0 or more")
        self._require("steepness", 1 <= self.steepness <= 100, "from 1 to 100")


@dataclass(frozen=True)
class LikeFirms(HazardShape):
    """One type of a `GeneralisedHazardModel`."""

    name: ClassVar[str] = "generalised-hazard"
    fitted: ClassVar[Ranges] = {}
    _pace: ClassVar[Mapping[str, float]] = {
        **dict.fromkeys(["free_rate", "rise_rate", "cut_rate"], 1),
        **dict.fromkeys(["band", "small_gap"], -0.5),
    }

    @classmethod
    def starting_points(cls, target: Moments, period: float, assumed: Mapping[str, float]) -> list[Self]:
        return []  # it is fitted only as part of the whole model

    def _chances(self, distances: Floats) -> Floats:
        """How many to expect in a step, at each gap less the reset gap."""
        cutting, tilt = distances > 0, math.sqrt(self.band_ratio)
        beyond_small = -np.expm1(-((distances / self.small_gap) ** 2))
        out = np.abs(distances) * np.where(cutting, 1 / (self.band * tilt), tilt / self.band)
        steep = np.minimum(out, 100) ** self.steepness / MONTH
        return (self.free_rate + np.where(cutting, self.cut_rate, self.rise_rate) * beyond_small + steep) * self.step

    def _hazard(self, distances: Floats) -> Floats:
        return -np.expm1(-self._chances(distances))

    @cached_property
    def _centred(self) -> Stepper:
        """With gaps measured from the reset point. Price changes need no more than this."""
        bands = Bands(-self._reach(-1), 0.0, self._reach(1))
        return Stepper(Rule(bands, self._hazard, 5 + math.ceil(self.steepness / 4)), self._innovations)

    def _reach(self, side: int) -> float:
        """How far a gap can stray on one side, before a reset is sure or so wide a gap is all but never seen."""
        shocks, band = self._innovations, self.band * self.band_ratio ** (side / 2)
        sure = band * (_CERTAIN * MONTH / self.step) ** (1 / self.steepness)
        variance, drift = self.volatility**2 * self.step, side * shocks.growth
        distances = min(sure, 1e4 * math.sqrt(variance)) * _LADDER
        # The density of gaps dies away at about this rate. Large shocks reach further, by the margin.
        decay = (drift + np.sqrt(drift**2 + 2 * variance * self._chances(side * distances))) / variance
        rare = np.interp(_RARE, np.cumsum(decay * distances) * math.log(_LADDER[1] / _LADDER[0]), distances)
        return min(sure, float(rare) + 3 * shocks.deviations[-1] + abs(drift))

    def _changes(self, period: float) -> Changes:
        if not math.isclose(period, self.step, rel_tol=1e-6):
            return super()._changes(period)
        return Changes.of(*self._centred.steady_changes(), continuous=True)

    def _rule(self, innovations: Innovations, beta: float) -> Rule:
        rule, reset = self._centred.rule, self._margin[2]
        bands = Bands(rule.bands.lower + reset, reset, rule.bands.upper + reset)
        return Rule(bands, lambda gaps: self._hazard(gaps - reset), rule.detail)

    @cached_property
    def _margin(self) -> tuple[Floats, Floats, float]:
        """Nodes; what a wider gap at each adds to future losses, weighted for quadrature; and the best reset gap.

        By the envelope theorem, the marginal loss is u(g) = 2 g + beta E (1 - hazard) u, and it is 0 at the reset gap.
        """
        shocks, rule = self._innovations, self._centred.rule
        nodes, weights = nodes_between(rule.bands, shocks, rule.detail)
        weights, stays = math.exp(-self.discount * self.step) * weights, 1 - self._hazard(nodes)
        flows = 2 * np.column_stack([stays * nodes, stays])
        later = weights[:, None] * shocks.worth(nodes, weights, stays, flows)
        of_distance, of_reset = shocks.density(0.0, nodes) @ later
        reset = -float(of_distance / (2 + of_reset))
        return nodes, later @ [1, reset], reset

    def _costs_in_losses(self) -> ImpliedCosts:
        (nodes, later, reset), bands, sides = self._margin, self._centred.rule.bands, []
        spacing = self._innovations.deviations[0] / 3
        for edge in (bands.lower - 5 * spacing, bands.upper + 5 * spacing):
            distances = np.linspace(0, edge, 50 + math.ceil(3 * abs(edge) / spacing))
            marginal = 2 * (distances + reset) + self._innovations.density(distances, nodes) @ later
            losses = np.maximum.accumulate(cumulative_simpson(marginal, dx=distances[1], initial=0))
            losses += 1e-9 * distances**2  # they must rise
            sides.append((losses, self._blurred_stays(distances, 0.8 * spacing)))
        return ImpliedCosts.of(sides, spacing)

    def _blurred_stays(self, distances: Floats, width: float) -> Floats:
        """The chance of keeping a price, without the detail that a grid would miss. The blur adds no variance."""
        offsets = np.linspace(-7, 7, 281)
        narrow, wide = (np.exp(-(offsets**2) / (2 * variance)) for variance in (1, 2))
        return 1 - self._hazard(distances[:, None] + width * offsets) @ (2 * narrow / narrow.sum() - wide / wide.sum())

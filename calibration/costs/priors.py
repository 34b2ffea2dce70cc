"""What is believed of the cost side before seeing a country's data. The beliefs are the same for every country."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.optimize import nnls
from scipy.signal import lfilter

from ...models.arrays import Floats
from ...models.inflation.economy import CostSide
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from .taxes import USUAL_SHARE

#: The chances that an economy has none of a friction, that the series do not matter, and of any other exact value.
_ABSENT, _IRRELEVANT, _EXACTLY = 0.4, 0.25, 0.1
#: A weight is that of the settings times sinh(x) / sinh(this): it can be 0, and grows in proportion when it is large.
_AS_SET = 1.5


@dataclass(frozen=True)
class CostOptions:
    """`upstream` says whether series pass through a sticky stage, or which do. None lets the data say."""

    estimate: bool = True
    upstream: bool | Collection[str] = True
    seasonal: bool | None = None
    feedback: bool = True
    tax_at_once: float | None = None
    measured_share: float | None = None
    complementarity: float = 0.0


class Prior(NamedTuple):
    """Student's t between two bounds, with a chance of being exactly at each. Heavy tails let clear evidence win."""

    centre: float
    scale: float
    lowest: float
    highest: float
    at_lowest: float = 0.0
    at_highest: float = 0.0
    freedom: float = 4.0


def student(squares: Floats, freedom: Floats | float) -> float:
    """Minus the log of Student's density, apart from a constant."""
    return float(np.sum((freedom + 1) / 2 * np.log1p(squares / freedom)))


def _in_logs(centre: float, scale: float) -> Prior:
    return Prior(math.log(centre), scale, math.log(centre) - 14, math.log(centre) + 8)


class Priors:
    """The free parameters as a vector, in which variances are in logs.

    `bounds` and `atoms` have a row for the lowest values, and one for the highest. An atom is the chance of being at
    that bound, given as the length over which the density there would add up to as much.
    """

    def __init__(self, sectors: Sectors, history: History, options: CostOptions) -> None:
        upstream = options.upstream if options.estimate else False
        self.weights = np.array(list(history.weights.values()))
        self.delayed = np.array([upstream if isinstance(upstream, bool) else n in upstream for n in history.weights])
        self.series = [f"weight of {name}" for name in history.weights] if options.estimate else []
        self.speed, months = float(sectors.shares(0) @ sectors.speeds), 12 * history.period
        self.noises = {
            "cost_noise": _in_logs(4, 1),
            "trend_noise": _in_logs(0.02 * months**2, 1),
            "first_noise": _in_logs(1, 1.5),
        }
        if options.seasonal is not False and history.seasons > 1:
            self.noises["first_seasons"] = _in_logs(0.25, 1.5)
        named = self.noises | {"anchor": Prior(0, 0.001 * months, -0.2 * months, 0.2 * months)}
        named |= {"pull": Prior(0.05, 0.015, 0, 0.3, _EXACTLY), "made_up": Prior(0, 0.3, 0, 0.999)}
        if options.estimate:
            named |= self._structure(sectors, options, months, indexation_of(history))
        if options.tax_at_once is None and history.taxes.any():
            named["at_once"] = Prior(USUAL_SHARE, 0.3, 0, 1)
        self.held = {
            "at_once": USUAL_SHARE if options.tax_at_once is None else options.tax_at_once,
            "measured_share": options.measured_share or 1.0,
            "complementarity": options.complementarity,
        }
        self.lumpy = history.is_lumpy
        self.names, table = list(named), np.array(list(named.values()), dtype=float).T
        self.centres, self.scales, self.bounds, self.freedoms = table[0], table[1], table[2:4], table[6]
        ends, chances = self.distances(self.bounds), table[4:6]
        self.tails = stats.t.cdf(ends, self.freedoms)
        between = (1 - chances.sum(axis=0)) / (self.tails[1] - self.tails[0])
        self.atoms = chances / (between * stats.t.pdf(ends, self.freedoms) / self.scales)

    def side(self, point: Floats) -> CostSide:
        values = self.held | dict(zip(self.names, point.tolist(), strict=True))
        weights = self.weights * np.sinh([values.pop(name, _AS_SET) for name in self.series] or _AS_SET)
        weights = weights if weights.any() else self.weights
        values |= {name: math.exp(values[name]) for name in self.noises}
        return CostSide(weights / weights.sum(), self.delayed, lumpy=self.lumpy, **values)

    def distances(self, point: Floats) -> Floats:
        """Of each parameter from its centre, in scales."""
        return (point - self.centres) / self.scales

    def draws(self, count: int, rng: np.random.Generator) -> Floats:
        """From between the bounds."""
        quantiles = rng.uniform(self.tails[0], self.tails[1], (count, self.centres.size))
        return np.clip(self.centres + self.scales * stats.t.ppf(quantiles, self.freedoms), *self.bounds)

    def starts(self, history: History) -> list[Floats]:
        """The centre; what least squares finds with no feedback or suppliers; and taxes that pass at once."""
        shares = _regressed_shares(history, self.speed)
        weights = np.arcsinh(math.sinh(_AS_SET) * (shares / max(shares.sum(), 1e-9) / self.weights + 0.1))
        direct = {"measured_share": shares.sum()} | dict.fromkeys(["price_share", "stickiness", "blend", "pull"], 0.0)
        direct |= dict(zip(self.series, weights, strict=False))
        changes = [each for each in (direct, {"at_once": 1.0}) if each.keys() & self.names]
        centres = dict(zip(self.names, self.centres, strict=True))
        points = [[each.get(name, centre) for name, centre in centres.items()] for each in [{}, *changes]]
        return list(np.clip(points, *self.bounds))

    def _structure(self, sectors: Sectors, options: CostOptions, months: float, indexation: float) -> dict[str, Prior]:
        """Pass-through rises with inflation (Taylor 2000), as more and more costs are tied to prices and the dollar."""
        named = {}
        if options.measured_share is None:
            # Cauchy's tails, since the series may be anything from one import to all of costs.
            named["measured_share"] = Prior(0.22 + 0.48 * indexation, 0.15, 0, 1, _IRRELEVANT, _EXACTLY, freedom=1)
        if len(self.series) > 1:
            named |= dict.fromkeys(self.series, Prior(_AS_SET, 0.8, 0, 9, _EXACTLY))
        if options.feedback and options.measured_share != 1:
            named["price_share"] = Prior(0.4 + 0.5 * indexation, 0.25, 0, 0.98, _ABSENT)
        if self.delayed.any():
            centre = 0.65**months
            named["stickiness"] = Prior(centre, 0.15 * min((1 - centre) / 0.35, 1), 0, 0.97**months, _ABSENT)
        if sectors.blended:
            named["blend"] = Prior(0.7, 0.3, 0, 1, _ABSENT)
        if len(sectors.models) > 1:
            named["tilt"] = Prior(0.3, 0.4, -1, 1)
        return named


def indexation_of(history: History) -> float:
    """As far as it has been usual and still holds. It goes in steps, so that the priors seldom change."""
    return round(4 * float(min(history.indexation[history.seen].mean(), history.indexation[-1]))) / 4


def _regressed_shares(history: History, speed: float) -> Floats:
    """Each series' share of costs, if a share `speed` of what is still due reached prices in each period."""
    arrived = lfilter([speed], [1, speed - 1], history.growth - history.growth.mean(axis=0), axis=0)[history.seen]
    inflation = history.lasting_inflation[history.seen]
    return nnls(arrived - arrived.mean(axis=0), inflation - inflation.mean())[0]

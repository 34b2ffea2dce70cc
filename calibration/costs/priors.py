"""What is believed of the cost side before seeing a country's data. The beliefs are the same for every country."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.inflation.economy import CostSide
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from .taxes import USUAL_SHARE

#: Student's degrees of freedom. Tails this heavy let clear evidence overrule a prior altogether.
FREEDOM = 4.0
_AGAINST_COMPLETE = math.log(10)  # the odds against the series measuring all costs


@dataclass(frozen=True)
class CostOptions:
    """`upstream` says whether series pass through a sticky stage, or which do. None lets the data say."""

    estimate: bool = True
    upstream: bool | Collection[str] = True
    seasonal: bool | None = None
    feedback: bool = True
    tax_at_once: float | None = None


class Prior(NamedTuple):
    centre: float
    scale: float
    lowest: float
    highest: float


def student(squares: Floats, freedom: float) -> float:
    """Minus the log of Student's density, apart from a constant."""
    return (freedom + 1) / 2 * np.log1p(squares / freedom).sum()


def _in_logs(centre: float, scale: float) -> Prior:
    return Prior(math.log(centre), scale, math.log(centre) - 14, math.log(centre) + 8)


class Priors:
    """The free parameters as a vector. Variances are in logs, and so is each weight over that of the settings."""

    def __init__(self, sectors: Sectors, history: History, options: CostOptions) -> None:
        upstream = options.upstream if options.estimate else False
        self.weights = np.array(list(history.weights.values()))
        self.delayed = np.array([upstream if isinstance(upstream, bool) else n in upstream for n in history.weights])
        self.series = [f"weight of {name}" for name in history.weights] if options.estimate else []
        months = 12 * history.period
        self.noises = {
            "cost_noise": _in_logs(4, 1),
            "trend_noise": _in_logs(0.02 * months**2, 1),
            "first_noise": _in_logs(1, 1.5),
        }
        if options.seasonal is not False and history.seasons > 1:
            self.noises["first_seasons"] = _in_logs(0.25, 1.5)
        named = self.noises | {"anchor": Prior(0, 0.001 * months, -0.2 * months, 0.2 * months)}
        if options.estimate:
            named |= self._structure(sectors, options, months)
        if options.tax_at_once is None and history.taxes.any():
            named["at_once"] = Prior(USUAL_SHARE, 0.3, 0, 1)
        self.held = {"at_once": USUAL_SHARE if options.tax_at_once is None else options.tax_at_once}
        self.names = list(named)
        self.centres, self.scales, self.lowest, self.highest = np.array(list(named.values()), dtype=float).T

    def side(self, point: Floats) -> CostSide:
        values = self.held | dict(zip(self.names, point.tolist(), strict=True))
        weights = self.weights * np.exp([values.pop(name, 0) for name in self.series] or 0)
        values |= {name: math.exp(values[name]) for name in self.noises}
        return CostSide(weights / weights.sum(), self.delayed, **values)

    def nearest_peak(self, point: Floats) -> tuple[float, Floats]:
        """Minus the log density, and each parameter's distance in scales, from the peak that suits `point` best.

        The series are usually a few imports, but may be all of firms' costs: so there is a lower peak at a share of 1.
        """
        usual = (point - self.centres) / self.scales
        complete = np.where(np.array(self.names) == "measured_share", (point - 1) / self.scales, usual)
        peaks = (student(usual**2, FREEDOM), usual), (student(complete**2, FREEDOM) + _AGAINST_COMPLETE, complete)
        return min(peaks, key=lambda peak: peak[0])

    def starts(self) -> list[Floats]:
        """The centre; the economy in which costs pass through in full and at once; and that in which taxes do."""
        direct = {"measured_share": 1.0, "price_share": 0.0, "stickiness": 0.0, "blend": 0.0}
        changes = [each for each in (direct, {"at_once": 1.0}) if each.keys() & self.names]
        centres = dict(zip(self.names, self.centres, strict=True))
        return [np.array([each.get(name, centre) for name, centre in centres.items()]) for each in [{}, *changes]]

    def _structure(self, sectors: Sectors, options: CostOptions, months: float) -> dict[str, Prior]:
        named = {"measured_share": Prior(0.22, 0.1, 0, 1)}
        if len(self.series) > 1:
            named |= dict.fromkeys(self.series, Prior(0, 0.8, -8, 8))
        if options.feedback:
            named["price_share"] = Prior(0.4, 0.2, 0, 0.98)
        if self.delayed.any():
            centre = 0.65**months
            named["stickiness"] = Prior(centre, 0.15 * min((1 - centre) / 0.35, 1), 0, 0.97**months)
        if sectors.blended:
            named["blend"] = Prior(0.7, 0.3, 0, 1)
        if len(sectors.models) > 1:
            named["tilt"] = Prior(0.3, 0.4, -1, 1)
        return named

"""General equilibrium with firms who look ahead. Price setting is exact; the rest is the log-linear `Closure`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from ..pricing.base import MONTH
from .changes import observed
from .closure import Aggregates, Closure, aggregates
from .firms import ForwardFirms, Pricing, sectors_of, swing
from .jacobian import jacobian
from .newton import ConvergenceError, solve_path
from .response import mixed_moments
from .timing import Timing

#: What can be shocked: all real costs, the real price of imported inputs, and the yearly rate in the policy rule.
SHOCKS = ("costs", "imports", "rate")
USUAL_FADE = 6.0
_SHORTEST, _LONGEST = 240, 1920  # months
_TOLERANCE = 1e-7  # of the size of the shock
_LEFT_AT_END = 1e-3  # of the largest response


@dataclass(frozen=True, eq=False)
class Path:
    """An equilibrium by month, in departures from the steady state. `rate` is per year."""

    cost_growth: Floats
    inflation: Floats
    output: Floats
    rate: Floats
    real_wage: Floats
    real_cost: Floats


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """An economy that is back in its steady state after so many `months`.

    Desired prices put the weight `complementarity` on the price level, and the rest on costs.
    """

    pricing: Pricing
    closure: Closure
    months: int = _SHORTEST
    complementarity: float = 0.0

    def after(self, shocks: Mapping[str, float], timing: Timing, tightening: float = 0.0) -> Path:
        """The path after `shocks` with that `timing`, and a surprise of `tightening` in the rule in month 0.

        It is longer than `months` if the response needs that to die away.
        """
        if unknown := [name for name in shocks if name not in SHOCKS]:
            raise ModelError(f"'{unknown[0]}' is no shock of the equilibrium. Choose from: {', '.join(SHOCKS)}.")
        if timing.announced + max(timing.phase_in, timing.lasting or 0) > self.months / 2 and self.months < _LONGEST:
            return self._longer.after(shocks, timing, tightening)
        costs = shocks.get("costs", 0) + self.closure.import_share * shocks.get("imports", 0)
        policy = shocks.get("rate", 0) * course("rate", timing).levels(self.months, 1)
        policy[0] += tightening
        path = self.solve(costs * course("costs", timing).levels(self.months, 1), policy)
        if _has_died_away(path.output) and _has_died_away(path.inflation):
            return path
        if self.months >= _LONGEST:
            raise ConvergenceError(
                f"The economy is not back in its steady state after {self.months // 12} years. Give a shock that "
                "ends sooner, or a stronger inflation_response."
            )
        return self._longer.after(shocks, timing, tightening)

    def solve(self, costs: Floats, policy: Floats) -> Path:
        """The equilibrium when real costs are pushed by `costs`, and the yearly rule by `policy`, in each month."""
        given = (1 - self.complementarity) * (costs + self._around.real_cost[:, self.months :] @ policy * MONTH)
        growth = -self._inverse @ given
        room = 1.5 * swing(growth)
        while True:
            growth, gaps = self._cost_growth(given, growth, self._firms(room))
            if swing(growth) <= room:
                break
            room = 1.5 * swing(growth)
        inflation = growth + np.diff(gaps, prepend=0)
        output, rate, wage, _ = (each @ np.append(inflation, policy * MONTH) for each in self._around)
        return Path(growth, inflation, output, rate / MONTH, wage, -gaps / (1 - self.complementarity))

    def frequencies(self, path: Path, months: int) -> dict[str, Floats]:
        """The frequencies and sizes of price changes in the first `months` of a path."""
        own = []
        for firms in self._firms(swing(path.cost_growth)):
            news = firms.evenly(np.append(path.cost_growth, np.zeros(months)))
            rules = firms.rules(news, months * firms.steps)
            own.append(observed(firms, firms.steady, news, rules, [firms.steps] * months))
        return mixed_moments(*sectors_of(self.pricing), own)

    def _cost_growth(self, given: Floats, start: Floats, sectors: list[ForwardFirms]) -> tuple[Floats, Floats]:
        """That at which firms' prices and the rest of the economy imply the same real cost; and the mean gaps then."""
        gaps = np.zeros(self.months)

        def miss(growth: Floats) -> Floats:
            gaps[:] = self._gaps(sectors, growth)
            return given + self._cost_of_inflation @ (growth + np.diff(gaps, prepend=0)) + gaps

        return solve_path(miss, start, self._inverse, max(_TOLERANCE * np.abs(given).max(), 1e-12)), gaps

    def _gaps(self, sectors: list[ForwardFirms], growth: Floats) -> Floats:
        monthly = [firms.gaps(firms.evenly(growth))[firms.steps - 1 :: firms.steps] for firms in sectors]
        return sectors_of(self.pricing)[1] @ np.array(monthly)

    def _firms(self, room: float) -> list[ForwardFirms]:
        room = math.ceil(room * 10) / 10  # so that shocks of like size share their steady state
        if room not in self._known:
            self._known[room] = [ForwardFirms.of(model, MONTH, room=room) for model in sectors_of(self.pricing)[0]]
        return self._known[room]

    @cached_property
    def _known(self) -> dict[float, list[ForwardFirms]]:
        return {}

    @cached_property
    def _longer(self) -> "Equilibrium":
        return replace(self, months=2 * self.months)

    @cached_property
    def _around(self) -> Aggregates:
        return aggregates(self.closure, self.months)

    @property
    def _cost_of_inflation(self) -> Floats:
        return (1 - self.complementarity) * self._around.real_cost[:, : self.months]

    @cached_property
    def _inverse(self) -> Floats:
        firms = jacobian(self.pricing, self.months, MONTH)
        return np.linalg.inv(self._cost_of_inflation @ firms.inflation + firms.gaps[:-1, :-1])


def course(shock: str, timing: Timing) -> Timing:
    """A shock must end, if the economy is to return. Unless told, one to the rule lasts a month, and others fade."""
    if timing.fade is not None or timing.lasting is not None:
        return timing
    return replace(timing, lasting=max(timing.phase_in, 1)) if shock == "rate" else replace(timing, fade=USUAL_FADE)


def _has_died_away(path: Floats) -> bool:
    return bool(np.abs(path[-path.size // 8 :]).max() <= _LEFT_AT_END * np.abs(path).max())

"""The economy around the firms. It is log-linear and monthly, in departures from the steady state:

    output      y = y' - (i - pi') / sigma
    wages       w - w_ + pi = beta (w' - w + pi') + kappa ((sigma + phi) y - w)
    policy      i = rho i_ + (1 - rho) (a pi + b y / 12) + shock
    real cost   (1 - m) w + m (sigma y + imports) + costs

A prime is next month and an underscore last month; w is the real wage. By interest parity, the real exchange rate is
sigma y.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from ..pricing.base import MONTH


@dataclass(frozen=True)
class Closure:
    """All are assumed.

    Attributes:
        risk_aversion: the inverse of the elasticity of spending to the real rate (sigma).
        labour_curvature: the inverse of the Frisch elasticity (phi).
        wage_months: the mean life of a wage; 1 for flexible wages.
        wage_elasticity: the elasticity of demand for one kind of labour (epsilon). The slope of the wage curve
            (kappa) is Calvo's slope over 1 + phi epsilon (Erceg, Henderson and Levin 2000).
        import_share: the share of imported inputs in costs (m).
        inflation_response: the policy rate's response to inflation (a); above 1.
        output_response: the yearly policy rate's response to output (b).
        smoothing: the weight of the rate a quarter before (rho cubed).
        discount: households' discount rate a year.
    """

    risk_aversion: float = 1.0
    labour_curvature: float = 1.0
    wage_months: float = 12.0
    wage_elasticity: float = 4.5
    import_share: float = 0.25
    inflation_response: float = 1.5
    output_response: float = 0.5
    smoothing: float = 0.8
    discount: float = 0.04

    def __post_init__(self) -> None:
        wanted = {
            "risk_aversion": (self.risk_aversion > 0, "above 0"),
            "wage_months": (self.wage_months >= 1, "1 or more"),
            "import_share": (0 <= self.import_share < 1, "from 0 to under 1"),
            "inflation_response": (self.inflation_response > 1, "above 1, or inflation has no one path"),
            "smoothing": (0 <= self.smoothing < 1, "from 0 to under 1"),
        }
        for name, value in vars(self).items():
            holds, words = wanted.get(name, (value >= 0, "0 or more"))
            if not (holds and math.isfinite(value)):
                raise ModelError(f"{name} is {value:g}, but must be {words}.")


class Aggregates(NamedTuple):
    """By month. `rate` is per month."""

    output: Floats
    rate: Floats
    real_wage: Floats
    real_cost: Floats


def aggregates(closure: Closure, periods: int) -> Aggregates:
    """Each as a matrix that takes the path of inflation, followed by that of shocks to the policy rule."""
    now, ahead, behind = (np.eye(periods, k=k) for k in (0, 1, -1))
    inflation, shock = np.eye(periods, 2 * periods), np.eye(periods, 2 * periods, periods)
    sigma, rho = closure.risk_aversion, closure.smoothing ** (1 / 3)
    # The Euler equation gives the rate from output, which leaves the rule as one equation in output.
    from_output, smoothed = sigma * (ahead - now), now - rho * behind
    output = np.linalg.solve(
        smoothed @ from_output - (1 - rho) * closure.output_response * MONTH * now,
        ((1 - rho) * closure.inflation_response * now - smoothed @ ahead) @ inflation + shock,
    )
    kept, beta = 1 - 1 / closure.wage_months, math.exp(-closure.discount * MONTH)
    pull = (1 - kept) * (1 - beta * kept) / (1 + closure.wage_elasticity * closure.labour_curvature)
    growth = kept * (now - beta * ahead)  # the wage curve is multiplied by `kept`, which is 0 for flexible wages
    wage = np.linalg.solve(
        growth @ (now - behind) + pull * now, pull * (sigma + closure.labour_curvature) * output - growth @ inflation
    )
    cost = (1 - closure.import_share) * wage + closure.import_share * sigma * output
    return Aggregates(output, from_output @ output + ahead @ inflation, wage, cost)

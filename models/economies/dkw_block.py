"""The dynamics of Dotsey-King-Wolman pricing, as a block of a DSGE model."""

from dataclasses import dataclass

import numpy as np

from ..dsge import Model, Variable, exp
from ..dsge.model import Expression
from .dkw import DKWPricing


@dataclass(frozen=True)
class Aggregates:
    """Log deviations from the steady state. `real_rate` is the realised return from this period to the next."""

    inflation: Variable
    marginal_cost: Variable
    wage: Variable
    output: Variable
    real_rate: Expression


def dkw_block(model: Model, pricing: DKWPricing, around: Aggregates, state_dependent: bool = True) -> None:
    """Add the equations that determine inflation, and the variable `adjusting`, the share of firms that reset.

    The time-dependent twin holds the hazards at their steady state. The distribution of costs enters by its
    expansion around each threshold, which is exact to first order.
    """
    steady, count = pricing.vintages, pricing.vintages.shares.size
    levels = steady.reset_price / pricing.gross_inflation ** np.arange(count)
    prices = [model.variable(f"price_{age}", level, log=True) for age, level in enumerate(levels)]
    shares = [
        model.variable(f"share_{j}" if j else "adjusting", level, log=True) for j, level in enumerate(steady.shares)
    ]
    gains = [model.variable(f"gain_{j}", steady.thresholds[j - 1]) for j in range(1, count) if state_dependent]

    def excess(age: int, shift: int) -> Expression:
        return gains[age - 1](shift) - steady.thresholds[age - 1] if age <= len(gains) else 0

    def hazard(age: int, shift: int) -> Expression:
        return steady.hazards[age - 1] + steady.densities[age - 1] * excess(age, shift)

    def outlay(age: int) -> Expression:
        return steady.outlays[age - 1] + (1 - (steady.hazards[age - 1] + hazard(age, 1)) / 2) * excess(age, 1)

    elasticity, discount = pricing.elasticity, pricing.beta * exp(-around.real_rate)
    cost, wage = steady.marginal_cost * exp(around.marginal_cost), steady.marginal_cost * exp(around.wage)
    sales = [exp(around.output) * price**-elasticity for price in prices]
    model.equation("price index", sum(s * p ** (1 - elasticity) for s, p in zip(shares, prices, strict=True)), 1)
    model.equation("all firms", sum(shares), 1)
    for age in range(1, count):
        model.equation(
            f"price of age {age}", prices[age], prices[age - 1](-1) / pricing.gross_inflation / exp(around.inflation)
        )
        model.equation(f"share of age {age}", shares[age] / shares[age - 1](-1), 1 - hazard(age, 0))
    for age, gain in enumerate(gains, 1):
        lost = (prices[0] - cost) * sales[0] - (prices[age] - cost) * sales[age]
        later = discount * exp(around.wage(+1) - around.wage) * (outlay(age + 1) - outlay(1))
        model.equation(f"gain from resetting at age {age}", gain, lost / wage + later)
    later, value = 0, 0.0
    for age in reversed(range(count)):  # the marginal value of a higher price, from the oldest vintage back
        margin = ((1 - elasticity) * prices[age] + elasticity * cost) * sales[age] + later
        value = _steady_margin(pricing, levels[age]) + pricing.beta * (1 - steady.hazards[age]) * value
        if age:
            later = discount * (1 - hazard(age, 1)) * model.define(f"margin_{age}", margin, value)(+1)
    model.equation("best reset price", margin)


def _steady_margin(pricing: DKWPricing, price: float) -> float:
    elasticity = pricing.elasticity
    return ((1 - elasticity) * price + elasticity * pricing.vintages.marginal_cost) * price**-elasticity

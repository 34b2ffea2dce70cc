"""The compiled fixed point of Dotsey-King-Wolman pricing in the steady state."""

import numpy as np

from ..arrays import Floats
from ..compiled import kernel


@kernel()
def _look_up(cdf: Floats, integral: Floats, x: float) -> tuple[float, float]:
    """At x on the unit interval: the chance of a lower cost, and the mean of min(cost, x)."""
    cells = cdf.size - 1
    position = min(max(x, 0.0), 1.0) * cells
    cell = min(int(position), cells - 1)
    chance = cdf[cell] + (position - cell) * (cdf[cell + 1] - cdf[cell])
    return chance, integral[cell] + (position - cell) / cells * (1 - (cdf[cell] + chance) / 2)


@kernel()
def solve_vintages(
    cdf: Floats, integral: Floats, highest: float, inflation: float, elasticity: float, beta: float, most: int
) -> tuple[Floats, Floats, Floats, float, float]:
    """Hazards, thresholds over `highest` and mean costs paid, by age; the reset price; and marginal cost.

    Output is 1, and the wage is marginal cost. The hazards are NaN if the iteration does not converge. No threshold
    reaches 1 if prices outlast `most` ages.
    """
    hazards, thresholds, paid = np.ones(most + 2), np.zeros(most + 2), np.zeros(most + 2)
    revenue, demand = np.empty(most + 1), np.empty(most + 1)
    for age in range(most + 1):
        revenue[age], demand[age] = inflation ** (age * (elasticity - 1)), inflation ** (age * elasticity)
    oldest = 4  # ages past it are taken to reset, until that proves wrong
    for turn in range(3000):
        damping = 0.9 / (1 + turn // 100)
        alive, total, index, top, bottom, discount = 1.0, 0.0, 0.0, 0.0, 0.0, 1.0
        for age in range(oldest + 1):
            total, index = total + alive, index + alive * revenue[age]
            top, bottom = top + discount * alive * revenue[age], bottom + discount * alive * demand[age]
            alive, discount = alive * (1 - hazards[age + 1]), discount * beta
        reset = (index / total) ** (1 / (elasticity - 1))
        cost, sales = (elasticity - 1) / elasticity * reset * top / bottom, reset**-elasticity
        first, change = paid[1], 0.0
        paid[oldest + 1] = integral[-1]
        for age in range(oldest, 0, -1):
            lost = sales * (reset * (1 - revenue[age]) - cost * (1 - demand[age]))
            thresholds[age] = lost / cost / highest + beta * (paid[age + 1] - first)
            hazard, paid[age] = _look_up(cdf, integral, thresholds[age])
            change = max(change, abs(hazard - hazards[age]))
            hazards[age] += damping * (hazard - hazards[age])
        change = max(change, abs(paid[1] - first))
        paid[1] = first + (paid[1] - first) / total  # near a Newton step, as it enters every later threshold
        if thresholds[oldest] < 1 and oldest < most:
            oldest += 1
        elif change < 1e-13:
            return hazards, thresholds, paid * highest, reset, cost
    return hazards * np.nan, thresholds, paid, 0.0, 0.0


@kernel()
def by_vintage(
    cdf: Floats, hazards: Floats, thresholds: Floats, paid: Floats, count: int, highest: float
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """The arrays of `Vintages`, from those of `solve_vintages`, if there are `count` of them."""
    shares, densities, alive, cells = np.empty(count), np.zeros(count), 1.0, cdf.size - 1
    hazards[count] = 1
    for age in range(count):
        shares[age], alive = alive, alive * (1 - hazards[age + 1])
        if thresholds[age + 1] < 1:
            cell = int(max(thresholds[age + 1], 0.0) * cells)
            densities[age] = (cdf[cell + 1] - cdf[cell]) * cells / highest
    ages = slice(1, count + 1)
    return shares / shares.sum(), hazards[ages], thresholds[ages] * highest, densities, paid[ages]

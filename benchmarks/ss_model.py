"""The sS model: one solution with its monthly moments, and one calibration, beside value iteration on the lattice.

python benchmarks/ss_model.py
"""

from dataclasses import replace
from functools import partial

import numpy as np
from timing import median_seconds, show, timed

from stickyprices.calibration import Target, calibrate
from stickyprices.models.pricing import SSModel
from stickyprices.models.pricing.lattice import Lattice

PAPER = SSModel(inflation=0.25, volatility=0.20, menu_cost=0.012)


def value_iteration(lattice, relative):
    """The bands, by iterating the Bellman equation until values settle to 1e-6 of the menu cost.

    `relative` measures them from the best value, which spares the many steps that their level takes to settle.
    """
    model, gaps, down = lattice.model, lattice.gaps, lattice.chance_down
    profit, beta = -lattice.step * model.curvature * gaps**2, 1 / (1 + lattice.step * model.discount)
    value = np.zeros(gaps.size + 2)
    while True:
        waiting = profit + beta * (down * value[:-2] + (1 - down) * value[2:])
        best = waiting.max()
        new = np.maximum(waiting, best - model.menu_cost) - relative * best
        change = np.abs(new - value[1:-1]).max()
        value[1:-1], value[0], value[-1] = new, new[0], new[-1]
        if change < 1e-6 * model.menu_cost:
            inside = gaps[waiting > best - model.menu_cost]
            return inside[0], gaps[waiting.argmax()], inside[-1]


def main():
    lattice, target = Lattice(PAPER), Target(vars(PAPER.moments()))
    solution = median_seconds(lambda: replace(PAPER).moments(), 200)
    show("solution with monthly moments, ms", 1000 * solution)
    show("calibration, s", median_seconds(lambda: calibrate(target), 10))
    for name, relative in (("value iteration", False), ("relative value iteration", True)):
        bands, seconds = timed(partial(value_iteration, lattice, relative))
        if bands != tuple(vars(lattice.bands).values()):
            raise SystemExit(f"{name} gives {bands}, and policy iteration {lattice.bands}")
        show(f"times faster than {name}, which takes {seconds:.3f} s", seconds / solution)


if __name__ == "__main__":
    main()

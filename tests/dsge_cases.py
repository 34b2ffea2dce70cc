"""The models that are compared with Dynare, and the points at which second-order rules are compared."""

from dataclasses import replace

import numpy as np
import polars as pl

from stickyprices.models.dsge import Model, exp, solve
from stickyprices.models.economies import armenian_economy, hybrid_economy, small_open_economy, state_dependent_economy
from stickyprices.models.economies.baranowski import POLAND

HORIZONS = (1, 4, 40)


def long_leads_and_lags():
    model = Model("Long leads and lags")
    beta, technology = model.parameter("beta", 0.95), model.process("technology", 0.8, 0.1)
    output, price = model.declare("output price", log=True)
    demand = model.shock("e_demand", 0.05)
    model.equation("output", output, exp(technology + demand) * output(-1) ** 0.3 * output(-3) ** 0.2)
    model.equation("price", price, (1 - beta) * output + beta * price(+2) * (output(+1) / output) ** -0.5)
    return model


MODELS = {
    "lie": small_open_economy,
    "hybrid": hybrid_economy,
    "state_dependent": lambda: state_dependent_economy(replace(POLAND, menu_cost=0.023)),  # as Dynare was given it
    "igityan": armenian_economy,
    "long": long_leads_and_lags,
}
OBSERVED = ("hybrid", "state_dependent")
CURVED = ("igityan", "long")


def solved(name):
    return solve(MODELS[name]())


def waves(rows, columns):
    """Fixed, irregular numbers that do not depend on a random generator's version."""
    return np.sin(np.arange(1, rows * columns + 1) ** 2.0).reshape(rows, columns)


def observations():
    values = waves(40, 3) * [1, 0.5, 0.3]
    values[[3, 4, 4, 20, 20, 20], [0, 0, 2, 0, 1, 2]] = np.nan
    return pl.DataFrame(values, ["gap", "inflation", "rate"], orient="row").fill_nan(None)


def shocks(solution):
    return waves(8, len(solution.deviations)) * solution.deviations

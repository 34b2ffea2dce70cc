"""Inflation with known causes. It is made by the pricing models' own responses, and shares no code with the filter."""

import numpy as np
import polars as pl

from stickyprices.models.inflation.history import History
from stickyprices.models.pricing import CalvoPlusModel
from support import load, month, write

MODEL = CalvoPlusModel(0.1, 0.2, 0.03, 1.0)
MOMENTS = vars(MODEL.moments())


def cost_growth(count, seed=0):
    return 0.008 + np.random.default_rng(seed).standard_t(4, (count, 2)) * [0.04, 0.01]


def prices_from(growth, shares, feedback=0.0, stickiness=0.0, taxes=0.0, noise=0.0, model=MODEL):
    """Inflation and costs. Each pass settles more periods, as costs depend only on earlier prices."""
    trend, errors = 0.008, noise * np.random.default_rng(1).standard_normal(len(growth))
    inflation = np.full(len(growth), trend)
    for _ in range(len(growth) if feedback else 1):
        inputs = (growth - trend) @ shares + feedback * (np.append(trend, inflation[:-1]) - trend)
        arrived = np.convolve(inputs, (1 - stickiness) * stickiness ** np.arange(len(inputs)))[: len(inputs)]
        before, inflation = inflation, model.cost_path_inflation(trend + arrived + taxes) + errors
        if np.abs(inflation - before).max() < 1e-9:
            break
    return inflation, trend + arrived + taxes


def history_of(growth, inflation, taxes=0.0, freq_up=np.nan, freq_down=np.nan):
    zeros, weights = np.zeros(len(growth)), {"fx": 0.5, "wages": 0.5}
    return History(weights, growth, inflation, zeros + freq_up, zeros + freq_down, zeros + taxes, zeros + 1, 0, 1 / 12)


def levels(**growth):
    """Monthly series from 2020-01, with these log changes from the second month on."""
    count = max(map(len, growth.values())) + 1
    logs = {
        name: np.pad(np.append(0, np.cumsum(g)), (0, count - len(g) - 1), constant_values=np.nan)
        for name, g in growth.items()
    }
    return pl.DataFrame({"month": map(month, range(count)), **{n: 100 * np.exp(v) for n, v in logs.items()}}).fill_nan(
        None
    )


def macro_workspace(folder, table, *costs, model="calvo-plus", moments=MOMENTS, more=()):
    """Typed moments, and every column of `table` but `cpi` as a cost series."""
    names = [name for name in table.columns if name not in ("month", "cpi")]
    weights, typed = (
        ", ".join(f"{k} = {v}" for k, v in each.items()) for each in (dict.fromkeys(names, 1 / len(names)), moments)
    )
    lines = ["[costs]", f"weights = {{ {weights} }}", 'price_index = "cpi"', *costs]
    lines += ["[calibration]", f'model = "{model}"', "compare = []", f"moments = {{ {typed} }}"]
    write(folder / "stickyprices.toml", *lines, "[passthrough]", "shocks = [0.1]", "months = 1", *more)
    load(folder, table, "macro.csv", columns=None)
    return folder

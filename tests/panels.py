"""Simulated panels with known answers: outlets that share shocks, and outlets that report their costs."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from support import quotes_of

FREQUENCY = 0.25


def shared_timing(periods, firms, seed, swing=0.15, persistence=0.0):
    """Log prices that change with a chance common to all firms, which is `swing` above or below FREQUENCY.

    That state has the autocorrelation `persistence`. Changes are normal, with a standard deviation of 0.1.
    """
    rng = np.random.default_rng(seed)
    state = rng.choice([-1, 1]) * np.where(rng.random(periods) < (1 - persistence) / 2, -1, 1).cumprod()
    moves = rng.random((periods, firms)) < (FREQUENCY + swing * state)[:, None]
    return np.vstack([np.zeros(firms), moves * rng.normal(0, 0.1, moves.shape)]).cumsum(axis=0)


def daily(quotes, first=date(2021, 1, 4)):
    """The same quotes with a day for each month. The first is a Monday."""
    days = {text: str(first + timedelta(number)) for number, text in enumerate(quotes["month"].unique().sort())}
    return quotes.with_columns(pl.col("month").replace(days))


def with_costs(seed, rises=0.6, falls=0.6, errors=0.0, band=None, months=48, items=30, shops=12):
    """Quotes whose prices pass on `rises` and `falls` of their costs, which are half the item's and half their own.

    A price changes at random, or once its cost has moved by `band`. All prices also follow a common series that moves
    with costs, so period effects are needed. A new price has a standard deviation of `errors`, which its reported cost
    shares. Costs have a volatility of 0.2 a year.
    """
    rng, firms, step = np.random.default_rng(seed), items * shops, 0.2 / np.sqrt(12)
    common = rng.normal(0, step * np.sqrt(0.1), (months, 1))
    of_item = rng.normal(0, step * np.sqrt(0.45), (months, items)).repeat(shops, axis=1)
    cost = (common + of_item + rng.normal(0, step * np.sqrt(0.45), (months, firms))).cumsum(axis=0)
    other = 3 * common.cumsum()
    price, error, last = np.zeros((months, firms)), np.zeros((months, firms)), np.zeros(firms, dtype=int)
    for now in range(1, months):
        grown = cost[now] - cost[last, np.arange(firms)]
        resets = abs(grown) > band if band else rng.random(firms) < 0.3
        wanted = np.where(grown > 0, rises, falls) * grown + other[now] - other[last]
        price[now] = price[now - 1] + np.where(resets, wanted, 0)
        error[now] = np.where(resets, rng.normal(0, errors, firms), error[now - 1])
        last = np.where(resets, now, last)
    return quotes_of(price + error, items).with_columns(cost=70 * np.exp(cost + error).ravel())

"""The regressors of a hazard regression, as functions of a price's age and of the period."""

import numpy as np

from ..arrays import Floats, Ints
from .regression import Columns

HUANG_WILLIS = ("prices", "producer_prices", "money", "demand")
AGE_TERMS = ("age", "log_age", "age_dummies")
_LAST_DUMMY = 13


def age_terms(name: str, age: Ints) -> dict[str, Floats]:
    if name != "age_dummies":
        return {name: np.log(age) if name == "log_age" else age.astype(float)}
    capped = np.minimum(age, _LAST_DUMMY)
    return {
        f"age_{n}+" if n == _LAST_DUMMY else f"age_{n}": (capped == n).astype(float)
        for n in map(int, np.unique(capped)[1:])
    }


def accumulated(log_level: Floats, period: Ints, age: Ints) -> Floats:
    """Growth since the price was set. `log_level` is indexed by period, with NaN where it is unknown."""
    return log_level[period] - log_level[period - age]


def huang_willis_terms(levels: Columns, period: Ints, age: Ints) -> dict[str, Floats]:
    """Equation 64 of Huang and Willis, from the log levels named in `HUANG_WILLIS`."""
    prices, producer, money, demand = (levels[name] for name in HUANG_WILLIS)
    before = period - 1
    return {
        "lagged_inflation": prices[before] - prices[before - 1],
        "lagged_producer_inflation": producer[before] - producer[before - 1],
        "lagged_real_money": money[before] - prices[before],
        "lagged_relative_price": producer[before] - prices[before],
        "money_growth": money[period] - money[before],
        "age": age.astype(float),
        "inflation": accumulated(prices, period, age),
        "producer_inflation": accumulated(producer, period, age),
        "demand_growth": accumulated(demand, period, age),
    }

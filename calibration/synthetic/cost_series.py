"""The demo's cost series: a crawling currency that is devalued, tariffs that are reviewed, and rounds of pay."""

import math

import numpy as np
import polars as pl
from scipy.signal import lfilter

from ...models.arrays import Floats
from . import truth
from .firms import MONTH


def cost_growth(months: pl.Series, rng: np.random.Generator) -> dict[str, Floats]:
    """The log change of each series in each of the `months`."""
    count, calm = len(months), (months <= truth.LAST_CALM_MONTH).to_numpy()
    moves = {
        "regulated_prices": _wandering(0.005, 0.5, count, rng) + _steps(0.07, 8, count, rng),
        "exchange_rate": _wandering(0.018, 0.3, count, rng),
        "wages": _wandering(0.003, 0.6, count, rng) + _steps(0.03, 12, count, rng),
    }
    # Centred on the calm years, so that the trend which firms expect is that of the months that are calibrated.
    growth = {name: truth.TREND * MONTH + values - values[calm].mean() for name, values in moves.items()}
    growth["exchange_rate"][(months == truth.DEVALUATION_MONTH).to_numpy()] = math.log1p(truth.DEVALUATION)
    return growth


def _wandering(deviation: float, persistence: float, count: int, rng: np.random.Generator) -> Floats:
    return lfilter([deviation], [1, -persistence], rng.standard_normal(count))


def _steps(size: float, every: int, count: int, rng: np.random.Generator) -> Floats:
    """A rise of about `size` at some time in each run of `every` months."""
    starts = np.arange(0, count, every)
    steps = np.zeros(count + every)
    steps[starts + rng.integers(every, size=starts.size)] = size * rng.uniform(0.5, 1.5, starts.size)
    return steps[:count]

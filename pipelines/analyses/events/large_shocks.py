"""The periods in which costs jumped by much, for the size by which prices usually change."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy.stats import median_abs_deviation

from ....models.arrays import Floats
from ....models.inflation.history import History
from ....models.pricing import Moments
from ..series.cost_series import Series

_LARGE = 0.25  # of the usual size of a change
_RARE = 3.0  # standard deviations of the shocks; or most weeks of fuel prices would be listed
_NO_SERIES = "There are no cost series, so only taxes can be listed as cost shocks."
_NO_SIZE = "Large cost shocks are not listed, since no sizes of price changes are known to set them against."
_WHOLE = "Cost shocks are at the weights under [costs], as if those were all costs. `calibrate` estimates their share."


def large_shocks(
    series: Series, moves: pl.DataFrame, typed: Mapping[str, float] | None, cost_terms: Mapping[str, float]
) -> tuple[pl.DataFrame, list[str]]:
    """The table and its notes. `moves` has the observed frequencies and sizes in each period of the `series`."""
    history, usual = series.history, _usual_size(moves, typed)
    if not usual > 0:
        return pl.DataFrame(), [_NO_SIZE]
    parts, notes = _parts(history, cost_terms)
    shocks = parts.sum(axis=1)
    largest = (parts * np.sign(shocks)[:, None]).argmax(axis=1)
    table = pl.DataFrame(
        {
            "period": moves["period"],
            "shock": shocks,
            "mostly": pl.Series([*history.weights, "(taxes)"]).gather(largest),
            "usual_size": usual,
            "times_usual": np.abs(shocks) / usual,
            **{name: getattr(history, name) for name in ("inflation", "freq_up", "freq_down")},
            "frequency": series.calendar.frequency,
        }
    )
    rare = np.abs(shocks) >= _RARE * median_abs_deviation(shocks, scale="normal")
    large = table.filter(pl.col("times_usual") >= _LARGE, rare).fill_nan(None)
    if large.is_empty() and shocks.any():
        notes.append("No cost shock both stands out from the rest and is a quarter of the usual price change.")
    return large, notes


def _parts(history: History, cost_terms: Mapping[str, float]) -> tuple[Floats, list[str]]:
    """By period, what each series added to all costs beyond its median growth; and last, what taxes did."""
    if not history.weights:
        return history.taxes[:, None], [_NO_SERIES]
    estimated = all(f"weight of {name}" in cost_terms for name in history.weights)
    shares = history.weights
    if estimated:
        shares = {name: cost_terms["measured_share"] * cost_terms[f"weight of {name}"] for name in shares}
    beyond = (history.growth - np.median(history.growth, axis=0)) * history.by_series(shares)
    return np.column_stack([beyond, history.taxes]), [] if estimated else [_WHOLE]


def _usual_size(moves: pl.DataFrame, typed: Mapping[str, float] | None) -> float:
    """The median over periods of the mean absolute change; or else that of the `typed` moments; or NaN."""
    moved = pl.sum_horizontal(pl.col(f"freq_{way}") * pl.col(f"size_{way}") for way in ("up", "down"))
    sizes = moves.filter(moved > 0).select((moved / (pl.col("freq_up") + pl.col("freq_down"))).median())
    if sizes.item() is not None:
        return sizes.item()
    return Moments(**{name: (typed or {}).get(name, math.nan) for name in vars(Moments())}).size

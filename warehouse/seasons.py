"""The seasonal part of a share of prices, for results and for reports alike."""

import numpy as np
import polars as pl

from .periods import Frequency

_SEASONS: dict[Frequency, int] = {"day": 7, "week": 52, "month": 12, "quarter": 4, "half-year": 2}
_FEWEST_CYCLES = 3


def seasonal_part(shares: pl.Series, frequency: Frequency) -> pl.Series | None:
    """Of consecutive periods, null in gaps, by robust STL; or None with under three years, or for days three weeks.

    The pattern is held the same in every year, so that one event, such as a tax change in January, is not a season.
    """
    length = _SEASONS.get(frequency)
    if length is None or shares.count() < _FEWEST_CYCLES * length:
        return None
    from statsmodels.tsa.seasonal import STL  # slow to import

    values = shares.interpolate().fill_null(strategy="forward").fill_null(strategy="backward").to_numpy()
    fixed = {"seasonal": 10 * values.size + 1, "seasonal_deg": 0, "seasonal_jump": values.size}
    first = STL(values, length, trend=2 * length + 1, robust=True, **fixed).fit()
    # A filled gap has no season, so the pattern is taken from the observed periods alone, about STL's trend.
    swings = pl.DataFrame({"season": np.arange(values.size) % length, "swing": shares - pl.Series(first.trend)})
    pattern = swings.select(pl.median("swing").over("season").fill_null(0)).to_series()
    return pattern - pattern[:length].mean()

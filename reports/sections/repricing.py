"""Whether prices are changing more often than they were."""

import math

import polars as pl

from ...warehouse.periods import Calendar, Frequency
from ...warehouse.seasons import seasonal_part
from ..blocks import bold, sentences
from ..wording import percent

_NOTABLE = 0.05  # of the earlier share
_OTHER_SAMPLE = 0.1  # a change in the count of pairs
_CLEAR = 2  # standard errors


def pace(shares: pl.Series, frequency: Frequency, pairs: pl.Series | None = None) -> str | None:
    """The last quarter against the year before it, in `shares` of consecutive periods, of which the last is known.

    Without enough years to find the seasons, it is against the same quarter a year before. With under a year and a
    quarter it is None. The counts of `pairs` show whether the sample is the same.
    """
    year = Calendar(frequency).year
    recent = max(year // 4, 1)
    if frequency == "year" or shares.len() < year + recent:
        return None
    season = seasonal_part(shares, frequency)
    adjusted = shares if season is None else shares - season
    now, year_before = adjusted.tail(recent).drop_nulls(), adjusted[-year - recent : -recent].drop_nulls()
    before = adjusted[-year - recent : -year].drop_nulls() if season is None else year_before
    if now.is_empty() or before.is_empty() or year_before.len() < 3:
        return None
    latest, earlier = (float(each.to_numpy().mean()) for each in (now, before))
    # Differences between neighbours measure the noise, which a trend or one event would otherwise swell.
    noise = 1.05 * float(year_before.diff().abs().drop_nulls().quantile(0.5, "linear") or 0)
    clear = abs(latest - earlier) > max(
        _CLEAR * noise * math.sqrt(1 / now.len() + 1 / before.len()), _NOTABLE * earlier
    )
    verdict = bold("speeding up" if latest > earlier else "slowing") if clear else "steady"
    span = "the last three months" if year >= 12 else f"the last {frequency}"
    then = "the same months of last year" if season is None else "the year before, adjusted for seasons"
    found = f"{percent(latest)} a {frequency} in {span}, against {percent(earlier)} in {then}."
    earlier_span = slice(-year - recent, -year if season is None else -recent)
    doubt = _other_sample(pairs.tail(recent), pairs[earlier_span]) if clear and pairs is not None else None
    return sentences("Repricing is " + verdict + f": {found}", doubt)


def _other_sample(now: pl.Series, before: pl.Series) -> str | None:
    ratio = now.drop_nulls().to_numpy().mean() / before.drop_nulls().to_numpy().mean()
    if abs(ratio - 1) < _OTHER_SAMPLE:
        return None
    side = "more" if ratio > 1 else "fewer"
    return f"But there are {percent(abs(ratio - 1), 0)} {side} prices, so a new mix of items may explain it."

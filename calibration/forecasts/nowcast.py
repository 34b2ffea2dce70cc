"""Inflation in periods for which the quotes are in, and the price index is not yet."""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Mask
from ...models.inflation.history import History
from ..moments.uncertainty import Z90

_YEARS = 5  # of overlap, from which the quotes' worth is learnt
_PRIOR_DEVIATION = 0.3  # of their weight, about 1
_SAMPLING_NOISE = 3.0  # deviations, beyond which a move is no accident of the sample
_NO_EFFECT = 0.75  # a deviation, as a share of a move, with which a 90% band holds none of it
_FEWEST = 6


class Nowcast(NamedTuple):
    """By period ahead, and NaN where there are no quotes: `inflation`, and the `deviation` of its error."""

    inflation: Floats
    deviation: Floats

    @property
    def known(self) -> Mask:
        return np.isfinite(self.inflation)

    def merged(self, path: Floats, each: Floats, summed: Floats) -> tuple[Floats, Floats, Floats]:
        """A forecast's `path`, and how far its bands reach on either side, with these periods in place of its own."""
        if not self.known.any():
            return path, each, summed
        own = np.where(self.known[:, None], Z90 * self.deviation[:, None], each)
        alone, saved = (own**2).cumsum(axis=0), (each**2 - own**2).cumsum(axis=0)
        squares = np.where(self.known.cumprod()[:, None], alone, np.maximum(summed**2 - saved, alone))
        return np.where(self.known, self.inflation, path), own, np.sqrt(squares)


def nowcast(history: History, quoted: Floats, expected: Floats, at: int) -> Nowcast:
    """From period `at` on. `quoted` is the quotes' inflation and `expected` the forecast, where there was one.

    The forecast moves towards the quotes as far as that would have lessened its past errors.
    """
    both = history.seen[np.isfinite(quoted[history.seen])][-_YEARS * history.year :]
    news = quoted[at:] - expected[at:]
    if both.size < _FEWEST:
        return Nowcast(quoted[at:], np.hypot(history.inflation[history.seen].std(), _PRIOR_DEVIATION * news))
    official, gap, past = history.inflation[both], np.mean(quoted[both] - history.inflation[both]), expected[both]
    if np.isfinite(past).sum() < 2 * _FEWEST:
        past = np.where(np.isnan(past), official.mean(), past)
    errors, signals = ((each - past)[np.isfinite(past)] for each in (official, quoted[both] - gap))
    left = errors - signals * (signals @ errors) / (signals @ signals + 1e-300)
    prior = left.var() / _PRIOR_DEVIATION**2 + 1e-300
    weight = np.clip((signals @ errors + prior) / (signals @ signals + prior), 0, 1)
    usual = np.clip(news - gap, *_SAMPLING_NOISE * signals.std() * np.array([-1, 1]))
    shared, correlation = _over_years(quoted[both], official, history.year)
    large = max(weight, shared) * (news - gap - usual)
    # Where only a trend ties the two together, the band reaches back to no effect at all.
    doubtful = large * max(_PRIOR_DEVIATION, (1 - correlation**2) * _NO_EFFECT)
    deviation = np.hypot(np.sqrt(np.mean((errors - weight * signals) ** 2)), doubtful)
    return Nowcast(expected[at:] + weight * usual + large, deviation)


def _over_years(quoted: Floats, official: Floats, year: int) -> tuple[float, float]:
    """How much of the quotes' yearly moves the index has had, and their correlation. Noise cancels in a year."""
    ours, theirs = (np.convolve(each, np.ones(min(year, each.size)), "valid") for each in (quoted, official))
    together = np.mean((ours - ours.mean()) * (theirs - theirs.mean())) / (ours.std() * theirs.std() + 1e-300)
    return float(np.clip(ours @ theirs / (ours @ ours + 1e-300), 0, 1)), max(float(together), 0)

"""Closed forms for the steady state of a price gap that follows dg = -inflation dt + volatility dW."""

import math

import numpy as np
from scipy.special import exprel

from ..arrays import Floats
from .bands import Bands


def reset_rates(bands: Bands, inflation: float, volatility: float) -> tuple[float, float]:
    """Rises and cuts a year: the flows of probability out through the lower and the upper band."""
    if inflation < 0:
        return reset_rates(_mirrored(bands), -inflation, volatility)[::-1]
    decay = 2 * inflation / volatility**2
    flow = volatility**2 / 2 * _peak(bands, decay)
    rises = flow / (bands.size_up * exprel(-decay * bands.size_up))
    cuts = flow / (bands.size_down * exprel(-decay * bands.size_down)) * math.exp(-decay * bands.size_down)
    return float(rises), float(cuts)


def density(gaps: Floats, bands: Bands, inflation: float, volatility: float) -> Floats:
    """The solution of  0 = pi f' + (sigma^2 / 2) f''  that peaks at the reset point and is zero at the bands."""
    if inflation < 0:
        return density(-gaps, _mirrored(bands), -inflation, volatility)
    decay = 2 * inflation / volatility**2
    inside = np.clip(gaps, bands.lower, bands.upper)
    below = _ramp(inside - bands.lower, bands.size_up, decay)
    above = np.exp(-decay * np.abs(inside - bands.reset)) * _ramp(bands.upper - inside, bands.size_down, decay)
    return _peak(bands, decay) * np.where(inside <= bands.reset, below, above)


def _ramp(distance: Floats, length: float, decay: float) -> Floats:
    """(1 - exp(-decay * distance)) / (1 - exp(-decay * length)), a straight line when decay is zero."""
    return distance * exprel(-decay * distance) / (length * exprel(-decay * length))


def _peak(bands: Bands, decay: float) -> float:
    below = bands.size_up * _mean_ramp(decay * bands.size_up)
    above = bands.size_down * (1 - _mean_ramp(decay * bands.size_down))
    return 1 / (below + above)


def _mean_ramp(x: float) -> float:
    if x < 0.05:
        return 1 / 2 + x / 12 - x**3 / 720 + x**5 / 30240
    return -1 / math.expm1(-x) - 1 / x


def _mirrored(bands: Bands) -> Bands:
    return Bands(-bands.upper, -bands.reset, -bands.lower)

"""Firm-by-firm simulation of an sS rule. It shares no numerics with the deterministic solver that it checks."""

import math

import numpy as np

from ..arrays import Floats
from .bands import Bands
from .results import Panel


def simulate_firms(
    gaps: Floats, bands: Bands, volatility: float, cost_growth: Floats, period: float, rng: np.random.Generator
) -> Panel:
    """Follow firms from `gaps` along a cost path, and record them once a period."""
    all_prices, all_gaps = [np.zeros_like(gaps)], [gaps]
    for growth, draws in zip(cost_growth, rng.spawn(len(cost_growth)), strict=True):
        prices = all_prices[-1].copy()
        steps = _steps_needed(bands, volatility**2 * period, growth)
        for _ in range(steps):
            gaps, resets = _step(gaps, bands, growth / steps, volatility**2 * period / steps, draws)
            prices += resets
        all_prices.append(prices)
        all_gaps.append(gaps)
    return Panel(np.array(all_prices), np.array(all_gaps))


def _steps_needed(bands: Bands, variance: float, growth: float) -> int:
    """Steps so short that no firm goes from a band to the reset point and on to a band within one.

    Their number is rounded up to a power of 2, so that nearby parameters meet the same random numbers.
    """
    size = min(bands.size_up, bands.size_down)
    return 2 ** math.ceil(math.log2(max(variance * (5 / size) ** 2, 4 * abs(growth) / size, 1)))


def _step(
    gaps: Floats, bands: Bands, growth: float, variance: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    ends = gaps - growth + math.sqrt(variance) * rng.standard_normal(gaps.size)
    # A path can touch a band and come back within the step: a Brownian bridge does so with chance
    # exp(-2 a b / variance), a and b being the distances of its ends from the band.
    luck = variance / 2 * rng.standard_exponential(gaps.size)
    below, above = (gaps - bands.lower) * (ends - bands.lower), (bands.upper - gaps) * (bands.upper - ends)
    resets = np.where(below < above, bands.size_up, -bands.size_down) * (np.minimum(below, above) < luck)
    return ends + resets, resets

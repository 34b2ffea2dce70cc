"""Price changes as the data see them, while rules change: several resets between two readings are one change."""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from ..arrays import Complexes, Floats
from ..pricing import Moments
from . import kernels
from .firms import ForwardFirms, Rules

_COHORTS = 8
_NOISE = 1e-9  # smaller shares are rounding


def observed(firms: ForwardFirms, shares: Floats, extra: Floats, rules: Rules, spans: list[int]) -> list[Moments]:
    """The moments over each of the `spans` of steps in turn, from `shares`, while costs outgrow trend by `extra`."""
    shares, found = shares.copy(), []
    for start, end in zip(np.cumsum([0, *spans]), np.cumsum(spans), strict=False):
        own = rules.during(start, end)
        found.append(_moments(*_net_changes(firms, shares, extra[start:end], own)))
        firms.advance(shares, extra[start:end], own)
    return found


def _net_changes(firms: ForwardFirms, shares: Floats, extra: Floats, rules: Rules) -> tuple[Floats, Floats]:
    """Changes on an even grid around zero, and their shares.

    Firms are followed in cohorts by their last reset. That starts them afresh, so the transforms of their changes
    before and after it multiply. Where steps are many, neighbouring cohorts are pooled, which only blurs the link
    between the direction of one reset and the time of the next.
    """
    gaps, spacing = firms.problem.gaps, firms.spacing
    # Even those who land far beyond the bands are needed here, for the size of their change.
    pad = math.ceil((6 * firms.problem.deviations[-1] + np.abs(firms.trend + extra).max()) / spacing)
    wide = replace(firms, problem=firms.problem._replace(gaps=gaps[0] + spacing * np.arange(-pad, gaps.size + pad)))
    wander = abs((firms.trend + extra).sum()) + 6 * math.sqrt(extra.size) * firms.deviation
    size = fft.next_fast_len(2 * (gaps.size + pad + math.ceil(wander / spacing)), real=True)
    cohorts, changed = np.pad(shares, pad)[None], np.ones((1, size // 2 + 1), complex)
    pooled = math.ceil(extra.size / _COHORTS)
    for step, (growth, stay, reset) in enumerate(
        zip(extra, np.pad(rules.stays, [(0, 0), (pad, pad)]), rules.resets, strict=True)
    ):
        landed, fresh = wide.landed(cohorts, growth), np.zeros(gaps.size + 2 * pad)
        kernels.place(fresh, reset + pad, 1.0)
        staying = landed * stay
        leaving = (changed * fft.rfft(landed - staying, size).conj()).sum(axis=0)
        cohorts, changed = np.vstack([staying, fresh]), np.vstack([changed, leaving * fft.rfft(fresh, size)])
        if step % pooled:
            cohorts, changed = _last_two_pooled(cohorts, changed)
    moved = fft.irfft((cohorts[1:].sum(axis=1)[:, None] * changed[1:]).sum(axis=0), size)
    return spacing * (np.arange(size) - size // 2), fft.fftshift(moved)


def _last_two_pooled(cohorts: Floats, changed: Complexes) -> tuple[Floats, Complexes]:
    masses = np.abs(changed[-2:, 0]) + 1e-300
    cohorts[-2], changed[-2] = masses @ cohorts[-2:] / masses.sum(), changed[-2:].sum(axis=0)
    return cohorts[:-1], changed[:-1]


def _moments(changes: Floats, shares: Floats) -> Moments:
    zero, rising = changes.size // 2, np.where(changes > 0, 1.0, 0.0)
    rising[zero - 2 : zero + 4] += kernels.EDGE[0]
    up, down = shares * rising, shares * (1 - rising)
    frequencies = [float(min(side.sum(), 1)) if side.sum() > _NOISE else 0.0 for side in (up, down)]
    totals = zip((up @ changes, -down @ changes), frequencies, strict=True)
    return Moments(*frequencies, *(float(total / share) if share else math.nan for total, share in totals))

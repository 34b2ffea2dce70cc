"""Numerical inversion of Laplace transforms by Euler summation (Abate and Whitt 1995)."""

import math
from functools import cache

import numpy as np
from scipy.special import comb

from ..arrays import Complexes, Floats

_DAMPING = 24.0  # truncation error exp(-24) against rounding error exp(12) * 1e-16: about 1e-10 each
_AVERAGED_TERMS = 18


def inversion_rule(time: float, extra_terms: int = 0) -> tuple[Complexes, Floats]:
    """Points s and weights w such that f(time) = Re F(s) @ w.

    Each extra term resolves one more half-wave of f between 0 and `time`.
    """
    points, weights = _unit_rule(20 + extra_terms)
    return points / time, weights / time


@cache
def _unit_rule(terms: int) -> tuple[Complexes, Floats]:
    binomial = comb(_AVERAGED_TERMS, np.arange(1, _AVERAGED_TERMS + 1)) / 2**_AVERAGED_TERMS
    taper = np.concatenate([[0.5], np.ones(terms), np.cumsum(binomial[::-1])[::-1]])
    k = np.arange(taper.size)
    return (_DAMPING / 2 + 1j * math.pi * k).astype(np.complex128), math.exp(_DAMPING / 2) * (-1.0) ** k * taper

"""The Kalman filter's compiled loop. Observations are taken one at a time, so missing ones are simply skipped."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..compiled import kernel


@kernel()
def stationary_covariance(transition: Floats, noise: Floats) -> Floats:
    """By doubling. It is not finite if the transition has a unit root."""
    covariance, power = noise.copy(), transition.copy()
    for _ in range(30):
        covariance += power @ covariance @ power.T
        power = power @ power
        if np.abs(power).max() < 1e-10:
            return covariance
    return covariance * np.inf


@kernel()
def filter_states(
    transition: Floats, noise: Floats, start: Floats, observed: Ints, errors: Floats, data: Floats
) -> tuple[float, Floats, Floats]:
    """The log likelihood; and for the smoother, each observation's surprise over its variance, and its gain."""
    size = len(transition)
    mean, covariance, total = np.zeros(size), start.copy(), 0.0
    surprises, gains = np.zeros(data.shape), np.zeros((data.shape[0], data.shape[1], size))
    for t in range(data.shape[0]):
        for k in range(data.shape[1]):
            if math.isnan(data[t, k]):
                continue
            row = covariance[observed[k]].copy()
            variance, surprise = row[observed[k]] + errors[k], data[t, k] - mean[observed[k]]
            if not variance > 1e-12 * start[observed[k], observed[k]]:
                return -np.inf, surprises, gains
            total -= (math.log(2 * math.pi * variance) + surprise**2 / variance) / 2
            surprises[t, k] = surprise / variance
            for i in range(size):
                gains[t, k, i] = row[i] / variance
                mean[i] += gains[t, k, i] * surprise
                for j in range(size):
                    covariance[i, j] -= gains[t, k, i] * row[j]
        mean, covariance = transition @ mean, transition @ covariance @ transition.T + noise
    return total, surprises, gains

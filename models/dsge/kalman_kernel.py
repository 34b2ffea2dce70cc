"""The Kalman filter's compiled loop. Observations are taken one at a time, so missing ones are simply skipped."""

import math

import numpy as np
from numpy.typing import NDArray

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
    variances, gains = _gains(transition, noise, start, observed, errors, np.isnan(data))
    size, total, surprises = len(transition), 0.0, np.zeros(data.shape)
    mean, following, turned = np.zeros(size), np.zeros(size), transition.T.copy()
    for t in range(data.shape[0]):
        for k in range(data.shape[1]):
            if math.isnan(data[t, k]):
                continue
            if not variances[t, k] > 0:
                return -np.inf, surprises, gains
            surprise = data[t, k] - mean[observed[k]]
            total -= (math.log(2 * math.pi * variances[t, k]) + surprise**2 / variances[t, k]) / 2
            surprises[t, k] = surprise / variances[t, k]
            for i in range(size):
                mean[i] += gains[t, k, i] * surprise
        for i in range(size):
            following[i] = 0
        for j in range(size):
            for i in range(size):
                following[i] += turned[j, i] * mean[j]
        mean, following = following, mean
    return total, surprises, gains


@kernel()
def filter_to_end(
    transition: Floats, noise: Floats, start: Floats, observed: Ints, data: Floats
) -> tuple[Floats, Floats]:
    """The mean and covariance of the last period's state, given data that have a likelihood and no errors."""
    mean, gain, covariance = np.zeros(len(start)), np.zeros(len(start)), start.copy()
    half, turned = np.empty_like(start), transition.T.copy()
    for t in range(data.shape[0]):
        mean = np.dot(transition, mean)  # which leaves the stationary start as it is
        np.dot(np.dot(transition, covariance, half), turned, covariance)
        covariance += noise
        for k in range(data.shape[1]):
            if not math.isnan(data[t, k]):
                _learn(covariance, observed[k], covariance[observed[k], observed[k]], gain)
                surprise = data[t, k] - mean[observed[k]]
                for i in range(len(mean)):
                    mean[i] += gain[i] * surprise
    return mean, covariance


@kernel()
def _gains(
    transition: Floats, noise: Floats, start: Floats, observed: Ints, errors: Floats, missing: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """Each surprise's variance, and its gain. They stay 0 from an observation that is predicted exactly.

    Once the covariance repeats itself so do they, until other series are missing.
    """
    variances, gains = np.zeros(missing.shape), np.zeros((missing.shape[0], missing.shape[1], len(transition)))
    covariance, before, half = start.copy(), np.empty_like(start), np.empty_like(start)
    turned, settled = transition.T.copy(), False
    for t in range(missing.shape[0]):
        for k in range(missing.shape[1]):
            settled = settled and missing[t, k] == missing[t - 1, k]
        if settled:
            _repeat(variances, gains, t)
            continue
        _copy(covariance, before)
        for k in range(missing.shape[1]):
            if missing[t, k]:
                continue
            variance = covariance[observed[k], observed[k]] + errors[k]
            if not variance > 1e-12 * start[observed[k], observed[k]]:
                return variances, gains
            variances[t, k] = variance
            _learn(covariance, observed[k], variance, gains[t, k])
        np.dot(np.dot(transition, covariance, half), turned, covariance)
        for i in range(len(noise)):
            for j in range(len(noise)):
                covariance[i, j] += noise[i, j]
        settled = _same(covariance, before)
    return variances, gains


@kernel()
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        for j in range(len(source)):
            target[i, j] = source[i, j]


@kernel()
def _repeat(variances: Floats, gains: Floats, t: int) -> None:
    for k in range(gains.shape[1]):
        variances[t, k] = variances[t - 1, k]
        for i in range(gains.shape[2]):
            gains[t, k, i] = gains[t - 1, k, i]


@kernel()
def _learn(covariance: Floats, seen: int, variance: float, gain: Floats) -> None:
    """Fill `gain`, and take out of `covariance` what the observation of variable `seen` tells."""
    for i in range(len(gain)):
        gain[i] = covariance[seen, i] / variance
    for i in range(len(gain)):
        told = variance * gain[i]
        for j in range(len(gain)):
            covariance[i, j] -= told * gain[j]


@kernel()
def _same(one: Floats, other: Floats) -> bool:
    """Whether two covariance matrices differ by rounding error alone, whatever the units of each variable."""
    for i in range(len(one)):
        for j in range(len(one)):
            if (one[i, j] - other[i, j]) ** 2 > 1e-28 * abs(one[i, i] * one[j, j]):
                return False
    return True

"""Summaries of draws, which come as chains by draws. R-hat and effective size follow Vehtari and others (2021)."""

import math

import numpy as np
from scipy import fft, stats
from scipy.special import logsumexp

from ...models.arrays import Floats


def r_hat(draws: Floats) -> float:
    halves = _halves(draws)
    return max(_r_hat(_normalised(values)) for values in (halves, np.abs(halves - np.median(halves))))


def effective_size(draws: Floats) -> float:
    """In the bulk, with autocorrelations summed in pairs while those stay positive and fall (Geyer 1992)."""
    scores = _normalised(_halves(draws))
    length = scores.shape[1]
    spectrum = np.abs(fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)) ** 2
    covariances = fft.irfft(spectrum)[:, :length].mean(axis=0) / length
    within, pooled = _variances(scores)
    pairs = (1 - (within - covariances) / pooled)[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    return scores.size / max(2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1, 1 / math.log10(scores.size))


def hpd(draws: Floats, mass: float = 0.9) -> tuple[float, float]:
    """The shortest interval that holds `mass` of the draws."""
    ordered = np.sort(draws, axis=None)
    inside = int(mass * ordered.size)
    first = np.argmin(ordered[inside:] - ordered[: ordered.size - inside])
    return float(ordered[first]), float(ordered[first + inside])


def harmonic_mean(points: Floats, densities: Floats) -> float:
    """The log marginal likelihood, by Geweke's (1999) truncated normal, averaged over several truncations."""
    normal = stats.multivariate_normal(points.mean(axis=0), np.cov(points.T), allow_singular=True)
    weights = normal.logpdf(points)
    radii = stats.chi2.cdf(2 * (normal.logpdf(normal.mean) - weights), points.shape[1])
    means = [logsumexp((weights - densities)[radii < mass]) - math.log(mass * len(points)) for mass in (0.5, 0.7, 0.9)]
    return -float(np.mean(means))


def _halves(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.vstack([draws[:, :half], draws[:, -half:]])


def _normalised(draws: Floats) -> Floats:
    return stats.norm.ppf((stats.rankdata(draws).reshape(draws.shape) - 0.375) / (draws.size + 0.25))


def _variances(draws: Floats) -> tuple[float, float]:
    within = draws.var(axis=1, ddof=1).mean()
    return within, within * (1 - 1 / draws.shape[1]) + draws.mean(axis=1).var(ddof=1)


def _r_hat(draws: Floats) -> float:
    within, pooled = _variances(draws)
    return math.sqrt(pooled / within) if within else math.inf

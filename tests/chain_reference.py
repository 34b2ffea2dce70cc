"""The chain's Bellman step in plain NumPy, against which the compiled kernel is checked and timed."""

import numpy as np


def parabola(values, middle, position):
    """Along the last axis, through the three points around `middle`."""
    middle = np.clip(middle, 1, values.shape[-1] - 2)
    left, centre, right = (np.take_along_axis(values, middle + step, -1) for step in (-1, 0, 1))
    x = position - middle
    return left * x * (x - 1) / 2 + centre * (1 - x**2) + right * x * (x + 1) / 2


def top(values):
    middle = np.clip(values.argmax(axis=-1, keepdims=True), 1, values.shape[-1] - 2)
    left, centre, right = (np.take_along_axis(values, middle + step, -1) for step in (-1, 0, 1))
    x = np.clip((left - right) / (2 * (left + right - 2 * centre)), -1, 1)
    own, other = (parabola(values, middle + step, middle + x) for step in (0, np.where(x > 0, 1, -1)))
    return (1 - abs(x)) * own + abs(x) * other


def bellman_step(value, profit, scale, corners, weights, shifts, chances, transition, edges):
    following = np.einsum("sdc,sdcki->sdki", weights, value[corners])
    position = np.clip(np.arange(profit.size) - shifts[:, :, None, None], 0, profit.size - 1)
    shifted = parabola(following, (position + 0.5).astype(int), position)
    keeping = scale[:, None, None] * profit + transition @ np.einsum("d,sdki->ski", chances, shifted)
    loss, low, high = top(keeping) - keeping, edges[:-1, None], edges[1:, None]
    threshold = np.clip(loss, low, high)
    return -((threshold**2 - low**2) / 2 + (high - threshold) * loss) / (high - low), keeping

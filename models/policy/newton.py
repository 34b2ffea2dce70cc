"""Newton's method for paths, starting from the steady state's Jacobian and improving it as Broyden (1965) does."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..errors import ModelError

_MOST_TRIALS = 120


class ConvergenceError(ModelError):
    """No path was found that meets the equations."""


def solve_path(miss: Callable[[Floats], Floats], start: Floats, inverse: Floats, tolerance: float) -> Floats:
    """The path at which `miss` is nowhere larger than `tolerance`, which is also the last one tried.

    `inverse` is that of its Jacobian, roughly.
    """
    path, missed, inverse, damping = start, miss(start), inverse.copy(), 1.0
    for _ in range(_MOST_TRIALS):
        if np.abs(missed).max() <= tolerance:
            return path
        step = -damping * (inverse @ missed)
        tried = miss(path + step)
        if np.isfinite(tried).all():  # even a step that is refused teaches something of the slope
            implied = inverse @ (tried - missed)
            if abs(step @ implied) > 1e-3 * (step @ step):
                inverse += np.outer(step - implied, step @ inverse) / (step @ implied)
        if np.linalg.norm(tried) < 1.5 * np.linalg.norm(missed):
            path, missed, damping = path + step, tried, min(2 * damping, 1)
        else:
            damping /= 2
    raise ConvergenceError(
        f"No equilibrium was found: after {_MOST_TRIALS} trials, costs and prices still disagree by "
        f"{np.abs(missed).max():.2g}. Give a smaller or more gradual shock."
    )

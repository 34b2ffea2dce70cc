"""The posterior of the cost side, and the way to its mode: Fisher scoring, with every step checked."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from ...models.arrays import Floats
from ...models.inflation import kernels
from ...models.inflation.economy import InflationModel
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from . import priors
from .priors import Priors

_NUDGE = 1e-6  # of a prior's scale
_MOST_STEPS = 150


@dataclass(frozen=True, eq=False)
class Slopes:
    """The filter at `point`, and how it moves with each parameter (rows) in each observed period (columns).

    No column depends on later prices, so the first columns alone serve any earlier date.
    """

    point: Floats
    errors: Floats
    of_mean: Floats
    of_log_variance: Floats


@dataclass(frozen=True, eq=False)
class Move:
    """A scoring step, what it should gain in log density, and the curvature behind it."""

    point: Floats
    gain: float
    curvature: Floats


@dataclass(frozen=True, eq=False)
class Mode:
    point: Floats
    loss: float
    converged: bool


@dataclass(frozen=True, eq=False)
class Posterior:
    sectors: Sectors
    priors: Priors

    def economy(self, point: Floats) -> InflationModel:
        return InflationModel(self.sectors, self.priors.side(point))

    def loss(self, point: Floats, history: History) -> float:
        """Minus the log density."""
        steps = self.economy(point).follow(history)[0]
        variance, misses = steps.variance[history.seen], (history.inflation - steps.predicted)[history.seen]
        with np.errstate(all="ignore"):  # a trial point can explode, and then has no density
            data = np.log(variance).sum() / 2 + priors.student(misses**2 / variance, kernels.FREEDOM)
        total = data + self.priors.nearest_peak(point)[0]
        return float(total) if np.isfinite(total) else np.inf

    def slopes(self, point: Floats, history: History) -> Slopes:
        nudges = _NUDGE * np.where(point < self.priors.highest - 1e-5, self.priors.scales, -self.priors.scales)
        runs = [self.economy(each).follow(history)[0] for each in [point, *(point + np.diag(nudges))]]
        means, variances = (np.array([run[field][history.seen] for run in runs]) for field in (0, 1))
        deviation, by = np.sqrt(variances[0]), nudges[:, None]
        errors = (history.inflation[history.seen] - means[0]) / deviation
        return Slopes(point, errors, (means[1:] - means[0]) / by / deviation, np.log(variances[1:] / variances[0]) / by)

    def move(self, slopes: Slopes, count: int) -> Move:
        """The step that the first `count` observations ask for, within the bounds."""
        errors, mean, spread = slopes.errors[:count], slopes.of_mean[:, :count], slopes.of_log_variance[:, :count]
        scales, freedom, point = self.priors.scales, kernels.FREEDOM, slopes.point
        trust, away = (freedom + 1) / (freedom + errors**2), self.priors.nearest_peak(point)[1]
        belief = (priors.FREEDOM + 1) / (priors.FREEDOM + away**2)
        # All in units of the priors' scales, which keeps the system well conditioned.
        gradient = scales * (spread @ (1 - trust * errors**2) / 2 - mean @ (trust * errors)) + belief * away
        information = (mean * trust) @ mean.T + spread @ spread.T * (freedom / (freedom + 3) / 2)
        curvature = information * np.outer(scales, scales) + np.diag(belief)
        step = _within(
            curvature, gradient, (self.priors.lowest - point) / scales, (self.priors.highest - point) / scales
        )
        moved = np.clip(point + step * scales, self.priors.lowest, self.priors.highest)
        return Move(moved, float(-gradient @ step - step @ curvature @ step / 2), curvature / np.outer(scales, scales))

    def mode(self, start: Floats, history: History, tolerance: float) -> Mode:
        """It has converged when the next step would gain under `tolerance` in log density."""
        point, loss = start, self.loss(start, history)
        for _ in range(_MOST_STEPS):
            move = self.move(self.slopes(point, history), history.seen.size)
            if move.gain < tolerance:
                return Mode(point, loss, True)
            better = self._along(point, move.point - point, loss, history)
            if better is None:  # at a kink; that is as good as the mode if the step is within the sampling error
                return Mode(point, loss, move.gain < 0.5)
            point, loss = better
        return Mode(point, loss, False)

    def best_mode(self, starts: list[Floats], history: History, tolerance: float) -> Mode:
        """A large shock is either evidence or an outlier, and each reading has a mode of its own."""
        return min((self.mode(start, history, tolerance) for start in starts), key=lambda mode: mode.loss)

    def _along(self, point: Floats, step: Floats, loss: float, history: History) -> tuple[Floats, float] | None:
        """The best of some points along the step, or None if all are worse."""

        def tried(length: float) -> tuple[Floats, float]:
            there = np.clip(point + length * step, self.priors.lowest, self.priors.highest)
            return there, self.loss(there, history)

        if (whole := tried(1))[1] < loss:
            return min(whole, tried(2), key=lambda found: found[1])
        return next((found for found in map(tried, 0.4 ** np.arange(1, 9)) if found[1] < loss), None)


def _within(curvature: Floats, gradient: Floats, lowest: Floats, highest: Floats) -> Floats:
    """The minimum of a quadratic in a box."""
    step = -np.linalg.solve(curvature, gradient)
    if ((lowest <= step) & (step <= highest)).all():
        return step
    root = np.linalg.cholesky(curvature + 1e-13 * np.diag(np.diag(curvature)))
    return lsq_linear(root.T, -solve_triangular(root, gradient, lower=True), (lowest, highest), "bvls").x

"""The posterior of the cost side, and the way to its mode: Fisher scoring, with every step checked."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ...models.arrays import Floats, Mask
from ...models.inflation.economy import InflationModel
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from . import priors
from .priors import Priors
from .quadratic import Quadratic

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
class Mode:
    """A peak, its height as a `loss`, and its shape `near` there."""

    near: Quadratic
    loss: float
    converged: bool

    @property
    def point(self) -> Floats:
        return self.near.point


@dataclass(frozen=True, eq=False)
class Posterior:
    sectors: Sectors
    priors: Priors

    @cached_property
    def freedom(self) -> float:
        return self.priors.side(self.priors.centres).freedom

    def economy(self, point: Floats) -> InflationModel:
        return InflationModel(self.sectors, self.priors.side(point))

    def loss(self, point: Floats, history: History) -> float:
        """Minus the log density."""
        steps = self.economy(point).follow(history)[0]
        variance, misses = steps.variance[history.seen], (history.inflation - steps.predicted)[history.seen]
        with np.errstate(all="ignore"):  # a trial point can explode, and then has no density
            data = np.log(variance).sum() / 2 + priors.student(misses**2 / variance, self.freedom)
        total = data + priors.student(self.priors.distances(point) ** 2, self.priors.freedoms)
        return float(total) if np.isfinite(total) else np.inf

    def slopes(self, point: Floats, history: History) -> Slopes:
        nudges = _NUDGE * np.where(point < self.priors.bounds[1] - 1e-5, self.priors.scales, -self.priors.scales)
        runs = [self.economy(each).follow(history)[0] for each in [point, *(point + np.diag(nudges))]]
        means, variances = (np.array([run[field][history.seen] for run in runs]) for field in (0, 1))
        deviation, by = np.sqrt(variances[0]), nudges[:, None]
        errors = (history.inflation[history.seen] - means[0]) / deviation
        return Slopes(point, errors, (means[1:] - means[0]) / by / deviation, np.log(variances[1:] / variances[0]) / by)

    def near(self, slopes: Slopes, seen: int) -> Quadratic:
        """What the first `seen` observations make of it near the point of the `slopes`."""
        errors, mean, spread = slopes.errors[:seen], slopes.of_mean[:, :seen], slopes.of_log_variance[:, :seen]
        scales, freedom, point = self.priors.scales, self.freedom, slopes.point
        trust, away = (freedom + 1) / (freedom + errors**2), self.priors.distances(point)
        belief = (self.priors.freedoms + 1) / (self.priors.freedoms + away**2)
        # All in units of the priors' scales, which keeps the system well conditioned.
        gradient = scales * (spread @ (1 - trust * errors**2) / 2 - mean @ (trust * errors)) + belief * away
        information = (mean * trust) @ mean.T + spread @ spread.T * (freedom / (freedom + 3) / 2)
        curvature = information * np.outer(scales, scales) + np.diag(belief)
        return Quadratic(point, gradient, curvature, self.priors)

    def clarity(self, parameter: int, mode: Floats, history: History) -> float:
        """How many standard errors from 0 a parameter would be, in a usual economy with the `mode`'s noise."""
        usual = np.where(self.priors.atoms.any(axis=0), self.priors.centres, mode)
        return float(usual[parameter] * np.linalg.norm(self.slopes(usual, history).of_mean[parameter]))

    def mode(self, start: Floats, history: History, tolerance: float, held: Mask | None = None) -> Mode:
        """It has converged when the next step would gain under `tolerance` in log density. Those `held` stay."""
        point, loss = start, self.loss(start, history)
        for steps in count():
            near = self.near(self.slopes(point, history), history.seen.size)
            move = near.move(held)
            if move.gain < tolerance or steps == _MOST_STEPS:
                break
            better = self._along(point, move.point - point, loss, history)
            if better is None:  # at a kink; that is as good as the mode if the step is within the sampling error
                return Mode(near, loss, move.gain < 0.5)
            point, loss = better
        return Mode(near, loss, move.gain < tolerance)

    def best_mode(self, starts: list[Floats], history: History, tolerance: float) -> Mode:
        """The one with the most probability. A large shock is either evidence or an outlier, and each has its mode."""
        modes = (self.mode(start, history, tolerance) for start in starts)
        return min(modes, key=lambda mode: mode.loss - mode.near.log_volume())

    def _along(self, point: Floats, step: Floats, loss: float, history: History) -> tuple[Floats, float] | None:
        """The best of some points along the step, or None if all are worse."""

        def tried(length: float) -> tuple[Floats, float]:
            there = np.clip(point + length * step, *self.priors.bounds)
            return there, self.loss(there, history)

        if (whole := tried(1))[1] < loss:
            return min(whole, tried(2), key=lambda found: found[1])
        return next((found for found in map(tried, 0.4 ** np.arange(1, 9)) if found[1] < loss), None)

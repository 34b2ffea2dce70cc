"""The distance from a model's moments to the data's, and the search for its minimum."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from ...models import ModelError
from ...models.arrays import Floats
from ...models.pricing.base import Parametric
from ...models.pricing.hazard_rule import fitting
from .target import MAIN, Target

_STEP = 1e-4
_FAILED = 1e3  # the residual at parameters where the model cannot be solved
_CORE_SLACK, _SHAPE_SLACK = 0.01, 0.10
_WITHIN_ITEMS_SLACK = 0.25  # that kurtosis takes an item's changes to be independent, which sales are not
_FREQUENCIES = ("freq_up", "freq_down", "frequency")
_FLAT = 0.5
_WORTH_GAINING = 1.0
_MOST_EVALUATIONS = 40
UNCONVERGED = "The search ran out of steps before it converged, so a better fit may exist."


def scales(target: Target, names: Sequence[str]) -> Floats:
    """What counts as a unit of error in each moment: its standard error, and a share of its value.

    No model is exactly true. Without that share, a large sample would let one moment overrule the others.
    """
    total = max(sum(value for name, value in target.values.items() if name in _FREQUENCIES), 1e-3)

    def slack(name: str) -> float:
        value = target.values[name]
        if name.endswith("_spread"):  # it is in logs already
            return _SHAPE_SLACK
        if name == "kurtosis" and "standard_below_0" in target.details:
            return _WITHIN_ITEMS_SLACK * value
        # A rare direction is scaled as a multinomial share would be, so that it cannot dominate.
        size = math.sqrt(max(value, total / 100) * total) if name.startswith(("freq", "hazard")) else value
        return size * (_CORE_SLACK if name in MAIN else _SHAPE_SLACK)

    return np.hypot([slack(name) for name in names], sampling_errors(target, names))


def sampling_errors(target: Target, names: Sequence[str]) -> Floats:
    """Without the part that time adds, so that estimates do not depend on how it is clustered; 0 where unknown."""
    if target.cluster_draws is not None:
        target = replace(target, draws=target.cluster_draws)
    return np.nan_to_num([target.std_error(name) for name in names])


class Coordinates:
    """Parameters as the search sees them: shares as log odds, and others that must be positive as logs."""

    def __init__(self, template: Parametric, free: Sequence[str]) -> None:
        self.template, self.free = template, list(free)
        self.positive = np.array([template.fitted[name][0] > 0 for name in free], dtype=bool)
        self.share = np.array([name.endswith("_share") for name in free], dtype=bool)
        self.lower, self.upper = (self._encode([template.fitted[name][side] for name in free]) for side in (0, 1))

    def of(self, model: Parametric) -> Floats:
        return self._encode([np.clip(getattr(model, name), *model.fitted[name]) for name in self.free])

    def values(self, point: Floats) -> Floats:
        return np.where(self.positive, np.exp(point) / (1 + self.share * np.exp(point)), point)

    def slopes(self, point: Floats) -> Floats:
        """The derivative of each parameter in its coordinate."""
        values = self.values(point)
        return np.where(self.positive, values * (1 - self.share * values), 1)

    def model_at(self, point: Floats) -> Parametric:
        return replace(self.template, **dict(zip(self.free, map(float, self.values(point)), strict=True)))

    def _encode(self, values: Sequence[float]) -> Floats:
        triples = zip(values, self.positive, self.share, strict=True)
        return np.array([math.log(v / (1 - v) if share else v) if positive else v for v, positive, share in triples])


class Search(ABC):
    """A sum of `size` squared errors over the coordinates, and the way to its minimum."""

    def __init__(self, coordinates: Coordinates, size: int) -> None:
        self.coordinates, self.size = coordinates, size
        self.known: dict[bytes, Floats] = {}
        self.converged = True  # of the last search

    @abstractmethod
    def errors(self, model: Any) -> Floats:
        """In units of what counts as an error."""

    def residuals(self, point: Floats) -> Floats:
        if point.tobytes() not in self.known:
            try:
                with fitting():
                    self.known[point.tobytes()] = self.errors(self.coordinates.model_at(point))
            except ModelError:
                self.known[point.tobytes()] = np.full(self.size, _FAILED)
        return self.known[point.tobytes()]

    def __call__(self, point: Floats) -> float:
        return float(np.sum(self.residuals(point) ** 2))

    def solved(self, point: Floats) -> Any:
        """The model there, or its own error if it cannot be solved."""
        model = self.coordinates.model_at(point)
        if self.residuals(point)[0] == _FAILED:
            with fitting():
                self.errors(model)
        return model

    def slope(self, point: Floats, move: Floats) -> Floats:
        """Along one coordinate, or back along it if the model cannot be solved ahead."""
        sign = -1 if self.residuals(point + move)[0] == _FAILED else 1
        return sign * (self.residuals(point + sign * move) - self.residuals(point)) / move.sum()

    def jacobian(self, point: Floats) -> Floats:
        # Stepping away from zero keeps clear of the jump in the sS moments at zero inflation.
        return np.column_stack([self.slope(point, move) for move in np.diag(np.where(point < 0, -_STEP, _STEP))])

    def minimum(self, starts: Sequence[Parametric]) -> Floats:
        """A few steps from each start, and then to the end from the best."""
        points = [self.coordinates.of(start) for start in starts]
        if not self.coordinates.free:
            return points[0]
        return self.search(min((self.search(point, 8) for point in points), key=self), _MOST_EVALUATIONS)

    def search(self, start: Floats, evaluations: int, tolerance: float = 1e-5) -> Floats:
        bounds, units = (self.coordinates.lower, self.coordinates.upper), np.where(self.coordinates.positive, 1, 0.1)
        # Searching in moves from the start gives the first trust region a radius of 1, wherever the start is.
        found = least_squares(
            lambda move: self.residuals(start + move),
            np.zeros_like(start),
            lambda move: self.jacobian(start + move),
            (bounds[0] - start - 1e-9, bounds[1] - start + 1e-9),
            x_scale=units,
            ftol=tolerance,
            xtol=1e-8,
            gtol=1e-6,
            max_nfev=evaluations,
        )
        # Steps can run out while creeping along a flat valley; that is converged if no step could gain much.
        self.converged = found.status > 0 or self._attainable(start + found.x) < _WORTH_GAINING
        return start + found.x

    def _attainable(self, point: Floats) -> float:
        """What the sum of squares could still fall by within one unit of `point`, if the errors were linear."""
        room = np.maximum(self.coordinates.lower - point, -1) - 1e-9, np.minimum(self.coordinates.upper - point, 1)
        return self(point) - 2 * lsq_linear(self.jacobian(point), -self.residuals(point), room).cost

    def loose(self, point: Floats) -> list[str]:
        """Parameters at the edge of their range, or that can move by a factor of e with hardly any effect."""
        free = np.array(self.coordinates.free)
        loose = np.minimum(point - self.coordinates.lower, self.coordinates.upper - point) < 1e-2
        while not loose.all():
            _, strengths, directions = np.linalg.svd(self.jacobian(point)[:, ~loose])
            if strengths[-1] >= _FLAT:
                break
            loose[np.flatnonzero(~loose)[np.abs(directions[-1]).argmax()]] = True
        return free[loose].tolist()


class Distance(Search):
    """From the data, in the moments `names`."""

    def __init__(self, coordinates: Coordinates, target: Target, names: Sequence[str]) -> None:
        super().__init__(coordinates, len(names))
        self.target, self.names = target, list(names)
        self.data, self.scale = np.array([target.values[name] for name in names]), scales(target, names)
        self.ages = target.ages if any(name.startswith("hazard") for name in names) else 0

    def errors(self, model: Any) -> Floats:
        found = model.statistics(self.target.period, self.ages)
        return (np.nan_to_num([found.get(name, 0) for name in self.names]) - self.data) / self.scale

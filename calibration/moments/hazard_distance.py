"""The distance of the generalised hazard model from the whole distribution of changes, and from each type's moments."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.arrays import Floats
from ...models.pricing import GeneralisedHazardModel
from ...models.pricing.base import Parametric
from . import details
from .distance import Coordinates, Distance, sampling_errors, scales
from .target import CORE, Target

_SHARE_SLACK, _TYPE_SLACK = 0.015, 0.03
#: The standard deviation, in logs, by which a parameter may stray from its start at the price of one unit of error.
#: Many hazards give nearly the same changes, and this picks the plainest. It is wide enough to yield to any evidence.
_LEEWAY = 1.5
_ROUGH, _FINE, _MOST_EVALUATIONS = 0.04, 0.003, 25


class HazardDistance(Distance):
    """The errors end with one for each parameter that leans to its value in the `usual` model."""

    def __init__(self, coordinates: Coordinates, target: Target, names: Sequence[str], usual: Parametric) -> None:
        super().__init__(coordinates, target, names)
        more = [name for name in target.details if not name.startswith("weight")]
        # The model can meet the frequencies and sizes, so they are not traded against the rest by their errors.
        bare = scales(replace(target, draws={}, cluster_draws=None), names)
        main = np.where(np.isin(names, CORE), bare / 2, self.scale)
        self.names += more
        self.data = np.append(self.data, [target.details[name] for name in more])
        self.scale = np.append(main, np.hypot([_slack(target, n) for n in more], sampling_errors(target, more)))
        self.centre, self.mean_size = coordinates.of(usual), target.size if more else 1.0
        self.size = len(self.names) + int(coordinates.positive.sum())

    def minimum(self, starts: Sequence[Parametric]) -> Floats:
        """As for other models, but it stops sooner: with so many errors, the last digits of their sum are noise."""
        points = [self.coordinates.of(start) for start in starts]
        if not self.coordinates.free:
            return points[0]
        if len(points) == 1:  # it is a fit already, which the types only refine
            return self.search(points[0], _MOST_EVALUATIONS, _ROUGH)
        best = min((self.search(point, 5, _ROUGH) for point in points), key=self)
        return self.search(best, _MOST_EVALUATIONS, _FINE)

    def errors(self, model: Any) -> Floats:
        found = model.statistics(self.target.period, self.ages)
        found |= details.of_model(model._distribution(self.target.period), self.mean_size)
        strayed = (self.coordinates.of(model) - self.centre)[self.coordinates.positive] / _LEEWAY
        return np.append((np.nan_to_num([found[name] for name in self.names]) - self.data) / self.scale, strayed)


def _slack(target: Target, name: str) -> float:
    kind, number = name.rsplit("_", 1)
    if kind == "below" and "standard_below_0" in target.details:
        return 2 * _SHARE_SLACK  # a few types hold only some of the spread of scales
    if kind.endswith("below"):
        return _SHARE_SLACK
    return _TYPE_SLACK * target.details[f"frequency_{number}" if kind == "frequency" else f"size_{number}"]


def one_type(target: Target) -> Target:
    """As if all items were alike: with the distribution of standardised changes, and no types."""
    name = "standard_below" if "standard_below_0" in target.details else "below"
    own = {each: each.removeprefix("standard_") for each in target.details if each.startswith(name)}
    kept = {each: each for each in target.values if not each.endswith("_spread")}

    def renamed(draws: Mapping[str, Floats]) -> dict[str, Floats]:
        return {new: draws[old] for old, new in (kept | own).items()} if draws else {}

    return replace(
        target,
        values={each: target.values[each] for each in kept},
        details={new: target.details[old] for old, new in own.items()},
        draws=renamed(target.draws),
        cluster_draws=target.cluster_draws and renamed(target.cluster_draws),
    )


def with_types(model: GeneralisedHazardModel, target: Target) -> GeneralisedHazardModel:
    """The one type of `model` split into those of the data, each at about its size, frequency and trend."""
    numbers = [name.removeprefix("weight_") for name in target.details if name.startswith("weight")]
    if not numbers:
        return model
    frequency, size, mean = (
        np.array([target.details[f"{k}_{n}"] for n in numbers]) for k in ("frequency", "size", "mean")
    )
    whole = target.moments.frequency
    paces = np.log(np.maximum(1 - frequency, 1e-2)) / math.log(max(1 - whole, 1e-2))
    scales = size / target.size * np.sqrt(frequency / whole / paces)
    own = {"scale": scales / scales[0], "pace": paces / paces[0]}
    own["trend"] = frequency * mean / target.period - model.inflation
    own["weight"] = np.array([target.details[f"weight_{n}"] for n in numbers])
    others = {f"{name}_{n}": float(values[at]) for name, values in own.items() for at, n in enumerate(numbers) if at}
    return model.from_parameters(model._type(float(scales[0]), float(paces[0]), 0.0).parameters() | others)

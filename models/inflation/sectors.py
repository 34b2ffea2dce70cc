"""The sectors of an economy, which differ in how sticky their prices are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats, Ints
from ..errors import ModelError
from ..pricing import PricingModel
from ..pricing.hazard_rule import fitting
from ..pricing.mixture import types_of
from .firms import ReducedFirms, firms_of

_SLOW = 0.2  # the slow sector's frequency over the whole economy's
_GROUPS = 3
_FARTHEST = math.log(30)  # how much faster or slower than the calibrated model a sector can be


class Tables(NamedTuple):
    """Each sector's `ReducedFirms`, padded to one shape for the kernels. `counts` says how many rates are real."""

    growths: Floats
    counts: Ints
    steps: Floats


@dataclass(frozen=True)
class Sectors:
    """With no `models`, prices are flexible.

    Attributes:
        models: one for each sector.
        weights: their shares of the price index.
        period: years between two readings of it.
        blended: whether the first model stands for the whole economy, and the data are to say how much of the
            economy is better described by the others.
        parents: for each, which of the calibrated models it is a type of. With one such model it may be empty.
    """

    models: tuple[PricingModel, ...]
    weights: tuple[float, ...]
    period: float
    blended: bool = False
    parents: tuple[int, ...] = ()

    @classmethod
    def of(cls, models: Sequence[PricingModel], weights: Sequence[float], period: float) -> Self:
        """With a sector for each type of firm in the `models`."""
        types, shares, parents = types_of(models, weights)
        stepped = tuple(_deciding_every(firms, period) for firms in types)
        return cls(stepped, tuple(shares.tolist()), period, parents=tuple(parents.tolist()))

    @classmethod
    def flexible(cls, period: float) -> Self:
        return cls((), (1.0,), period)

    @classmethod
    def around(cls, model: PricingModel, period: float, categories: Sequence[tuple[float, float]] = ()) -> Self:
        """Faster and slower forms of one model, which on average change prices as often as it does.

        `categories` has the frequency and the weight of each. Without two or more, there is a fast and a slow half.
        A model that has several types of its own keeps those.
        """
        whole = cls.of([model], [1], period)
        if len(whole.models) > 1:
            return whole
        model = whole.models[0]
        frequency = model.moments(period).frequency
        try:
            if len(categories) > 1:
                ratios, weights = _grouped(categories)
                forms = [_at_frequency(model, frequency * ratio, period) for ratio in ratios]
                return replace(cls.of(forms, weights, period), parents=())
            apart = min((1 - _SLOW) * frequency, 0.9 * (1 - frequency))
            halves = [_at_frequency(model, frequency + side * apart, period) for side in (1, -1)]
            return cls((model, *halves), (0.0, 0.5, 0.5), period, blended=True)
        except ModelError:  # a slower form of a very sticky model cannot be solved
            return whole

    def of_parents(self, values: Floats | float) -> Floats:
        """For each sector, the one of the `values` that is for its calibrated model. One value serves all."""
        return np.asarray(values)[list(self.parents)] if np.size(values) > 1 else np.full(len(self.weights), values)

    def by_parent(self, shares: Floats) -> Floats:
        """A column for each calibrated model, with the weight within it of each sector that has these `shares`."""
        parents = np.array(self.parents or [0] * shares.size)
        own = np.eye(parents.max() + 1)[parents] * np.maximum(shares, 1e-300)[:, None]
        return own / own.sum(axis=0)

    def shares(self, blend: float) -> Floats:
        """The weights, if `blend` of the economy is in the fast and slow sectors."""
        if not self.blended:
            return np.array(self.weights)
        return np.array([1 - blend, *(blend * weight for weight in self.weights[1:])])

    @cached_property
    def speeds(self) -> Floats:
        return np.array([firms.speed for firms in self._firms])

    @cached_property
    def ranks(self) -> Floats:
        """From about -1 for the slowest to about 1 for the fastest, and 0 on average."""
        if self.blended:
            return np.array([0.0, 1.0, -1.0])
        centred = self.speeds - self.speeds @ self.weights
        return centred / max(np.abs(centred).max(), 0.1)

    @cached_property
    def trend(self) -> float:
        """The growth of costs in a period that firms are used to, over the whole economy."""
        return float(self._own_trends @ self.weights)

    @cached_property
    def trends(self) -> Floats:
        """Each sector's cost growth in a period, against the economy's."""
        return self._own_trends - self.trend

    @property
    def _own_trends(self) -> Floats:
        return np.array([model.inflation for model in self.models] or [0.0]) * self.period

    @cached_property
    def tables(self) -> Tables:
        counts = np.array([firms.growths.size for firms in self._firms])
        size = max(firms.steps.shape[1] for firms in self._firms)
        growths, steps = np.zeros((counts.size, counts.max())), np.zeros((counts.size, counts.max(), size, size + 1))
        for sector, firms in enumerate(self._firms):
            count, places = firms.growths.size, [*range(firms.steps.shape[1] - 1), size - 1]
            growths[sector, :count] = firms.growths
            steps[sector][np.ix_(range(count), places, [*places, size])] = firms.steps
        return Tables(growths, counts, steps)

    @cached_property
    def _firms(self) -> list[ReducedFirms]:
        return [firms_of(model, self.period) for model in self.models] or [ReducedFirms.flexible()]


def _grouped(categories: Sequence[tuple[float, float]]) -> tuple[list[float], list[float]]:
    """The categories in a few groups of like frequency: each one's frequency over the mean, and its weight."""
    frequencies, weights = np.array(sorted(categories)).T
    middles = (np.cumsum(weights) - weights / 2) / weights.sum()
    groups = np.arange(weights.size) if weights.size <= _GROUPS else (middles * _GROUPS).astype(int)
    totals, changing = np.bincount(groups, weights), np.bincount(groups, weights * frequencies)
    ratios = changing[totals > 0] / totals[totals > 0] / np.average(frequencies, weights=weights)
    return ratios.tolist(), totals[totals > 0].tolist()


def _deciding_every(model: PricingModel, period: float) -> PricingModel:
    """More decisions are more chances to reset. So if `period` is under the model's step, its pace is fitted again."""
    step = model.parameters().get("step", 0)
    if step < period * (1 + 1e-6):
        return model
    stepped, frequency = model._in_steps(period), model.moments(step).frequency
    try:
        if math.isclose(stepped.moments(step).frequency, frequency, rel_tol=2e-3):
            return stepped
        return _at_frequency(stepped, frequency, step)
    except ModelError:
        raise ModelError(
            f"Model {model.name} is too sticky to solve in periods as short as those of the costs. Set a longer "
            "[costs] frequency, or take another model."
        ) from None


@lru_cache(maxsize=128)
def _at_frequency(model: PricingModel, frequency: float, period: float) -> PricingModel:
    """As near to `frequency` as a faster or slower form of the model comes."""

    def excess(log_factor: float) -> float:
        with fitting():
            return model._faster(math.exp(log_factor)).moments(period).frequency - frequency

    near, at_start, stride = 0.0, excess(0.0), 0.25  # a far slower form may be too wide to solve
    while abs(near) < _FARTHEST:
        far, stride = near - math.copysign(stride, at_start), min(2 * stride, 1)
        if excess(far) * at_start <= 0:
            near = brentq(excess, near, far, xtol=1e-3)
            break
        near = far
    found = model._faster(math.exp(near))
    found._transitions(period)  # raises now if its cross-section cannot be followed
    return found

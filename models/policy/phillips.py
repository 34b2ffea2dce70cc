"""The generalised Phillips curve, and the Calvo curve nearest to it (Auclert, Rigato, Rognlie and Straub 2024).

inflation = K real marginal cost,    and under Calvo    K[t, s] = slope * beta ** (s - t) for s >= t.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import minimize_scalar

from ..arrays import Floats
from ..pricing import Mixture, PricingModel
from ..pricing.base import MONTH
from .firms import ForwardFirms, Pricing, memory, sectors_of
from .jacobian import Jacobian

QUARTER = 0.25
_YEARS = 15  # over which the two curves are compared


@dataclass(frozen=True, eq=False)
class Curve:
    """The Phillips curve of a model or a mixture. Its matrices have a row and a column for each `period`, in years."""

    models: list[PricingModel]
    weights: Floats
    period: float
    parts: list[Jacobian]

    @classmethod
    def of(cls, pricing: Pricing) -> Self:
        models, weights = sectors_of(pricing)
        period = max(MONTH, min(model.parameters().get("step", 0) for model in models))
        # What lies beyond the last period must have died away before it reaches those that are compared.
        beyond = np.clip(max(memory(model, 1e-3) for model in models), 3, 35)
        periods = round((_YEARS + beyond) / period)
        return cls(models, weights, period, [Jacobian.of(ForwardFirms.of(model, period), periods) for model in models])

    def with_types(self, changed: Mapping[int, PricingModel]) -> Self:
        """With models that are nearly those of these numbers in their place, solved in the same steps."""
        models, parts = list(self.models), list(self.parts)
        for number, model in changed.items():
            if model != models[number]:
                firms = ForwardFirms.of(model, self.period, models[number]._decisions(self.period))
                models[number], parts[number] = model, Jacobian.of(firms, len(parts[number].gaps) - 1)
        return replace(self, models=models, parts=parts)

    @cached_property
    def _whole(self) -> Jacobian:
        return Jacobian.mixed(self.parts, self.weights)

    @property
    def _shown(self) -> int:
        return round(_YEARS / self.period)

    @property
    def passthrough(self) -> Floats:
        """The response of log prices in period t to log nominal costs in period s."""
        return self.passthrough_with(0)

    def passthrough_with(self, complementarity: float) -> Floats:
        """The same, where desired prices put that weight on the price level."""
        own = self._whole.passthrough
        if complementarity:
            own = np.linalg.solve(np.eye(len(own)) - complementarity * own, (1 - complementarity) * own)
        return own[: self._shown, : self._shown]

    @property
    def intensive_weight(self) -> float:
        """The share of a lasting shock that reaches prices by the size of changes, and not by who makes them."""
        stepped = [model._in_steps(self.period / model._decisions(self.period)) for model in self.models]
        return float(self.weights @ [model._stepper.intensive_weight() for model in stepped])

    @cached_property
    def matrix(self) -> Floats:
        """K: the response of inflation in period t to log real marginal cost in period s."""
        shown, whole = self._shown, self._whole
        return np.linalg.solve(whole.real_costs[:-1, :-1].T, whole.inflation[:shown].T).T[:, :shown]

    @cached_property
    def nearest(self) -> tuple[float, float]:
        """The Calvo slope per quarter that is nearest in the operator norm, and the distance over the norm of K."""
        ahead = np.exp(-self._discount * self.period * np.arange(self._shown))
        own, calvo = (self._by_quarter(each) for each in (self.matrix, np.triu(toeplitz(ahead))))
        size = _norm(own)
        scale = size / _norm(calvo)
        # Searched as a departure from the ratio of norms, where the search resolves the most digits.
        found = minimize_scalar(
            lambda excess: _norm(own - (1 + excess) * scale * calvo), bounds=(-1, 1), options={"xatol": 1e-9}
        )
        return float((1 + found.x) * scale * (QUARTER / self.period) ** 2), float(found.fun / size)

    @property
    def slope(self) -> float:
        return self.nearest[0]

    @cached_property
    def frequency(self) -> float:
        """The share of prices that differ from a period before."""
        return Mixture(self.models, list(self.weights)).moments(self.period).frequency

    @property
    def calvo_slope(self) -> float:
        """Per quarter, of one Calvo sector with the same frequency whose firms decide as often. Infinite at 1."""
        steps = max(model._decisions(self.period) for model in self.models)
        step, kept = self.period / steps, max(1 - self.frequency, 0) ** (1 / steps)
        if kept == 0:
            return math.inf
        return (1 - kept) * (1 - math.exp(-self._discount * step) * kept) / kept * (QUARTER / step) ** 2

    @property
    def _discount(self) -> float:
        return float(self.weights @ [model.parameters()["discount"] for model in self.models])

    def _by_quarter(self, matrix: Floats) -> Floats:
        starts = np.arange(0, len(matrix), max(round(QUARTER / self.period), 1))
        return np.add.reduceat(np.add.reduceat(matrix, starts, axis=0), starts, axis=1)


def _norm(matrix: Floats) -> float:
    return math.sqrt(max(np.linalg.eigvalsh(matrix.T @ matrix)[-1], 0))

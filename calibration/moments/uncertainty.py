"""Carry the sampling error of fitted parameters into anything that a model computes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.pricing import Mixture, PricingModel, ShockResponse

Z90 = 1.6448536269514722


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """A model, with the covariance of each pair of its fitted parameters where that is known."""

    model: PricingModel
    covariance: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def variance(self, path: Callable[[PricingModel], Floats], value: Floats) -> Floats | None:
        """Of `path`, whose value at the estimate is `value`, by the delta method."""
        names = [first for first, second in self.covariance if first == second and self.covariance[first, first] > 0]
        if not names:
            return None
        slopes = np.array([self._slope(name, path, value) for name in names])
        return np.einsum("it,ij,jt->t", slopes, [[self.covariance[a, b] for b in names] for a in names], slopes)

    def _slope(self, name: str, path: Callable[[PricingModel], Floats], value: Floats) -> Floats:
        current = getattr(self.model, name)
        step = 1e-3 * (current if self.model.fitted[name][0] > 0 else 1)
        try:
            return (value - path(replace(self.model, **{name: current - step}))) / step
        except ModelError:
            return (path(replace(self.model, **{name: current + step})) - value) / step

    def _view(self) -> View:
        rows = [
            (name, float(value), self.covariance.get((name, name), np.nan) ** 0.5)
            for name, value in self.model.parameters().items()
        ]
        table = pl.DataFrame(rows, ["parameter", "estimate", "std_error"], orient="row")
        return View(f"Estimate of model {self.model.name}", [Excerpt("Parameters", table)])


def band(value: Floats, variance: Floats | None) -> dict[str, Floats | None]:
    """The ends of a 90% band."""
    half = None if variance is None else Z90 * np.sqrt(np.maximum(variance, 0))
    return {"lower": None if half is None else value - half, "upper": None if half is None else value + half}


def shock_response(sectors: Sequence[Estimate], weights: Sequence[float], shock: float, months: int) -> ShockResponse:
    """The response of one sector or of several, with a band. Sectors' errors are taken to be independent."""

    def path(model: PricingModel) -> Floats:
        return model.monthly_passthrough(shock, months)

    economy = sectors[0].model if len(sectors) == 1 else Mixture([sector.model for sector in sectors], weights)
    response = economy.shock_response(shock, months)
    variances = [(w / sum(weights), s.variance(path, path(s.model))) for s, w in zip(sectors, weights, strict=True)]
    known = [share**2 * variance for share, variance in variances if variance is not None]
    return replace(response, **band(response.passthrough, np.sum(known, axis=0) if known else None))  # type: ignore[arg-type]

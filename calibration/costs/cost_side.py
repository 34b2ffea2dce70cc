"""Estimate the cost side: what each series adds to retailers' costs, and how late it arrives.

    upstream cost growth   c(t) = sum of b(k) x growth of series k, with b >= 0
    retailers' costs       u(t) = theta u(t - 1) + (1 - theta) c(t), plus taxes
    inflation              the pricing model's response to u, plus seasonal effects

Long-run pass-through is the sum of b, and the weights are b over that sum. Theta is the chance that an upstream price
stays put for a period. Schwarz's criterion decides on a drift in costs, and on seasons.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.optimize import minimize_scalar, nnls
from scipy.signal import lfilter

from ...models import ModelError
from ...models.arrays import Floats
from ...models.econometrics.regression import Regression, Term, least_squares, tidy_terms
from ...models.pricing import CostPathResponse, Mixture, PricingModel
from .history import History, schwarz

Prices = PricingModel | Mixture | None  # None is flexible prices

FEWEST_PERIODS = 24
_STICKIEST = 0.97
_MEMORY = 60  # periods over which the linear response of prices is followed


@dataclass(frozen=True)
class CostOptions:
    """`upstream` says whether series pass through a sticky stage, or which do. `seasonal` None lets the data say."""

    estimate: bool = True
    upstream: bool | Collection[str] = True
    seasonal: bool | None = None


@dataclass(frozen=True, eq=False)
class CostSide:
    """`start` is each series' growth before the sample. `effects` go with `History.dummies`, the drift first."""

    loadings: Floats
    stickiness: float
    delayed: Floats
    start: Floats
    drift: bool = False
    seasonal: bool = False
    effects: Floats | tuple[float, ...] = ()

    def arrivals(self, history: History) -> Floats:
        """The growth of each series as it reaches retailers."""
        smooth = self.start + lfilter([1 - self.stickiness], [1, -self.stickiness], history.growth - self.start, axis=0)
        return np.where(self.delayed, smooth, history.growth)

    def retail_costs(self, history: History) -> Floats:
        return self.arrivals(history) @ self.loadings + history.taxes + (self.effects[0] if self.drift else 0)

    def seasons(self, history: History) -> Floats:
        effects = self.effects[1:] if self.drift else self.effects
        return history.dummies(False, self.seasonal) @ np.asarray(effects)

    def inflation(self, model: Prices, history: History) -> Floats:
        costs = self.retail_costs(history)
        return (model.cost_path_inflation(costs, history.period) if model else costs) + self.seasons(history)

    def response(self, model: Prices, history: History) -> CostPathResponse:
        """The model along the path, with seasons added and the upstream backlog pending."""
        costs = self.retail_costs(history)
        unknown = np.full_like(costs, np.nan)
        flexible = CostPathResponse(costs, costs, 0 * costs, unknown, unknown, unknown, unknown)
        path = model.cost_path_response(costs, history.period) if model else flexible
        above_trend = (self.arrivals(history) - self.start) * self.delayed @ self.loadings
        backlog = above_trend * self.stickiness / (1 - self.stickiness)
        return replace(path, inflation=path.inflation + self.seasons(history), pending=path.pending + backlog)


def assumed_costs(history: History) -> CostSide:
    """The weights as given, passed through in full and at once."""
    weights = np.array(list(history.weights.values()))
    return CostSide(weights, 0.0, np.zeros(weights.size, dtype=bool), history.growth.mean(axis=0))


def fit_costs(model: Prices, history: History, options: CostOptions) -> CostSide:
    return CostProblem(model, history, options).solve() if options.estimate else assumed_costs(history)


class CostProblem:
    """Least squares in the model's linear response, corrected by its exact response at the latest estimate."""

    def __init__(self, model: Prices, history: History, options: CostOptions) -> None:
        self.model, self.history, self.seen = model, history, np.isfinite(history.inflation)
        if self.seen.sum() < FEWEST_PERIODS:
            raise ModelError(
                f"Cost weights cannot be estimated from {self.seen.sum()} periods of inflation; {FEWEST_PERIODS} are "
                "needed. Name a price_index under [costs], or load longer series."
            )
        upstream = options.upstream
        delayed = [upstream if isinstance(upstream, bool) else name in upstream for name in history.weights]
        self.blank = replace(assumed_costs(history), delayed=np.array(delayed))
        self.kernel, self.seasons = _linear_response(model, history), history.seasonal_choices(options.seasonal)

    def solve(self) -> CostSide:
        side = self._best(self.history.inflation - self._passed(self.history.taxes))
        for _ in range(2 if self.model else 0):
            side = self._best(self._linear_target(side))
        return side

    def nudged(self, side: CostSide, size: float) -> list[CostSide]:
        """Moved by `size` standard errors along each axis of the sampling error, seasons apart."""
        fit, names = self._linearised(side), list(self.history.weights)
        kept = [index for index, name in enumerate(fit.names) if not name.startswith("season ")]
        variances, axes = np.linalg.eigh(fit.covariance[np.ix_(kept, kept)])
        found = []
        for column in (size * axes * np.sqrt(np.maximum(variances, 0))).T:
            move = dict(zip((fit.names[index] for index in kept), column, strict=True))
            effects = np.array(side.effects)
            if side.drift:
                effects[0] += move["drift"]
            loadings = side.loadings + np.array([move.get(name, 0) for name in names])
            stickiness = side.stickiness + move.get("upstream_stickiness", 0)
            found.append(replace(side, loadings=loadings, stickiness=stickiness, effects=effects))
        return found

    def _linearised(self, side: CostSide) -> Regression:
        """The regression at the estimate, on whatever is not at a bound."""
        names, columns = list(self.history.weights), self._columns(side)
        active = {name: columns[:, i] for i, name in enumerate(names) if side.loadings[i] > 0}
        dummies = {
            "drift" if side.drift and not i else f"season {i}": c for i, c in enumerate(columns[:, len(names) :].T)
        }
        if 0 < side.stickiness < _STICKIEST - 1e-3 and side.loadings[side.delayed].any():
            nudged = self._columns(replace(side, stickiness=side.stickiness + 1e-6))
            dummies["upstream_stickiness"] = (nudged - columns)[:, : len(names)] @ side.loadings / 1e-6
        if not active:
            raise ModelError("No cost series moves with inflation. Check the series under [costs], and `invert`.")
        return least_squares(self._linear_target(side), active | dummies)

    def table(self, side: CostSide) -> pl.DataFrame:
        """Weights, long-run pass-through, upstream stickiness and drift, with Newey-West errors."""
        names, total, fit = list(self.history.weights), side.loadings.sum(), self._linearised(side)
        gradients = {"long_run_passthrough": (total, dict.fromkeys(names, 1.0))}
        for name, weight in zip(names, side.loadings / total, strict=True):
            gradients[f"weight of {name}"] = (
                weight,
                dict.fromkeys(names, -weight / total) | {name: (1 - weight) / total},
            )
        if side.delayed.any():
            gradients["upstream_stickiness"] = side.stickiness, {"upstream_stickiness": 1.0}
        if side.drift:
            gradients["drift"] = side.effects[0] / self.history.period, {"drift": 1 / self.history.period}
        errors = {term: fit.combined(term, slopes).std_error for term, (_, slopes) in gradients.items()}
        terms = [Term(t, v, errors[t] if errors[t] > 1e-12 else math.nan, math.nan) for t, (v, _) in gradients.items()]
        return tidy_terms(terms).drop("p_value")

    def _linear_target(self, side: CostSide) -> Floats:
        """Inflation, less what the exact response adds to the linear one."""
        linear = self._columns(side) @ np.append(side.loadings, side.effects)
        return self.history.inflation - side.inflation(self.model, self.history) + linear

    def _passed(self, growth: Floats, before: Floats | float = 0.0) -> Floats:
        return before + lfilter(self.kernel, [1], growth - before, axis=0)

    def _columns(self, side: CostSide) -> Floats:
        passed = self._passed(side.arrivals(self.history), side.start)
        return np.hstack([passed, self.history.dummies(side.drift, side.seasonal)])

    def _best(self, target: Floats) -> CostSide:
        shapes = [replace(self.blank, drift=drift, seasonal=s) for drift in (False, True) for s in self.seasons]
        return min((self._profiled(shape, target[self.seen]) for shape in shapes), key=lambda found: found[0])[1]

    def _profiled(self, shape: CostSide, target: Floats) -> tuple[float, CostSide]:
        """Given the stickiness, the rest is least squares with loadings that are not negative."""
        count, dummies = shape.loadings.size, self.history.dummies(shape.drift, shape.seasonal)[self.seen]
        inverse = np.linalg.pinv(dummies)

        def given(stickiness: float) -> tuple[float, CostSide]:
            both = np.column_stack([self._columns(replace(shape, stickiness=stickiness))[self.seen, :count], target])
            net = both - dummies @ (inverse @ both)
            loadings = nnls(net[:, :-1], net[:, -1])[0]
            effects, residuals = inverse @ both @ np.append(-loadings, 1), net @ np.append(-loadings, 1)
            side = replace(shape, stickiness=stickiness, loadings=loadings, effects=effects)
            return schwarz(residuals, dummies.shape[1]), side

        if not shape.delayed.any():
            return given(0.0)
        rough = min(np.arange(0, _STICKIEST, 0.1), key=lambda value: given(value)[0])
        bounds = max(rough - 0.1, 0), min(rough + 0.1, _STICKIEST)
        fine = minimize_scalar(lambda value: given(value)[0], bounds=bounds, options={"xatol": 1e-4}).x
        return min(given(float(rough)), given(float(fine)), key=lambda found: found[0])


def _linear_response(model: Prices, history: History) -> Floats:
    """Inflation in each period after a small rise in costs, per unit of it."""
    if model is None:
        return np.ones(1)
    if isinstance(model, Mixture):
        each = [_linear_response(sector, history) for sector in model.sectors]
        return np.average([np.pad(own, (0, _MEMORY - own.size)) for own in each], axis=0, weights=model.weights)
    path = np.full(_MEMORY, model.inflation * history.period) + 1e-3 * np.eye(1, _MEMORY)[0]
    for length in (12, _MEMORY):
        response = (model.cost_path_inflation(path[:length], history.period) - path[-1]) / 1e-3
        left = 1 - response.sum()
        if abs(left) < 1e-3:
            break
    return response / (1 - left)

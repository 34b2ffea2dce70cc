"""The rival `error-correction`: the asymmetric equation of Borenstein, Cameron and Gilbert (1997), iterated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...models.arrays import Floats
from ...models.econometrics.error_correction import OWN_LAGS, Equation, intercepts, regressors
from ...models.econometrics.regression import SPARE_ROWS
from ...models.inflation.history import History
from .origins import Origin, Paths
from .rivals import schwarz

_COST_LAGS = (0, 1, 2, 4)
_LONG_RUN = (0.0, 2.0)  # a pass-through beyond these is an accident of a short sample


@dataclass(frozen=True, eq=False)
class _Fit:
    """`usual` is the constant with each season's effect, and `trend` its growth in a period."""

    equation: Equation
    usual: Floats
    trend: float
    score: float

    def forecast(self, history: History, origins: Sequence[Origin]) -> Floats:
        """By origin, cost case, and horizon."""
        prices, costs = _changes(history)
        at, equation = np.array([origin.at for origin in origins]), self.equation
        future = np.array([origin.costs for origin in origins]) @ list(history.weights.values())
        pull = equation.price_level * np.nancumsum(prices) + equation.cost_level * np.nancumsum(costs)
        outside = self.usual[np.array([origin.season for origin in origins])] + pull[at - 1, None]
        outside += self.trend * (at[:, None] + np.arange(future.shape[-1]))
        last_costs = costs[at[:, None] + np.arange(1 - equation.cost_rises.size, 0)]
        last_prices = np.nan_to_num(prices[at[:, None] + np.arange(-equation.price_rises.size, 0)])
        paths = [
            equation.follow(np.hstack([last_costs, cost_case]), last_prices, outside)
            for cost_case in future.swapaxes(0, 1)
        ]
        return np.stack(paths, axis=1) + np.array([origin.taxes for origin in origins])[:, None]


def error_correction(history: History, blocks: Sequence[Sequence[Origin]], seasonal: bool | None) -> Paths:
    """Fitted at the first origin of each block. Taxes pass into prices at once, and stay out of the equation."""
    paths = []
    for block in blocks:
        best = min(_stable_fits(history.known_to(block[0].at), seasonal), key=lambda fit: fit.score, default=None)
        paths.append(
            best.forecast(history, block) if best else np.full((len(block), *block[0].cost_variance.shape), np.nan)
        )
    return Paths.of_inflation(np.concatenate(paths))


def _changes(history: History) -> tuple[Floats, Floats]:
    return history.inflation - history.taxes, history.cost_index_growth


def _stable_fits(past: History, seasonal: bool | None) -> list[_Fit]:
    """With the levels, unless no such equation is stable."""
    return list(_fits(past, seasonal, True)) or list(_fits(past, seasonal, False))


def _fits(past: History, seasonal: bool | None, with_levels: bool) -> Iterator[_Fit]:
    prices, costs = _changes(past)
    longest = regressors(prices, costs, max(_COST_LAGS), OWN_LAGS)
    used = np.isfinite(np.sum([prices, *longest.values()], axis=0))  # the same for all, so that scores compare
    constants = list(intercepts(prices, costs, longest).values()) if with_levels else [np.ones(len(past))]
    choices = past.seasonal_choices(seasonal) if used.any() else []
    for seasons, lags, own in product(choices, _COST_LAGS, range(OWN_LAGS + 1)):
        slopes = {k: v for k, v in regressors(prices, costs, lags, own).items() if with_levels or "level" not in k}
        trend, dummies = np.arange(len(past)) if with_levels else np.zeros(len(past)), past.dummies(seasons)[:, 1:]
        design = np.column_stack([*slopes.values(), trend, dummies, *constants])[used]
        if len(design) < design.shape[1] + SPARE_ROWS:
            continue
        found = np.linalg.lstsq(design, prices[used])[0]
        equation, (growth, *rest) = Equation.of(dict(zip(slopes, found, strict=False))), found[len(slopes) :]
        effects = rest[: dummies.shape[1]]
        usual = rest[-1] + (np.array([-sum(effects), *effects]) if effects else np.zeros(past.seasons))
        if _is_stable(equation, with_levels):
            yield _Fit(equation, usual, growth, schwarz(prices[used] - design @ found, design.shape[1]))


def _is_stable(equation: Equation, with_levels: bool) -> bool:
    theta = equation.price_level
    if np.maximum(abs(equation.price_rises), abs(equation.price_falls)).sum() >= 1:
        return False
    if not with_levels:
        return True
    for own in (equation.price_rises, equation.price_falls):
        in_levels = np.convolve([1, -1], [1, *-own]) - theta * np.eye(own.size + 2)[1]
        if theta >= 0 or np.abs(np.roots(in_levels)).max() >= 1:
            return False
    return _LONG_RUN[0] <= -equation.cost_level / theta <= _LONG_RUN[1]

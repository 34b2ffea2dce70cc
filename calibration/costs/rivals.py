"""The regressions that pricing models must beat. Each picks its lags and seasons by Schwarz's criterion."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.econometrics.regression import SPARE_ROWS, lagged
from .history import History, schwarz

_COST_LAGS = (0, 1, 2, 3, 6, 12)
_OWN_LAGS = 3


@dataclass(frozen=True)
class _Shape:
    own: int
    seasonal: bool
    cost_lags: int = -1  # none
    each_series: bool = False

    def design(self, history: History, values: Floats) -> Floats:
        """Costs before the sample are taken at its first year's mean, so that long lags lose no periods."""
        costs = history.growth if self.each_series else history.cost_index_growth[:, None]
        padded = np.vstack([np.tile(costs[:12].mean(axis=0), (12, 1)), costs])
        lags = [padded[12 - lag : len(padded) - lag] for lag in range(self.cost_lags + 1)]
        own = [lagged(values, lag) for lag in range(1, self.own + 1)]
        return np.column_stack([*own, history.taxes, history.dummies(True, self.seasonal), *lags])


@dataclass(frozen=True, eq=False)
class RivalEquation:
    """Forecasts of `name`, inflation or freq_up, by iterating a fitted equation."""

    name: str
    shape: _Shape
    coefficients: Floats

    def forecast(self, history: History, origin: int) -> Floats:
        values = getattr(history, self.name).copy()
        usual, own = np.nanmean(values), self.shape.own
        values[:origin] = np.nan_to_num(values[:origin], nan=usual)
        outside = self.shape.design(history, values)[:, own:] @ self.coefficients[own:]
        for t in range(origin, len(history)):
            values[t] = outside[t] + self.coefficients[:own] @ values[t - own : t][::-1]
        return values[origin:].clip(0, 1) if self.name == "freq_up" else values[origin:]


def fit_regression(history: History, name: str, with_costs: bool, seasonal: bool | None) -> RivalEquation | None:
    """None if the series is too short."""
    values = getattr(history, name)
    used = np.isfinite(np.sum([lagged(values, lag) for lag in range(_OWN_LAGS + 1)], axis=0))
    # Until a tax change has been seen, the best guess is that it passes into prices at once.
    offset = 1.0 if name == "inflation" and not history.taxes[used].any() else 0.0
    scored = []
    for shape in _shapes(history, with_costs, seasonal):
        design = shape.design(history, values)[used]
        if len(design) >= design.shape[1] + SPARE_ROWS:
            coefficients = np.linalg.lstsq(design, values[used])[0]
            score = schwarz(values[used] - design @ coefficients, design.shape[1])
            coefficients[shape.own] += offset
            if np.abs(np.roots([1, *-coefficients[: shape.own]])).max(initial=0) < 1:  # else its forecasts explode
                scored.append((score, RivalEquation(name, shape, coefficients)))
    # An autoregression keeps a lag, unless none is stable: Schwarz's criterion drops it too readily.
    lagged_ones = [pair for pair in scored if with_costs or pair[1].shape.own]
    return min(lagged_ones or scored, key=lambda pair: pair[0])[1] if scored else None


def _shapes(history: History, with_costs: bool, seasonal: bool | None) -> Iterator[_Shape]:
    for seasons in history.seasonal_choices(seasonal):
        for own in range(_OWN_LAGS + 1):
            if not with_costs:
                yield _Shape(own, seasons)
                continue
            yield from (_Shape(own, seasons, lags, each) for lags in _COST_LAGS for each in (False, True))

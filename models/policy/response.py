"""The exact response of prices to a cost shock whose whole course firms know."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np
import polars as pl
from scipy.linalg import toeplitz

from ..arrays import Floats
from ..display import Excerpt, View
from ..pricing import Mixture, Moments, PricingModel, ShockResponse
from ..pricing.base import MONTH, check_response
from ..pricing.results import moment_columns
from .changes import observed
from .firms import ForwardFirms, Pricing, Rules, memory, sectors_of
from .newton import solve_path
from .timing import Timing

_FINE = 32  # a jump in costs needs finer steps of continuous time than smooth growth does
_RIVALS_AHEAD = 240  # months


@dataclass(frozen=True, eq=False, repr=False)
class ForeseenResponse(ShockResponse):
    """The response to a shock that comes and goes as firms know it will. `shock` is its full size.

    The half-life is interpolated between months, and is NaN if pass-through does not reach one half within them.

    Attributes:
        cost: the share of the shock that is in costs.
    """

    _: KW_ONLY
    cost: Floats

    def tidy(self) -> pl.DataFrame:
        """The table of `ShockResponse`, and last the column `cost`."""
        return super().tidy().select(pl.exclude("cost"), "cost")

    def _view(self) -> View:
        half = super()._view().notes
        table = Excerpt("By month, from the news", self.tidy().drop("half_life"), ".tidy()")
        return View(f"Pass-through of a foreseen shock of {self.shock:g} to log costs", [table], half)


def foreseen_response(
    pricing: Pricing, shock: float, timing: Timing, months: int, complementarity: float = 0.0
) -> ForeseenResponse:
    """From the steady state, with entries as in `shock_response`."""
    found = _response(pricing, shock, timing, months, complementarity, look_ahead=True)
    steps = sectors_of(pricing)[0][0]._decisions(MONTH, _FINE)
    return ForeseenResponse(**vars(found), cost=timing.levels(months * steps + 1, 1 / steps)[::steps])


def response_with_rivals(pricing: Pricing, shock: float, months: int, complementarity: float) -> ShockResponse:
    """To a lasting shock, of firms who put that weight on the price level and do not look ahead."""
    return _response(pricing, shock, Timing(), months, complementarity, look_ahead=False)


def foreseen_passthrough(model: PricingModel, shock: float, timing: Timing, months: int, steps: int = 0) -> Floats:
    """The move of the log price level over the shock, by month; in so many `steps` a month, if given."""
    types, weights = sectors_of(model)
    each = [
        _Facing.of(one, shock, timing, months + _ahead(one), steps or one._decisions(MONTH, _FINE)) for one in types
    ]
    return weights @ np.array([one.prices(months) for one in each]) / shock


def _response(
    pricing: Pricing, shock: float, timing: Timing, months: int, complementarity: float, look_ahead: bool
) -> ShockResponse:
    check_response(shock, months)
    models, weights = sectors_of(pricing)
    horizons = [months + _ahead(model) if look_ahead else months for model in models]
    if complementarity:
        horizons = [min(max(horizons), months + _RIVALS_AHEAD)] * len(models)
    sectors = [
        _Facing.of(model, shock, timing, horizon, model._decisions(MONTH, _FINE), look_ahead)
        for model, horizon in zip(models, horizons, strict=True)
    ]
    if complementarity:
        sectors = _following_rivals(sectors, weights, complementarity, horizons[0], abs(shock))
    path = weights @ np.array([sector.prices(months) for sector in sectors]) / shock
    moments = mixed_moments(models, weights, [sector.moments(months) for sector in sectors])
    half_life = float(np.interp(0.5, np.maximum.accumulate(path), np.arange(months + 1), right=np.nan))
    return ShockResponse(shock, path, **moments, half_life=half_life)


def _following_rivals(
    sectors: list["_Facing"], weights: Floats, complementarity: float, months: int, size: float
) -> list["_Facing"]:
    """The same firms, with that weight on the price level of a month before, which their own prices make."""

    def facing(prices: Floats) -> list[_Facing]:
        growth = np.diff(prices[:-1], prepend=0)
        rivals = [np.append(0, sector.firms.evenly(growth)) for sector in sectors]
        return [replace(s, news=s.news + complementarity * (r - s.news)) for s, r in zip(sectors, rivals, strict=True)]

    def miss(prices: Floats) -> Floats:
        return prices - weights @ np.array([sector.prices(months) for sector in facing(prices)])

    # Were every type to pass each month's news on as it does the first, this would be Newton's own matrix.
    first = weights @ np.array([replace(s, news=size * np.eye(1, s.news.size)[0]).prices(months) for s in sectors])
    lagged = toeplitz(np.append(0, np.diff(first[:-1] / size, prepend=0)), np.zeros(months + 1))
    inverse = np.linalg.inv(np.eye(months + 1) - complementarity * lagged)
    return facing(solve_path(miss, np.zeros(months + 1), inverse, 1e-6 * size))


def mixed_moments(models: Sequence[PricingModel], weights: Floats, own: Sequence[list[Moments]]) -> dict[str, Floats]:
    """The frequencies and sizes of all prices by date, from each sector's `own`."""
    return Mixture(models, list(weights))._moments([Moments(**moment_columns(each)) for each in own])  # type: ignore[arg-type]


def _ahead(model: PricingModel) -> int:
    """The months that its firms look ahead."""
    return math.ceil(min(memory(model, 1e-6) / MONTH, 1200))


@dataclass(frozen=True, eq=False)
class _Facing:
    """Like firms, and the `news` of their desired prices in each step. They know it all, if they `look_ahead`."""

    firms: ForwardFirms
    news: Floats
    look_ahead: bool

    @classmethod
    def of(
        cls, model: PricingModel, shock: float, timing: Timing, months: int, steps: int, look_ahead: bool = True
    ) -> Self:
        news = shock * np.diff(timing.levels(months * steps + 1, 1 / steps), prepend=0)
        return cls(ForwardFirms.of(model, MONTH, steps, room=abs(shock)), news, look_ahead)

    def prices(self, months: int) -> Floats:
        """The move of their log prices, by month."""
        firms, shown = self.firms, self.news[: months * self.firms.steps + 1]
        gaps = firms.advance(firms.steady.copy(), shown, self._rules(shown.size))
        return (np.cumsum(shown) + gaps)[:: firms.steps]

    def moments(self, months: int) -> list[Moments]:
        spans = [1] + [self.firms.steps] * months
        return observed(self.firms, self.firms.steady, self.news, self._rules(sum(spans)), spans)

    def _rules(self, steps: int) -> Rules:
        return self.firms.rules(self.news if self.look_ahead else np.zeros(1), steps)

"""The exact response of prices to a cost shock whose whole course firms know."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
import polars as pl

from ..arrays import Floats
from ..display import Excerpt, View
from ..pricing import Mixture, Moments, PricingModel, ShockResponse
from ..pricing.base import MONTH, check_response
from ..pricing.results import moment_columns
from .changes import observed
from .firms import ForwardFirms, Pricing, memory, sectors_of
from .timing import Timing

_FINE = 32  # a jump in costs needs finer steps of continuous time than smooth growth does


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


def foreseen_response(pricing: Pricing, shock: float, timing: Timing, months: int) -> ForeseenResponse:
    """From the steady state, with entries as in `shock_response`."""
    check_response(shock, months)
    models, weights = sectors_of(pricing)
    path = weights @ np.array([foreseen_passthrough(model, shock, timing, months) for model in models])
    moments = mixed_moments(models, weights, [_monthly_moments(model, shock, timing, months) for model in models])
    half_life = float(np.interp(0.5, np.maximum.accumulate(path), np.arange(months + 1), right=np.nan))
    steps = models[0]._decisions(MONTH, _FINE)
    cost = timing.levels(months * steps + 1, 1 / steps)[::steps]
    return ForeseenResponse(shock, path, **moments, half_life=half_life, cost=cost)


def foreseen_passthrough(model: PricingModel, shock: float, timing: Timing, months: int, steps: int = 0) -> Floats:
    """The move of the log price level over the shock, by month; in so many `steps` a month, if given."""
    firms, news = _facing(model, shock, timing, months, steps or model._decisions(MONTH, _FINE))
    shown = news[: months * firms.steps + 1]
    gaps = firms.advance(firms.steady.copy(), shown, firms.rules(news, shown.size))
    return (np.cumsum(shown) + gaps)[:: firms.steps] / shock


def mixed_moments(models: Sequence[PricingModel], weights: Floats, own: Sequence[list[Moments]]) -> dict[str, Floats]:
    """The frequencies and sizes of all prices by date, from each sector's `own`."""
    return Mixture(models, list(weights))._moments([Moments(**moment_columns(each)) for each in own])  # type: ignore[arg-type]


def _monthly_moments(model: PricingModel, shock: float, timing: Timing, months: int) -> list[Moments]:
    firms, news = _facing(model, shock, timing, months, model._decisions(MONTH, _FINE))
    spans = [1] + [firms.steps] * months
    return observed(firms, firms.steady, news, firms.rules(news, sum(spans)), spans)


def _facing(model: PricingModel, shock: float, timing: Timing, months: int, steps: int) -> tuple[ForwardFirms, Floats]:
    """Firms, and their news by step: for the `months`, and for as long after as any of them looks ahead."""
    count = math.ceil(months + min(memory(model, 1e-6) / MONTH, 1200)) * steps + 1
    news = shock * np.diff(timing.levels(count, 1 / steps), prepend=0)
    return ForwardFirms.of(model, MONTH, steps, room=abs(shock)), news

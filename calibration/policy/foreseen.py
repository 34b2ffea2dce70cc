"""Shocks whose course firms know: from the steady state with a band, and from where observed costs have left them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import polars as pl
from scipy.signal import lfilter

from ...models.arrays import Floats
from ...models.policy.changes import observed
from ...models.policy.firms import ForwardFirms, memory, swing
from ...models.policy.newton import solve_path
from ...models.policy.response import ForeseenResponse, foreseen_passthrough, foreseen_response
from ...models.policy.timing import Timing
from ...models.pricing import Mixture, PricingModel
from ...models.pricing.base import MONTH
from ..costs.cost_side import CostFit
from ..costs.taxes import with_repricing
from ..moments.uncertainty import Estimate, band

_FARTHEST = 20  # years that firms look beyond the last period shown


def banded_response(
    sectors: Sequence[Estimate], weights: Sequence[float], shock: float, timing: Timing, months: int, rivals: float = 0
) -> ForeseenResponse:
    """From the steady state. Sectors' errors are taken to be independent. With a weight on `rivals` it has no band."""
    economy = Mixture([sector.model for sector in sectors], weights)
    response = foreseen_response(economy, shock, timing, months, rivals)
    if rivals:
        return response
    variances = []
    for sector, weight in zip(sectors, weights, strict=True):
        steps = sector.model._decisions(MONTH)  # coarser than the path itself, as only slopes are needed
        path = partial(foreseen_passthrough, shock=shock, timing=timing, months=months, steps=steps)
        if sector.covariance and (variance := sector.variance(path, path(sector.model))) is not None:
            variances.append((weight / sum(weights)) ** 2 * variance)
    return replace(response, **band(response.passthrough, np.sum(variances, axis=0) if variances else None))  # type: ignore[arg-type]


def from_today(
    fit: CostFit, shocks: Mapping[str, float], timing: Timing, periods: int, tax: Floats | float = 0.0
) -> list[pl.DataFrame]:
    """For the whole economy and then each sector: `effect`, `freq_up`, `freq_down` and `cost`, by period.

    Next period, firms learn the course of the `shocks` to cost series and of a `tax` on each sector's costs, and
    foresee what their own prices will feed back. Other costs surprise them as before, so that no shock has no effect.
    Suppliers do not look ahead. `cost` is what the shocks and the feedback have added to log costs. The frequencies
    have the prices that move for taxes already scheduled, but not those that are changed for the new `tax` alone.
    """
    economy, period = fit.economy, fit.history.period
    beyond = min(max(memory(model, 1e-4) for model in economy.sectors.models), _FARTHEST)
    horizon = periods + math.ceil(beyond / period)
    course = np.diff(timing.levels(horizon, 12 * period), prepend=0)
    taxes = np.outer(economy.sectors.of_parents(tax), course)
    at_once = economy.side.at_once * taxes  # this part skips firms' choice
    direct = _direct_news(fit, shocks, course) + taxes - at_once
    feedback, kept = economy.linkage.feedback, economy.side.stickiness
    room = max(map(swing, direct + at_once)) / (1 - feedback.max())
    usual = fit.replay(fit.continued(horizon)).costs.T
    sectors = [_Sector.of(*each, period, horizon, room) for each in zip(economy.sectors.models, usual, strict=True)]

    def news(inflation: Floats) -> Floats:
        costs = direct + np.outer(feedback, lfilter([0, 1 - kept], [1, -kept], inflation))
        rivals = np.append(0, (inflation - economy.shares @ at_once)[:-1])
        return costs + economy.side.complementarity * (rivals - economy.shares @ costs)

    def miss(inflation: Floats) -> Floats:
        effects = [sector.effect(own) for sector, own in zip(sectors, news(inflation), strict=True)]
        return inflation - np.diff(economy.shares @ effects, prepend=0) - economy.shares @ at_once

    solved = news(solve_path(miss, np.zeros(horizon), np.eye(horizon), max(1e-6 * room, 1e-12)))
    rows = np.array([sector.rows(own, periods) for sector, own in zip(sectors, solved, strict=True)])
    rows[:, [0, -1]] += np.cumsum(at_once, axis=1)[:, None, :periods]
    later = fit.history.extended(periods)
    for own in rows:
        own[1:3] = with_repricing(own[1], own[2], later.taxes[-periods:], later.taxed[-periods:], fit.repriced)
    names = ["effect", "freq_up", "freq_down", "cost"]
    mixes = [economy.shares, *economy.sectors.by_parent(economy.shares).T]
    return [pl.DataFrame(np.tensordot(mix, rows, 1).T, names, orient="row") for mix in mixes]


def _direct_news(fit: CostFit, shocks: Mapping[str, float], course: Floats) -> Floats:
    """The growth that the shocks add to each sector's costs, before any feedback."""
    side, jumps = fit.economy.side, fit.history.by_series(shocks)
    arriving = side.arrivals(np.outer(course, jumps), np.zeros(jumps.size))
    return np.outer(fit.economy.exposures, arriving @ side.weights)


@dataclass(frozen=True, eq=False)
class _Sector:
    """`shares` are today's, and `surprises` the growth of costs beyond trend in each step, with no new shock."""

    firms: ForwardFirms
    shares: Floats
    surprises: Floats

    @classmethod
    def of(cls, model: PricingModel, costs: Floats, period: float, horizon: int, room: float) -> Self:
        """`costs` is their growth in the past, and over the `horizon`."""
        firms = ForwardFirms.of(model, period, room=room)
        extra, shares = costs - model.inflation * period, firms.steady.copy()
        firms.advance(shares, firms.evenly(extra[:-horizon]))
        return cls(firms, shares, firms.evenly(extra[-horizon:]))

    @cached_property
    def _usual_gaps(self) -> Floats:
        return self.firms.advance(self.shares.copy(), self.surprises)

    def effect(self, news: Floats) -> Floats:
        """What the `news` has added to log prices, by period."""
        firms, steps = self.firms, self.firms.evenly(news)
        gaps = firms.advance(self.shares.copy(), self.surprises + steps, firms.rules(steps))
        return np.cumsum(news) + (gaps - self._usual_gaps)[firms.steps - 1 :: firms.steps]

    def rows(self, news: Floats, periods: int) -> Floats:
        firms, steps = self.firms, self.firms.evenly(news)
        moments = observed(firms, self.shares, self.surprises + steps, firms.rules(steps), [firms.steps] * periods)
        frequencies = np.array([(each.freq_up, each.freq_down) for each in moments]).T
        return np.vstack([self.effect(news)[:periods], frequencies, np.cumsum(news)[:periods]])

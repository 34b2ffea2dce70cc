"""The cost side, fitted to inflation: what it says of pass-through, and of where past inflation came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.inflation.economy import CostSide, InflationModel, Paths, State, Steps
from ...models.inflation.history import History
from ...models.inflation.kernels import SEASONS, TREND
from .cost_forecast import CostForecast
from .draws import credible_band
from .taxes import repriced_share


@dataclass(frozen=True, eq=False)
class CostFit:
    """An economy, and the history that it has been through.

    Attributes:
        estimated: whether the cost side was fitted. If not, it is as the settings assume, and nothing is filtered.
        draws: from the posterior.
        on_priors: the terms of which the data say less than the priors do.
        tax_at_once: the share of taxed prices that are changed for a tax, if it is set and not to be learnt.
        failure: why it is not estimated, if it was meant to be.
        by_horizon: its pass-through beside that of local projections, if it is estimated.
    """

    economy: InflationModel
    history: History
    estimated: bool = False
    draws: tuple[CostSide, ...] = ()
    on_priors: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    tax_at_once: float | None = None
    failure: str | None = None
    by_horizon: pl.DataFrame = field(default_factory=pl.DataFrame)

    @property
    def shares(self) -> dict[str, float]:
        """Each series' share of all firms' costs."""
        side = self.economy.side
        return dict(zip(self.history.weights, (side.measured_share * side.weights).tolist(), strict=True))

    @property
    def notes(self) -> tuple[str, ...]:
        assumed = [f"The weights of the settings are used. {self.failure}"] if self.failure else []
        return *assumed, *self.cautions

    @cached_property
    def repriced(self) -> float:
        """The share of taxed prices that are changed for a tax."""
        if self.tax_at_once is not None:
            return self.tax_at_once
        paths, shares = self.explained(), self.economy.shares
        return repriced_share(self.history, paths.rises @ shares, paths.cuts @ shares)

    @cached_property
    def _filtered(self) -> tuple[Steps, State]:
        if self.estimated:
            return self.economy.follow(self.history)
        return Steps(*np.zeros((len(Steps._fields), len(self.history)))), self.economy.steady(self.history)

    @cached_property
    def others(self) -> list[Self]:
        return [replace(self, economy=replace(self.economy, side=side), draws=()) for side in self.draws]

    @property
    def trend(self) -> Floats:
        """Each series' growth in a period, once its swings have died out."""
        return _cost_forecast(self.history).trend

    @property
    def usual_miss(self) -> float:
        """The variance of a period's inflation about its prediction."""
        if self.estimated:
            return float(self._filtered[0].variance[self.history.seen[-1]])
        misses = (self.history.inflation - self.whole(self.replay(self.history.growth)))[self.history.seen]
        return float(np.mean(misses**2)) if misses.size else 0.0

    def replay(self, growth: Floats, taxes: Floats | None = None) -> Paths:
        """The history again, and on from there, had costs grown by `growth`. All that was unseen is as it was."""
        (steps, state), ahead = self._filtered, len(growth) - len(self.history)
        unseen = np.append(steps.unseen, self._expected(state, ahead))
        taxes = self.history.extended(ahead).taxes if taxes is None else taxes
        return self.economy.project(self._start(), growth, unseen, taxes, np.append(steps.misses, np.zeros(ahead)))

    def ahead(self, growth: Floats, taxes: Floats) -> Paths:
        """From today, with costs growing by `growth`. `taxes` are by period, or by period and sector."""
        if self.estimated:
            state = self._filtered[1]
            return self.economy.project(state, growth, self._expected(state, len(growth)), taxes)
        past = np.broadcast_to(self.history.taxes, (*taxes.shape[1:], len(self.history))).T
        paths = self.replay(np.vstack([self.history.growth, growth]), np.concatenate([past, taxes]))
        return Paths(*(each[len(self.history) :] for each in paths))

    def whole(self, paths: Paths) -> Floats:
        return paths.inflation @ self.economy.shares

    def continued(self, periods: int) -> Floats:
        """The observed growth of costs, and then their forecast growth for `periods` more."""
        return _continued(self.history, periods).copy()

    def seasons(self, periods: int = 0) -> Floats:
        """As filtered in the past, and as last seen for `periods` more."""
        steps, state = self._filtered
        return np.append(
            steps.seasons, state.unseen[SEASONS + self.history.extended(periods).season[len(self.history) :]]
        )

    def explained(self) -> Paths:
        """What costs alone explain: the unseen part is held at its mean, and only the model's own prices feed back."""
        steps, history = self._filtered[0], self.history
        drift = steps.unseen[history.seen].mean() if self.estimated else 0.0
        return self.economy.project(self._start(), history.growth, np.full(len(history), drift), history.taxes)

    def pending(self) -> Floats:
        """By period, the rise in log prices still to come from taxes, and from costs' growth beyond their trend."""
        history, side = self.history, self.economy.side
        calm = self.replay(0 * history.growth + self.trend, 0 * history.taxes)
        due = (side.measured_share * (history.growth - self.trend) @ side.weights + history.taxes) / (1 - side.feedback)
        return np.cumsum(due - self.whole(self.replay(history.growth)) + self.whole(calm))

    def sources(self, periods: int) -> dict[str, Floats]:
        """Inflation, and its path for `periods` more with no new shock, in parts that add up to it.

        A series' part is what its growth beyond its trend has added, with all that fed back from that.
        """
        growth, taxes = self.continued(periods), self.history.extended(periods).taxes
        modelled, parts = self.whole(self.replay(growth)), {}
        for number, name in enumerate(self.history.weights):
            others = np.where(np.arange(growth.shape[1]) == number, self.trend, growth)
            parts[name] = modelled - self.whole(self.replay(others))
        if taxes.any():
            parts["(taxes)"] = modelled - self.whole(self.replay(growth, 0 * taxes))
        parts["(trend and domestic costs)"] = modelled - sum(parts.values())
        parts["(seasons)"] = self.seasons(periods)
        missed = self.history.extended(periods).inflation - modelled - parts["(seasons)"]
        return parts | {"(unexplained)": np.nan_to_num(missed)}

    def table(self) -> pl.DataFrame:
        """Each `term`, its `estimate`, `std_error` and 90% band, which are null if it is held, and `rests_on_prior`."""
        rows = np.array([list(fit._terms.values()) for fit in [self, *self.others]])
        # The drift is filtered, so its error has the filter's own part as well as that of the parameters.
        own = np.zeros(rows.shape[1])
        own[-1] = max(self._filtered[1].covariance[TREND, TREND], 0) / self.history.period**2
        errors, ends = np.sqrt(rows.var(axis=0) + own), credible_band(rows, own)
        columns = {"std_error": errors, **dict(zip(("lower", "upper"), ends, strict=True))}
        table = pl.DataFrame({"term": list(self._terms), "estimate": rows[0], **columns})
        table = table.with_columns(pl.when(pl.col("std_error") > 1e-12).then(pl.col(*columns)))
        return table.with_columns(rests_on_prior=pl.col("term").is_in(list(self.on_priors)))

    @cached_property
    def _terms(self) -> dict[str, float]:
        drift = self._filtered[1].unseen[TREND] / self.history.period
        return terms_of(self.economy.side, self.history) | {"drift": drift}

    def _start(self) -> State:
        return self.economy.start(self.history) if self.estimated else self.economy.steady(self.history)

    def _expected(self, state: State, periods: int) -> Floats:
        if not (self.estimated and periods):
            return np.zeros(periods)
        return self.economy.expected(state, self.continued(periods)[-periods:])


def terms_of(side: CostSide, history: History) -> dict[str, float]:
    terms = {"long_run_passthrough": side.long_run_passthrough}
    terms |= {f"weight of {name}": weight for name, weight in zip(history.weights, side.weights, strict=True)}
    terms |= {"upstream_stickiness": side.stickiness} if side.delayed.any() else {}
    terms |= {"measured_share": side.measured_share, "feedback": side.feedback}
    return terms | ({"tax_at_once": side.at_once} if history.taxes.any() else {})


@lru_cache(maxsize=2)  # every draw of a fit asks for the same
def _cost_forecast(history: History) -> CostForecast:
    """As the forecast makes it, after the last inflation seen; unless that is over a year before the last costs."""
    at = history.seen[-1] + 1 if history.seen.size else len(history)
    return CostForecast.after(history, max(int(at), len(history) - history.year))


@lru_cache(maxsize=2)
def _continued(history: History, periods: int) -> Floats:
    forecast, growth = _cost_forecast(history), history.extended(periods).growth
    return np.vstack([growth[: len(forecast.swings)], forecast.filled(growth[len(forecast.swings) :])])

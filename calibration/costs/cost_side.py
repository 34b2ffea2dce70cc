"""The cost side, fitted to inflation: what it says of pass-through, and of where past inflation came from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.inflation.economy import CostSide, InflationModel, Paths, State, Steps
from ...models.inflation.history import History
from ...models.inflation.kernels import SEASONS, TREND
from ...models.inflation.sectors import Sectors
from ...models.pricing import Mixture, PricingModel
from .cost_forecast import CostForecast
from .posterior import Posterior
from .priors import CostOptions, Priors
from .taxes import USUAL_SHARE, repriced_share

NUDGE = 0.01  # of a standard error
_TOLERANCE = 1e-4
_UNCONVERGED = "The search for the cost side did not converge, so its estimates and scenarios are rough."


@dataclass(frozen=True, eq=False)
class CostFit:
    """An economy, and the history that it has been through.

    Attributes:
        estimated: whether the cost side was fitted. If not, it is as the settings assume, and nothing is filtered.
        nudged: the economy moved by `NUDGE` standard errors along each axis of its sampling error.
        tax_at_once: the share of taxed prices that are changed for a tax, if it is set and not to be learnt.
        failure: why it is not estimated, if it was meant to be.
    """

    economy: InflationModel
    history: History
    estimated: bool = False
    nudged: tuple[InflationModel, ...] = ()
    cautions: tuple[str, ...] = ()
    tax_at_once: float | None = None
    failure: str | None = None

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
        return [replace(self, economy=economy, nudged=()) for economy in self.nudged]

    @cached_property
    def _cost_forecast(self) -> CostForecast:
        """As the forecast makes it, after the last inflation seen; unless that is over a year before the last costs."""
        history = self.history
        at = history.seen[-1] + 1 if history.seen.size else len(history)
        return CostForecast.after(history, max(int(at), len(history) - history.year))

    @property
    def trend(self) -> Floats:
        """Each series' growth in a period, once its swings have died out."""
        return self._cost_forecast.trend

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

    def whole(self, paths: Paths) -> Floats:
        return paths.inflation @ self.economy.shares

    def continued(self, periods: int) -> Floats:
        """The observed growth of costs, and then their forecast growth for `periods` more."""
        growth, at = self.history.extended(periods).growth, len(self._cost_forecast.swings)
        return np.vstack([growth[:at], self._cost_forecast.filled(growth[at:])])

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
        """Each `term`, its `estimate` and its `std_error`, which is null for one that is held or at a bound."""
        side, period, state = self.economy.side, self.history.period, self._filtered[1]
        terms: dict[str, Callable[[CostSide], float]] = {"long_run_passthrough": lambda each: each.long_run_passthrough}
        for number, name in enumerate(self.history.weights):
            terms[f"weight of {name}"] = lambda each, number=number: each.weights[number]  # type: ignore[misc]
        terms |= {"upstream_stickiness": lambda each: each.stickiness} if side.delayed.any() else {}
        terms |= {"measured_share": lambda each: each.measured_share, "feedback": lambda each: each.feedback}
        terms |= {"tax_at_once": lambda each: each.at_once} if self.history.taxes.any() else {}
        rows = [
            (name, float(of(side)), math.hypot(*(of(other.side) - of(side) for other in self.nudged)) / NUDGE)
            for name, of in terms.items()
        ]
        # The drift is filtered, so its error has the filter's own part as well as that of the parameters.
        moves = [(other._filtered[1].unseen[TREND] - state.unseen[TREND]) / NUDGE for other in self.others]
        error = math.hypot(math.sqrt(max(state.covariance[TREND, TREND], 0)), *moves)
        rows.append(("drift", state.unseen[TREND] / period, error / period))
        table = pl.DataFrame(rows, ["term", "estimate", "std_error"], orient="row")
        return table.with_columns(pl.when(pl.col("std_error") > 1e-12).then("std_error"))

    def _start(self) -> State:
        return self.economy.start(self.history) if self.estimated else self.economy.steady(self.history)

    def _expected(self, state: State, periods: int) -> Floats:
        if not (self.estimated and periods):
            return np.zeros(periods)
        return self.economy.expected(state, self.continued(periods)[-periods:])


def cost_side(
    pricing: Mixture, categories: Sequence[tuple[float, float]], history: History, options: CostOptions
) -> CostFit:
    """Estimated, if the options and the data allow. Otherwise it is as the settings assume."""
    sectors, failure = partial(sectors_of, pricing.sectors, pricing.weights, categories, history.period), None
    if options.estimate:
        try:
            return fit_costs(sectors(options), history, options)
        except ModelError as error:
            failure = str(error)
    return replace(
        assumed_costs(sectors(replace(options, estimate=False)), history, options.tax_at_once), failure=failure
    )


def sectors_of(
    models: Sequence[PricingModel],
    weights: Sequence[float],
    categories: Sequence[tuple[float, float]],
    period: float,
    options: CostOptions,
) -> Sectors:
    """The categories' own `models` if there are several; otherwise faster and slower forms of the one."""
    if len(models) > 1 or not options.estimate:
        return Sectors.of(models, weights, period)
    return Sectors.around(models[0], period, categories)


def assumed_costs(sectors: Sectors, history: History, tax_at_once: float | None = None) -> CostFit:
    """The weights as given, passed through in full and at once."""
    weights = np.array(list(history.weights.values()))

    def fit(at_once: float) -> CostFit:
        side = CostSide(weights, np.zeros(weights.size, dtype=bool), at_once=at_once)
        return CostFit(InflationModel(sectors, side), history, tax_at_once=tax_at_once)

    found = fit(USUAL_SHARE)
    for _ in range(4):  # the less of a tax is passed on at once, the more prices the rest of it moves
        found = fit(min(found.repriced, 1))
    return found


def fit_costs(sectors: Sectors, history: History, options: CostOptions) -> CostFit:
    """The posterior mode."""
    require_inflation(history)
    posterior = Posterior(sectors, priors := Priors(sectors, history, options))
    mode = posterior.best_mode(priors.starts(), history, _TOLERANCE)
    inside = np.minimum(mode.point - priors.lowest, priors.highest - mode.point) > 1e-6 * priors.scales
    scales, curvature = (
        priors.scales[inside],
        posterior.move(posterior.slopes(mode.point, history), len(history)).curvature,
    )
    strengths, axes = np.linalg.eigh(curvature[np.ix_(inside, inside)] * np.outer(scales, scales))
    moves = np.zeros((strengths.size, inside.size))
    moves[:, inside] = NUDGE * (axes / np.sqrt(np.maximum(strengths, 1e-6))).T * scales
    nudged = tuple(posterior.economy(mode.point + move) for move in moves)
    cautions = () if mode.converged else (_UNCONVERGED,)
    return CostFit(posterior.economy(mode.point), history, True, nudged, cautions, options.tax_at_once)


def require_inflation(history: History) -> None:
    if history.seen.size < (needed := 2 * history.opening):
        raise ModelError(
            f"Cost weights cannot be estimated from {history.seen.size} periods of inflation; {needed} are "
            "needed. Name a price_index under [costs], or load longer series."
        )

"""The slope of a calibrated economy's Phillips curve, with its sampling error, and at other trends of inflation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.plotting import draw
from ...models.policy.phillips import Curve
from ...models.pricing import Mixture, PricingModel
from ...models.pricing.mixture import types_of
from ..moments.uncertainty import Estimate
from .published import PUBLISHED, times_published

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRENDS = (0.0, 0.02, 0.05, 0.1, 0.2)
_ROUGH, _UNLIKE = 0.1, 0.5  # distances from the nearest Calvo curve
_NEARLY_FLEXIBLE = 2 / 3  # of prices change in a month, and so 96% or more in a quarter
_TERMS = {"term": pl.String, "estimate": pl.Float64, "std_error": pl.Float64}
_BY_TREND = dict.fromkeys(["inflation", "frequency", "slope", "calvo_slope"], pl.Float64)


class Feedback(NamedTuple):
    """The share of costs that follows the price level."""

    share: float
    std_error: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Phillips(Result):
    """The Phillips curve of a pricing model. A slope is a quarter's inflation for a unit of log real marginal cost.

    Attributes:
        terms: each `term`, with its `estimate` and `std_error`. `slope` is that of the nearest Calvo curve, and is
            null if none is near. `slope_with_feedback` is on the real cost of the inputs that do not follow prices,
            and `feedback` is the share that do. `calvo_slope` is what Calvo would infer from the frequency alone.
            `distance` is from the nearest Calvo curve, over the size of this one. `inflation` is the yearly trend.
            `slope` is `calvo_slope` times `selection` times 1 - `complementarity`, the weight on rivals' prices.
            `intensive_weight` is the share of a lasting shock that comes by the size of changes, and
            `extensive_weight` the rest. `frequency` is the share of prices that change in a month.
        by_inflation: the `frequency` in a month, `slope` and `calvo_slope` at other trends of `inflation`.
        passthrough: the response of log prices in period t (rows) to log nominal costs in period s (columns), which
            are known from period 0.
        curve: the generalised Phillips curve: that of inflation in period t to log real marginal cost in period s.
        period: the length of those periods, in years: a month, unless firms decide less often.
        notes: what to beware of.
        nearly_flexible: whether so many prices change each month that no slope means much.
        times_published: the slope over the nearest of the `published` ones, if it is far from them all, with
            feedback or without.
    """

    terms: pl.DataFrame
    by_inflation: pl.DataFrame
    passthrough: Floats
    curve: Floats
    period: float
    notes: tuple[str, ...]
    nearly_flexible: bool = False
    times_published: float | None = None

    @property
    def published(self) -> pl.DataFrame:
        """Published estimates of the `slope` in the same units, each with its `source` and its `evidence`."""
        return PUBLISHED

    def tidy(self) -> pl.DataFrame:
        """The `terms`."""
        return self.terms

    def plot(self) -> "Figure":
        """A figure of the slope, beside Calvo's, and of the frequency, against trend inflation."""
        return draw("phillips", self.by_inflation)

    def _view(self) -> View:
        tables = [
            Excerpt("At the model's trend of inflation", self.terms, ".terms"),
            Excerpt("At other trends", self.by_inflation, ".by_inflation"),
            Excerpt("Published estimates", self.published, ".published"),
        ]
        units = "A slope is a quarter's inflation, in points, for each 1% of real marginal cost."
        return View("Phillips curve", tables, [units, *self.notes])


def phillips_curve(
    sectors: Sequence[Estimate],
    weights: Sequence[float],
    feedback: Feedback | None = None,
    trends: Sequence[float] = TRENDS,
    complementarity: float = 0.0,
) -> Phillips:
    """The errors of the sectors, and that of the feedback, are taken to be independent. Complementarity has none."""
    economy, on_costs = Mixture([sector.model for sector in sectors], weights), 1 - complementarity
    curve = Curve.of(economy)
    slope, distance, frequency = on_costs * _slope(curve), curve.nearest[1], economy.moments().frequency
    slope_error, calvo_error = _std_errors(curve, sectors) * [on_costs, 1]
    terms = {"slope": (slope, slope_error)}
    if feedback is not None:
        kept, error = 1 - feedback.share, feedback.std_error or math.nan
        terms["slope_with_feedback"] = kept * slope, _joint(kept * slope_error, slope * error)
        terms["feedback"] = feedback.share, error
    terms["calvo_slope"] = curve.calvo_slope, calvo_error
    plain = {"distance": distance, "inflation": economy.inflation, "frequency": frequency}
    plain |= {"selection": _slope(curve) / curve.calvo_slope or math.nan, "complementarity": complementarity}
    plain |= {"intensive_weight": (intensive := curve.intensive_weight), "extensive_weight": 1 - intensive}
    rows = [(name, *found) for name, found in terms.items()] + [(name, v, math.nan) for name, v in plain.items()]
    by_trend = [_at_trend(economy, trend, on_costs) for trend in trends]
    tables = _finite(pl.DataFrame(rows, _TERMS, orient="row")), _finite(pl.DataFrame(by_trend, _BY_TREND, orient="row"))
    checks = frequency >= _NEARLY_FLEXIBLE, times_published(terms.get("slope_with_feedback", (slope,))[0], slope)
    matrices = curve.passthrough_with(complementarity), on_costs * curve.matrix
    return Phillips(
        *tables, *matrices, curve.period, (*distance_notes(distance), *_doubts(frequency, *checks)), *checks
    )


def _slope(curve: Curve) -> float:
    slope, distance = curve.nearest
    return slope if distance < _UNLIKE else math.nan


def _std_errors(curve: Curve, sectors: Sequence[Estimate]) -> Floats:
    """Of the slope and of Calvo's, by the delta method. NaN where unknown."""

    def slopes(of: Curve) -> Floats:
        return np.array([_slope(of), of.calvo_slope])

    def moved(number: int, model: PricingModel) -> Floats:
        places = np.flatnonzero(parents == number).tolist()
        return slopes(curve.with_types(dict(zip(places, model._types()[0], strict=True))))

    parents = types_of([sector.model for sector in sectors], [1] * len(sectors))[2]
    with np.errstate(invalid="ignore"):
        variances = [sector.variance(partial(moved, number), slopes(curve)) for number, sector in enumerate(sectors)]
    known = [variance for variance in variances if variance is not None]
    return np.sqrt(np.maximum(np.sum(known, axis=0), 0)) if known else np.full(2, math.nan)


def _joint(*errors: float) -> float:
    known = [error for error in errors if math.isfinite(error)]
    return math.hypot(*known) if known else math.nan


def _at_trend(economy: Mixture, trend: float, on_costs: float) -> tuple[float, ...]:
    """Every sector's trend moves by as much, and firms choose their rules anew."""
    shift = trend - economy.inflation
    try:
        moved = replace(economy, sectors=[replace(s, inflation=s.inflation + shift) for s in economy.sectors])
        curve = Curve.of(moved)
    except ModelError:  # gaps spread too far to follow
        return trend, math.nan, math.nan, math.nan
    return trend, moved.moments().frequency, on_costs * _slope(curve), curve.calvo_slope


def _finite(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(pl.when(pl.col(pl.Float64).is_finite()).then(pl.col(pl.Float64)))


def distance_notes(distance: float) -> tuple[str, ...]:
    if distance >= _UNLIKE:
        return (
            "No Calvo curve is near this one, so it has no slope. That happens when trend inflation drives most "
            "changes, and prices keep up with costs; and when some sectors are flexible and others very sticky.",
        )
    if distance >= _ROUGH:
        return (f"The nearest Calvo curve misses this one by {distance:.0%}, so the slope is a rough summary.",)
    return ()


def _doubts(frequency: float, nearly_flexible: bool, ratio: float | None) -> tuple[str, ...]:
    if nearly_flexible:
        return (
            f"{frequency:.0%} of prices change each month, so nearly all do within a quarter, and no slope means much. "
            "Averaged prices and unflagged sales also look like this.",
        )
    if ratio is None:
        return ()
    far = f"at least {math.floor(ratio):,} times the highest" if ratio > 1 else f"at most {ratio:.0%} of the lowest"
    return (
        f"The slope is {far} of the published estimates. It is the model's for these prices, not a whole economy's.",
    )

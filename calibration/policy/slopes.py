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
from ..moments.uncertainty import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRENDS = (0.0, 0.02, 0.05, 0.1, 0.2)
_ROUGH, _UNLIKE = 0.1, 0.5  # distances from the nearest Calvo curve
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
        by_inflation: the `frequency` in a month, `slope` and `calvo_slope` at other trends of `inflation`.
        passthrough: the response of log prices in period t (rows) to log nominal costs in period s (columns), which
            are known from period 0.
        curve: the generalised Phillips curve: that of inflation in period t to log real marginal cost in period s.
        period: the length of those periods, in years: a month, unless firms decide less often.
        notes: what to beware of.
    """

    terms: pl.DataFrame
    by_inflation: pl.DataFrame
    passthrough: Floats
    curve: Floats
    period: float
    notes: tuple[str, ...]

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
        ]
        units = "A slope is a quarter's inflation, in points, for each 1% of real marginal cost."
        return View("Phillips curve", tables, [units, *self.notes])


def phillips_curve(
    sectors: Sequence[Estimate],
    weights: Sequence[float],
    feedback: Feedback | None = None,
    trends: Sequence[float] = TRENDS,
) -> Phillips:
    """The errors of the sectors, and that of the feedback, are taken to be independent."""
    economy = Mixture([sector.model for sector in sectors], weights)
    curve = Curve.of(economy)
    slope, distance = _slope(curve), curve.nearest[1]
    slope_error, calvo_error = _std_errors(curve, sectors)
    rows = [("slope", slope, slope_error)]
    if feedback is not None:
        kept = 1 - feedback.share
        rows.append(
            ("slope_with_feedback", kept * slope, _joint(kept * slope_error, slope * (feedback.std_error or math.nan)))
        )
        rows.append(("feedback", feedback.share, feedback.std_error or math.nan))
    rows += [("calvo_slope", curve.calvo_slope, calvo_error), ("distance", distance, math.nan)]
    rows.append(("inflation", economy.inflation, math.nan))
    by_trend = [_at_trend(economy, trend) for trend in trends]
    tables = _finite(pl.DataFrame(rows, _TERMS, orient="row")), _finite(pl.DataFrame(by_trend, _BY_TREND, orient="row"))
    return Phillips(*tables, curve.passthrough, curve.matrix, curve.period, _notes(distance))


def _slope(curve: Curve) -> float:
    slope, distance = curve.nearest
    return slope if distance < _UNLIKE else math.nan


def _std_errors(curve: Curve, sectors: Sequence[Estimate]) -> Floats:
    """Of the slope and of Calvo's, by the delta method. NaN where unknown."""

    def slopes(of: Curve) -> Floats:
        return np.array([_slope(of), of.calvo_slope])

    def moved(number: int, model: PricingModel) -> Floats:
        return slopes(curve.with_sector(number, model))

    with np.errstate(invalid="ignore"):
        variances = [sector.variance(partial(moved, number), slopes(curve)) for number, sector in enumerate(sectors)]
    known = [variance for variance in variances if variance is not None]
    return np.sqrt(np.maximum(np.sum(known, axis=0), 0)) if known else np.full(2, math.nan)


def _joint(*errors: float) -> float:
    known = [error for error in errors if math.isfinite(error)]
    return math.hypot(*known) if known else math.nan


def _at_trend(economy: Mixture, trend: float) -> tuple[float, ...]:
    """Every sector's trend moves by as much, and firms choose their rules anew."""
    shift = trend - economy.inflation
    try:
        moved = replace(economy, sectors=[replace(s, inflation=s.inflation + shift) for s in economy.sectors])
        curve = Curve.of(moved)
    except ModelError:  # gaps spread too far to follow
        return trend, math.nan, math.nan, math.nan
    return trend, moved.moments().frequency, _slope(curve), curve.calvo_slope


def _finite(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(pl.when(pl.col(pl.Float64).is_finite()).then(pl.col(pl.Float64)))


def _notes(distance: float) -> tuple[str, ...]:
    if distance >= _UNLIKE:
        return (
            "No Calvo curve is near this one, so it has no slope. That happens when trend inflation drives most "
            "changes, and prices keep up with costs; and when some sectors are flexible and others very sticky.",
        )
    if distance >= _ROUGH:
        return (f"The nearest Calvo curve misses this one by {distance:.0%}, so the slope is a rough summary.",)
    return ()

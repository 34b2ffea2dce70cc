"""A fitted pricing model, and the verdict on it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.plotting import draw
from ...models.pricing import ShockResponse
from ...models.pricing.discrete import DiscreteModel
from .distance import Coordinates, scales
from .target import CORE, MAIN, Target
from .uncertainty import Z90, Estimate, shock_response

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FITS, NOT_REJECTED, MISFITS = "fits", "cannot be rejected", "does not fit"
_VERDICTS = {
    FITS: "fits: each frequency and size is within 5% of the data.",
    NOT_REJECTED: "cannot be rejected, but only because the standard errors are wide: {}.",
    MISFITS: "cannot fit these data: {}. Treat its predictions with care.",
}
_UNLIKE_ITEMS = "Items differ in the size or the frequency of their changes, and this fit has one type for all."
_HAZARD_REACH = 3  # mean sizes of a change
_TOLERANCE = 0.05
_SPREAD_TOLERANCE = 0.05  # in logs


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    """A fitted model. Judge it by `fits` and `moments`, never by the optimiser having stopped.

    Attributes:
        model: the pricing model at the estimate.
        target: the data's moments.
        targeted: the moments that the fit aimed at.
        free: the parameters that were fitted.
        slopes: the derivative of each identified parameter in each of the `targeted` moments.
        cautions: what to beware of.
    """

    model: Any  # a PricingModel, or a DKWPricing
    target: Target
    targeted: Sequence[str]
    free: Sequence[str]
    slopes: Mapping[str, Floats]
    cautions: tuple[str, ...]
    _objective: float = math.nan
    #: The slopes in what the search leans to, each in its own standard deviations. That doubt is part of the errors.
    _leanings: Mapping[str, Floats] = field(default_factory=dict)
    #: Those of the `cautions` that bear on every answer.
    _doubts: tuple[str, ...] = ()
    #: The simpler model that this one has turned out to be.
    _same_as: Any = None

    @cached_property
    def estimate(self) -> Estimate:
        """The model with the covariance of its parameters. Each bootstrap draw is refitted by one Gauss-Newton step."""
        if not self.target.draws:
            return Estimate(self.model)
        covariance = np.atleast_2d(np.cov([self.target.draws[name] for name in self.targeted]))
        pairs, leanings = self.slopes.items(), self._leanings or dict.fromkeys(self.slopes, np.zeros(0))
        found = {(a, b): float(x @ covariance @ y + leanings[a] @ leanings[b]) for a, x in pairs for b, y in pairs}
        return Estimate(self.model, found)

    @property
    def std_errors(self) -> dict[str, float]:
        """The standard error of each free parameter, or NaN where the data give none."""
        return {name: math.sqrt(self.estimate.covariance.get((name, name), math.nan)) for name in self.free}

    def tidy(self) -> pl.DataFrame:
        """Each `parameter` and its `estimate`.

        One that is `fitted` has a `std_error`, and a 90% interval from `lower` to `upper`.
        """
        rows = [
            (name, float(value), self.std_errors.get(name, math.nan), *self._interval(name), name in self.free)
            for name, value in self.model.parameters().items()
        ]
        columns = ["parameter", "estimate", "std_error", "lower", "upper", "fitted"]
        return pl.DataFrame(rows, columns, orient="row").fill_nan(None)

    def _interval(self, name: str) -> Floats:
        if name not in self.slopes:
            return np.full(2, math.nan)
        axis = Coordinates(self.model, [name])
        point = axis.of(self.model)
        half = Z90 * self.std_errors[name] / axis.slopes(point)
        return np.concatenate([axis.values(np.clip(point + side * half, -700, 700)) for side in (-1, 1)])

    @cached_property
    def _fitted(self) -> dict[str, float]:
        alike = {name: 0.0 for name in self.target.values if name.endswith("_spread")}
        return alike | (self._same_as or self.model).statistics(self.target.period, self.target.ages)

    def moments(self) -> pl.DataFrame:
        """Each `moment`: its `data_value`, `std_error` and `model_value`, and whether it was `targeted`.

        It is `close` within 5%, and `matches` if it is close or within two standard errors.
        """
        names = list(dict.fromkeys([*(name for name in CORE if name in self._fitted), *self.target.values]))
        data, fitted = (
            np.array([each.get(name, math.nan) for name in names]) for each in (self.target.values, self._fitted)
        )
        errors = np.array([self.target.std_error(name) if name in self.target.values else math.nan for name in names])
        # A share of zero can only be approached, so it is met by anything under one change in a thousand.
        allowed = np.where(data == 0, 1e-3 * np.nansum(data[:2]), _TOLERANCE * data)
        allowed[[name.endswith("_spread") for name in names]] = _SPREAD_TOLERANCE

        def within(limits: Floats) -> pl.Series:
            return pl.Series(np.abs(fitted - data) <= limits).set(pl.Series(np.isnan(data)), None)

        table = pl.DataFrame({"moment": names, "data_value": data, "std_error": errors, "model_value": fitted})
        return table.fill_nan(None).with_columns(
            targeted=pl.col("moment").is_in(self.targeted),
            matches=within(np.fmax(allowed, 2 * errors)),
            close=within(allowed),
        )

    def hazard(self) -> pl.DataFrame:
        """The `hazard` of a reset at a decision, by the price `gap` from the reset point, over all types of firm.

        Raises:
            ModelError: if the model's firms do not decide in steps.
        """
        if not isinstance(self.model, DiscreteModel):
            raise ModelError(f"Model {self.model.name} has no hazard by the gap. Take a model in discrete time.")
        changes = self.model._distribution(self.model.step)
        gaps = _HAZARD_REACH * changes.size * np.linspace(-1, 1, 161)
        return pl.DataFrame({"gap": gaps, "hazard": self.model._pooled_hazard(gaps)})

    def sensitivity(self) -> pl.DataFrame:
        """The `derivative` and `elasticity` of each `parameter` in each `moment`.

        This is the sensitivity of Andrews, Gentzkow and Shapiro (2017).
        """
        rows = [
            (name, moment, slope, slope * self.target.values[moment] / (getattr(self.model, name) or math.nan))
            for name, slopes in self.slopes.items()
            for moment, slope in zip(self.targeted, slopes, strict=True)
            if moment in self.target.values
        ]
        schema = {"parameter": pl.String, "moment": pl.String, "derivative": pl.Float64, "elasticity": pl.Float64}
        return pl.DataFrame(rows, schema, orient="row").fill_nan(None)

    def shock_response(self, shock: float, months: int = 24) -> ShockResponse:
        """The response to a `shock` in log costs over `months`, with a 90% band where the data give standard errors."""
        return shock_response([self.estimate], [1], shock, months)

    @property
    def distance(self) -> float:
        """Squared, scaled errors summed over all moments, targeted or not, so that models can be compared."""
        names = list(self.target.values)
        errors = np.nan_to_num([self._fitted[name] for name in names]) - [self.target.values[name] for name in names]
        return float(np.sum((errors / scales(self.target, names)) ** 2))

    @property
    def fits(self) -> bool:
        """Whether each frequency and size is within 5% of the data's."""
        return self.verdict == FITS

    @cached_property
    def verdict(self) -> str:
        """ "fits"; or "cannot be rejected", if no miss is over two standard errors; or "does not fit"."""
        main = self.moments().filter(pl.col("moment").is_in(MAIN))
        return FITS if main["close"].all() else NOT_REJECTED if main["matches"].all() else MISFITS

    @property
    def note(self) -> str:
        """The verdict in words, and what to beware of."""
        moments, main = self.moments(), pl.col("moment").is_in(MAIN)
        missed = moments.filter(main, ~pl.col("close" if self.verdict == NOT_REJECTED else "matches"))
        gaps = "; ".join(
            f"{name} is {data:.3g} in the data, {fit or 0:.3g} in the model"
            for name, data, fit in missed.select("moment", "data_value", "model_value").rows()
        )
        sentences = [f"Model {self.model.name} {_VERDICTS[self.verdict].format(gaps)}"]
        if others := ", ".join(moments.filter(~main, ~pl.col("matches"))["moment"]):
            sentences.append(f"It misses {others}.")
        if "size_spread" in self.target.values and len(self.model._types()[0]) == 1:
            sentences.append(_UNLIKE_ITEMS)
        return " ".join([*sentences, *self.cautions])

    def plot(self) -> "Figure":
        """A figure of each moment but kurtosis, in the data and in the model."""
        return draw("calibration", self.moments())

    def _view(self) -> View:
        errors = f"Standard errors are clustered by {self.target.clustered_by}." if self.target.clustered_by else ""
        tables = [Excerpt("Parameters", self.tidy(), ".tidy()"), Excerpt("Moments", self.moments(), ".moments()")]
        return View(f"Calibration of model {self.model.name}", tables, [self.note, errors])

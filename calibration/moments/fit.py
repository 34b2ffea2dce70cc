"""Calibration of a pricing model by simulated moments."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.plotting import draw
from ...models.pricing import Moments, ShockResponse, model_class
from ...models.pricing.base import Parametric
from .distance import UNCONVERGED, Coordinates, Distance, scales
from .target import CORE, MAIN, Target
from .uncertainty import Z90, Estimate, shock_response

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TOLERANCE = 0.05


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

    @cached_property
    def estimate(self) -> Estimate:
        """The model with the covariance of its parameters. Each bootstrap draw is refitted by one Gauss-Newton step."""
        if not self.target.draws:
            return Estimate(self.model)
        covariance = np.atleast_2d(np.cov([self.target.draws[name] for name in self.targeted]))
        pairs = self.slopes.items()
        return Estimate(self.model, {(a, b): float(x @ covariance @ y) for a, x in pairs for b, y in pairs})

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
        return self.model.statistics(self.target.period, self.target.ages)

    def moments(self) -> pl.DataFrame:
        """Each `moment`: its `data_value`, `std_error` and `model_value`, and whether it was `targeted`.

        It `matches` within 5% or within two standard errors.
        """
        names = list(dict.fromkeys([*(name for name in CORE if name in self._fitted), *self.target.values]))
        data, fitted = (
            np.array([each.get(name, math.nan) for name in names]) for each in (self.target.values, self._fitted)
        )
        errors = np.array([self.target.std_error(name) if name in self.target.values else math.nan for name in names])
        # A share of zero can only be approached, so it is met by anything under one change in a thousand.
        allowed = np.fmax(np.where(data == 0, 1e-3 * np.nansum(data[:2]), _TOLERANCE * data), 2 * errors)
        table = {"moment": names, "data_value": data, "std_error": errors, "model_value": fitted}
        matches = pl.Series(np.abs(fitted - data) <= allowed).set(pl.Series(np.isnan(data)), None)
        return (
            pl.DataFrame(table)
            .fill_nan(None)
            .with_columns(targeted=pl.col("moment").is_in(self.targeted), matches=matches)
        )

    def sensitivity(self) -> pl.DataFrame:
        """The `derivative` and `elasticity` of each `parameter` in each `moment`.

        This is the sensitivity of Andrews, Gentzkow and Shapiro (2017).
        """
        rows = [
            (name, moment, slope, slope * self.target.values[moment] / (getattr(self.model, name) or math.nan))
            for name, slopes in self.slopes.items()
            for moment, slope in zip(self.targeted, slopes, strict=True)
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
        """Whether it matches the frequencies and sizes."""
        return bool(self.moments().filter(pl.col("moment").is_in(MAIN))["matches"].all())

    @property
    def note(self) -> str:
        """The verdict in words, and what to beware of."""
        missed = self.moments().filter(~pl.col("matches")).select("moment", "data_value", "model_value").rows()
        gaps = "; ".join(
            f"{name} is {data:.3g} in the data, {fit or 0:.3g} in the model"
            for name, data, fit in missed
            if name in MAIN
        )
        verdict = f"cannot fit these data: {gaps}. Treat its predictions with care."
        if self.fits:
            verdict = "fits: each frequency and size is within 5% or two standard errors of the data."
        sentences = [f"Model {self.model.name} {verdict}"]
        if others := ", ".join(name for name, *_ in missed if name not in MAIN):
            sentences.append(f"It misses {others}.")
        return " ".join([*sentences, *self.cautions])

    def plot(self) -> "Figure":
        """A figure of each moment but kurtosis, in the data and in the model."""
        return draw("calibration", self.moments())

    def _view(self) -> View:
        errors = f"Standard errors are clustered by {self.target.clustered_by}." if self.target.clustered_by else ""
        tables = [Excerpt("Parameters", self.tidy(), ".tidy()"), Excerpt("Moments", self.moments(), ".moments()")]
        return View(f"Calibration of model {self.model.name}", tables, [self.note, errors])


def calibrate(target: Target, model: str = "ss", assumed: Mapping[str, float] | None = None) -> Calibration:
    """Fit a pricing model to moments.

    A model with no parameter for the shape of changes is fitted to frequencies and sizes alone, if those suffice.

    Args:
        target: the moments.
        model: its name, such as "ss" or "calvo-plus".
        assumed: parameters to hold, with their values.

    Returns:
        The fit, which says whether it matches.

    Raises:
        ModelError: if the model or a parameter is unknown, or there are fewer moments than free parameters.
    """
    kind, assumed = model_class(model), dict(assumed or {})
    core, free = [name for name in CORE if name in target.values], kind.fitted.keys() - assumed.keys()
    targeted = core if not kind.shaping and len(core) >= max(len(free), 1) else list(target.values)
    return fitted(kind.starting_points(_completed(target.moments), target.period, assumed), target, targeted, assumed)


def calibrate_to(target: Target | Callable[[], Target], model: str, assumed: Mapping[str, float]) -> Calibration:
    """For a worker, which may be left to make the target too."""
    return calibrate(target() if callable(target) else target, model, assumed)


def fitted(
    starts: Sequence[Parametric], target: Target, targeted: Sequence[str], assumed: Mapping[str, float]
) -> Calibration:
    free = [name for name in starts[0].fitted if name not in assumed]
    held = [name for name in reversed(starts[0].shaping) if name in free][: max(len(free) - len(targeted), 0)]
    free = [name for name in free if name not in held]
    if len(targeted) < max(len(free), 1):
        raise ModelError(
            f"{len(targeted)} moment(s) cannot fix {len(free)} parameters ({', '.join(free)}). Give more of "
            f"{', '.join(CORE)}, or hold a parameter with --set."
        )
    distance = Distance(Coordinates(starts[0], free), target, targeted)
    best = distance.minimum(starts)
    model = distance.solved(best)
    loose = distance.loose(best)
    cautions = [] if distance.converged else [UNCONVERGED]
    if held:
        cautions.append(f"There are too few moments to fit {' and '.join(held)}, so the values shown are assumed.")
    if loose:
        cautions.append(f"These moments do not pin down {' and '.join(loose)}; other errors take that as given.")
    return Calibration(model, target, targeted, free, _slopes(distance, best, loose), (*cautions, *target.cautions))


def _slopes(distance: Distance, point: Floats, loose: list[str]) -> dict[str, Floats]:
    firm = [index for index, name in enumerate(distance.coordinates.free) if name not in loose]
    if not firm:
        return {}
    slopes = np.linalg.pinv(distance.jacobian(point)[:, firm]) / distance.scale
    units = distance.coordinates.slopes(point)
    return {distance.coordinates.free[index]: row * units[index] for index, row in zip(firm, slopes, strict=True)}


def _completed(moments: Moments) -> Moments:
    """Stand-ins for unknown moments, good enough to start a search from."""
    up, down, size_up, size_down = moments.to_array()
    frequency, size = np.fmax(np.fmax(up, down), 0.01), np.nan_to_num(np.fmax(size_up, size_down), nan=0.1)
    stand_ins = np.array([frequency, frequency / 2, size, size])
    return Moments(*np.where(np.isnan(moments.to_array()), stand_ins, moments.to_array()))

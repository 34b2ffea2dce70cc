"""Minimum-distance calibration of a pricing model to the frequency and size of rises and cuts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.optimize import least_squares

from ..models import ModelError
from ..models.arrays import Floats
from ..models.pricing import Moments, PricingModel, model_class
from .target import MOMENTS, Target

_TOLERANCE = 0.05
_STEP = 1e-5
_FAILED = 10.0  # the residual at parameters where the model cannot be solved


@dataclass(frozen=True, eq=False)
class Calibration:
    """A fitted model. Judge it by `fits` and `moments`, never by the optimiser having stopped."""

    model: PricingModel
    target: Target
    std_errors: Mapping[str, float]  # for each fitted parameter; NaN where there is none
    cautions: tuple[str, ...]

    def tidy(self) -> pl.DataFrame:
        """One row for each parameter: `parameter`, `estimate`, `std_error` and `fitted`."""
        rows = [
            (name, float(value), self.std_errors.get(name, math.nan), name in self.std_errors)
            for name, value in self.model.parameters().items()
        ]
        return pl.DataFrame(rows, ["parameter", "estimate", "std_error", "fitted"], orient="row").fill_nan(None)

    def moments(self) -> pl.DataFrame:
        """Data beside model. A moment `matches` within 5% or within two standard errors."""
        data, errors = self.target.moments.to_array(), self.target.std_errors()
        fitted = self.model.moments(self.target.period).to_array()
        # A share of zero can only be approached, so it is met by anything under one change in a thousand.
        allowed = np.fmax(np.where(data == 0, 1e-3 * np.nansum(data[:2]), _TOLERANCE * data), 2 * errors)
        table = {"moment": MOMENTS, "data_value": data, "std_error": errors, "model_value": fitted}
        matches = pl.Series(np.abs(fitted - data) <= allowed).set(pl.Series(np.isnan(data)), None)
        return pl.DataFrame(table).fill_nan(None).with_columns(matches=matches)

    @property
    def fits(self) -> bool:
        return bool(self.moments()["matches"].all())

    @property
    def note(self) -> str:
        """The verdict in words, and what to beware of."""
        missed = self.moments().filter(~pl.col("matches")).select("moment", "data_value", "model_value").rows()
        if not missed:
            verdict = f"Model {self.model.name} fits: each moment is within 5% or two standard errors of the data."
        else:
            gaps = "; ".join(
                f"{name} is {data:.3g} in the data, {fit or 0:.3g} in the model" for name, data, fit in missed
            )
            verdict = f"Model {self.model.name} cannot fit these data: {gaps}. Treat its predictions with care."
        return " ".join([verdict, *self.cautions])

    def __str__(self) -> str:
        return f"{self.tidy()}\n{self.moments()}\n{self.note}"


def calibrate(target: Target, model: str = "ss", assumed: Mapping[str, float] | None = None) -> Calibration:
    """Fit the model's free parameters to `target`, holding those in `assumed` at their values.

    The distance is a sum of squared relative errors. It does not weight by sampling precision, under which a large
    sample would let one moment overrule the others when the model is wrong.
    """
    kind, assumed = model_class(model), assumed or {}
    free = [name for name in kind.fitted if name not in assumed]
    given = int(np.isfinite(target.moments.to_array()).sum())
    if given < max(len(free), 1):
        raise ModelError(
            f"{given} moment(s) cannot fix {len(free)} parameters ({', '.join(free)}). Give more of "
            f"{', '.join(MOMENTS)}, or hold a parameter with --set."
        )
    starts = kind.starting_points(_completed(target.moments), target.period, assumed)
    distance = _Distance(starts[0], free, target)
    best = min((distance.search(start) for start in starts), key=lambda x: np.sum(distance.residuals(x) ** 2))
    fitted = distance.model_at(best)
    fitted.moments(target.period)  # raises the model's own error if no point could be solved
    loose = distance.loose_parameters(best)
    errors = np.full(len(free), math.nan) if loose else distance.std_errors(best)
    cautions = [f"These moments do not pin down {' and '.join(loose)}: hold it with --set."] if loose else []
    return Calibration(fitted, target, dict(zip(free, map(float, errors), strict=True)), (*cautions, *target.cautions))


def _completed(moments: Moments) -> Moments:
    """Stand-ins for unknown moments, good enough to start a search from."""
    up, down, size_up, size_down = moments.to_array()
    frequency, size = np.fmax(np.fmax(up, down), 0.01), np.nan_to_num(np.fmax(size_up, size_down), nan=0.1)
    stand_ins = np.array([frequency, frequency / 2, size, size])
    return Moments(*np.where(np.isnan(moments.to_array()), stand_ins, moments.to_array()))


class _Distance:
    """The distance from model to data, in search coordinates: logs for parameters that must be positive."""

    def __init__(self, template: PricingModel, free: list[str], target: Target) -> None:
        self.template, self.free, self.target = template, free, target
        self.positive = np.array([template.fitted[name][0] > 0 for name in free], dtype=bool)
        self.lower, self.upper = (self._encode([template.fitted[name][side] for name in free]) for side in (0, 1))
        self.data = target.moments.to_array()
        self.used = np.isfinite(self.data)
        # A rare direction is scaled as a multinomial share would be, so that it cannot dominate.
        total = max(np.nansum(self.data[:2]), 1e-3)
        self.scale = np.concatenate([np.sqrt(np.fmax(self.data[:2], total / 100) * total), self.data[2:]])

    def model_at(self, point: Floats) -> PricingModel:
        values = np.where(self.positive, np.exp(point), point)
        return replace(self.template, **dict(zip(self.free, map(float, values), strict=True)))

    def residuals(self, point: Floats) -> Floats:
        try:
            fitted = np.nan_to_num(self.model_at(point).moments(self.target.period).to_array())
        except ModelError:
            return np.full(self.used.sum(), _FAILED)
        return ((fitted - self.data) / self.scale)[self.used]

    def jacobian(self, point: Floats, step: float = _STEP) -> Floats:
        here = self.residuals(point)
        # Stepping away from zero keeps clear of the jump in the moments at zero inflation.
        steps = np.where(point < 0, -step, step)
        return np.column_stack(
            [(self.residuals(point + h * unit) - here) / h for h, unit in zip(steps, np.eye(point.size), strict=True)]
        )

    def search(self, start: PricingModel) -> Floats:
        point = np.clip(self._encode([getattr(start, name) for name in self.free]), self.lower, self.upper)
        if not self.free:
            return point
        bounds = (self.lower, self.upper)
        return least_squares(
            self.residuals, point, self.jacobian, bounds, x_scale="jac", ftol=1e-10, xtol=1e-10, max_nfev=60
        ).x

    def loose_parameters(self, point: Floats) -> list[str]:
        """Those at the edge of their range, or that can move far with no effect on the moments."""
        if not self.free:
            return []
        at_edge = np.minimum(point - self.lower, self.upper - point) < 1e-3
        _, strengths, directions = np.linalg.svd(self.jacobian(point, step=1e-3))
        flat = (strengths[-1] < 5e-3) & (np.abs(directions[-1]) == np.abs(directions[-1]).max())
        return [name for name, loose in zip(self.free, at_edge | flat, strict=True) if loose]

    def std_errors(self, point: Floats) -> Floats:
        """The sandwich formula for a minimum-distance estimator."""
        if self.target.covariance is None or not self.free:
            return np.full(point.size, math.nan)
        sensitivity = np.linalg.pinv(self.jacobian(point)) / self.scale[self.used]
        variances = np.diag(sensitivity @ self.target.covariance[np.ix_(self.used, self.used)] @ sensitivity.T)
        return np.sqrt(variances) * np.where(self.positive, np.exp(point), 1)

    def _encode(self, values: list[float]) -> Floats:
        return np.array([math.log(v) if positive else v for v, positive in zip(values, self.positive, strict=True)])

"""Local projections (Jordà 2005) of an outcome on the two parts of a shock, or on a shock in two states."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from ..arrays import Floats, Mask
from ..errors import ModelError
from .regression import (
    Columns,
    Regression,
    bandwidth,
    complete_rows,
    kernel_freedom,
    lagged,
    lags_of,
    least_squares,
    tidy_terms,
    with_constant,
)
from .two_stage import DIFFERENCE, Split, checked_parts

_FEWEST_IN_A_STATE = 20


@dataclass(frozen=True, eq=False)
class States:
    """`values` are known before each period's shock. The first of the `sides` is above their median."""

    values: Floats
    sides: tuple[str, str]

    def threshold(self, shock: Floats) -> float:
        """The median over the periods that have a shock."""
        known = self.values[np.isfinite(self.values + shock)]
        if not known.size:
            raise ModelError("The state is not known in any period of the shock. Load it for the same years.")
        return float(np.median(known))

    def high(self, shock: Floats) -> Floats:
        """1 or 0, and NaN where the state or the shock is not known."""
        known, threshold = np.isfinite(self.values + shock), self.threshold(shock)
        high = self.values > threshold
        if not high[known].any():  # a dummy that is mostly 1
            high = self.values >= threshold
        for side, count in zip(self.sides, (high[known].sum(), (~high[known]).sum()), strict=True):
            if count < _FEWEST_IN_A_STATE:
                raise ModelError(
                    f"Only {count} periods are in the state '{side}', and each state needs {_FEWEST_IN_A_STATE}. Use "
                    "a longer sample, or a state that varies more."
                )
        return np.where(known, high, np.nan)


def local_projections(
    outcome: Floats, shock: Floats, split: Split, horizon: int, lags: int, controls: Columns | None = None
) -> pl.DataFrame:
    """The effect of a unit of each part, and their difference, at each horizon.

    An outcome with a row for each category is a panel, with category effects and Driscoll-Kraay errors.
    """
    parts = checked_parts(shock, split)
    columns = with_constant(dict(controls or {}) | lags_of({"shock": shock, "outcome": outcome}, 1, lags) | parts)
    return pl.concat(_horizons(outcome, columns, list(parts), DIFFERENCE[split], horizon))


def state_projections(
    outcome: Floats, shock: Floats, states: States, horizon: int, lags: int, controls: Columns | None = None
) -> pl.DataFrame:
    """The effect of a unit of the shock in each state, and their difference, at each horizon; then `mean_difference`.

    That is the difference in the outcome's mean over all the horizons. As in Ramey and Zubairy (2018), the constant and
    the lags differ by state too, or other dynamics in one state would pass for another effect of the shock.
    """
    high, past = states.high(shock), lags_of({"shock": shock, "outcome": outcome}, 1, lags)
    first, second = states.sides
    shifts = {f"in_{first}": high} | {f"{name}_in_{first}": high * values for name, values in past.items()}
    parts = {first: high * shock, second: (1 - high) * shock}
    columns = with_constant(dict(controls or {}) | past | shifts | parts)
    tables = list(_horizons(outcome, columns, list(parts), "state_difference", horizon))
    mean = np.mean([lagged(outcome, -ahead) for ahead in range(horizon + 1)], axis=0)
    overall = next(_horizons(mean, columns, list(parts), "mean_difference", 0)).tail(1)
    return pl.concat([*tables, overall.with_columns(horizon=horizon)])


def _horizons(outcome: Floats, columns: Columns, parts: list[str], contrast: str, last: int) -> Iterator[pl.DataFrame]:
    for horizon in range(last + 1):
        fit = (least_squares if outcome.ndim == 1 else _panel_fit)(lagged(outcome, -horizon), columns)
        terms = [*fit.terms(parts), fit.combined(contrast, {parts[0]: 1, parts[1]: -1})]
        yield tidy_terms(terms).with_columns(horizon=horizon, observations=pl.lit(fit.observations, pl.Int64))


def _panel_fit(outcome: Floats, columns: Columns) -> Regression:
    """As linearmodels' PanelOLS with entity effects and a Bartlett kernel, but quick enough for a hundred fits."""
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    stacked = {name: np.broadcast_to(values, outcome.shape).ravel() for name, values in columns.items()}
    used = complete_rows(outcome.ravel(), stacked).reshape(outcome.shape)
    # The shock is common to all categories, so it is the periods that must be enough.
    dated = used.any(axis=0)
    common = {name: values for name, values in columns.items() if values.ndim == 1}
    periods = int(complete_rows(np.where(dated, np.arange(dated.size), np.nan), common).sum())
    names, lags, count = [name for name in columns if name != "constant"], bandwidth(periods), int(used.sum())
    design, target = np.stack([_demeaned(columns[name], used) for name in names], axis=-1), _demeaned(outcome, used)
    bread = np.linalg.pinv(design[used].T @ design[used], hermitian=True)
    coefficients = np.linalg.lstsq(design[used], target[used])[0]
    scores = np.einsum("ctk,ct->tk", design, target - design @ coefficients)[dated]
    scale = count / (count - len(names) - used.any(axis=1).sum()) * periods / (periods - len(common))
    covariance = scale * bread @ S_hac_simple(scores, lags) @ bread
    return Regression(names, coefficients, covariance, count, kernel_freedom(periods, len(common), lags))


def _demeaned(values: Floats, used: Mask) -> Floats:
    """Less each category's mean over the periods `used`, and 0 in the others."""
    known = np.where(used, values, 0)
    means = known.sum(axis=1, keepdims=True) / np.maximum(used.sum(axis=1, keepdims=True), 1)
    return np.where(used, known - means, 0)

"""Local projections (Jordà 2005) of an outcome on the two parts of a shock."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ..arrays import Floats, Mask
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


def local_projections(
    outcome: Floats, shock: Floats, split: Split, horizon: int, lags: int, controls: Columns | None = None
) -> pl.DataFrame:
    """The effect of a unit of each part, and their difference, at each horizon.

    An outcome with a row for each category is a panel, with category effects and Driscoll-Kraay errors.
    """
    parts = checked_parts(shock, split)
    columns = with_constant(dict(controls or {}) | lags_of({"shock": shock, "outcome": outcome}, 1, lags) | parts)
    return pl.concat(_horizons(outcome, columns, list(parts), DIFFERENCE[split], horizon))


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

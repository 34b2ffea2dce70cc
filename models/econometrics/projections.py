"""Local projections (Jordà 2005) of an outcome on the two parts of a shock."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from ..arrays import Floats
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
    import pandas as pd
    from linearmodels.panel import PanelOLS

    stacked = {name: np.broadcast_to(values, outcome.shape).ravel() for name, values in columns.items()}
    used = complete_rows(outcome.ravel(), stacked)
    index = pd.MultiIndex.from_product(map(range, outcome.shape))
    # The shock is common to all categories, so it is the periods that must be enough.
    dated = used.reshape(outcome.shape).any(axis=0)
    common = {name: values for name, values in columns.items() if values.ndim == 1}
    periods = int(complete_rows(np.where(dated, np.arange(dated.size), np.nan), common).sum())
    regressors, lags = pd.DataFrame(stacked, index)[used].drop(columns="constant"), bandwidth(periods)
    model = PanelOLS(pd.Series(outcome.ravel(), index)[used], regressors, entity_effects=True, check_rank=False)
    fit = model.fit(cov_type="kernel", kernel="bartlett", bandwidth=lags)
    covariance = fit.cov.to_numpy() * periods / (periods - len(common))
    freedom = kernel_freedom(periods, len(common), lags)
    return Regression(list(regressors), fit.params.to_numpy(), covariance, int(used.sum()), freedom)

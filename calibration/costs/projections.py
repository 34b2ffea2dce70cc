"""Each series' pass-through by horizon: the model's, beside that of local projections, which assume no model."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import polars as pl
from scipy.special import stdtrit

from ...models import ModelError
from ...models.arrays import Floats
from ...models.econometrics.regression import lagged, least_squares, with_constant
from ...models.inflation.history import History
from .cost_side import CostFit
from .draws import credible_band

_MONTHS = (1, 3, 6, 12, 24)
_SHOCK = 0.1
_YEARS_FOR_SEASONS = 8
_NEGLIGIBLE = 0.02  # a gap between two bands
_WRONG_SIGN = 1.5  # times the reach of a band: about 2.5 standard errors


def local_projections(history: History) -> pl.DataFrame:
    """The share of a rise in each `series`, over one month, that is in prices so many `months` from its start."""
    rows = [
        (name, months, *_projected(history, name, _periods(history, 1), _periods(history, months)))
        for name in history.weights
        for months in _months(history)
    ]
    names = ["series", "months", "projection", "projection_lower", "projection_upper"]
    return pl.DataFrame(rows, names, orient="row").fill_nan(None)


def by_horizon(fit: CostFit) -> pl.DataFrame:
    """The `local_projections`, beside the model's `passthrough` and its band."""
    history, table = fit.history, local_projections(fit.history)
    horizons = [_periods(history, months) for months in _months(history)]
    modelled = np.array([_modelled(each, _periods(history, 1), horizons).ravel() for each in [fit, *fit.others]])
    own = dict(zip(("passthrough", "lower", "upper"), (modelled[0], *credible_band(modelled)), strict=True))
    gap = pl.max_horizontal(pl.col("lower") - pl.col("projection_upper"), pl.col("projection_lower") - pl.col("upper"))
    return table.select("series", "months", **own).hstack(table[:, 2:]).with_columns(disagree=gap > _NEGLIGIBLE)


def warnings_of(table: pl.DataFrame) -> Iterator[str]:
    """At most one for each series, from the `local_projections` alone or from a table `by_horizon`."""
    reach = pl.col("projection_upper") - pl.col("projection")
    for rows in table.partition_by("series"):
        if falls := rows.filter(pl.col("projection") < -_WRONG_SIGN * reach - _NEGLIGIBLE / 2).to_dicts():
            yield (
                f"Prices fall after costs rise through {falls[-1]['series']}: {_shown(falls[-1])}. If it is quoted "
                "the other way round, as dollars per pound are, add it to `invert` under [costs], or take it out."
            )
        elif apart := [row for row in rows.to_dicts() if row.get("disagree")]:
            yield (
                f"The model and the data disagree on {apart[-1]['series']}: {_shown(apart[-1])}, and the model has "
                f"{apart[-1]['passthrough']:.2f}. See `stickyprices costs --show passthrough`."
            )


def _months(history: History) -> list[int]:
    return [each for each in _MONTHS if each * history.year % 12 == 0 or history.year > 12]


def _shown(row: dict[str, float]) -> str:
    band = f"{row['projection_lower']:.2f} to {row['projection_upper']:.2f}"
    return f"a local projection puts pass-through by month {row['months']} at {row['projection']:.2f} ({band})"


def _periods(history: History, months: int) -> int:
    return max(round(months * history.year / 12), 1)


def _modelled(fit: CostFit, span: int, horizons: list[int]) -> Floats:
    """By series and horizon, for a shock that is spread over `span` periods."""
    periods = horizons[-1]
    growth, taxes = fit.continued(periods)[-periods:], np.zeros(periods)
    course, calm = _SHOCK / span * (np.arange(periods) < span), fit.whole(fit.ahead(growth, taxes))
    shocked = [fit.whole(fit.ahead(growth + np.outer(course, one), taxes)) for one in np.eye(growth.shape[1])]
    return np.cumsum(shocked - calm, axis=1)[:, np.subtract(horizons, 1)] / _SHOCK


def _projected(history: History, name: str, span: int, horizon: int) -> tuple[float, float, float]:
    """The estimate and the ends of its 90% band; NaN if the sample is too short for it.

    The series' later growth is held fixed, so that the rise is a lasting one and no more, as in the model.
    """
    growth = dict(zip(history.weights, history.growth.T, strict=True))
    own, year = growth.pop(name), history.year
    edges = {0, span, horizon} | {_periods(history, each) for each in _MONTHS if _periods(history, each) < horizon}
    before = sorted({0, -span, -_periods(history, 3), -year})
    columns = {f"own {a}": _sums(own, a, b) for a, b in [*pairwise(sorted(edges)), *pairwise(before)]}
    columns |= {f"inflation {a}": _sums(_filled(history.inflation), a, b) for a, b in pairwise(before)}
    for other, values in growth.items():
        columns |= {other: _sums(values, 0, horizon), f"{other} before": _sums(values, before[1], 0)}
    columns |= {"(taxes)": _sums(history.taxes, 0, horizon)}
    if 1 < year <= 52 and horizon % year and history.seen.size >= _YEARS_FOR_SEASONS * year:
        columns |= {f"season {n}": dummy for n, dummy in enumerate(history.dummies(True).T[1:])}
    outcome = _sums(history.inflation, 0, horizon)
    used = np.isfinite(outcome + sum(columns.values()))
    if used.sum() < max(3 * horizon, 2 * len(columns)):
        return np.nan, np.nan, np.nan
    varying = {key: each for key, each in columns.items() if key == "own 0" or np.ptp(each[used]) > 1e-10}
    try:
        fit = least_squares(outcome, with_constant(varying), lags=horizon)
    except ModelError:
        return np.nan, np.nan, np.nan
    (term,), reach = fit.terms(["own 0"]), stdtrit(fit.freedom, 0.95)
    return term.estimate, term.estimate - reach * term.std_error, term.estimate + reach * term.std_error


def _sums(values: Floats, start: int, stop: int) -> Floats:
    """For each period, the sum from `start` periods after it to just before `stop`. NaN if any is missing."""
    if len(values) <= max(abs(start), abs(stop), stop - start):
        return np.full(len(values), np.nan)
    sums = np.convolve(values, np.ones(stop - start), "valid")
    return lagged(np.append(sums, np.full(stop - start - 1, np.nan)), -start)


def _filled(inflation: Floats) -> Floats:
    """For a control, which would otherwise lose a year after each gap."""
    return np.where(np.isnan(inflation), np.nanmean(inflation), inflation)

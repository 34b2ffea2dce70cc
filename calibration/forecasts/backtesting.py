"""Score the out-of-sample forecasts of inflation, and of the frequency of rises."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from scipy.special import stdtrit

from ...models import ModelError
from ...models.arrays import Floats
from ...models.display import Excerpt, Result, View
from ...models.econometrics.regression import least_squares
from ...models.inflation.history import History
from ...models.plotting import draw
from .bands import FREEDOM, REACH
from .origins import KNOWN, Paths, stride_of
from .record import outcomes
from .rivals import FEWEST_ERRORS
from .rolling import COMBINED, RIVALS, RollingForecasts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HORIZONS = (1, 3, 6, 12)
_LONGER = {52: (26, 52), 365: (30, 91, 182, 365)}  # for weeks and days
_LONGEST_NEEDED = 6  # twelve periods ahead are scored only if the history allows
_FREQUENCY_HORIZONS = (1, 3, 6)
_QUANTILES = 1000


def _columns(suffix: str) -> dict[str, type]:
    return {f"rmse{suffix}": float, f"best_rival{suffix}": str, f"ratio{suffix}": float, f"p_value{suffix}": float}


_SCORES = {"model": str, "horizon": int, **_columns(""), **_columns("_freq_up"), "forecasts": int}
_SCORES |= _columns("_cumulative") | dict.fromkeys(["ratio_to_calvo", "p_value_to_calvo", "coverage", "crps"], float)
_SCORES |= {"role": str, "below": float, "above": float}

Score = dict[str, object]


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """Out-of-sample forecasts, and their errors.

    Attributes:
        scores: a row for each `model` and `horizon`. A model's `role` is "menu cost", "rival" or "combination".
            `rmse` is in that period's inflation, over so many `forecasts`; `ratio` is it over that of the
            `best_rival`, and `p_value` the Diebold-Mariano test that the two are equal. `rmse_cumulative`,
            `best_rival_cumulative`, `ratio_cumulative` and `p_value_cumulative` are the same for inflation summed up
            to the horizon, and `rmse_freq_up`, `best_rival_freq_up`, `ratio_freq_up` and `p_value_freq_up` for the
            frequency of rises. `ratio_to_calvo` and `p_value_to_calvo` set the summed errors against Calvo's. The
            combination's 90% bands on the sum have a `coverage`, with shares of outcomes `below` and `above` them, and
            its distribution has a `crps`.
        forecasts: each `forecast` of a `target` (inflation, freq_up or freq_down) by a `model`, made at an `origin` for
            a `period` at a `horizon`, beside the `actual` value.
            The combination has a 90% band on inflation summed so far, from
            `cumulative_lower` to `cumulative_upper`.
        notes: what to beware of.
    """

    scores: pl.DataFrame
    forecasts: pl.DataFrame
    notes: tuple[str, ...] = ()

    def tidy(self) -> pl.DataFrame:
        """The `scores`."""
        return self.scores

    def plot(self, model: str = COMBINED, rival: str | None = None) -> "Figure":
        """A figure of inflation beside its forecasts from three periods before.

        Args:
            model: whose forecasts to draw; by default the combination's.
            rival: the model to draw beside it; by default the best rival.

        Raises:
            WarehouseError: if either is not in the backtest.
        """
        return draw("backtest", self.scores, self.forecasts, model, rival)

    def _view(self) -> View:
        names = ["model", "role", "horizon", "rmse", "^(rmse|ratio|p_value)_cumulative$", "coverage"]
        scores = self.scores.select(names).sort("horizon", "rmse_cumulative", descending=[True, False], nulls_last=True)
        table = Excerpt("Errors at the two longest horizons", scores, ".scores", 2 * scores["model"].n_unique())
        return View("Forecasts out of sample", [table], ["Ratios and tests are against the best rival.", *self.notes])


def horizons_of(history: History) -> tuple[int, ...]:
    """Those that are scored."""
    return HORIZONS + _LONGER.get(history.year, ())


def require_length(history: History, training: int) -> None:
    periods = history.seen.size
    needed = max(training, 2 * history.opening) + (FEWEST_ERRORS + _LONGEST_NEEDED) * stride_of(history)
    if periods < needed:
        raise ModelError(
            f"A backtest needs {needed} periods with costs and inflation, and there are {periods}. Load longer series, "
            "or lower `training` under [backtest]."
        )


def backtest_of(rolling: RollingForecasts, cost_case: int = KNOWN) -> Backtest:
    """In one `cost_case`. In `forecasts`, `origin` and `period` are positions in the history."""
    if len(rolling.origins) <= FEWEST_ERRORS + _LONGEST_NEEDED:
        raise ModelError(
            f"A backtest needs {FEWEST_ERRORS + _LONGEST_NEEDED} origins after a pricing model can first be "
            f"calibrated, and there are {len(rolling.origins) - 1}. Load earlier quotes, or type --moments."
        )
    rows = [_rows(rolling, cost_case, name, target) for name in rolling.paths for target in Paths._fields]
    return Backtest(
        _scores(rolling, cost_case),
        pl.concat(rows).drop_nans(["forecast", "actual"]).fill_nan(None),
        tuple(rolling.notes.values()),
    )


def diebold_mariano(losses: Floats, others: Floats, horizon: int) -> float:
    """The two-sided p-value of equal mean loss, with Newey-West errors that allow for overlapping forecasts."""
    gap = losses - others
    if gap.size < max(FEWEST_ERRORS, 2 * horizon) or np.ptp(gap) == 0:
        return math.nan
    return least_squares(gap, {"gap": np.ones(gap.size)}, lags=math.ceil(1.5 * (horizon - 1))).terms()[0].p_value


def _rows(rolling: RollingForecasts, cost_case: int, name: str, target: str) -> pl.DataFrame:
    paths = getattr(rolling.paths[name], target)[:, cost_case]
    origin, horizon = np.meshgrid(
        [each.at - 1 for each in rolling.origins], np.arange(paths.shape[1]) + 1, indexing="ij"
    )
    below, above = (
        np.moveaxis(REACH * rolling.scales.cumulative[:, cost_case], -1, 0) if name == COMBINED else [np.nan] * 2
    )
    columns = {"origin": origin, "period": origin + horizon, "horizon": horizon, "forecast": paths}
    columns |= {"actual": outcomes(getattr(rolling.history, target), rolling.origins)}
    columns |= {"cumulative_lower": paths.cumsum(axis=1) - below, "cumulative_upper": paths.cumsum(axis=1) + above}
    table = pl.DataFrame({"model": name, "target": target} | {key: values.ravel() for key, values in columns.items()})
    return table if target == "inflation" else table.filter(pl.col("horizon").is_in(_FREQUENCY_HORIZONS))


def _scores(rolling: RollingForecasts, cost_case: int) -> pl.DataFrame:
    def errors(target: str) -> dict[str, Floats]:
        actual = outcomes(getattr(rolling.history, target), rolling.origins)
        return {name: getattr(paths, target)[:, cost_case] - actual for name, paths in rolling.paths.items()}

    inflation, rises, rows = errors("inflation"), errors("freq_up"), []
    summed = {name: each.cumsum(axis=1) for name, each in inflation.items()}
    for horizon in horizons_of(rolling.history):
        overlap = math.ceil(horizon / stride_of(rolling.history))
        squares, cumulative = _squares(inflation, horizon), _squares(summed, horizon)
        of_rises = _squares(rises, horizon) if horizon in _FREQUENCY_HORIZONS else {}
        for name, losses in squares.items():
            row: Score = {"model": name, "horizon": horizon, "forecasts": losses.size, "role": _role(name)}
            for suffix, each in {"": squares, "_freq_up": of_rises, "_cumulative": cumulative}.items():
                row |= _against_best_rival(name, each, overlap, suffix)
            if name in cumulative:
                row["ratio_to_calvo"], row["p_value_to_calvo"] = _compared(
                    cumulative[name], cumulative["calvo"], overlap
                )
            if name == COMBINED:
                row |= _of_bands(-summed[name][:, horizon - 1], rolling.scales.cumulative[:, cost_case, horizon - 1])
            rows.append(row)
    return pl.DataFrame(rows, _SCORES).fill_nan(None).sort("horizon", "rmse", maintain_order=True)


def _role(name: str) -> str:
    if name == COMBINED:
        return "combination"
    return "rival" if name in RIVALS else "menu cost"


def _squares(errors: dict[str, Floats], horizon: int) -> dict[str, Floats]:
    """Of the models that forecast at all, at the origins where all of those do."""
    at = {name: each[:, horizon - 1] for name, each in errors.items() if np.isfinite(each[:, horizon - 1]).any()}
    common = np.isfinite(sum(at.values()))
    return {name: each[common] ** 2 for name, each in at.items() if common.any()}


def _against_best_rival(name: str, squares: dict[str, Floats], overlap: int, suffix: str) -> Score:
    if name not in squares:
        return {}
    rival = min((other for other in squares if other in RIVALS), key=lambda other: squares[other].mean())
    ratio, p_value = _compared(squares[name], squares[rival], overlap)
    score = {"rmse": math.sqrt(squares[name].mean()), "best_rival": rival, "ratio": ratio, "p_value": p_value}
    return {key + suffix: value for key, value in score.items()}


def _compared(losses: Floats, others: Floats, overlap: int) -> tuple[float, float]:
    ratio = math.sqrt(losses.mean() / others.mean()) if others.any() else math.nan
    return ratio, diebold_mariano(losses, others, overlap)


def _of_bands(errors: Floats, scales: Floats) -> Score:
    """`errors` are outcomes less forecasts, and `scales` have a column for each side."""
    seen = np.isfinite(errors)
    if not seen.any():
        return {}
    errors, (low, high) = errors[seen], scales[seen].T
    levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    quantiles = stdtrit(FREEDOM, levels)
    misses = errors[:, None] - np.where(quantiles < 0, low[:, None], high[:, None]) * quantiles
    crps = 2 * misses * (levels - (misses < 0))  # twice the quantile loss, whose mean over all levels it is
    below, above = float(np.mean(errors < -REACH * low)), float(np.mean(errors > REACH * high))
    return {"coverage": 1 - below - above, "below": below, "above": above, "crps": float(np.mean(crps))}

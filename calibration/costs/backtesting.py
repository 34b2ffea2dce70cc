"""Out-of-sample forecasts of inflation and of the frequency of rises, given the costs that came to pass."""

import logging
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.arrays import Floats
from ...models.econometrics.regression import least_squares
from ...models.pricing import PricingModel
from ..moments.fit import calibrate
from ..moments.target import Target
from ..workers import Workers, in_turn
from .cost_side import CostOptions, fit_costs
from .history import History, schwarz
from .rivals import fit_regression

log = logging.getLogger("stickyprices")

RIVALS = ("flexible", "calvo", "autoregression", "distributed-lag")
HORIZONS = (1, 3, 6)
TARGETS = ("inflation", "freq_up")
_REFIT_GROWTH = 1.08
_FEWEST_FORECASTS = 12
_last_fit: dict[str, dict[str, PricingModel]] = {}

#: Given an origin, the forecasts of each target for the periods after it.
Forecaster = Callable[[int], Mapping[str, Floats]]
Fit = Callable[[], Mapping[str, PricingModel]]
#: Given a number of periods, what fits the pricing models to all that was known after them.
Fitter = Callable[[int], Fit]


@dataclass(frozen=True, eq=False)
class Backtest:
    """Out-of-sample forecasts, and their errors.

    Attributes:
        scores: a row for each `model` and `horizon`. `rmse` is in that period's inflation, over so many `forecasts`;
            `ratio` is it over that of the `best_rival`, and `p_value` the Diebold-Mariano test that the two are equal.
            `rmse_freq_up`, `best_rival_freq_up`, `ratio_freq_up` and `p_value_freq_up` are the same for the frequency
            of rises.
        forecasts: each `forecast` of a `target` by a `model`, made at an `origin` for a `period` at a `horizon`, beside
            the `actual` value.
        notes: what to beware of.
    """

    scores: pl.DataFrame
    forecasts: pl.DataFrame
    notes: tuple[str, ...] = ()

    def tidy(self) -> pl.DataFrame:
        """The `scores`."""
        return self.scores


def run_backtest(
    history: History, fit_models: Fitter, options: CostOptions, training: int = 36, workers: Workers = in_turn
) -> Backtest:
    """Forecast from every origin after `training` observed periods. All are refitted when the sample has grown 8%.

    In `forecasts`, `origin` and `period` are positions in the history.
    """
    seen = np.flatnonzero(np.isfinite(history.inflation))
    if seen.size < training + _FEWEST_FORECASTS + max(HORIZONS):
        raise ModelError(
            f"A backtest needs {training + _FEWEST_FORECASTS + max(HORIZONS)} periods with costs and inflation, and "
            f"there are {seen.size}. Load longer series, or lower `training` under [backtest]."
        )
    jobs = [partial(_block, history, block, fit_models(block[0]), options) for block in _blocks(seen, training)]
    rows = []
    for number, found in enumerate(workers(jobs), 1):
        log.info("Backtesting (%d of %d)", number, len(jobs))
        rows += found
    columns = ["model", "target", "origin", "period", "horizon", "forecast", "actual"]
    forecasts = pl.DataFrame(rows, columns, orient="row").drop_nans()
    return Backtest(_scores(forecasts), forecasts)


def fit_all(recipe: Callable[[], Target], assumed: Mapping[str, Mapping[str, float]]) -> dict[str, PricingModel]:
    """Each model named in `assumed`, with its own fixed parameters."""
    target = recipe()
    key = repr((target.values, [target.std_error(name) for name in target.values], target.period, assumed))
    if key not in _last_fit:  # typed moments, or quotes that have ended, give the same target at every origin
        _last_fit.clear()
        _last_fit[key] = {name: calibrate(target, name, held).model for name, held in assumed.items()}
    return _last_fit[key]


def _blocks(seen: Floats, training: int) -> Iterator[list[int]]:
    """Origins that share one fit. The dates of the fits do not depend on how long the history is."""
    while training < seen.size:
        following = math.ceil(training * _REFIT_GROWTH)
        yield (seen[training - 1 : min(following, seen.size) - 1] + 1).tolist()
        training = following


def _block(history: History, origins: Sequence[int], fit: Fit, options: CostOptions) -> list[tuple[object, ...]]:
    forecasters = _forecasters(history, origins, fit(), options)
    return [row for name, each in forecasters.items() for row in _forecasts(name, each, history, origins)]


def _forecasts(
    name: str, forecaster: Forecaster, history: History, origins: Sequence[int]
) -> Iterator[tuple[object, ...]]:
    for origin in origins:
        for target, path in forecaster(origin).items():
            for horizon in (h for h in HORIZONS if origin + h <= len(history)):
                period = origin + horizon - 1
                yield name, target, origin - 1, period, horizon, path[horizon - 1], getattr(history, target)[period]


def _forecasters(
    history: History, origins: Sequence[int], models: Mapping[str, PricingModel], options: CostOptions
) -> dict[str, Forecaster]:
    """Fits see only `past`. Forecasts also see later costs, and prices up to their own origin."""
    past, ahead = history.known_to(origins[0]), max(HORIZONS)

    def structural(model: PricingModel | None) -> Forecaster:
        path = fit_costs(model, past, options).response(model, history.known_to(origins[-1], ahead))
        fits = {target: _Corrected(getattr(path, target), past, target, options) for target in TARGETS}
        return lambda origin: {t: fit.forecast(history.known_to(origin, ahead), origin) for t, fit in fits.items()}

    def regression(with_costs: bool) -> Forecaster:
        fits = [fit for target in TARGETS if (fit := fit_regression(past, target, with_costs, options.seasonal))]
        return lambda origin: {fit.name: fit.forecast(history.known_to(origin, ahead), origin) for fit in fits}

    forecasters = {name: structural(model) for name, model in {**models, "flexible": None}.items()}
    return forecasters | {"autoregression": regression(False), "distributed-lag": regression(True)}


class _Corrected:
    """A model's path, plus its last error dying out at the rate at which past errors did.

    Frequencies also get a constant and seasons, which inflation has from the cost side.
    """

    def __init__(self, path: Floats, past: History, target: str, options: CostOptions) -> None:
        self.path, self.target, self.persistence, self.seasonal, self.effects = path, target, 0.0, False, np.zeros(1)
        errors = getattr(past, target) - path[: len(past)]
        seen = np.isfinite(errors)
        if seen.sum() < _FEWEST_FORECASTS:
            self.path = np.full_like(path, np.nan)
            return
        if target == "freq_up":
            choices = [
                (past.dummies(True, seasonal)[seen], seasonal) for seasonal in past.seasonal_choices(options.seasonal)
            ]
            fits = [(np.linalg.lstsq(x, errors[seen])[0], x, seasonal) for x, seasonal in choices]
            self.effects, _, self.seasonal = min(fits, key=lambda f: schwarz(errors[seen] - f[1] @ f[0], f[0].size))
        errors = np.nan_to_num(errors - past.dummies(True, self.seasonal) @ self.effects)
        self.persistence = float(errors[1:] @ errors[:-1] / (errors @ errors + 1e-300))

    def forecast(self, known: History, origin: int) -> Floats:
        path = self.path[: len(known)] + known.dummies(True, self.seasonal) @ self.effects
        error = np.nan_to_num(getattr(known, self.target)[origin - 1] - path[origin - 1])
        return path[origin:] + error * self.persistence ** np.arange(1, len(known) - origin + 1)


def _scores(forecasts: pl.DataFrame) -> pl.DataFrame:
    rows: dict[tuple[object, ...], dict[str, object]] = {}
    for (target, horizon), table in forecasts.group_by("target", "horizon", maintain_order=True):
        errors = table.with_columns(error=pl.col("forecast") - pl.col("actual")).pivot(
            "model", index="period", values="error"
        )
        squares = {column.name: column.to_numpy() ** 2 for column in errors.drop_nulls().drop("period")}
        rival = min((name for name in squares if name in RIVALS), key=lambda name: squares[name].mean())
        suffix = "" if target == "inflation" else f"_{target}"
        for name, losses in squares.items():
            score = {
                "rmse": math.sqrt(losses.mean()),
                "best_rival": rival,
                "ratio": math.sqrt(losses.mean() / squares[rival].mean()),
                "p_value": diebold_mariano(losses, squares[rival], int(horizon)),
            }
            row = rows.setdefault((name, horizon), {"model": name, "horizon": horizon, "forecasts": losses.size})
            row |= {key + suffix: value for key, value in score.items()}
    table = pl.DataFrame(list(rows.values()), infer_schema_length=None).fill_nan(None)
    return table.select("model", "horizon", pl.exclude("model", "horizon", "forecasts"), "forecasts").sort(
        "horizon", "rmse"
    )


def diebold_mariano(losses: Floats, others: Floats, horizon: int) -> float:
    """The two-sided p-value of equal mean loss, with Newey-West errors that allow for overlapping forecasts."""
    gap = losses - others
    if gap.size < _FEWEST_FORECASTS or np.ptp(gap) == 0:
        return math.nan
    return least_squares(gap, {"gap": np.ones(gap.size)}, lags=math.ceil(1.5 * (horizon - 1))).terms()[0].p_value

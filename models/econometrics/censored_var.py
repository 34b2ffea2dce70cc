"""The censored VAR of Kilian and Vigfusson (2011): outcomes may respond to a driver's positive part on its own."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ..arrays import Floats, Mask
from ..errors import ModelError
from .regression import Columns, Regression, Term, lagged, least_squares, tidy_terms
from .two_stage import checked_parts

_SIZES = np.array([1.0, -1.0, 2.0, -2.0])  # in standard deviations of the driver's innovation
_BOOTSTRAP_HISTORIES = 100


@dataclass(frozen=True)
class _System:
    """The driver is variable 0. A history has axes (..., lag, variable); leading axes run over bootstrap draws."""

    lags: int
    at_once: bool

    def linear(self, history: Floats) -> Floats:
        flat = history.reshape(*history.shape[:-2], -1)
        return np.concatenate([np.ones_like(flat[..., :1]), flat], axis=-1)

    def extra(self, history: Floats, driver: Floats) -> Floats:
        """What the outcomes' equations have beyond the linear terms. The censored terms come last."""
        now = [driver, np.maximum(driver, 0)] if self.at_once else []
        return np.concatenate([*now, np.maximum(history[..., 0], 0)], axis=-1)

    def fit(self, history: Floats, now: Floats) -> tuple[Floats, Floats]:
        linear = self.linear(history)
        full = np.concatenate([linear, self.extra(history, now[..., :1])], axis=-1)
        return np.linalg.pinv(linear) @ now[..., :1], np.linalg.pinv(full) @ now[..., 1:]

    def step(self, coefficients: tuple[Floats, Floats], history: Floats, errors: Floats) -> Floats:
        """The history one period on."""
        (own, others), linear = coefficients, self.linear(history)
        driver = linear @ own + errors[..., :1]
        outcomes = np.concatenate([linear, self.extra(history, driver)], axis=-1) @ others + errors[..., 1:]
        now = np.concatenate([driver, outcomes], axis=-1)
        return np.concatenate([now[..., None, :], history[..., :-1, :]], axis=-2)


def censored_var(
    driver: Floats, outcomes: Columns, lags: int, at_once: bool, horizon: int, draws: int = 199, seed: int = 0
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The slope-based and response-based tests of each outcome, and its responses with 90% bands."""
    checked_parts(driver, "sign")
    system, rng = _System(lags, at_once), np.random.default_rng(seed)
    now = np.column_stack([driver, *outcomes.values()])
    history = np.stack([lagged(now.T, lag).T for lag in range(1, lags + 1)], axis=1)
    used = np.isfinite(now.sum(axis=1) + history.sum(axis=(1, 2)))
    slopes = [_slope_test(system, history, now, used, ["driver", *outcomes], name) for name in outcomes]
    history, now = history[used], now[used]
    coefficients = system.fit(history, now)
    fitted = system.step(coefficients, history, np.zeros_like(now))[:, 0]
    residuals = now - fitted
    if at_once:
        residuals[:, 1:] -= _through_driver(system, coefficients, history, now[:, :1], fitted[:, :1])
    responses = _responses(system, coefficients, np.tile(history, (20, 1, 1)), residuals, horizon, rng)
    some = history[np.linspace(0, len(history) - 1, min(len(history), _BOOTSTRAP_HISTORIES)).astype(int)]
    refitted = _refitted(system, coefficients, history, residuals, draws, rng)
    redrawn = _responses(system, refitted, np.tile(some, (draws, 1, 1, 1)), residuals, horizon, rng)
    tests, tables = [], []
    for index, (name, slope) in enumerate(zip(outcomes, slopes, strict=True), 1):
        terms = [slope, _response_test(responses[..., index], redrawn[..., index], system)]
        tests.append(tidy_terms(terms).with_columns(outcome=pl.lit(name), observations=pl.lit(len(now), pl.Int64)))
        table = _response_table(responses[..., index], redrawn[..., index], residuals[:, 0].std())
        tables.append(table.with_columns(outcome=pl.lit(name)))
    return pl.concat(tests), pl.concat(tables)


def _through_driver(
    system: _System, coefficients: tuple[Floats, Floats], history: Floats, actual: Floats, expected: Floats
) -> Floats:
    """The part of the outcomes' surprise that the driver's own surprise causes within the period."""
    moved = system.extra(history, actual) - system.extra(history, expected)
    return moved @ coefficients[1][-moved.shape[1] :]


def _slope_test(system: _System, history: Floats, now: Floats, used: Mask, variables: list[str], name: str) -> Term:
    lags = range(1, system.lags + 1)
    linear = ["constant", *(f"{v}_{lag}" for lag in lags for v in variables)]
    censored = [f"positive_{lag}" for lag in lags]
    if system.at_once:
        linear.append("driver_0")
        censored.insert(0, "positive_0")
    names = linear + censored
    design = np.concatenate([system.linear(history), system.extra(history, now[:, :1])], axis=1)
    outcome = np.where(used, now[:, variables.index(name, 1)], np.nan)
    return least_squares(outcome, dict(zip(names, design.T, strict=True)), lags=0).all_zero("slope_test", censored)


def _refitted(
    system: _System,
    coefficients: tuple[Floats, Floats],
    history: Floats,
    residuals: Floats,
    draws: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Coefficients from samples that the fitted model generates out of its own residuals."""
    count = len(history)
    states = [history[rng.integers(count, size=draws)]]
    with np.errstate(all="ignore"):
        for _ in range(count):
            states.append(system.step(coefficients, states[-1], residuals[rng.integers(count, size=draws)]))
    samples = np.stack(states, axis=1)
    if not np.abs(samples).max() < 1e4 * np.abs(history).max():
        raise ModelError("The fitted VAR is explosive, so it has no responses. Use growth rates, or a longer sample.")
    return system.fit(samples[:, :-1], samples[:, 1:, 0])


def _responses(
    system: _System,
    coefficients: tuple[Floats, Floats],
    histories: Floats,
    residuals: Floats,
    horizon: int,
    rng: np.random.Generator,
) -> Floats:
    """Mean paths after each of `_SIZES` less those after an ordinary innovation: (size, horizon, ..., variable)."""
    errors = residuals[rng.integers(len(residuals), size=(horizon + 1, histories.shape[-3]))]
    # Evenly spaced quantiles stand for the ordinary innovation. Centred, they leave a linear model exactly symmetric.
    ordinary = np.quantile(residuals[:, 0], (rng.permutation(errors.shape[1]) + 0.5) / errors.shape[1])
    errors[0, :, 0] = ordinary - ordinary.mean()

    def mean_path(size: float | None) -> Floats:
        first, state, path = errors[0].copy(), histories, []
        if size is not None:
            first[:, 0] = size * residuals[:, 0].std()
        for draw in (first, *errors[1:]):
            state = system.step(coefficients, state, draw)
            path.append(state[..., 0, :].mean(axis=-2))
        return np.array(path)

    return np.array([mean_path(size) for size in _SIZES]) - mean_path(None)


def _response_test(responses: Floats, redrawn: Floats, system: _System) -> Term:
    """The Wald test that the responses to plus and minus two deviations cancel.

    It takes one horizon for each censored term. Later ones follow from these, and would make the covariance singular.
    """
    horizons = slice(0 if system.at_once else 1, system.lags + 1)
    gap, gaps = (responses[2] + responses[3])[horizons], (redrawn[2] + redrawn[3])[horizons]
    names, draws = [str(horizon) for horizon in range(gap.size)], gaps.shape[1]
    return Regression(names, gap, np.atleast_2d(np.cov(gaps)), draws, draws - 1).all_zero("response_test", names)


def _response_table(responses: Floats, redrawn: Floats, deviation: float) -> pl.DataFrame:
    lower, upper = np.quantile(redrawn, [0.05, 0.95], axis=-1)
    size, horizon = np.meshgrid(_SIZES, np.arange(responses.shape[1]), indexing="ij")
    columns = {"deviations": size, "shock": size * deviation, "horizon": horizon}
    columns |= {"response": responses, "lower": lower, "upper": upper}
    return pl.DataFrame({name: values.ravel() for name, values in columns.items()})

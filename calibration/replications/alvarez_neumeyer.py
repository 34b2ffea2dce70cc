"""Alvarez and Neumeyer (2019): the steady state, Figures 3 to 5, and the model on Argentina's costs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl

from ...models.pricing import SSModel
from ...models.pricing.lattice import Lattice
from .comparison import Comparison, Replication, claim, explained

PAPER = SSModel(inflation=0.25, volatility=0.20, menu_cost=0.012, elasticity=7, discount=0.04)
COST_WEIGHTS = {"regulated_prices": 0.1, "exchange_rate": 0.4, "wages": 0.5}
PRICE_INDEX = "core_cpi"

_INFLATION_RATES, _SHOCKS = (0.025, 0.25, 2.5), (0.01, 0.10)
_STEADY_STATE = {
    "size of rises": (0.12, 0.005),
    "size of cuts": (0.097, 0.0005),
    "rises a year": (2.88, 0.005),
    "cuts a year": (0.89, 0.005),
}
_COST_PEAKS = {date(2018, 5, 1): 0.07, date(2018, 9, 1): 0.12}
# The paper dates the first peak only to early 2014. February is the higher of its two months here.
RISE_PEAKS = {
    date(2014, 2, 1): 0.45,
    date(2016, 1, 1): 0.38,
    date(2016, 5, 1): 0.35,
    date(2018, 6, 1): 0.43,
    date(2018, 9, 1): 0.57,
}
#: Shares of a month's cost growth that reach firms only in the next month.
_DELAYS = (0, 0.25, 0.5, 0.75, 1)
_LARGE = _SHOCKS[1]
_NO_DATA = (
    "The Argentine cost path was not run. Give --data FILE, a monthly table with the "
    f"columns month, {PRICE_INDEX}, {', '.join(COST_WEIGHTS)}; or load those series into the workspace."
)


def replicate(argentina: pl.DataFrame | None) -> Replication:
    """`argentina` has monthly `period`, `cost_growth` and `inflation`, with no gaps."""
    lives = _half_lives()
    comparisons = [*_steady_state(), *_impact_limits(), *_responses(lives)]
    cases = [(replace(PAPER, inflation=rate), shock) for rate in _INFLATION_RATES for shock in _SHOCKS]
    tables = {
        name: pl.concat(table(m, shock).with_columns(inflation=m.inflation, shock=shock) for m, shock in cases)
        for name, table in (("paths", _paths), ("densities", _densities))
    }
    summaries = {}
    if argentina is not None:
        delayed = {delay: _cost_path(argentina, delay) for delay in _DELAYS}
        tables["argentina"] = delayed[0]
        summaries["Predictors of core inflation, in log changes a month"] = _forecast_errors(tables["argentina"])
        comparisons += [*_cost_peaks(tables["argentina"]), *_explained_rises(delayed)]
        summaries["Trial: part of each month's cost growth reaches firms a month late"] = _timings(delayed)
    summaries["Half-lives in months, by definition"] = lives
    summaries["The steady state on the paper's lattice and in continuous time"] = _both_methods()
    title = "Alvarez and Neumeyer (2019): the pass-through of large cost shocks"
    about = "At the paper's volatility of 0.20, menu cost of 0.012, elasticity of 7 and discount rate of 0.04."
    if argentina is not None:
        about += " The published shares of prices rising are observations: the paper does not run its model on costs."
    skipped = (_NO_DATA,) if argentina is None else ()
    return Replication("alvarez-neumeyer", title, about, tuple(comparisons), (), summaries, tables, skipped)


def _statistics(solved: SSModel | Lattice) -> list[float]:
    return [solved.bands.size_up, solved.bands.size_down, *solved.reset_rates()]


def _steady_state() -> list[Comparison]:
    """On the paper's own lattice, where sizes are measured to the last node at which firms wait."""
    lattice = Lattice(PAPER)
    rows = [
        Comparison(f"{quantity}, two-hour lattice", published, value, tolerance)
        for (quantity, (published, tolerance)), value in zip(_STEADY_STATE.items(), _statistics(lattice), strict=True)
    ]
    further = [replace(row, computed=row.computed + lattice.spacing) for row in rows[:2]]
    return explained(rows, {"with sizes measured from the node where firms reset": further + rows[2:]})


def _both_methods() -> pl.DataFrame:
    columns = {"lattice": _statistics(Lattice(PAPER)), "continuous_time": _statistics(PAPER)}
    return pl.DataFrame({"statistic": list(_STEADY_STATE), **columns})


def _impact_limits() -> list[Comparison]:
    """The two closed forms of section 3.4, for a shock as large as a price rise."""
    still, certain = replace(PAPER, inflation=0), replace(PAPER, volatility=0.005)
    ratios = [model.impact(model.bands.size_up) / model.bands.size_up for model in (still, certain)]
    return [
        Comparison("impact over a shock of one price rise, no inflation", 2 / 3, ratios[0], 1e-9, "A closed form."),
        Comparison(
            "impact over a shock of one price rise, no volatility",
            3 / 2,
            ratios[1],
            0.005,
            "A limit, taken at volatility 0.005.",
        ),
    ]


@cache
def _half_lives() -> pl.DataFrame:
    """Under each definition, at low and at high inflation. The first is that of the paper's introduction."""

    def mean_wait(model: SSModel, shock: float) -> float:
        years = np.linspace(0, 1, 101) ** 2  # dense at first, where the response rises like a root
        left = 1 - model.passthrough(shock, years)
        return 12 * float(np.trapezoid(left, years) / left[0])

    definitions: dict[str, Callable[[SSModel, float], float]] = {
        "time to half of what the impact leaves": lambda model, shock: model.half_life(shock, after_impact=True),
        "time to half of the whole shock": lambda model, shock: model.half_life(shock),
        "log 2 times the mean wait for what the impact leaves": lambda m, shock: math.log(2) * mean_wait(m, shock),
        "at the first month's rate of decay": lambda m, shock: -1 / math.log2(1 - m.passthrough(shock, 1 / 12)[0]),
    }
    low, high = (replace(PAPER, inflation=rate) for rate in _INFLATION_RATES[:2])
    rows = [(name, s, life(low, s), life(high, s)) for s in _SHOCKS[::-1] for name, life in definitions.items()]
    table = pl.DataFrame(rows, ["definition", "shock", "low_inflation", "high_inflation"], orient="row")
    return table.with_columns(ratio=(pl.col("high_inflation") / pl.col("low_inflation")).fill_nan(None))


def _responses(lives: pl.DataFrame) -> list[Comparison]:
    """What section 3.5 says in words about the large shock."""
    *_, low, high, ratio = lives.row(0)
    nearest = lives.drop_nulls().sort((pl.col("ratio") - 0.5).abs()).row(0, named=True)
    quantity = "half-life at inflation 0.25 over that at 0.025"
    note = f"The nearest of {lives.height} readings: {nearest['definition']}, after a shock of {nearest['shock']:.0%}."
    overshoot = replace(PAPER, inflation=_INFLATION_RATES[2]).impact(_LARGE) / _LARGE
    return [
        claim("half-life under two months, inflation 0.025", low < 2, f"It is {low:.2f} months."),
        claim("half-life under two months, inflation 0.25", high < 2, f"It is {high:.2f} months."),
        Comparison(quantity, 0.5, ratio, 0.05, "For half of what the impact leaves, as in the paper's introduction."),
        Comparison(f"{quantity}, nearest definition", 0.5, nearest["ratio"], 0.05, note, kind="targeted"),
        claim("prices overshoot on impact, inflation 2.5", overshoot > 1, f"Impact is {overshoot:.3f} of the shock."),
    ]


def _paths(model: SSModel, shock: float) -> pl.DataFrame:
    """Prices and costs net of trend, and resets a year as a centred monthly average, around a shock at month 0."""
    months = np.concatenate([np.linspace(-1, -1e-9, 25), [0, 0.01], np.arange(1, 73) / 24])
    years, half = months / 12, 1 / 24

    def resets(at: np.ndarray) -> np.ndarray:
        return np.where(at < 0, np.outer(model.reset_rates(), at), model.cumulative_resets(shock, at))

    rises, cuts = (resets(years + half) - resets(years - half)) * 12
    cost = np.where(years >= 0, shock, 0.0)
    price = cost * model.passthrough(shock, years)
    return pl.DataFrame({"month": months, "cost": cost, "price": price, "rises": rises, "cuts": cuts})


def _densities(model: SSModel, shock: float) -> pl.DataFrame:
    bands = model.bands
    kinks = np.array([bands.lower, bands.reset, bands.upper])
    gaps = np.unique(np.concatenate([np.linspace(bands.lower - 0.11, bands.upper + 0.01, 300), kinks, kinks - shock]))
    return pl.DataFrame(
        {"gap": gaps, "before": model.density(gaps), "after": model.density(gaps + shock), **vars(bands)}
    )


def _cost_path(argentina: pl.DataFrame, delay: float) -> pl.DataFrame:
    growth = argentina["cost_growth"]
    late = growth.shift(fill_value=PAPER.inflation / 12)
    response = PAPER.cost_path_response((1 - delay) * growth + delay * late).tidy()
    peaks = argentina["period"].replace_strict(RISE_PEAKS, default=None, return_dtype=pl.Float64)
    return response.with_columns(period=argentina["period"], observed=argentina["inflation"], observed_freq_up=peaks)


def _forecast_errors(path: pl.DataFrame) -> pl.DataFrame:
    observed = path["observed"].to_numpy()
    predictions = {"sS model": path["inflation"].to_numpy(), "flexible prices": path["cost_growth"].to_numpy()}
    rows = [
        (name, np.std(p - observed), np.mean(p - observed), np.corrcoef(p, observed)[0, 1])
        for name, p in predictions.items()
    ]
    rows.append(("sample mean", np.std(observed), 0.0, np.nan))
    table = pl.DataFrame(rows, ["predictor", "spread", "bias", "correlation"], orient="row").fill_nan(None)
    return table.select(
        "predictor", rmse=(pl.col("spread") ** 2 + pl.col("bias") ** 2).sqrt(), correlation="correlation"
    )


def _at(path: pl.DataFrame, column: str, published: Mapping[date, float], words: str) -> list[Comparison]:
    ours = dict(path.select("period", column).rows())
    return [
        Comparison(f"{words}, {day:%Y-%m}", value, ours[day], 0.005, section="Argentina")
        for day, value in published.items()
        if day in ours
    ]


def _cost_peaks(path: pl.DataFrame) -> list[Comparison]:
    rows = _at(path, "cost_growth", _COST_PEAKS, "cost growth")
    trial = [replace(row, computed=math.expm1(row.computed)) for row in rows]
    return explained(rows, {"as a percentage, not a log change": trial})


def _rises(path: pl.DataFrame) -> list[Comparison]:
    return _at(path, "freq_up", RISE_PEAKS, "share of prices rising")


def _explained_rises(delayed: Mapping[float, pl.DataFrame]) -> list[Comparison]:
    nearest = min(delayed, key=lambda delay: sum(row.gap for row in _rises(delayed[delay])))
    words = f"with {nearest:.0%} of cost growth reaching firms a month late, the nearest of {len(delayed)} timings"
    return explained(_rises(delayed[0]), {words: _rises(delayed[nearest])})


def _timings(delayed: Mapping[float, pl.DataFrame]) -> pl.DataFrame:
    """The share of prices rising at each peak; and the error in core inflation, by which no timing was chosen."""
    return pl.DataFrame(
        {"share_late": float(delay)}
        | {row.quantity.split()[-1]: row.computed for row in _rises(path)}
        | {"inflation_rmse": _forecast_errors(path)["rmse"][0]}
        for delay, path in delayed.items()
    )

"""Alvarez and Neumeyer (2019): the steady state, Figures 3 to 5, and the model on Argentina's costs."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from ...models.pricing import SSModel
from ...models.pricing.lattice import Lattice
from .comparison import Comparison, Replication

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
_NO_DATA = (
    "The Argentine cost path was not run. Give --data FILE, a monthly table such as argentina_monthly.csv with the "
    f"columns month, {PRICE_INDEX}, {', '.join(COST_WEIGHTS)}; or load those series into the workspace."
)


def replicate(argentina: pl.DataFrame | None) -> Replication:
    """`argentina` has monthly `period`, `cost_growth` and `inflation`, with no gaps."""
    comparisons = [*_steady_state(), *_impact_limits(), *_responses()]
    cases = [(replace(PAPER, inflation=rate), shock) for rate in _INFLATION_RATES for shock in _SHOCKS]
    tables = {
        name: pl.concat(table(m, shock).with_columns(inflation=m.inflation, shock=shock) for m, shock in cases)
        for name, table in (("paths", _paths), ("densities", _densities))
    }
    summaries = {}
    if argentina is not None:
        tables["argentina"] = _cost_path(argentina)
        summaries["Predictors of core inflation, in log changes a month"] = _forecast_errors(tables["argentina"])
        comparisons += _argentine_peaks(tables["argentina"])
    title = "Alvarez and Neumeyer (2019): the pass-through of large cost shocks"
    about = "At the paper's volatility of 0.20, menu cost of 0.012, elasticity of 7 and discount rate of 0.04."
    skipped = (_NO_DATA,) if argentina is None else ()
    return Replication("alvarez-neumeyer", title, about, tuple(comparisons), (), summaries, tables, skipped)


def _steady_state() -> list[Comparison]:
    lattice = Lattice(PAPER)
    on_lattice = {
        "size of rises": "Measured, like the size of cuts, to the last node where firms wait. The change that firms "
        f"make is one node more, {lattice.bands.size_up + lattice.spacing:.4f}, which rounds to the published figure.",
        "cuts a year": "Cut to two decimals, not rounded, ours is the published figure.",
    }
    off_lattice = f"The paper's figure is from its lattice, whose nodes are {lattice.spacing:.4f} apart."
    comparisons = []
    for method, solved in (("two-hour lattice", lattice), ("continuous time", PAPER)):
        computed = (solved.bands.size_up, solved.bands.size_down, *solved.reset_rates())
        for (quantity, (published, tolerance)), value in zip(_STEADY_STATE.items(), computed, strict=True):
            cause = on_lattice.get(quantity, "") if solved is lattice else off_lattice
            comparisons.append(Comparison(f"{quantity}, {method}", published, value, tolerance, cause=cause))
    return comparisons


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


def _responses() -> list[Comparison]:
    """What section 3.5 says in words about the shock of 0.10."""
    low, high, extreme = (replace(PAPER, inflation=rate) for rate in _INFLATION_RATES)
    lives = [model.half_life(0.10, after_impact=True) for model in (low, high)]
    under_two = "The paper says under two months for what the impact leaves, entered as 1 give or take 1."
    overshoot = extreme.impact(0.10) / 0.10
    return [
        Comparison("half-life in months, inflation 0.025", 1, lives[0], 1, under_two),
        Comparison("half-life in months, inflation 0.25", 1, lives[1], 1, under_two),
        Comparison(
            "half-life at inflation 0.25 over that at 0.025",
            0.5,
            lives[1] / lives[0],
            0.05,
            cause="The paper says one half, in words, and does not define its half-life.",
        ),
        Comparison(
            "prices overshoot on impact, inflation 2.5",
            1,
            float(overshoot > 1),
            0,
            f"1 is yes. Impact is {overshoot:.3f} of the shock.",
        ),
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


def _cost_path(argentina: pl.DataFrame) -> pl.DataFrame:
    response = PAPER.cost_path_response(argentina["cost_growth"]).tidy()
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


def _argentine_peaks(path: pl.DataFrame) -> list[Comparison]:
    by_month = {row["period"]: row for row in path.iter_rows(named=True)}
    vintage = "The wage and regulated-price series here are not the paper's own."
    costs = [
        Comparison(f"cost growth, {day:%Y-%m}", published, by_month[day]["cost_growth"], 0.005, cause=vintage)
        for day, published in _COST_PEAKS.items()
        if day in by_month
    ]
    observed = "Observed in Buenos Aires, against the paper's model."
    rises = [
        Comparison(f"share of prices rising, {day:%Y-%m}", seen, row["freq_up"], 0.005, observed, _why(seen, row))
        for day, seen in RISE_PEAKS.items()
        if (row := by_month.get(day))
    ]
    return costs + rises


def _why(observed: float, month: dict[str, float]) -> str:
    if month["freq_up"] > observed:
        return "The model passes costs on within the month, and shops were slower."
    return f"Costs grew only {month['cost_growth']:.1%} that month, and the model has no lag behind earlier shocks."

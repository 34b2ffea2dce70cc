"""The demo's economy: a synthetic panel, simulated firm by firm from known parameters."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from ..models.arrays import Floats
from ..models.pricing import SSModel

TREND = 0.08
SECTORS = {
    "synthetic food": SSModel(TREND, volatility=0.20, menu_cost=0.010),
    "synthetic clothing": SSModel(TREND, volatility=0.22, menu_cost=0.040),
    "synthetic household goods": SSModel(TREND, volatility=0.15, menu_cost=0.020),
    "synthetic services": SSModel(TREND, volatility=0.09, menu_cost=0.025),
}
COST_WEIGHTS = {"regulated_prices": 0.1, "exchange_rate": 0.4, "wages": 0.5}
LAST_CALM_MONTH = "2023-12"

_MONTHS = pl.date_range(date(2020, 1, 1), date(2025, 6, 1), "1mo", eager=True).dt.strftime("%Y-%m")
_ITEMS, _OUTLETS = 40, 35  # in each sector
_SALE_CHANCE, _GAP_CHANCE = 0.03, 0.03


@dataclass(frozen=True)
class Economy:
    quotes: pl.DataFrame
    macro: pl.DataFrame


def simulate_economy(seed: int) -> Economy:
    """Four years of calm, then a floating currency, a devaluation and a rise in regulated prices."""
    rng = np.random.default_rng(seed)
    growth = _cost_components(rng)
    cost_growth = sum(weight * growth[name] for name, weight in COST_WEIGHTS.items())
    log_prices = {
        sector: model.simulate(cost_growth, _ITEMS * _OUTLETS, seed=int(rng.integers(2**32))).log_prices
        for sector, model in SECTORS.items()
    }
    levels = {name: np.concatenate([[0], np.cumsum(values)]) for name, values in growth.items()}
    levels["cpi"] = np.mean([prices.mean(axis=1) for prices in log_prices.values()], axis=0)
    macro = pl.DataFrame({"month": _MONTHS, **{name: (100 * np.exp(level)).round(4) for name, level in levels.items()}})
    return Economy(pl.concat(_collect(sector, prices, rng) for sector, prices in log_prices.items()), macro)


def _cost_components(rng: np.random.Generator) -> dict[str, Floats]:
    months = _MONTHS[1:]
    spreads = {"regulated_prices": 0.003, "exchange_rate": 0.005, "wages": 0.001}
    growth = {name: TREND / 12 + spread * rng.standard_normal(len(months)) for name, spread in spreads.items()}
    calm = (months <= LAST_CALM_MONTH).to_numpy()
    for values in growth.values():  # so that the true trend is the trend of the months that are fitted
        values[calm] += TREND / 12 - values[calm].mean()
    growth["exchange_rate"][~calm] += 0.08 * rng.standard_normal((~calm).sum())
    growth["exchange_rate"][(months == "2024-03").to_numpy()] += 0.30
    growth["regulated_prices"][(months == "2024-09").to_numpy()] += 0.35
    return growth


def _collect(sector: str, log_prices: Floats, rng: np.random.Generator) -> pl.DataFrame:
    """Prices as a collector would see them: in cents, sometimes on sale, sometimes missing."""
    months, firms = log_prices.shape
    item, outlet = np.divmod(np.arange(firms), _OUTLETS)
    first_price = 60 * np.exp(rng.uniform(0, 2, _ITEMS)[item] + 0.1 * rng.standard_normal(firms))
    on_sale = rng.random(log_prices.shape) < _SALE_CHANCE
    shelf = first_price * np.exp(log_prices) * np.where(on_sale, rng.uniform(0.7, 0.9, log_prices.shape), 1)
    quotes = pl.DataFrame(
        {
            "month": _MONTHS.gather(np.repeat(np.arange(months), firms)),
            "item": [f"{sector} {number + 1:02}" for number in item] * months,
            "outlet": [f"shop {number + 1:02}" for number in outlet] * months,
            "price": shelf.round(2).ravel(),
            "sale": on_sale.ravel().astype(int),
            "sector": sector,
        }
    )
    return quotes.filter(rng.random(quotes.height) >= _GAP_CHANCE)

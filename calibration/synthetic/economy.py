"""Month by month: costs reach firms through suppliers, firms set prices, and prices come back as next month's costs."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...models.arrays import Floats
from . import truth
from .cost_series import cost_growth
from .firms import MONTH
from .truth import SECTORS, Sector

_FIRMS = 4000  # in each sector; the price index covers them all
_ITEMS, _OUTLETS = 40, 25  # of which these are quoted
_RUN_UP = 60  # months at the trend, after which the gaps that firms started with are forgotten
_UNSEEN = 0.002  # the standard deviation of a month's shock to domestic costs
_GAP_CHANCE = 0.03


@dataclass(frozen=True)
class SyntheticEconomy:
    quotes: pl.DataFrame
    macro: pl.DataFrame


def simulate_economy(seed: int) -> SyntheticEconomy:
    """Four years of ordinary shocks, then a devaluation and a rise in VAT."""
    rng = np.random.default_rng(seed)
    first, last = (pl.lit(month).str.to_date("%Y-%m") for month in (truth.FIRST_MONTH, truth.LAST_MONTH))
    months = pl.date_range(first, last, "1mo", eager=True).dt.strftime("%Y-%m")
    growth = cost_growth(months[1:], rng)
    measured = np.array([truth.COST_WEIGHTS[name] * values for name, values in growth.items()]).sum(axis=0)
    vat = np.where(months[1:] == truth.VAT_MONTH, math.log((1 + truth.VAT_AFTER) / (1 + truth.VAT_BEFORE)), 0)
    changes = price_changes(measured, vat, rng)
    growth["cpi"] = changes.mean(axis=(1, 2))
    macro = pl.DataFrame({"month": months, **{name: (100 * _level(each)).round(3) for name, each in growth.items()}})
    quoted = _level(changes[:, :, : _ITEMS * _OUTLETS])
    return SyntheticEconomy(
        pl.concat(_collect(name, months, quoted[:, at], rng) for at, name in enumerate(SECTORS)), macro
    )


def price_changes(measured: Floats, vat: Floats, rng: np.random.Generator) -> Floats:
    """Log changes by month, sector and firm, given each month's growth of the `measured` costs and change in `vat`."""
    trend, sectors = truth.TREND * MONTH, list(SECTORS.values())
    gaps = [_settled(sector, rng) for sector in sectors]
    changes = np.empty((measured.size, len(sectors), _FIRMS))
    inputs = past_prices = trend  # the growth of each, as suppliers pass it on
    for month in range(measured.size):
        inputs = _passed_on(inputs, measured[month])
        domestic = truth.PRICE_SHARE * past_prices + (1 - truth.PRICE_SHARE) * trend + rng.normal(0, _UNSEEN)
        for at, sector in enumerate(sectors):
            costs = sector.measured_share * inputs + (1 - sector.measured_share) * domestic
            tax = vat[month] if sector.pays_vat else 0.0
            at_once = np.where(rng.random(_FIRMS) < truth.TAX_AT_ONCE, tax, 0)
            gaps[at], chosen = sector.pricing.month(gaps[at], costs + tax - at_once, rng)
            changes[month, at] = at_once + chosen
        past_prices = _passed_on(past_prices, changes[month].mean())
    return changes


def _settled(sector: Sector, rng: np.random.Generator) -> Floats:
    gaps = np.zeros(_FIRMS)
    for _ in range(_RUN_UP):
        gaps, _ = sector.pricing.month(gaps, truth.TREND * MONTH, rng)
    return gaps


def _passed_on(before: float, growth: float) -> float:
    return truth.UPSTREAM_STICKINESS * before + (1 - truth.UPSTREAM_STICKINESS) * growth


def _level(growth: Floats) -> Floats:
    """1 in the month before the first change."""
    return np.exp(np.insert(growth, 0, 0, axis=0).cumsum(axis=0))


def _collect(sector: str, months: pl.Series, levels: Floats, rng: np.random.Generator) -> pl.DataFrame:
    """Prices as a collector would see them: in cents, sometimes on sale, sometimes missing."""
    firms = levels.shape[1]
    item, outlet = np.divmod(np.arange(firms), _OUTLETS)
    first_price = 60 * np.exp(rng.uniform(0, 2, _ITEMS)[item] + 0.1 * rng.standard_normal(firms))
    on_sale = rng.random(levels.shape) < SECTORS[sector].sale_chance
    shelf = first_price * levels * np.where(on_sale, rng.uniform(0.6, 0.9, levels.shape), 1)
    quotes = pl.DataFrame(
        {
            "month": months.gather(np.repeat(np.arange(len(months)), firms)),
            "item": [f"{sector} {number + 1:02}" for number in item] * len(months),
            "outlet": [f"shop {number + 1:02}" for number in outlet] * len(months),
            "price": shelf.round(2).ravel(),
            "sale": on_sale.ravel().astype(int),
            "sector": sector,
        }
    )
    return quotes.filter(rng.random(quotes.height) >= _GAP_CHANCE)

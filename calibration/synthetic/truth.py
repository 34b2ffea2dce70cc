"""The parameters of the demo's economy, and what befalls it. All are assumed. Rates are per year."""

from dataclasses import dataclass
from statistics import fmean

from .firms import Pricing

MODEL = "random-menu-cost-fat"  # the name that the estimator has for firms such as these
TREND = 0.06


@dataclass(frozen=True)
class Sector:
    """`measured_share` is that of its costs which the cost series measure. The rest are domestic costs."""

    pricing: Pricing
    measured_share: float
    sale_chance: float
    pays_vat: bool = True


SECTORS = {
    "synthetic food": Sector(
        Pricing(TREND, volatility=0.24, menu_cost=0.08, free_rate=2.0, jump_rate=1.2, jump_share=0.6),
        measured_share=0.60,
        sale_chance=0.05,
        pays_vat=False,
    ),
    "synthetic clothing": Sector(
        Pricing(TREND, volatility=0.26, menu_cost=0.25, free_rate=1.0, jump_rate=0.6, jump_share=0.7),
        measured_share=0.50,
        sale_chance=0.06,
    ),
    "synthetic household goods": Sector(
        Pricing(TREND, volatility=0.18, menu_cost=0.15, free_rate=0.9, jump_rate=0.6, jump_share=0.7),
        measured_share=0.45,
        sale_chance=0.03,
    ),
    "synthetic services": Sector(
        Pricing(TREND, volatility=0.10, menu_cost=0.15, free_rate=0.5, jump_rate=0.4, jump_share=0.6),
        measured_share=0.25,
        sale_chance=0.0,
    ),
}

COST_WEIGHTS = {"regulated_prices": 0.15, "exchange_rate": 0.55, "wages": 0.30}
PRICE_SHARE = 0.7  # of domestic costs, the share that follows last month's price level
UPSTREAM_STICKINESS = 0.4  # the share of suppliers who keep their prices in a month
TAX_AT_ONCE = 0.7  # the share of taxed firms that add a tax to their price in its first month

MEASURED_SHARE = fmean(sector.measured_share for sector in SECTORS.values())
FEEDBACK = (1 - MEASURED_SHARE) * PRICE_SHARE
DRIFT = (1 - MEASURED_SHARE - FEEDBACK) * TREND  # the growth of costs that follows neither the series nor prices

FIRST_MONTH, LAST_CALM_MONTH, LAST_MONTH = "2020-01", "2023-12", "2025-06"
DEVALUATION_MONTH, DEVALUATION = "2024-03", 0.5  # the rise in the price of foreign currency
VAT_MONTH, VAT_BEFORE, VAT_AFTER = "2024-11", 0.18, 0.21

"""New shocks to cost series, and a new tax, from the state in which the observed costs end."""

import math
from collections.abc import Mapping

import numpy as np
import polars as pl

from ....calibration.costs.cost_side import CostFit
from ....calibration.costs.scenarios import NO_TAX, TaxShock, scenario_paths
from ....calibration.workers import Workers
from ...settings.analysis import Size, log_change
from ..fitting.pricing import Pricing
from ..series.cost_series import Series
from ..series.taxes import TaxChange


def scenario_table(
    pricing: Pricing,
    series: Series,
    fit: CostFit,
    jumps: Mapping[str, float],
    tax: TaxChange | None,
    months: int,
    workers: Workers,
) -> pl.DataFrame:
    """`jumps` are in the logs of costs."""
    year = fit.history.year
    periods = max(round(months / 12 * year), 1) if year > 12 else math.ceil(months / 12 * year)
    table = scenario_paths(fit, pricing.named, jumps, periods, workers, by_sector(tax, pricing))
    return table.insert_column(2, series.dates(table["ahead"] + len(fit.history) - 1).alias("period"))


def by_sector(tax: TaxChange | None, pricing: Pricing) -> TaxShock:
    """A tax falls on its own categories, where they are sectors. Otherwise it is spread over all."""
    if tax is None:
        return NO_TAX
    if not (tax.categories and set(tax.categories) <= set(pricing.named)):
        return TaxShock(tax.effect, tax.covered)
    own = np.isin(list(pricing.named), tax.categories)
    weight = np.average(own, weights=pricing.weights)
    share = tax.covered if tax.share_given else weight
    # A share that is more than those categories have falls on the others.
    covered = np.where(own, min(share / weight, 1), max(share - weight, 0) / max(1 - weight, 1e-12))
    return TaxShock(tax.size * covered, covered)


def in_words(shocks: Mapping[str, Size]) -> str:
    return ", ".join(f"{name} {math.expm1(log_change(size)):+.1%}" for name, size in shocks.items())

"""A fitted model along the observed path of costs."""

from dataclasses import replace

import numpy as np
import polars as pl

from ...models.arrays import Floats
from ...models.inflation.economy import CostSide, InflationModel
from ...models.inflation.sectors import Sectors
from ...models.pricing import PricingModel
from ...models.pricing.mixture import Mixture, mixed_path
from ...models.pricing.results import CostPathResponse
from ..moments.uncertainty import Estimate, band
from .cost_side import CostFit
from .taxes import with_repricing


def cost_path(fit: CostFit, estimate: Estimate) -> pl.DataFrame:
    """What costs alone predict in each period, with a band from the sampling error of the calibration `estimate`."""
    economy, period, paths = fit.economy, fit.history.period, fit.explained()
    costs, models = paths.costs @ economy.shares, economy.sectors.models
    each = [model.cost_path_response(own, period) for model, own in zip(models, paths.costs.T, strict=True)]
    path = mixed_path(Mixture(models, economy.shares.tolist()), each) if len(each) > 1 else each[0]
    path = _with_taxes(path, fit) if fit.history.taxes.any() else path
    path = replace(path, inflation=path.inflation + fit.seasons(), pending=fit.pending())

    def inflation(model: PricingModel) -> Floats:
        alone = InflationModel(Sectors.of([model], [1], period), CostSide(economy.side.weights, economy.side.delayed))
        return (
            alone.project(alone.steady(fit.history), 0 * fit.history.growth, costs, 0 * costs).inflation @ alone.shares
        )

    variance = estimate.variance(inflation, inflation(estimate.model)) if estimate.covariance else None
    return path.tidy().with_columns(**band(path.inflation, variance))


def _with_taxes(path: CostPathResponse, fit: CostFit) -> CostPathResponse:
    """Add the prices that are changed for a tax, each by the tax's own size."""
    taxes, taxed = fit.history.taxes, fit.history.taxed
    late = np.append(np.where(taxed == 0, taxes, 0)[1:], 0)  # the part that a period's mean price has yet to show
    direct, size = fit.economy.side.at_once * taxes, np.abs(taxes + late) / np.maximum(taxed, 1e-12)
    up, down = with_repricing(path.freq_up, path.freq_down, taxes, taxed, fit.repriced)
    for_tax = with_repricing(0 * up, 0 * down, taxes, taxed, fit.repriced)

    def mixed(own: Floats, frequency: Floats, moved: Floats) -> Floats:
        return np.where(
            moved > 0, size + (1 - moved / np.maximum(frequency, 1e-300)) * (np.nan_to_num(own) - size), own
        )

    sizes = mixed(path.size_up, up, for_tax[0]), mixed(path.size_down, down, for_tax[1])
    return CostPathResponse(path.cost_growth + direct, path.inflation + direct, path.pending, up, down, *sizes)

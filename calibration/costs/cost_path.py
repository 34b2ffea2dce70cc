"""A fitted model along the observed path of costs."""

from dataclasses import replace

import polars as pl

from ...models.arrays import Floats
from ...models.pricing import PricingModel
from ...models.pricing.mixture import Mixture, mixed_path
from ..moments.uncertainty import Estimate, band
from .cost_side import CostFit


def cost_path(fit: CostFit, estimate: Estimate) -> pl.DataFrame:
    """What costs alone predict in each period, with a band from the sampling error of the calibration `estimate`."""
    economy, period, paths = fit.economy, fit.history.period, fit.explained()
    costs, models = paths.costs @ economy.shares, economy.sectors.models
    each = [model.cost_path_response(own, period) for model, own in zip(models, paths.costs.T, strict=True)]
    path = mixed_path(Mixture(models, economy.shares.tolist()), each) if len(each) > 1 else each[0]
    if fit.estimated:
        path = replace(path, inflation=path.inflation + fit.seasons(), pending=fit.pending())

    def inflation(model: PricingModel) -> Floats:
        return model.cost_path_inflation(costs, period)

    variance = estimate.variance(inflation, inflation(estimate.model)) if estimate.covariance else None
    return path.tidy().with_columns(**band(path.inflation, variance))

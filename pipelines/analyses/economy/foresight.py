"""Experiments with firms who look ahead. They are run on request, and the report shows the last of each kind."""

import logging
from collections.abc import Mapping

import polars as pl

from ....calibration.costs.cost_side import CostFit
from ....calibration.policy import foreseen
from ....models.policy.response import ForeseenResponse
from ....models.policy.timing import Timing
from ....warehouse.queries.editions import Tables
from ...settings.analysis import Costs, Size
from ..fitting.pricing import Pricing
from ..series.taxes import TaxChange
from .scenarios import by_sector, in_words

log = logging.getLogger("stickyprices")

_TAX_ALONE = "The shares that rise and fall leave out prices that are changed for the tax alone"


def from_steady_state(
    pricing: Pricing, shock: float, timing: Timing, months: int, rivals: float
) -> tuple[ForeseenResponse, Tables]:
    """The response, and its rows for the report."""
    response = foreseen.banded_response(pricing.estimates, pricing.weights, shock, timing, months, rivals)
    levels = {"cost": shock * pl.col("cost"), "prices": shock * pl.col("passthrough")}
    rows = response.tidy().select("month", "freq_up", "freq_down", **levels)
    return response, _for_report(rows, pricing, f"{in_words({'costs': shock})}, {timing}", from_today=False)


def from_today(
    pricing: Pricing,
    fit: CostFit,
    costs: Costs,
    usual: pl.DataFrame,
    shocks: Mapping[str, Size],
    tax: TaxChange | None,
    timing: Timing,
) -> tuple[pl.DataFrame, Tables]:
    """The `usual` scenario, which has no shock, with these added: with no bands, and last the column `cost`."""
    timing, sectors = _as_followed(timing, 12 * fit.history.period), usual.partition_by("sector")
    found = foreseen.from_today(fit, costs.jumps(shocks), timing, sectors[0].height, by_sector(tax, pricing).effect)
    inflation = pl.col("baseline") + pl.col("effect") - pl.col("effect").shift(fill_value=0)
    tables = [
        table.drop("^.*_(lower|upper)$").with_columns(own).with_columns(inflation=inflation)
        for table, own in zip(sectors, found, strict=False)
    ]
    month = (pl.col("ahead") - 1) * 12 * fit.history.period
    rows = tables[0].select("cost", "freq_up", "freq_down", month=month, prices="effect")
    words = f"{in_words({**shocks, 'costs through a tax': tax.effect} if tax else shocks) or 'none'}, {timing}"
    if tax:
        log.warning("%s.", _TAX_ALONE)
        words += f". {_TAX_ALONE}"
    return pl.concat(tables), _for_report(rows, pricing, words, from_today=True)


def _as_followed(timing: Timing, months: float) -> Timing:
    """Costs whose periods are of several `months` cannot start or end a shock inside one."""
    followed = timing.in_periods(round(months)) if months > 1.5 else timing
    if followed != timing:
        log.warning("Costs are followed in periods of %d months, so the shock is %s.", round(months), followed)
    return followed


def _for_report(rows: pl.DataFrame, pricing: Pricing, shocks: str, from_today: bool) -> Tables:
    labels = {"model": pl.lit(pricing.label), "shocks": pl.lit(shocks), "from_today": pl.lit(from_today)}
    return {"foreseen_shocks": rows.with_columns(**labels)}

"""The cost side behind a calibration: as a run kept it, or fitted now."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from ....calibration.costs.cost_side import CostFit
from ....calibration.costs.fitting import cost_side
from ....calibration.policy.slopes import Feedback
from ....calibration.workers import run_job
from ....models.inflation.economy import CostSide, InflationModel
from ....models.inflation.history import History
from ....models.inflation.sectors import Sectors
from ....models.pricing.reset_hazard import LikeFirms
from ....warehouse.queries.basket import Categories
from ....warehouse.store.statements import Connection
from ...settings import Settings
from .. import keeping
from ..fitting.pricing import Pricing
from ..series.cost_series import Series, series_key


def cost_side_of(con: Connection, settings: Settings, pricing: Pricing, series: Series) -> CostFit:
    classes = CostFit, InflationModel, CostSide, Sectors, History, type(pricing.pooled.estimate.model), LikeFirms
    if kept := keeping.recall(con, _key(settings, pricing), *classes):
        return replace(kept, history=series.history)
    return run_job(cost_side_jobs(con, settings, [pricing], series)[0])


def cost_side_jobs(
    con: Connection, settings: Settings, pricings: Sequence[Pricing], series: Series
) -> list[Callable[[], CostFit]]:
    """What fits that of each model, with no need of the warehouse."""
    selection = settings.calibration.selection(settings.events)
    categories = Categories(con, selection.sample).frequencies(selection)
    return [partial(cost_side, each.mixture, categories, series.history, settings.costs.options()) for each in pricings]


def keep_cost_side(con: Connection, run_id: int, settings: Settings, pricing: Pricing, fit: CostFit) -> None:
    """Without its history, which is kept once for all the models."""
    keeping.keep(con, run_id, _key(settings, pricing), replace(fit, history=fit.history.known_to(0)))


def _key(settings: Settings, pricing: Pricing) -> object:
    return series_key(settings), settings.costs.complementarity, pricing.mixture


def feedback_of(fit: CostFit) -> Feedback | None:
    if not fit.estimated:
        return None
    return Feedback(*fit.table().filter(term="feedback").select("estimate", "std_error").row(0))


def sources_of(fit: CostFit, series: Series) -> pl.DataFrame:
    """Each `source`'s `contribution` to each `period`'s inflation: in the past, and for a year with no new shock."""
    parts = pl.DataFrame(fit.sources(fit.history.year)).with_row_index("position")
    table = parts.unpivot(index="position", variable_name="source", value_name="contribution")
    ahead = pl.col("position") >= len(fit.history)
    return table.select(series.dates(table["position"]).alias("period"), "source", "contribution", projected=ahead)

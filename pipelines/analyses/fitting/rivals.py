"""The weight that desired prices put on rivals' prices: as set, or as outlets' own costs show it, or else 0."""

import polars as pl

from ....models import ModelError
from ....warehouse import WarehouseError
from ....warehouse.periods import YEARS
from ....warehouse.queries import unit_costs
from ....warehouse.queries.chosen_pairs import choose
from ....warehouse.queries.grouping import Groups, grouped
from ....warehouse.queries.selection import require_quotes
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...settings import Settings

_SPAN_YEARS, _FEWEST_PERIODS = (1.0, 0.5), 3  # the longer, the more fully rivals have answered their costs
_WIDEST_ERROR, _HIGHEST = 0.15, 0.9  # of an estimate that is used


def with_complementarity(con: Connection, settings: Settings, run_id: int | None) -> Settings:
    """With the estimate in place of an unset `complementarity`: that which the run stored, or with no run a new one."""
    if settings.costs.complementarity is not None or not unit_costs.has_costs(con):
        return settings
    try:
        terms = _of_calibration(con, settings) if run_id is None else results.stored(con, "complementarities", run_id)
    except (ModelError, WarehouseError):
        return settings
    used = terms.filter("usable")["estimate"]
    return settings.model_copy(update={"costs": settings.costs.changed(complementarity=next(iter(used), None))})


def store_complementarity(con: Connection, run_id: int, settings: Settings) -> None:
    if not unit_costs.has_costs(con):
        return
    try:
        results.save(con, "complementarities", run_id, _of_calibration(con, settings))
    except (ModelError, WarehouseError) as error:
        results.omit(con, run_id, "complementarities", str(error))


def estimated_complementarity(groups: Groups) -> pl.DataFrame:
    """Of pairs whose costs have been gathered and followed. It is `usable` if it is clearly above 0, and precise."""
    period = YEARS[require_quotes(groups.con).frequency]
    longer, shorter = (max(round(years / period), _FEWEST_PERIODS) for years in _SPAN_YEARS)
    try:
        return _over(groups.con, longer)
    except ModelError:
        return _over(groups.con, shorter)


def _over(con: Connection, horizon: int) -> pl.DataFrame:
    from ....models.econometrics.complementarity import complementarity  # most commands need no numerics

    windows = unit_costs.rival_windows(con, horizon)
    terms, shares = complementarity(windows), windows["seller"].unique_counts()
    estimate, error = pl.col("estimate"), pl.col("std_error")
    return terms.with_columns(
        usable=(pl.col("term") == "complementarity")
        & (error <= _WIDEST_ERROR)
        & estimate.is_between(2 * error, _HIGHEST),
        outlets=pl.lit(shares.len(), pl.Int64),
        top_share=pl.lit(shares.to_numpy().max() / windows.height, pl.Float64),
    )


def _of_calibration(con: Connection, settings: Settings) -> pl.DataFrame:
    choose(con, settings.calibration.selection(settings.events), ages=False)
    unit_costs.gather(con)
    groups = grouped(con, blocks=settings.calibration.blocks())
    unit_costs.follow(groups)
    return estimated_complementarity(groups)

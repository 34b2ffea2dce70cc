"""Experiments with firms who look ahead. They are run on request, and the report shows the last of each kind."""

import logging
import math
from collections.abc import Mapping

import polars as pl

from ....calibration.policy.foreseen import banded_response, from_today
from ....models.policy.response import ForeseenResponse
from ....models.policy.timing import Timing
from ....warehouse import WarehouseError
from ....warehouse.queries import editions
from ....warehouse.store import results
from ...settings.analysis import Size, log_change
from ...workspace import Workspace
from ..series.taxes import TaxChange
from .chosen_model import ChosenModel, model_label
from .scenarios import Planner

log = logging.getLogger("stickyprices")

_TAX_ALONE = "The shares that rise and fall leave out prices that are changed for the tax alone"


def foreseen_passthrough(
    place: Workspace, chosen: ChosenModel, shock: float, timing: Timing, months: int
) -> ForeseenResponse:
    response = banded_response(chosen.sectors, chosen.weights, shock, timing, months)
    if chosen.as_fitted:
        levels = {"cost": shock * pl.col("cost"), "prices": shock * pl.col("passthrough")}
        rows = response.tidy().select("month", "freq_up", "freq_down", **levels)
        about = {"model": chosen.label, "shocks": in_words({"costs": shock}, timing), "from_today": False}
        keep(place, "passthrough", {"foreseen_shocks": _labelled(rows, about)})
    return response


def foreseen_scenario(
    place: Workspace, planner: Planner, shocks: Mapping[str, Size], timing: Timing, months: int, tax: TaxChange | None
) -> pl.DataFrame:
    """The table of `Planner`, with no bands, and last the column `cost`."""
    timing = _as_followed(timing, 12 * planner.fit.history.period)
    usual = planner.table({}, months).partition_by("sector")
    signed = {name: log_change(size) * (-1 if name in planner.invert else 1) for name, size in shocks.items()}
    found = from_today(planner.fit, signed, timing, usual[0].height, planner.by_sector(tax).effect if tax else 0.0)
    inflation = pl.col("baseline") + pl.col("effect") - pl.col("effect").shift(fill_value=0)
    tables = [
        table.drop("^.*_(lower|upper)$").with_columns(own).with_columns(inflation=inflation)
        for table, own in zip(usual, found, strict=False)
    ]
    month = (pl.col("ahead") - 1) * 12 * planner.fit.history.period
    rows = tables[0].select("cost", "freq_up", "freq_down", month=month, prices="effect")
    named = {**shocks, "costs through a tax": tax.effect} if tax else shocks
    estimates = list(planner.outlook.estimates.values())
    about = {"model": model_label(estimates[0].model.name, len(estimates)), "shocks": in_words(named, timing)}
    if tax:
        log.warning("%s.", _TAX_ALONE)
        about["shocks"] += f". {_TAX_ALONE}"
    keep(place, "scenario", {"foreseen_shocks": _labelled(rows, about | {"from_today": True})})
    return pl.concat(tables)


def _as_followed(timing: Timing, months: float) -> Timing:
    """Costs whose periods are of several `months` cannot start or end a shock inside one."""
    followed = timing.in_periods(round(months)) if months > 1.5 else timing
    if followed != timing:
        log.warning("Costs are followed in periods of %d months, so the shock is %s.", round(months), followed)
    return followed


def in_words(shocks: Mapping[str, Size], timing: Timing) -> str:
    sizes = ", ".join(f"{name} {math.expm1(log_change(size)):+.1%}" for name, size in shocks.items())
    return f"{sizes or 'none'}, {timing}"


def keep(place: Workspace, command: str, tables: Mapping[str, pl.DataFrame]) -> None:
    """Store the rows of each table for the report. A user who may only read still gets the answer."""
    try:
        with place.run(command) as run, run.connect() as con:
            results.record_inputs(con, run.run_id)
            for table, rows in tables.items():
                results.save(con, table, run.run_id, rows)
            editions.keep(con, run.run_id, place.edition(con))
    except (WarehouseError, OSError) as error:
        log.warning("This result is not stored, so the report will not show it. %s", error)


def _labelled(rows: pl.DataFrame, about: Mapping[str, object]) -> pl.DataFrame:
    return rows.with_columns(**{name: pl.lit(value) for name, value in about.items()})

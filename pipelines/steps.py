"""A refresh as plain functions. `flow.py` hands each to Prefect; nothing here needs it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from ..reports.main_report import render_report
from ..warehouse import database, results
from ..warehouse.loading import Outcome
from ..warehouse.measuring import measure
from . import asymmetries, evidence, fitting, forecasting, ingestion, simulation
from .omitting import omitting
from .publishing import REPORT, write_page
from .sources import Gathered, gather
from .workspace import Run, Workspace

log = logging.getLogger("stickyprices")


@dataclass(frozen=True, eq=False)
class Refresh:
    """`problems` are the files quarantined and the sources that failed. Everything else was refreshed."""

    run_id: int
    files: pl.DataFrame
    findings: pl.DataFrame
    periods_measured: int
    problems: list[str]
    report: Path

    def tidy(self) -> pl.DataFrame:
        return self.files


def _directly(step: Callable[..., Any]) -> Callable[..., Any]:
    return step


def run_refresh(
    workspace: Workspace, rebuild: bool = False, wrap: Callable[[Callable[..., Any]], Callable[..., Any]] = _directly
) -> Refresh:
    """All steps change one draft, which becomes the warehouse only after the last. `wrap` makes a step a task."""
    with database.locked(workspace.warehouse):
        with workspace.run("refresh") as run:
            gathered = wrap(gather_sources)(run)
            outcomes = wrap(ingest_files)(run, gathered)
            measured = wrap(measure_prices)(run, rebuild)
            with run.connect() as con:
                due = rebuild or results.analysis_is_due(con, run.run_id)
                loaded = ingestion.summarise(con, run, outcomes)
            if due:
                wrap(gather_evidence)(run)
                wrap(calibrate_model)(run)
                wrap(simulate_costs)(run)
                wrap(backtest_models)(run)
            page = wrap(draw_report)(run)
        report = write_page(workspace.reports / REPORT, page)
    return Refresh(run.run_id, loaded.files, loaded.findings, measured, loaded.problems + gathered.problems, report)


def gather_sources(run: Run) -> Gathered:
    gathered = gather(run.workspace)
    with run.connect() as con:
        for problem in gathered.problems:
            results.omit(con, run.run_id, "files", problem)
    return gathered


def ingest_files(run: Run, gathered: Gathered) -> list[Outcome]:
    with run.connect() as con:
        # Every file of a source is tried again, so one that has been mended or deleted leaves quarantine.
        con.execute("DELETE FROM store.refused_files WHERE status = 'quarantined' AND origin IS NOT NULL")
        return ingestion.load(con, run, gathered.inputs)


def measure_prices(run: Run, rebuild: bool) -> int:
    with run.connect() as con:
        return measure(con, run.settings.measurement.rules(), run.run_id, rebuild=rebuild)


def gather_evidence(run: Run) -> None:
    with run.connect() as con:
        evidence.store_evidence(con, run)
        asymmetries.store_asymmetries(con, run)


def calibrate_model(run: Run) -> None:
    with run.connect() as con, omitting(con, run, "calibration_fits"):
        fitting.fit_warehouse(con, run, run.settings.calibration)


def simulate_costs(run: Run) -> None:
    log.info("Simulating cost shocks")
    with run.connect() as con:
        simulation.simulate(con, run)


def backtest_models(run: Run) -> None:
    if set(run.settings.backtest.models) - {"calvo"}:
        with run.connect() as con, omitting(con, run, "backtests"):
            forecasting.store_backtest(con, run)


def draw_report(run: Run) -> str:
    log.info("Drawing the report")
    with run.connect() as con:
        return render_report(con, run.settings.title)

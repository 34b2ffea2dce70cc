"""A refresh as plain functions. `flow.py` hands each to Prefect; nothing here needs it."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from threadpoolctl import threadpool_limits

from ...calibration.workers import Workers, core_count, in_turn
from ...models.display import Excerpt, Result, View
from ...warehouse.ingest.loading import Outcome
from ...warehouse.ingest.measuring import measure
from ...warehouse.queries import findings
from ...warehouse.queries.chosen_pairs import keep_samples
from ...warehouse.store import database, results
from ..analyses import publishing
from ..analyses.asymmetry import asymmetries
from ..analyses.economy import forecasting, storing
from ..analyses.events import predictions
from ..analyses.evidence import hazards
from ..analyses.fitting import fits, rivals
from ..analyses.index.storing import store_index
from ..analyses.series.cost_series import keep_series
from ..omissions import omitting
from ..sources import loading
from ..sources.gaps import name_missing_periods
from ..sources.gathering import Gathered, gather, quarantined
from ..workspace import Run, Workspace

log = logging.getLogger("stickyprices")

Wrap = Callable[[Callable[..., Any]], Callable[..., Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Refresh(Result):
    """The result of a refresh.

    Attributes:
        run_id: its number in the table `runs`.
        files: each file seen, as in `Ingest`.
        findings: those of the checks on what was loaded.
        periods_measured: how many periods were measured, or measured again.
        problems: why each file was quarantined, and each source failed. Everything else was refreshed.
        report: the path of the report.
    """

    run_id: int
    files: pl.DataFrame
    findings: pl.DataFrame
    periods_measured: int
    problems: list[str]
    report: Path

    def tidy(self) -> pl.DataFrame:
        """The `files`."""
        return self.files

    def _view(self) -> View:
        tables = [
            Excerpt("Files", self.files.drop("reason"), ".files"),
            Excerpt("Findings", findings.gathered(self.findings), ".findings", 8),
        ]
        return View(f"Refresh {self.run_id}", tables, [f"The report is {self.report}", *self.problems])


def _directly(step: Callable[..., Any]) -> Callable[..., Any]:
    return step


def run_refresh(
    workspace: Workspace, rebuild: bool = False, wrap: Wrap = _directly, workers: Workers = in_turn
) -> Refresh:
    """All steps change one draft, which becomes the warehouse only after the last. `wrap` makes a step a task."""
    with database.locked(workspace.warehouse):
        with workspace.run("refresh") as run:
            gathered = wrap(gather_sources)(run)
            outcomes = wrap(ingest_files)(run, gathered)
            measured = wrap(measure_prices)(run, rebuild)
            with run.connect() as con:
                due = rebuild or results.analysis_is_due(con, run.run_id)
                loaded = loading.summarise(con, run, outcomes)
            if due:
                wrap(follow_prices)(run)
                _analyse(run, wrap, workers)
            drawn = wrap(draw_report)(run, workers)
        report = drawn.write()
    return Refresh(run.run_id, loaded.files, loaded.findings, measured, loaded.problems + gathered.problems, report)


def _analyse(run: Run, wrap: Wrap, workers: Workers) -> None:
    """The models mostly wait for workers, and need none of the evidence, so it is gathered meanwhile."""
    import statsmodels.regression.linear_model  # noqa: F401  (its circular imports are not safe in two threads)

    with (
        database.sharing(run.draft.path, run.settings.memory_limit),
        threadpool_limits(1),  # as in jobs, which set that for the whole process
        ThreadPoolExecutor(1) as thread,
    ):
        evidence = thread.submit(copy_context().run, wrap(gather_evidence), run)
        if core_count(run.settings.parallel.cores) == 1:
            evidence.result()
        for step in (calibrate_model, simulate_costs, forecast_inflation):
            wrap(step)(run, workers)
        evidence.result()
    with run.connect() as con:
        results.sort_notes(con, run.run_id)


def gather_sources(run: Run) -> Gathered:
    with run.connect() as con:
        gathered = gather(run.workspace, quarantined(con))
        for problem in gathered.problems:
            results.omit(con, run.run_id, "files", problem)
    loading.log_warnings(gathered.problems)
    return gathered


def ingest_files(run: Run, gathered: Gathered) -> list[Outcome]:
    with run.connect() as con:
        # Every file of a source is tried again, so one that has been mended or deleted leaves quarantine.
        con.execute("DELETE FROM store.refused_files WHERE status = 'quarantined' AND origin IS NOT NULL")
        return loading.load(con, run, gathered.inputs)


def measure_prices(run: Run, rebuild: bool) -> int:
    with run.connect() as con:
        measured = measure(con, run.settings.measurement.rules(), run.run_id, rebuild=rebuild)
        name_missing_periods(con, run)
        return measured


def follow_prices(run: Run) -> None:
    settings = run.settings
    with run.connect() as con:
        keep_samples(con, [each.whole_sample() for each in (settings.evidence, settings.calibration)])
        keep_series(con, run.run_id, settings)


def gather_evidence(run: Run) -> None:
    with run.connect() as con:
        store_index(con, run)
        hazards.store_evidence(con, run)
        asymmetries.store_asymmetries(con, run)


def calibrate_model(run: Run, workers: Workers) -> None:
    with run.connect() as con, omitting(con, run, "calibration_fits"):
        fits.fit_warehouse(con, run, run.settings.calibration, workers)


def simulate_costs(run: Run, workers: Workers) -> None:
    with run.connect() as con:
        storing.store_economies(con, run, run.settings, workers)


def forecast_inflation(run: Run, workers: Workers) -> None:
    with run.connect() as con:
        fitted = results.stored(con, "calibration_fits", run.run_id)["model"]
        settings = run.settings.calibrated(model=[*fitted, *run.settings.calibration.models][0])  # never "best"
        settings = rivals.with_complementarity(con, settings, run.run_id)
        forecasting.store_forecasts(con, run, settings, workers)
        predictions.store_events(con, run, settings, workers)


def draw_report(run: Run, workers: Workers) -> publishing.Drawn:
    log.info("Drawing the report")
    with run.connect() as con:
        return publishing.draw(con, run, workers)

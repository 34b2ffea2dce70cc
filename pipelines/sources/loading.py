"""Load files into a draft, and say what became of each."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from ...models.display import Excerpt, Result, View
from ...warehouse.ingest import loading
from ...warehouse.ingest.file_tables import Input
from ...warehouse.queries import overview
from ...warehouse.queries.findings import gathered
from ...warehouse.store import results
from ...warehouse.store.statements import Connection
from ..workspace import Run

log = logging.getLogger("stickyprices")

_OUTCOME = {"file": pl.String, "status": pl.String, "kind": pl.String, "rows_read": pl.Int64, "reason": pl.String}


@dataclass(frozen=True, eq=False, repr=False)
class Ingest(Result):
    """The result of loading files.

    Attributes:
        files: each `file`, with its `status`, the `kind` of data in it, its `rows_read`, and the `reason` if it is
            quarantined.
        findings: those of the checks on what was loaded, as in the view `findings`.
    """

    files: pl.DataFrame
    findings: pl.DataFrame

    @property
    def problems(self) -> list[str]:
        """Why each quarantined file could not be loaded."""
        return self.files["reason"].drop_nulls().to_list()

    def tidy(self) -> pl.DataFrame:
        """The `files`."""
        return self.files

    def _view(self) -> View:
        tables = [
            Excerpt("Files", self.files.drop("reason"), ".files"),
            Excerpt("Findings", gathered(self.findings), ".findings", 8),
        ]
        return View("Files loaded", tables, self.problems)


def load(con: Connection, run: Run, inputs: Sequence[Input]) -> list[loading.Outcome]:
    outcomes = loading.load(con, inputs, run.run_id, scratch=run.draft.path.parent)
    results.record_inputs(con, run.run_id)
    return outcomes


def summarise(con: Connection, run: Run, outcomes: list[loading.Outcome]) -> Ingest:
    found = Ingest(pl.DataFrame([vars(outcome) for outcome in outcomes], _OUTCOME), overview.findings(con, run.run_id))
    log_warnings([*gathered(found.findings).filter(severity="warning")["message"], *found.problems])
    return found


def log_warnings(messages: Iterable[str]) -> None:
    """Warnings that are also in a result, which a script may never look at."""
    for message in messages:
        log.warning(message, extra={"in_result": True})

"""The command `status`."""

from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from ...models.display import Excerpt, Result, View, record
from ...warehouse.queries import overview
from ...warehouse.queries.findings import gathered
from ..options import (
    Folder,
    spelt_out,
)
from ..workspace import Workspace


@dataclass(frozen=True, eq=False, repr=False)
class Status(Result):
    """The state of a workspace.

    Attributes:
        summary: one row. It counts `quotes`, rows `set_aside`, `pairs`, `items`, `macro_series`, `weighted_items`,
            `published_periods`, `survey_answers`, `files` and those `quarantined`. It gives the quotes' `frequency`,
            `first_period` and `last_period`; the `last_load` and `last_refresh` in UTC, and `days_since_load`;
            whether the data are `synthetic`; and the `format_version`.
        files: the warehouse's view `files`.
        findings: its view `findings`, warnings first.
    """

    summary: pl.DataFrame
    files: pl.DataFrame
    findings: pl.DataFrame

    def tidy(self) -> pl.DataFrame:
        """The summary, with the findings as a list of messages."""
        return self.summary.with_columns(findings=self.findings["message"].implode())

    def _view(self) -> View:
        files = Excerpt("Files", self.files.select("file", "status", "kind", "rows_read"), ".files")
        summary = record("Summary", self.summary.row(0, named=True), ".summary")
        return View(
            "The state of the workspace",
            [summary, files, Excerpt("Findings", gathered(self.findings), ".findings", 8)],
        )


@spelt_out
def status(*, workspace: Folder = ".") -> Status:
    """What is loaded, how fresh it is, and what the checks found.

    The checks on the quotes are:

    - Coverage: a period is missing, quotes fall by more than `coverage_drop`, or under half of a period's quotes
      continue an earlier series.
    - Basket: in monthly or longer quotes, items with a fifth of the pairs end at once, and stay away for two periods or
      more.
    - Unit jump: most prices, or nine in ten of an item's regular prices, move one way by a factor over 1.5, as when
      pounds become pence.
    - Outliers: a price moves by more than `outlier_ratio`.
    - Unit change: a series changes its currency or unit, and so makes no pair.
    - Rhythm: quotes come once a fortnight, and so make few pairs.

    A macro series is checked for placeholders, slips and changes of base.

    Returns:
        A summary, the files, and the findings.

    Raises:
        SettingsError: if the folder is no workspace.
    """
    place = Workspace.at(workspace).require()
    with place.reading() if place.warehouse.exists() else overview.nothing_loaded() as con:
        summary, files, findings = overview.overview(con), overview.files(con), overview.findings(con)
    age = (pl.lit(datetime.now(UTC).replace(tzinfo=None)) - pl.col("last_load")).dt.total_days()
    return Status(summary.with_columns(days_since_load=age), files, findings)

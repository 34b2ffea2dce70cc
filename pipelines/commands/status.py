"""The command `status`."""

from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from ...warehouse.queries import overview
from ..workspace import Location, Workspace


@dataclass(frozen=True, eq=False)
class Status:
    """`summary` is one row of counts and dates. `files` and `findings` are the views of those names."""

    summary: pl.DataFrame
    files: pl.DataFrame
    findings: pl.DataFrame

    def tidy(self) -> pl.DataFrame:
        """The summary, with the findings as a list of messages."""
        return self.summary.with_columns(findings=self.findings["message"].implode())


def status(*, workspace: Location = ".") -> Status:
    """What is loaded, how fresh it is, and what the checks found."""
    place = Workspace.at(workspace).require()
    with place.reading() if place.warehouse.exists() else overview.nothing_loaded() as con:
        summary, files, findings = overview.overview(con), overview.files(con), overview.findings(con)
    age = (pl.lit(datetime.now(UTC).replace(tzinfo=None)) - pl.col("last_load")).dt.total_days()
    return Status(summary.with_columns(days_since_load=age), files, findings)

"""Commands that only read the warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import polars as pl

from ...warehouse.periods import Frequency
from ...warehouse.queries import macro, overview, statistics
from ...warehouse.queries.analyst_sql import run_query
from ...warehouse.queries.selection import Period, Sample, Selection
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


def stats(
    *,
    workspace: Location = ".",
    by: statistics.By | None = None,
    sample: Sample = "all",
    weights: statistics.Weights = "none",
    start: Period | None = None,
    end: Period | None = None,
    source: statistics.Source | None = None,
) -> pl.DataFrame:
    """Frequency and size of rises and cuts. `start` and `end` are `--from` and `--to`."""
    selection = Selection(sample, start, end)
    with Workspace.at(workspace).reading() as con:
        return statistics.price_stats(con, selection, by, weights, source)


def query(sql: str, *, workspace: Location = ".") -> pl.DataFrame:
    """The result of read-only SQL on the warehouse."""
    with Workspace.at(workspace).reading() as con:
        return run_query(con, sql)


def series(
    names: str | Sequence[str] = (),
    *,
    workspace: Location = ".",
    frequency: Frequency | None = None,
    how: macro.Conversion = "mean",
) -> pl.DataFrame:
    """Macro series side by side at one frequency; with no names, a list of those loaded."""
    with Workspace.at(workspace).reading() as con:
        if not names:
            return macro.catalogue(con)
        return macro.series_table(con, [names] if isinstance(names, str) else names, frequency, how)


def status(*, workspace: Location = ".") -> Status:
    """What is loaded, how fresh it is, and what the checks found."""
    place = Workspace.at(workspace).require()
    with place.reading() if place.warehouse.exists() else overview.nothing_loaded() as con:
        summary, files, findings = overview.overview(con), overview.files(con), overview.findings(con)
    age = (pl.lit(datetime.now(UTC).replace(tzinfo=None)) - pl.col("last_load")).dt.total_days()
    return Status(summary.with_columns(days_since_load=age), files, findings)

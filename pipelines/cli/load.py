"""Print the results of the commands that load data and keep a workspace up to date."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from .printing import Format, FormatOption, print_findings, print_record, print_table, say

if TYPE_CHECKING:
    import polars as pl

    from .. import Ingest, Refresh, Status

INCOMPLETE = 3  # the exit status when some files or sources failed and the rest was done


def demo(call: "partial[Refresh]", form: FormatOption = "table") -> None:
    """Run the whole job on synthetic data."""
    refresh(call, form)


def init(call: partial[Path]) -> None:
    """Make a workspace with a commented settings file."""
    say(f"Settings: {(path := call())}")
    if call.keywords.get("preset") == "ons":
        from ...warehouse.queries.breaks import ONS_BREAK  # DuckDB is slow to import

        say(f"{ONS_BREAK} They were 38% of pairs, so results before and after differ in what they cover.", "Note")
    first = "" if call.keywords.get("preset") else f"put files in {path.parent}/inbox and "
    say(f"Next: {first}run `stickyprices refresh -w {path.parent}`.")


def ingest(call: "partial[Ingest]", form: FormatOption = "table") -> None:
    """Load quotes, weights, macro series or published counts. Known layouts need no options."""
    _finish_load(call(), form)


def remove(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Unload a file that was loaded by mistake, or dismiss a quarantined one."""
    print_table(call(), form)


def refresh(call: "partial[Refresh]", form: FormatOption = "table") -> None:
    """Load what is new, then measure, calibrate, simulate and report."""
    # Prefect would log a traceback for a user's mistake, which the command reports in one line.
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")
    result = call()
    try:
        _finish_load(result, form)
    finally:
        say(f"Report: {result.report}", stderr=form != "table")


def schedule(call: partial[None]) -> None:
    """Refresh on a schedule through a Prefect server, until stopped."""
    call()


def status(
    call: "partial[Status]",
    files: Annotated[bool, Option("--files", help="List the files instead.")] = False,
    findings: Annotated[bool, Option("--findings", help="List every finding instead.")] = False,
    form: FormatOption = "table",
) -> None:
    """Show what is loaded, how fresh it is, and what the checks found."""
    result = call()
    if files and form == "table":
        brief = result.files.select("file", "status", "kind", "layout", "rows_read")
        print_table(brief.with_columns(sha256=result.files["sha256"].str.head(12)), form)
    elif files or findings:
        print_table(result.files if files else result.findings, form)
    elif form == "table":
        print_record(result.summary)
        print_findings(result.findings, stderr=False)
    else:
        print_table(result.tidy(), form)


def _finish_load(result: "Ingest | Refresh", form: Format) -> None:
    files = result.files
    if form == "table" and files.height > 20:
        unchanged = files["status"] == "unchanged"
        say(f"{unchanged.sum()} files are unchanged.")
        files = files.filter(~unchanged)
    if files.height or form != "table":
        print_table(files.drop("reason") if form == "table" else files, form)
    print_findings(result.findings)
    for problem in result.problems:
        say(problem, "Error")
    if (result.files["status"] == "quarantined").any():
        say("The other files were loaded. Mend each quarantined file, or dismiss it with `stickyprices remove FILE`.")
    if result.problems:
        raise Exit(INCOMPLETE)

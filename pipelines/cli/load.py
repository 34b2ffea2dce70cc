"""The commands that load data and keep a workspace up to date."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Exit, Option, Typer

from ... import pipelines as api
from .options import HERE, FormatOption, Frequency, Repeats, WorkspaceOption
from .printing import Format, print_findings, print_record, print_table, say

if TYPE_CHECKING:
    from .. import Ingest, Refresh

INCOMPLETE = 3  # the exit status when some files or sources failed and the rest was done

app = Typer()


@app.command()
def demo(directory: Annotated[Path, Argument(metavar="[DIR]")] = Path("demo"), form: FormatOption = "table") -> None:
    """Run the whole job on synthetic data."""
    _quiet_prefect()
    _finish_refresh(api.demo(directory), form)


@app.command()
def init(
    directory: Annotated[Path, Argument(metavar="DIR")],
    preset: Annotated[Literal["ons"] | None, Option(help="Add a ready-made source.")] = None,
) -> None:
    """Make a workspace with a commented settings file."""
    say(f"Settings: {api.init(directory, preset=preset)}")
    say(f"Next: {'' if preset else f'put files in {directory}/inbox and '}run `stickyprices refresh -w {directory}`.")


@app.command()
def ingest(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Files or folders. Later ones revise earlier.")],
    workspace: WorkspaceOption = HERE,
    columns: Annotated[
        str | None,
        Option(
            metavar="ROLE=COL,...",
            help="Roles: period, item, outlet, price, quantity, per, cost, weight, sale, category; or period, "
            "series, value. a+b joins. 'auto' takes the suggestion.",
        ),
    ] = None,
    frequency: Annotated[Frequency | None, Option(help="Length of a period, if the dates do not tell.")] = None,
    wide: Annotated[bool, Option("--wide", help="There is one column for each date.")] = False,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark, for 1.234.")] = None,
    date_order: Annotated[Literal["dmy", "mdy"] | None, Option(help="Day or month first, for 01/02/2024.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Code page of text that is not Unicode.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Read only this sheet, or this R data frame.")] = None,
    repeats: Annotated[
        Repeats | None, Option(help="What to do with several rows of a series in a period; conflict sets them aside.")
    ] = None,
    carry_forward: Annotated[
        bool, Option("--carry-forward", help="The file is a log of changes: a price holds until the next row.")
    ] = False,
    carry_limit: Annotated[
        int | None, Option(metavar="DAYS", help="The longest that a logged price holds; 366 by default.")
    ] = None,
    header_row: Annotated[int | None, Option(metavar="N", help="The row of the column names; 0 for none.")] = None,
    panel: Annotated[Literal["consumer", "producer"], Option(help="Whose prices these are.")] = "consumer",
    form: FormatOption = "table",
) -> None:
    """Load quotes, weights, macro series or published counts. Known layouts need no options."""
    result = api.ingest(
        files,
        workspace=workspace,
        columns=columns,
        frequency=frequency,
        wide=wide,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
        sheet=sheet,
        repeats=repeats,
        carry_forward=carry_forward,
        carry_limit=carry_limit,
        header_row=header_row,
        panel=panel,
    )
    _finish_load(result, form)


@app.command()
def remove(
    file: Annotated[str, Argument(metavar="FILE", help="Its name, or the start of its hash.")],
    workspace: WorkspaceOption = HERE,
    form: FormatOption = "table",
) -> None:
    """Unload a file that was loaded by mistake, or dismiss a quarantined one."""
    print_table(api.remove(file, workspace=workspace), form)


@app.command()
def refresh(
    workspace: WorkspaceOption = HERE,
    rebuild: Annotated[bool, Option("--rebuild", help="Measure and fit again even if nothing is new.")] = False,
    form: FormatOption = "table",
) -> None:
    """Load what is new, then measure, calibrate, simulate and report."""
    _quiet_prefect()
    _finish_refresh(api.refresh(workspace=workspace, rebuild=rebuild), form)


@app.command()
def schedule(
    cron: Annotated[str, Option(metavar="EXPR", help="When to refresh, such as '0 7 * * 3'.")],
    workspace: WorkspaceOption = HERE,
    timezone: Annotated[str, Option(metavar="ZONE", help="Time zone of the schedule.")] = "UTC",
    port: Annotated[int, Option(help="Port of the local Prefect server; 0 takes a free one.")] = 0,
) -> None:
    """Refresh on a schedule through a Prefect server, until stopped."""
    api.schedule(cron, workspace=workspace, timezone=timezone, port=port)


@app.command()
def status(
    workspace: WorkspaceOption = HERE,
    files: Annotated[bool, Option("--files", help="List the files instead.")] = False,
    findings: Annotated[bool, Option("--findings", help="List every finding instead.")] = False,
    form: FormatOption = "table",
) -> None:
    """Show what is loaded, how fresh it is, and what the checks found."""
    result = api.status(workspace=workspace)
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


def _quiet_prefect() -> None:
    """Prefect would log a traceback for a user's mistake, which the command reports in one line."""
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "CRITICAL")


def _finish_refresh(result: "Refresh", form: Format) -> None:
    try:
        _finish_load(result, form)
    finally:
        say(f"Report: {result.report}", stderr=form != "table")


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

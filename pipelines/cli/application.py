"""The command line. Each command calls its Python twin, which is imported only when it runs."""

import logging
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Exit, Option, Typer

from ... import pipelines as api
from . import measure, model
from .options import HERE, FormatOption, Frequency, FromOption, Sample, ToOption, WorkspaceOption, listed
from .printing import Format, ProgressHandler, print_findings, print_record, print_table, say

if TYPE_CHECKING:
    from ..commands.ingest import Ingest
    from ..runner.sequence import Refresh

INCOMPLETE = 3  # the exit status when some files or sources failed and the rest was done

app = Typer(
    help="How sticky are prices, which model fits them, and how fast will a cost shock reach the CPI?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def main() -> None:
    logger = logging.getLogger("stickyprices")
    logger.handlers, logger.propagate = [ProgressHandler()], False
    logger.setLevel(logging.INFO)
    try:
        app(prog_name="stickyprices")
    except OSError as error:
        say(f"{error}. Check the path, its permissions, and the free space on its disk.", "Error")
        sys.exit(1)
    except ValueError as error:
        if not type(error).__module__.startswith("stickyprices."):  # a fault of ours keeps its traceback
            raise
        say(str(error), "Error")
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("stickyprices"))
        raise Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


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
        Option(metavar="ROLE=COL,...", help="Roles: period, item, outlet, price, weight, sale, category. a+b joins."),
    ] = None,
    frequency: Annotated[Frequency | None, Option(help="Length of a period, if the dates do not tell.")] = None,
    wide: Annotated[bool, Option("--wide", help="There is one column of prices for each date.")] = False,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark, for 1.234.")] = None,
    date_order: Annotated[Literal["dmy", "mdy"] | None, Option(help="Day or month first, for 01/02/2024.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Code page of text that is not Unicode.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Read only this sheet of a workbook.")] = None,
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


@app.command()
def stats(
    workspace: WorkspaceOption = HERE,
    by: Annotated[Literal["period", "year", "item", "category"] | None, Option(help="One row for each.")] = None,
    sample: Annotated[Sample, Option(help="Which pairs count.")] = "all",
    weights: Annotated[Literal["none", "cpi"], Option(help="Weight quotes and items as the CPI does.")] = "none",
    start: FromOption = None,
    end: ToOption = None,
    source: Annotated[Literal["quotes", "published"] | None, Option(help="Quotes, if there are any.")] = None,
    form: FormatOption = "table",
) -> None:
    """Show how often prices rise and fall, and by how much."""
    table = api.stats(workspace=workspace, by=by, sample=sample, weights=weights, start=start, end=end, source=source)
    print_table(table, form)


@app.command()
def series(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...")] = None,
    workspace: WorkspaceOption = HERE,
    frequency: Annotated[Frequency | None, Option(help="Convert to this frequency.")] = None,
    how: Annotated[Literal["mean", "last", "sum", "interpolate"], Option(help="How to convert.")] = "mean",
    form: FormatOption = "table",
) -> None:
    """Show macro series side by side, or list those loaded."""
    print_table(api.series(names or (), workspace=workspace, frequency=frequency, how=how), form)


@app.command()
def query(
    sql: Annotated[str, Argument(metavar="SQL")], workspace: WorkspaceOption = HERE, form: FormatOption = "table"
) -> None:
    """Run read-only SQL on the warehouse."""
    print_table(api.query(sql, workspace=workspace), form)


app.add_typer(measure.app)
app.add_typer(model.app)


@app.command()
def report(
    workspace: WorkspaceOption = HERE,
    run: Annotated[int | None, Option(metavar="N", help="Draw the report of this earlier run again.")] = None,
    export: Annotated[
        str | None, Option(metavar="FORMAT,...", help="Tables as csv, xlsx or tex; figures as svg or pdf; or all.")
    ] = None,
) -> None:
    """Write the HTML report from stored results."""
    print(api.report(workspace=workspace, run=run, export=listed(export) or ()))


@app.command()
def replicate(
    name: Annotated[str, Argument(metavar="NAME", help="alvarez-neumeyer, lie, baranowski, igityan or huang-willis.")],
    workspace: WorkspaceOption = HERE,
    data: Annotated[Path | None, Option(metavar="FILE", help="The real data that parts of it need.")] = None,
    series: Annotated[str | None, Option(metavar="GDP,PRICES,RATE", help="For baranowski: your own series.")] = None,
    draws: Annotated[int | None, Option(help="From each posterior chain, where there are any.")] = None,
    form: FormatOption = "table",
) -> None:
    """Set a paper's published numbers beside ours, and draw its figures."""
    result = api.replicate(name, workspace=workspace, data=data, series=listed(series), draws=draws)
    table = result.tidy()
    if form == "table":
        repeated = (table["note"] == table["note"].shift()) & (table["note"].str.len_chars() > 20)
        table = table.drop("section").with_columns(table["note"].set(repeated.fill_null(False), "The same."))
    print_table(table, form)
    for title, table in result.summaries.items():
        say(f"\n{title}", stderr=form != "table")
        print_table(table, form, aside=True)
    for reason in result.skipped:
        say(reason, "Note")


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

"""The commands that write pages."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from ... import pipelines as api
from .options import HERE, FormatOption, WorkspaceOption, listed
from .printing import print_table, say

app = Typer()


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
        table = table.drop("section", *(column.name for column in table if column.is_null().all()))
        table = table.select(*table.drop("note").columns, "note")
    print_table(table, form)
    for title, table in result.summaries.items():
        say(f"\n{title}", stderr=form != "table")
        print_table(table, form, aside=True)
    for reason in (result.about, *result.skipped):
        say(reason, "Note")
    say(f"\n{result.score()}", stderr=form != "table")

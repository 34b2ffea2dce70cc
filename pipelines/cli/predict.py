"""The commands that set a model's predictions beside events, and beside other rates of inflation."""

from typing import Annotated, Literal

from typer import Argument, Option, Typer

from ... import pipelines as api
from ..errors import SettingsError
from .model import MomentsOption
from .options import HERE, FatOption, FormatOption, ModelOption, WorkspaceOption, assignments, listed
from .printing import print_table, say

app = Typer()


@app.command()
def events(
    event: Annotated[str | None, Argument(metavar="[EVENT]", help="A name in the settings, or a period.")] = None,
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    after: Annotated[int | None, Option(help="Periods to follow after the event.")] = None,
    show: Annotated[
        Literal["paths", "one-way"], Option(help="The paths, or periods in which most prices moved one way.")
    ] = "paths",
    form: FormatOption = "table",
) -> None:
    """Set observed beside predicted prices around an event, from a calibration that ends before it."""
    found = api.events(event, workspace=workspace, model=model, fat_tails=fat_tails, after=after)
    if show == "one-way":
        print_table(found.one_way, form)
        return
    print_table(found.paths.drop("start", "frequency", strict=False) if form == "table" else found.paths, form)
    for period, direction, share, _ in found.one_way.rows():
        say(f"In {period}, {share:.0%} of prices {direction}.", "Note")
    for note in found.notes:
        say(note, "Note")


@app.command()
def trend(
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    moments: MomentsOption = None,
    rates: Annotated[str | None, Option(metavar="X,...", help="Inflation a year: 0.1 is about 10%.")] = None,
    form: FormatOption = "table",
) -> None:
    """Show frequency and pass-through at other rates of trend inflation, beside Calvo's."""
    try:
        numbers = [float(rate) for rate in listed(rates) or []] or None
    except ValueError:
        raise SettingsError(f"Cannot read '{rates}' in --rates. Write numbers such as 0.02,0.1.") from None
    typed = assignments("--moments", moments) if moments else None
    print_table(api.trend(workspace=workspace, model=model, fat_tails=fat_tails, moments=typed, rates=numbers), form)

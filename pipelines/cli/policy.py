"""The command `phillips`, and the options with which firms look ahead."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option, Typer

from ... import pipelines as api
from .options import HERE, FatOption, FormatOption, ModelOption, SetOption, WorkspaceOption, assignments
from .printing import Format, print_table, say

if TYPE_CHECKING:
    import polars as pl

    from ...calibration.policy.disinflation import PolicyResponse
    from ...calibration.policy.slopes import Phillips

_COURSE: dict[str, Any] = {"metavar": "MONTHS", "rich_help_panel": "The shock's course, which firms then foresee"}
_PANEL = "General equilibrium"

AnnouncedOption = Annotated[float, Option(help="It starts so long after the news.", **_COURSE)]
PhaseInOption = Annotated[float, Option(help="It builds up over so long.", **_COURSE)]
FadeOption = Annotated[float | None, Option(help="It then halves in so long.", **_COURSE)]
LastingOption = Annotated[float | None, Option(help="It is undone so long after its start.", **_COURSE)]
EquilibriumOption = Annotated[
    bool, Option("--equilibrium", help="Let policy respond. Also shock costs, imports or rate.", rich_help_panel=_PANEL)
]
EquilibriumSetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=X,...", help="The pricing model's parameters.", rich_help_panel=_PANEL),
]
EquilibriumShowOption = Annotated[
    Literal["paths", "sacrifice"] | None, Option(help="This table alone.", rich_help_panel=_PANEL)
]
PhillipsTable = Literal["terms", "inflation", "passthrough", "curve"]

app = Typer()


@app.command()
def phillips(
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    values: SetOption = None,
    by_category: Annotated[bool | None, Option(help="Mix the categories; the default, once they are fitted.")] = None,
    feedback: Annotated[float | None, Option(help="Share of costs that follows prices; else as estimated.")] = None,
    show: Annotated[PhillipsTable | None, Option(help="This table alone; the last two are matrices.")] = None,
    form: FormatOption = "table",
) -> None:
    """Give the slope of the Phillips curve that a calibrated or typed model implies."""
    found = api.phillips(
        workspace=workspace,
        model=model,
        fat_tails=fat_tails,
        parameters=assignments("--set", values),
        by_category=by_category,
        feedback=feedback,
    )
    print_table(_chosen(found, show or "terms"), form)
    if show is None:
        print_table(found.by_inflation, form, aside=True)
        say("A slope is a quarter's inflation, in points, for each 1% of real marginal cost.")
    for note in found.notes:
        say(note, "Note")


def print_equilibrium(found: "PolicyResponse", show: str | None, form: Format) -> None:
    print_table(found.sacrifice if show == "sacrifice" else found.paths, form)
    if show is None:
        print_table(found.sacrifice, form, aside=True)
    if show != "paths":
        say("The sacrifice ratio is the percent of a year's output lost for each point off the first year's inflation.")
    for note in found.notes:
        say(note, "Note")


def _chosen(found: "Phillips", show: PhillipsTable) -> "pl.DataFrame":
    import numpy as np
    import polars as pl

    if show in ("terms", "inflation"):
        return found.terms if show == "terms" else found.by_inflation
    matrix = found.curve if show == "curve" else found.passthrough
    period, cost_period = np.divmod(np.arange(matrix.size), len(matrix))
    return pl.DataFrame({"period": period, "cost_period": cost_period, "response": matrix.ravel()})

"""Print the results of the commands that measure prices and test for asymmetry."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from .printing import FormatOption, print_notes, print_table, say

if TYPE_CHECKING:
    import polars as pl

    from .. import Asymmetry, Hazard, OwnCosts

_GROWING = {"cycle": "output", "inflation": "prices"}


def stats(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Show how often prices rise and fall, and by how much."""
    print_table(call(), form)


def index(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Show the price index, its contributions, underlying inflation, or the margins of inflation."""
    print_table(call(), form)


def series(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Show macro series side by side, or list those loaded."""
    print_table(call(), form)


def query(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Run read-only SQL on the warehouse."""
    print_table(call(), form)


def facts(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Show durations, quantiles, kurtosis, synchronisation and the margins of inflation, with standard errors."""
    print_table(call(), form)


def hazard(
    call: "partial[Hazard]",
    show: Annotated[Literal["ages", "gaps", "regressions"] | None, Option(help="One table alone.")] = None,
    form: FormatOption = "table",
) -> None:
    """Show the chance of a price change by the price's age or gap, and hazard regressions."""
    from ..analyses.evidence.hazards import ENDOGENOUS

    found = call()
    print_table(getattr(found, show or "ages"), form)
    if show is None and form == "table" and found.regressions.height:
        print_table(found.regressions.drop("specification"), form, aside=True)
    print_notes([*found.notes, ENDOGENOUS] if show == "gaps" else found.notes)


def own_costs(
    call: "partial[OwnCosts]",
    show: Annotated[Literal["passthrough", "gaps", "rivals"], Option(help="Which table.")] = "passthrough",
    form: FormatOption = "table",
) -> None:
    """Show how much of outlets' own costs prices pass on when they change, and how far they follow rivals."""
    found = call()
    print_table(getattr(found, show), form)
    print_notes(found.notes)


def asymmetry(
    call: "partial[Asymmetry]",
    show: Annotated[
        Literal["tests", "equations", "responses", "error-correction"],
        Option(help="The tests, the equations behind the shocks, the VAR's responses, or the error-correction table."),
    ] = "tests",
    form: FormatOption = "table",
) -> None:
    """Test whether positive and negative, or large and small, shocks have the same effects."""
    found = call()
    table = getattr(found, show.replace("-", "_"))
    if show == "error-correction" and table.is_empty():
        say("That test needs the levels of prices and costs: give weights under [costs], or use --levels.", "Note")
    if show == "tests" and form == "table":  # single coefficients would bury the tests
        table = table.filter(~table["term"].str.contains(r"_\d+$")).drop("bootstrap_std_error")
    print_table(table, form)
    if show == "tests" and form == "table" and found.error_correction.height:
        summary = found.error_correction.filter(found.error_correction["horizon"].is_null())
        print_table(summary.drop("horizon"), form, aside=True)
        say("The second table is the error-correction test; --show error-correction adds its responses.")
    print_notes(found.notes)


def projections(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Follow a shock by local projections: by its sign or size, or by the state of the economy."""
    table = call()
    if "threshold" not in table or form != "table":
        print_table(table, form)
        return
    overall, shown = table["term"] == "mean_difference", table.drop("threshold", "panel")
    print_table(shown.filter(~overall), form)
    print_table(shown.filter(overall), form, aside=True)
    measure = call.keywords.get("state") or f"the past year's growth of {_GROWING[table['split'][0]]}, in percent,"
    say(f"The state is '{table['term'][0]}' when {measure} was above {table['threshold'][0]:.3g} before the shock.")
    say("The last table tests the difference between the states in the mean response over all horizons.")

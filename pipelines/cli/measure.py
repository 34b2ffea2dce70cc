"""The commands that measure prices and test for asymmetry."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

from ... import pipelines as api
from .options import (
    HERE,
    ClusterOption,
    ExcludeOption,
    FilterOption,
    FormatOption,
    Frequency,
    FromOption,
    Sample,
    SampleOption,
    ToOption,
    WorkspaceOption,
    listed,
    whole_numbers,
)
from .printing import print_table, say

FileArgument = Annotated[Path | None, Argument(metavar="[FILE]", help="A table with a row for each period.")]
ImpulseOption = Annotated[
    Literal["taylor", "rate-change", "rate-gap", "money", "supplied", "costs"] | None,
    Option(help="The measure of the shock, from series named in the settings."),
]
OutcomeOption = Annotated[str | None, Option(metavar="NAME", help="The column or series that responds.")]
ShockOption = Annotated[str | None, Option(metavar="NAME", help="A column or series of your own shocks.")]

app = Typer()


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


@app.command()
def facts(
    workspace: WorkspaceOption = HERE,
    by: Annotated[
        Literal["period", "year", "season", "event", "category", "item"] | None, Option(help="The facts of each.")
    ] = None,
    weights: Annotated[Literal["none", "cpi"], Option(help="Weight quotes and items as the CPI does.")] = "none",
    sample: SampleOption = None,
    filter: FilterOption = None,
    exclude: ExcludeOption = None,
    start: FromOption = None,
    end: ToOption = None,
    cluster_time: ClusterOption = None,
    form: FormatOption = "table",
) -> None:
    """Show durations, quantiles, kurtosis, synchronisation and the margins of inflation, with standard errors."""
    table = api.facts(
        workspace=workspace,
        by=by,
        weights=weights,
        sample=sample,
        filter=filter,
        exclude=listed(exclude),
        start=start,
        end=end,
        cluster_time=cluster_time,
    )
    print_table(table, form)


@app.command()
def hazard(
    workspace: WorkspaceOption = HERE,
    show: Annotated[Literal["ages", "gaps", "regressions"] | None, Option(help="One table alone.")] = None,
    terms: Annotated[
        str | None,
        Option(
            metavar="NAME,...",
            help="age, log_age, age_dummies, inflation, costs, own_cost, huang-willis, or macro series.",
        ),
    ] = None,
    outcome: Annotated[Literal["change", "rise", "cut"] | None, Option(help="What the regression explains.")] = None,
    link: Annotated[Literal["linear", "logit", "cloglog"] | None, Option(help="Its form.")] = None,
    item_effects: Annotated[
        bool | None, Option(help="Give each item its own intercept; by default, both ways.")
    ] = None,
    sample: SampleOption = None,
    filter: FilterOption = None,
    exclude: ExcludeOption = None,
    start: FromOption = None,
    end: ToOption = None,
    cluster_time: ClusterOption = None,
    form: FormatOption = "table",
) -> None:
    """Show the chance of a price change by the price's age or gap, and hazard regressions."""
    from ..analyses.evidence.hazards import ENDOGENOUS

    found = api.hazard(
        workspace=workspace,
        terms=listed(terms),
        outcome=outcome,
        link=link,
        item_effects=item_effects,
        sample=sample,
        filter=filter,
        exclude=listed(exclude),
        start=start,
        end=end,
        cluster_time=cluster_time,
    )
    print_table(getattr(found, show or "ages"), form)
    if show is None and form == "table" and found.regressions.height:
        print_table(found.regressions.drop("specification"), form, aside=True)
    for note in found.notes:
        say(note, "Note")
    if show == "gaps":
        say(ENDOGENOUS, "Note")


@app.command()
def own_costs(
    workspace: WorkspaceOption = HERE,
    show: Annotated[Literal["passthrough", "gaps"], Option(help="Which table.")] = "passthrough",
    horizons: Annotated[str | None, Option(metavar="N,...", help="Least periods between two price changes.")] = None,
    sample: SampleOption = None,
    filter: FilterOption = None,
    exclude: ExcludeOption = None,
    start: FromOption = None,
    end: ToOption = None,
    cluster_time: ClusterOption = None,
    form: FormatOption = "table",
) -> None:
    """Show how much of outlets' own costs prices pass on when they change, or the hazard by the true price gap."""
    found = api.own_costs(
        workspace=workspace,
        horizons=whole_numbers("--horizons", horizons),
        sample=sample,
        filter=filter,
        exclude=listed(exclude),
        start=start,
        end=end,
        cluster_time=cluster_time,
    )
    print_table(getattr(found, show), form)
    for note in found.notes:
        say(note, "Note")


@app.command()
def asymmetry(
    file: FileArgument = None,
    workspace: WorkspaceOption = HERE,
    impulse: ImpulseOption = None,
    outcome: OutcomeOption = None,
    shock: ShockOption = None,
    lags: Annotated[int | None, Option(help="The last lag of the shock; 4 by default.")] = None,
    first_lag: Annotated[int | None, Option(help="Its first: 1 for measures of the rate, else 0.")] = None,
    draws: Annotated[int | None, Option(help="Bootstrap draws.")] = None,
    levels: Annotated[bool, Option("--levels", help="The two are levels of a price and of its cost.")] = False,
    show: Annotated[
        Literal["tests", "equations", "responses", "error-correction"], Option(help="Which table.")
    ] = "tests",
    start: FromOption = None,
    end: ToOption = None,
    frequency: Annotated[Frequency | None, Option(help="Length of a period.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The file's decimal mark, for 1.234.")] = None,
    date_order: Annotated[Literal["dmy", "mdy"] | None, Option(help="Day or month first, for 01/02/2024.")] = None,
    form: FormatOption = "table",
) -> None:
    """Test whether positive and negative, or large and small, shocks have the same effects."""
    found = api.asymmetry(
        file,
        workspace=workspace,
        impulse=impulse,
        outcome=outcome,
        shock=shock,
        lags=lags,
        first_lag=first_lag,
        draws=draws,
        start=start,
        end=end,
        frequency=frequency,
        decimal=decimal,
        date_order=date_order,
        levels=levels,
    )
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
    for note in found.notes:
        say(note, "Note")


@app.command()
def projections(
    file: FileArgument = None,
    workspace: WorkspaceOption = HERE,
    impulse: ImpulseOption = None,
    outcome: OutcomeOption = None,
    shock: ShockOption = None,
    split: Annotated[Literal["sign", "size"], Option(help="How to part the shock.")] = "sign",
    panel: Annotated[bool, Option("--panel", help="Use the panel of categories.")] = False,
    horizon: Annotated[int | None, Option(help="Periods to follow.")] = None,
    start: FromOption = None,
    end: ToOption = None,
    form: FormatOption = "table",
) -> None:
    """Follow the two parts of a cost shock into the frequency and size of price changes, by local projections."""
    table = api.projections(
        file,
        workspace=workspace,
        impulse=impulse,
        outcome=outcome,
        shock=shock,
        split=split,
        panel=panel,
        horizon=horizon,
        start=start,
        end=end,
    )
    print_table(table, form)

"""The commands that fit and run pricing models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option, Typer

from ... import pipelines as api
from ..errors import SettingsError
from . import policy
from .options import (
    HERE,
    ClusterOption,
    ExcludeOption,
    FatOption,
    FilterOption,
    FormatOption,
    FromOption,
    ModelOption,
    SampleOption,
    SetOption,
    ToOption,
    WorkspaceOption,
    assignments,
    entries,
    listed,
)
from .printing import print_table, say

if TYPE_CHECKING:
    import polars as pl

CategoryOption = Annotated[str | None, Option(metavar="NAME", help="Fit this category alone.")]
MomentsOption = Annotated[
    list[str] | None,
    Option(metavar="NAME=X,...", help="Typed monthly moments: freq_up, freq_down, size_up, size_down, and more."),
]

app = Typer()


@app.command()
def calibrate(
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    moments: MomentsOption = None,
    values: SetOption = None,
    hazard: Annotated[bool | None, Option(help="Also fit the hazards at ages 1 to 6.")] = None,
    sample: SampleOption = None,
    filter: FilterOption = None,
    exclude: ExcludeOption = None,
    start: FromOption = None,
    end: ToOption = None,
    category: CategoryOption = None,
    by_category: Annotated[bool | None, Option(help="Also fit and store each category.")] = None,
    weights: Annotated[Literal["none", "cpi"] | None, Option(help="Weight the moments as the CPI does.")] = None,
    cluster_time: ClusterOption = None,
    cost_volatility: Annotated[bool | None, Option(help="Hold volatility at that of outlets' own costs.")] = None,
    show: Annotated[Literal["moments", "sensitivity"] | None, Option(help="This table instead.")] = None,
    form: FormatOption = "table",
) -> None:
    """Fit a pricing model to the warehouse, or to typed moments."""
    fit = api.calibrate(
        workspace=workspace,
        model=model,
        fat_tails=fat_tails,
        moments=assignments("--moments", moments) if moments else None,
        parameters=assignments("--set", values),
        hazard=hazard,
        sample=sample,
        filter=filter,
        exclude=listed(exclude),
        start=start,
        end=end,
        category=category,
        by_category=by_category,
        weights=weights,
        cluster_time=cluster_time,
        cost_volatility=cost_volatility,
    )
    print_table(getattr(fit, show or "tidy")(), form)
    if show is None:
        print_table(fit.moments(), form, aside=True)
    say(fit.note, "" if fit.fits else "Warning")
    if fit.target.clustered_by:
        say(f"Standard errors are clustered by {fit.target.clustered_by}.", "Note")


@app.command()
def indirect(
    workspace: WorkspaceOption = HERE,
    model: Annotated[str | None, Option(metavar="NAME", help="A pricing model, or chain for two sectors.")] = None,
    fat_tails: FatOption = False,
    values: SetOption = None,
    terms: Annotated[str | None, Option(metavar="NAME,...", help="Of the regression, as in `hazard`.")] = None,
    sample: SampleOption = None,
    start: FromOption = None,
    end: ToOption = None,
    category: CategoryOption = None,
    form: FormatOption = "table",
) -> None:
    """Fit a model to a linear hazard regression, by indirect inference. A killed run goes on where it was."""
    fit = api.indirect(
        workspace=workspace,
        model=model,
        fat_tails=fat_tails,
        parameters=assignments("--set", values),
        terms=listed(terms),
        sample=sample,
        start=start,
        end=end,
        category=category,
    )
    print_table(fit.tidy().drop("chi_square", "freedom", "p_value") if form == "table" else fit.tidy(), form)
    print_table(fit.auxiliary, form, aside=True)
    if fit.freedom:
        verdict = "the model is rejected" if fit.p_value < 0.05 else "the model is not rejected"
        say(f"Chi-square is {fit.chi_square:.2f} on {fit.freedom} degrees, p = {fit.p_value:.3f}: {verdict}.")
    for note in fit.notes:
        say(note, "Note")


@app.command()
def passthrough(
    shock: Annotated[float, Option(metavar="X", help="Change in log costs: 0.1 is about 10%.")],
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    values: SetOption = None,
    by_category: Annotated[bool, Option("--by-category", help="Mix the fits of the categories.")] = False,
    months: Annotated[int, Option(help="Months to follow.")] = 24,
    form: FormatOption = "table",
    announced: policy.AnnouncedOption = 0,
    phase_in: policy.PhaseInOption = 0,
    fade: policy.FadeOption = None,
    lasting: policy.LastingOption = None,
) -> None:
    """Follow a cost shock into prices, in a calibrated or typed model. Month 0 is the impact."""
    response = api.passthrough(
        shock,
        workspace=workspace,
        model=model,
        fat_tails=fat_tails,
        parameters=assignments("--set", values),
        by_category=by_category,
        months=months,
        announced=announced,
        phase_in=phase_in,
        fade=fade,
        lasting=lasting,
    )
    from ...models.pricing.results import half_life_in_words  # here, so that --help loads no SciPy

    print_table(response.tidy().drop("half_life") if form == "table" else response.tidy(), form)
    say(half_life_in_words(response.half_life, months))


@app.command()
def scenario(
    shocks: Annotated[
        list[str] | None,
        Option("--shocks", "--shock", metavar="SERIES=X,...", help="Jumps next period: 20%, or a log change like 0.2."),
    ] = None,
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    by_category: Annotated[bool | None, Option(help="By sector; the default, once they are calibrated.")] = None,
    months: Annotated[int, Option(help="Months to follow.")] = 12,
    tax: Annotated[str | None, Option(metavar="NAME", help="A tax of the settings, to come next period.")] = None,
    form: FormatOption = "table",
    announced: policy.AnnouncedOption = 0,
    phase_in: policy.PhaseInOption = 0,
    fade: policy.FadeOption = None,
    lasting: policy.LastingOption = None,
    equilibrium: policy.EquilibriumOption = False,
    values: policy.EquilibriumSetOption = None,
    show: policy.EquilibriumShowOption = None,
) -> None:
    """Follow new cost shocks from today's state, beside what past costs have left in the pipeline."""
    options: dict[str, Any] = {"workspace": workspace, "model": model, "fat_tails": fat_tails, "months": months}
    options |= {
        "by_category": by_category,
        "announced": announced,
        "phase_in": phase_in,
        "fade": fade,
        "lasting": lasting,
    }
    if equilibrium and tax:
        raise SettingsError("The equilibrium has no taxes. Give the tax's effect as --shock costs=X.")
    if equilibrium:
        found = api.equilibrium(dict(entries(shocks)), parameters=assignments("--set", values), **options)
        policy.print_equilibrium(found, show, form)
        return
    if values or show:
        raise SettingsError("--set and --show are for the equilibrium. Add --equilibrium, or leave them out.")
    table = api.scenario(dict(entries(shocks)), tax=tax, **options)
    print_table(table.drop("^freq.*_(lower|upper)$", "ahead") if form == "table" else table, form)


@app.command()
def costs(
    workspace: WorkspaceOption = HERE,
    model: ModelOption = None,
    fat_tails: FatOption = False,
    show: Annotated[Literal["terms", "sources"], Option(help="The estimates, or inflation by source.")] = "terms",
    form: FormatOption = "table",
) -> None:
    """Estimate the cost weights, long-run pass-through and feedback from prices, through a calibrated model."""
    table = api.costs(workspace=workspace, model=model, fat_tails=fat_tails, show=show)
    if show == "sources" and form == "table":
        table = table.pivot("source", index=["period", "projected"], values="contribution")
    print_table(table, form)


@app.command()
def forecast(
    workspace: WorkspaceOption = HERE,
    path: Annotated[Path | None, Option(metavar="FILE", help="Future levels of cost series, if you have some.")] = None,
    model: ModelOption = None,
    moments: MomentsOption = None,
    form: FormatOption = "table",
) -> None:
    """Forecast inflation for the next twelve months, with 90% bands."""
    typed = assignments("--moments", moments) if moments else None
    found = api.forecast(workspace=workspace, path=path, model=model, moments=typed)
    print_table(found.inflation.drop("ahead") if form == "table" else found.inflation, form)
    print_table(found.members, form, aside=True)
    for note in found.notes:
        say(note, "Note")


@app.command()
def backtest(
    workspace: WorkspaceOption = HERE,
    models: Annotated[str | None, Option(metavar="NAME,...", help="The menu-cost models to try.")] = None,
    moments: MomentsOption = None,
    training: Annotated[int | None, Option(help="Periods before the first origin; 36 months by default.")] = None,
    costs: Annotated[Literal["known", "unknown"], Option(help="Whether future costs are given.")] = "known",
    show: Annotated[Literal["scores", "forecasts"], Option(help="Which table.")] = "scores",
    form: FormatOption = "table",
) -> None:
    """Compare the forecast, the pricing models and their rivals out of sample."""
    typed = assignments("--moments", moments) if moments else None
    found = api.backtest(workspace=workspace, models=listed(models), moments=typed, training=training, costs=costs)
    print_table(_leading(found.scores) if (show, form) == ("scores", "table") else getattr(found, show), form)
    for note in found.notes:
        say(note, "Note")


@app.command()
def estimate(
    economy: Annotated[str, Argument(help="baranowski, baranowski-hybrid, lie, lie-calvo or igityan.")],
    workspace: WorkspaceOption = HERE,
    draws: Annotated[int | None, Option(help="To keep from each chain; 20,000 by default.")] = None,
    show: Annotated[
        Literal["parameters", "responses", "decomposition", "data"], Option(help="Which table.")
    ] = "parameters",
    form: FormatOption = "table",
) -> None:
    """Fit a published economy to the warehouse's macro series. A killed run goes on where it was."""
    found = api.estimate(economy, workspace=workspace, draws=draws)
    table = getattr(found, show)
    if (show, form) == ("parameters", "table"):
        table = table.drop("prior", "prior_mean", "mode", "std_error", "overlap").cast(
            {"effective_size": int}, strict=False
        )
    print_table(table, form)
    print_table(found.diagnostics.drop("quotes_frequency"), form, aside=True)
    for note in found.notes:
        say(note, "Note")


def _leading(scores: "pl.DataFrame") -> "pl.DataFrame":
    """Errors in cumulative inflation first, and the longest horizon at the top. CSV and JSON have every column."""
    names = ["model", "role", "horizon", "^.*_cumulative$", "ratio_to_calvo", "coverage", "crps", "rmse"]
    names += ["rmse_freq_up"] if scores["rmse_freq_up"].count() else []
    return scores.select(names).sort("horizon", "rmse_cumulative", descending=[True, False])

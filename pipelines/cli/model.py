"""Print the results of the commands that fit and run models."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from ... import pipelines
from ..errors import SettingsError
from .printing import Format, FormatOption, print_notes, print_table, say

if TYPE_CHECKING:
    import polars as pl

    from ...calibration import Backtest, Calibration, Forecast
    from ...calibration.indirect.inference import IndirectFit
    from ...models.pricing import ShockResponse
    from .. import Estimation, Events, Phillips, PolicyResponse

PhillipsTable = Literal["terms", "inflation", "passthrough", "curve"]
EstimateTable = Literal[
    "parameters", "responses", "decomposition", "variances", "priors", "forecast", "comparison", "data"
]
_MOST_SHOCKS = 8


def calibrate(
    call: "partial[Calibration]",
    show: Annotated[
        Literal["moments", "sensitivity", "hazard"] | None,
        Option(help="Instead: the moments, how each parameter moves with each moment, or the fitted hazard."),
    ] = None,
    form: FormatOption = "table",
) -> None:
    """Fit a pricing model to the warehouse, or to typed moments."""
    fit = call()
    print_table(getattr(fit, show or "tidy")(), form)
    if show is None:
        print_table(fit.moments(), form, aside=True)
    say(fit.note, "" if fit.fits else "Warning")
    if fit.target.clustered_by:
        say(f"Standard errors are clustered by {fit.target.clustered_by}.", "Note")


def indirect(call: "partial[IndirectFit]", form: FormatOption = "table") -> None:
    """Fit a model to a linear hazard regression, by indirect inference. A killed run goes on where it was."""
    fit = call()
    print_table(fit.tidy().drop("chi_square", "freedom", "p_value") if form == "table" else fit.tidy(), form)
    print_table(fit.auxiliary, form, aside=True)
    if fit.freedom:
        verdict = "the model is rejected" if fit.p_value < 0.05 else "the model is not rejected"
        say(f"Chi-square is {fit.chi_square:.2f} on {fit.freedom} degrees, p = {fit.p_value:.3f}: {verdict}.")
    print_notes(fit.notes)


def passthrough(call: "partial[ShockResponse]", form: FormatOption = "table") -> None:
    """Follow a cost shock into prices, in a calibrated or typed model. Month 0 is the impact."""
    from ...models.pricing.results import response_notes  # here, so that --help loads no SciPy

    response = call()
    print_table(response.tidy().drop("half_life") if form == "table" else response.tidy(), form)
    for note in response_notes(response):
        say(note)


def scenario(
    call: "partial[pl.DataFrame]",
    equilibrium: Annotated[
        bool, Option("--equilibrium", help="Let policy respond. Also shock costs, imports or rate.")
    ] = False,
    values: Annotated[
        list[str] | None, Option("--set", metavar="NAME=X,...", help="In equilibrium: the pricing model's parameters.")
    ] = None,
    show: Annotated[Literal["paths", "sacrifice"] | None, Option(help="In equilibrium: this table alone.")] = None,
    form: FormatOption = "table",
) -> None:
    """Follow new cost shocks from today's state, beside what past costs have left in the pipeline."""
    from .twins import assignments

    if equilibrium and "tax" in call.keywords:
        raise SettingsError("The equilibrium has no taxes. Give the tax's effect as --shock costs=X.")
    if equilibrium:
        found = pipelines.equilibrium(parameters=assignments("--set", values or []), **call.keywords)
        _print_equilibrium(found, show, form)
    elif values or show:
        raise SettingsError("--set and --show are for the equilibrium. Add --equilibrium, or leave them out.")
    else:
        table = call()
        print_table(table.drop("^freq.*_(lower|upper)$", "ahead") if form == "table" else table, form)


def costs(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Estimate the cost weights, long-run pass-through and feedback from prices, through a calibrated model."""
    table = call()
    if "source" in table and form == "table":
        table = table.pivot("source", index=["period", "projected"], values="contribution")
    print_table(table, form)


def forecast(call: "partial[Forecast]", form: FormatOption = "table") -> None:
    """Forecast inflation for the next twelve months, with 90% bands."""
    from ...calibration.forecasts.forecast import main_columns

    found = call()
    print_table(main_columns(found.inflation) if form == "table" else found.inflation, form)
    print_table(found.members, form, aside=True)
    if found.record.height:
        print_table(found.record, form, aside=True)
        say("The last table scores the forecasts that earlier refreshes stored, in inflation summed so far ahead.")
    print_notes(found.notes)


def backtest(
    call: "partial[Backtest]",
    show: Annotated[Literal["scores", "forecasts"], Option(help="Which table.")] = "scores",
    form: FormatOption = "table",
) -> None:
    """Compare the forecast, the pricing models and their rivals out of sample."""
    found = call()
    print_table(_leading(found.scores) if (show, form) == ("scores", "table") else getattr(found, show), form)
    if call.keywords["costs"] == "known":
        say("Every model was given future costs. --costs unknown scores the forecast as you get it.", "Note")
    print_notes(found.notes)


def estimate(
    call: "partial[Estimation]",
    show: Annotated[
        EstimateTable | None,
        Option(
            help="Which table: by default the parameters, or else the forecast or comparison that is asked for. "
            "The decomposition is each shock's part in the data, and the variances are its share of forecast errors."
        ),
    ] = None,
    form: FormatOption = "table",
) -> None:
    """Fit a published economy to the warehouse's macro series, and forecast. A killed run goes on where it was."""
    asked = call.keywords
    show = show or ("forecast" if asked.get("given") else "comparison" if asked.get("against") else "parameters")
    if show == "comparison" and not asked.get("against"):
        raise SettingsError("A comparison needs another economy. Name it with --against.")
    found = call()
    table = getattr(found, "densities" if show == "priors" else show)
    print_table(_for_reading(table, show) if form == "table" else table, form)
    if found.odds.height:
        print_table(found.odds, form, aside=True)
    elif show == "parameters":
        print_table(found.diagnostics.drop("quotes_frequency", "data_digest"), form, aside=True)
    if show == "forecast" and found.surprises.height:
        print_table(found.surprises.pivot("shock", index="period"), form, aside=True)
        say("The last table has the shocks that meet the paths, in standard deviations.")
    if show == "comparison":
        say(f"The columns that end in _other are those of {asked['against']}.")
    print_notes(found.notes)


def _for_reading(table: "pl.DataFrame", show: EstimateTable) -> "pl.DataFrame":
    """Fewer rows and columns of an estimate's table. CSV and JSON have them all."""
    if show == "parameters":
        table = table.drop("prior", "prior_mean", "mode", "std_error", "overlap")
        return table.cast({"effective_size": int}, strict=False)
    if show == "variances":
        return table.pivot("shock", index=["variable", "horizon"], values="share")
    return _scenarios_across(table) if show == "forecast" else table


def _scenarios_across(forecast: "pl.DataFrame") -> "pl.DataFrame":
    """A column for each scenario, and the band of the last."""
    import polars as pl

    ahead, keys = forecast.filter(pl.col("scenario") != "observed"), ["variable", "unit", "period"]
    own = pl.col("pricing") == pl.col("pricing").first()
    table = ahead.filter(own).pivot("scenario", index=keys, values="forecast")
    table = table.hstack(ahead.filter(own, scenario=table.columns[-1]).select("lower", "upper"))
    twins = ahead.filter(~own).with_columns(pl.col("scenario") + "_time_dependent")
    return table.join(twins.pivot("scenario", index=keys, values="forecast"), keys, "left", maintain_order="left")


def events(
    call: "partial[Events]",
    show: Annotated[
        Literal["paths", "gaps", "shocks", "one-way"] | None,
        Option(help="One table alone: paths, price gaps, large cost shocks, or periods of one-way moves."),
    ] = None,
    form: FormatOption = "table",
) -> None:
    """Set observed beside predicted prices around an event, or estimate its effect against a control group."""
    from ..analyses.events.result import main_effects

    if "treated" in call.keywords and show:
        raise SettingsError("With --treated there is one table. Leave out --show.")
    found = call()
    if found.effects.height:
        print_table(main_effects(found.effects) if form == "table" else found.effects, form)
    elif show in (None, "paths") and form == "table":
        _print_events(found, alone=show is not None)
    else:
        print_table(getattr(found, (show or "paths").replace("-", "_")), form)
    if show in (None, "paths"):
        print_notes(f"In {period}, {share:.0%} of prices {moved}." for period, moved, share, _ in found.one_way.rows())
    if show != "one-way":
        print_notes(found.notes)


def trend(call: "partial[pl.DataFrame]", form: FormatOption = "table") -> None:
    """Show frequency and pass-through at other rates of trend inflation, beside Calvo's."""
    print_table(call(), form)


def phillips(
    call: "partial[Phillips]",
    show: Annotated[
        PhillipsTable | None,
        Option(
            help="One table alone: the terms, the slope at other trends of inflation, the matrix from nominal costs "
            "to prices, or that from real costs to inflation."
        ),
    ] = None,
    form: FormatOption = "table",
) -> None:
    """Give the slope of the Phillips curve that a calibrated or typed model implies."""
    found = call()
    print_table(_phillips_table(found, show or "terms"), form)
    if show is None:
        print_table(found.by_inflation, form, aside=True)
        print_table(found.published, form, aside=True)
        say("A slope is a quarter's inflation, in points, for each 1% of real marginal cost.")
    print_notes(found.notes)


def _print_events(found: "Events", alone: bool) -> None:
    from ..analyses.events.result import main_paths, pushed_shares, sizes

    tables = [main_paths(found.paths), sizes(found.paths)]
    if not alone and found.gaps.height:
        tables.append(pushed_shares(found.gaps))
    if not alone and found.shocks.height:
        tables.append(found.shocks.top_k(_MOST_SHOCKS, by="times_usual").sort("period").drop("frequency"))
    for number, table in enumerate(each for each in tables if each.height):
        print_table(table, "table", aside=number > 0)
    if not alone and found.gaps.height:
        say("pushed_share is the model's share of prices that must change for the shock, as that reaches firms.")
    if not alone and found.shocks.height:
        more = f" --show shocks lists all {found.shocks.height}." if found.shocks.height > _MOST_SHOCKS else ""
        say(f"The last table has the largest cost shocks, against the usual size of a price change.{more}")


def _print_equilibrium(found: "PolicyResponse", show: str | None, form: Format) -> None:
    print_table(found.sacrifice if show == "sacrifice" else found.paths, form)
    if show is None:
        print_table(found.sacrifice, form, aside=True)
    if show != "paths":
        say("The sacrifice ratio is the percent of a year's output lost for each point off the first year's inflation.")
    print_notes(found.notes)


def _phillips_table(found: "Phillips", show: PhillipsTable) -> "pl.DataFrame":
    import numpy as np
    import polars as pl

    if show in ("terms", "inflation"):
        return found.terms if show == "terms" else found.by_inflation
    matrix = found.curve if show == "curve" else found.passthrough
    period, cost_period = np.divmod(np.arange(matrix.size), len(matrix))
    return pl.DataFrame({"period": period, "cost_period": cost_period, "response": matrix.ravel()})


def _leading(scores: "pl.DataFrame") -> "pl.DataFrame":
    """Errors in cumulative inflation first, and the longest horizon at the top. CSV and JSON have every column."""
    names = ["model", "role", "horizon", "^.*_cumulative$", "ratio_to_calvo", "below", "above", "crps", "rmse"]
    names += ["rmse_freq_up"] if scores["rmse_freq_up"].count() else []
    return scores.select(names).sort("horizon", "rmse_cumulative", descending=[True, False])

"""What to distrust. A new caveat is one more `yield`."""

from collections.abc import Iterator

import polars as pl

from ..blocks import Block, Paragraph, bold, code, link, sentences
from ..report_data import ReportData
from ..suppression.cells import Rule
from ..wording import counted, percent
from . import backtest, basket, costs, economies, events, history

_TAILS = ["hazards", "gap_hazards", "own_cost_hazards", "change_distribution"]  # nearly all data have a few thin ones
_POOR_COVERAGE = 0.75
_REFRESH = "Run " + code("stickyprices refresh") + "."


def caveats(report: ReportData, rule: Rule) -> list[str]:
    return [
        *of_data(report, rule),
        *basket.caveats(report),
        *of_staleness(report["results"]),
        *of_model(report),
        *events.caveats(report["one_way_periods"]),
        *of_forecasts(report),
        *of_costs(report),
        *economies.caveats(report),
    ]


def of_data(report: ReportData, rule: Rule) -> Iterator[str]:
    if report.about["synthetic"]:
        yield sentences(bold("Synthetic data."), "The quotes and costs were simulated, and describe no real economy.")
    if warnings := report["findings"].filter(severity="warning").height:
        yield "The checks on the data raised " + link(counted(warnings, "warning"), "#quality") + "."
    if report["suppressed"].filter(~pl.col("table").is_in(_TAILS)).height:
        yield f"Cells with {rule.words(report.about['seller'])}, are " + link("suppressed", "#suppression") + "."
    if thin := max((len(each.thin_periods) for each in report.inputs.values()), default=0):
        periods = counted(thin, report.about["unit"])
        yield f"The fits to costs leave out the quotes of {periods}, so as not to reveal them."
    latest = history.latest(report)
    if latest and latest["weights"] == "none":
        yield "The figures are unweighted, so they are not those of the CPI basket."
    elif latest and report.fits.height and "CPI weights" not in report.fits["target"][0]:
        yield "The model is not fitted with CPI weights, so its moments differ from the figures above."
    if latest is None and report.fits.is_empty() and "economies" not in report.tables:
        yield "There is no result to show yet."


def of_staleness(results: pl.DataFrame) -> Iterator[str]:
    for inputs, fate in (("data", "Left out"), ("settings", "Shown as they were")):
        if names := results.filter(stale=inputs)["result"].to_list():
            listed = ", ".join(f"the {name}" for name in names)
            yield sentences(bold(f"The {inputs} have changed since some results."), f"{fate}: {listed}.", _REFRESH)


def stale_notice(report: ReportData, result: str | None) -> list[Block]:
    """For the head of a section. One whose data have changed is left out, and says so itself."""
    if (result, "settings") not in report["results"].select("result", "stale").rows():
        return []
    return [
        Paragraph(sentences(bold("Stale."), "Its settings have changed since this was computed.", _REFRESH), "warning")
    ]


def of_model(report: ReportData) -> Iterator[str]:
    if report.fits.is_empty():
        return
    yield from report.cautions.get("calibration_moments", [])
    if report.fits["verdict"][0] == "does not fit":
        yield "The model misses the data, so what it predicts is a rough guide."
    if report.in_use("calibrations").filter("fitted")["std_error"].has_nulls():
        yield "Some " + link("parameters", "#models") + " have no standard error, so any bands are too narrow."
    if report.fits["target"][0] == "typed moments":
        yield "The models are fitted to typed moments, and not to quotes."
    yield "The cost series are taken as given: neither they nor policy respond to prices."
    if misfits := report["calibration_fits"].drop_nulls("category").filter(verdict="does not fit").height:
        yield "The model misses the data of " + link(f"{misfits} of the categories", "#models") + "."


def of_forecasts(report: ReportData) -> Iterator[str]:
    contest = backtest.contest(report["backtests"])
    if contest is None and report.fits.height:
        yield "No test of forecasts out of sample is shown."
    if contest and contest.significant and contest.ratio > 1:
        yield "Menu costs " + link("forecast worse", "#backtest") + " here than a simpler rule."
    banded = report["backtests"].filter(role="combination").drop_nulls("coverage_costs_unknown")
    for covered in banded.sort("horizon")["coverage_costs_unknown"].tail(1):
        if covered < _POOR_COVERAGE:
            held = link(f"only {percent(covered, 0)} of outcomes", "#backtest")
            yield "In the past, the 90% band of the longest forecast held " + held + "."


def of_costs(report: ReportData) -> Iterator[str]:
    if report.in_use("cost_path").is_empty():
        return
    if report.cautions.get("cost_index"):
        yield "There are " + link("cautions", "#costs") + " on the series of costs and prices, such as gaps."
    if report.in_use("cost_estimates").is_empty():
        yield (
            "Costs are " + link("assumed", "#costs") + " to reach prices in full, and no band allows for doubt on that."
        )
    if not costs.trends(report).agree:
        yield (
            "The cost index has " + link("another trend", "#costs") + " than these prices, and may not be their costs."
        )
    errors = costs.errors(costs.path(report))
    if errors and errors.model > 0.95 * errors.constant:
        yield "These costs " + link("explain next to nothing", "#costs") + " of inflation, so the scenarios are weak."
    if report.cautions.get("cost_estimates"):
        yield "There are " + link("warnings", "#costs") + " on the estimated pass-through of costs."
    if report.in_use("cost_estimates").filter("rests_on_prior", term="long_run_passthrough").height:
        yield "Long-run pass-through " + link("rests more on its prior", "#costs") + " than on these data."

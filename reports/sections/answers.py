"""The answers of the first screen."""

import polars as pl

from ...warehouse.store.results import ranked
from .. import model_names
from ..blocks import bold, link, sentences
from ..report_data import ReportData, Row
from ..spans import Span
from ..suppression.cells import Rule
from ..wording import counted, growth, moved, percent
from . import backtest, basket, fits, forecast, history, phillips, repricing, responses, scenarios

_FEWEST_TO_RANK = 6
_NOTABLE_TAX = 0.005


def byline(about: Row, kept: Row | None) -> str:
    """`kept` is the run that kept this report."""
    quotes = f"{about['quotes']:,} {'synthetic quotes' if about['synthetic'] else 'quotes'}"
    held = f"{quotes} of {counted(about['items'], 'item')}, {about['first_period']} to {about['last_period']}."
    surveyed = f"{counted(about['survey_answers'], 'answer')} to a survey." if about.get("survey") else None
    made = f"Run {kept['run_id']}, {kept['started_at']:%Y-%m-%d}." if kept else "A draft, which is not kept."
    return sentences(held if about["quotes"] else surveyed, made)


def how_often(report: ReportData, rule: Rule) -> str:
    latest, unit = history.latest(report), report.about["unit"]
    if "by_period" not in report.tables:
        return "Not measured: there are no pairs of quotes."
    if latest is None:
        return f"The periods have {rule.words(report.about['seller'])}, so all are suppressed."
    prices = "prices" if latest["sample"] == "all" else f"{latest['sample']} prices"
    span = history.stated_span(report)
    changed = bold(f"{percent(latest['frequency'])} of {prices} changed")
    directions = f"{percent(latest['freq_up'])} rose and {percent(latest['freq_down'])} fell"
    usual = report["by_sample"].filter(sample=latest["sample"], filter=latest["filter"]).row(0, named=True)
    overall = f"{percent(usual['freq_up'])} of {prices} rise and {percent(usual['freq_down'])} fall"
    hidden = report["by_period"]["suppressed"].any()
    return sentences(
        f"{_when(report, latest['period'], span)}, " + changed + f"{_treatment(latest)}: {directions}.",
        basket.comparison(report),
        None
        if basket.last_period(report)
        else _pace(report, span) or rank(history.frequencies(report)["frequency"], span.name if span else unit, hidden),
        _days_since(history.days_since(report)),
        "Suppressed days are left out." if span and hidden else None,
        None if usual["suppressed"] else f"Over all the data, {overall} in a {unit}.",
    )


def _when(report: ReportData, period: str, span: Span | None) -> str:
    numbered = report.calendar.numbered
    if span:
        start = "days " if numbered else "the week of " if span.length == "week" else ""
        return f"On an average day of {start}{period}"
    start = "In period" if numbered else {"day": "On", "week": "In the week of"}.get(report.about["unit"], "In")
    return f"{start} {period}"


def _pace(report: ReportData, span: Span | None) -> str | None:
    """Of the periods up to the last that is shown. Days are too noisy, and numbered periods have no seasons."""
    if span or report.calendar.numbered or report.about["unit"] == "day":
        return None
    shares = report["by_period"]["freq_up"] + report["by_period"]["freq_down"]
    end = shares.is_not_null().arg_true()[-1] + 1
    return repricing.pace(shares[:end], report.about["unit"], report["by_period"]["pairs"][:end])


def _days_since(days: pl.DataFrame) -> str | None:
    if days.is_empty():
        return None
    share = days.select((pl.col("pairs") * (pl.col("freq_up") + pl.col("freq_down"))).sum() / pl.sum("pairs")).item()
    return f"In the {'day' if days.height == 1 else f'{days.height} days'} since, it was {percent(share)}."


def _treatment(row: Row) -> str:
    weighted = ", with CPI weights" if row["weights"] == "cpi" else ""
    return weighted + ("" if row["filter"] == "none" else f", after the {row['filter']} filter of sales")


def rank(frequencies: pl.Series, unit: str, some_hidden: bool) -> str | None:
    """Where the last frequency stands among the earlier ones."""
    *earlier, last = frequencies.round(9).to_list()  # or rounding error would break ties
    if len(earlier) < _FEWEST_TO_RANK:
        return None
    lower, higher = len([f for f in earlier if f < last]), len([f for f in earlier if f > last])
    if len(earlier) in (lower, higher):
        return f"That is the {'most' if lower else 'least'} of any {unit} {'shown' if some_hidden else 'so far'}."
    if not (lower or higher):
        return f"That is the same as in every earlier {unit}."
    side = "more" if lower >= higher else "less"
    return f"That is {side} than in {max(lower, higher):,} of {len(earlier):,} earlier {unit}s."


def since(now: ReportData, earlier: tuple[Row, ReportData] | None) -> str:
    """`earlier` is the last refresh before this report, and what its report showed."""
    if earlier is None:
        return "There is no earlier refresh to compare with."
    run, before = earlier
    periods = counted(len(_periods(now) - _periods(before)), f"new {now.about['unit']}")
    added, removed = len(_files(now) - _files(before)), len(_files(before) - _files(now))
    files = counted(added, "new file") + (f", with {removed} removed" if removed else "")
    ends = [growth(row["pipeline"], 2) for each in (before, now) if (row := scenarios.pipeline(each))]
    return sentences(
        f"Against run {run['run_id']} of {run['started_at']:%Y-%m-%d}: " + bold(periods) + f" and {files}.",
        frequency_moved(before, now),
        model_moved(before, now),
        f"What is still to come {moved(*ends)}." if len(ends) == 2 else None,
        phillips.slope_moved(before, now),
    )


def _periods(report: ReportData) -> set[str]:
    if "by_period" not in report.tables:
        return set()
    return set(report["by_period"].filter(pl.col("pairs").is_not_null() | pl.col("suppressed"))["period"])


def _files(report: ReportData) -> set[str]:
    return set(report["files"].filter(status="loaded")["sha256"])


def frequency_moved(before: ReportData, now: ReportData) -> str | None:
    then, latest = history.latest(before), history.latest(now)
    if then is None or latest is None:
        return None
    if history.basis(before) != history.basis(now):
        return f"Its share of prices changing is not comparable, as it was of {history.basis(before)}."
    if basket.last_period(now) != basket.last_period(before):
        return "Its share of prices changing is not comparable, as it was of another basket."
    return f"The latest share of prices changing {moved(percent(then['frequency']), percent(latest['frequency']))}."


def model_moved(before: ReportData, now: ReportData) -> str | None:
    """Only the same contest can have a new winner."""
    if not (before.model and now.model):
        return None
    if before.model != now.model:
        return f"The model in use was {model_names.the_model(before.model)}."
    then, best = (ranked(each.fits)["model"] for each in (before, now))
    if set(then) != set(best):
        return "Other models were compared this time." if len(best) > 1 else "No other model was fitted this time."
    return (
        None if then[0] == best[0] else f"The best fit {moved(*(model_names.the_model(e[0]) for e in (then, best)))}."
    )


def which_model(report: ReportData) -> str:
    if report.model is None:
        missing = "None is shown; " + link("the calibration", "#models") + " says why."
        return sentences(missing, backtest.in_brief(report["backtests"]))
    return sentences(
        "The model in use is " + bold(model_names.the_model(report.model)) + ".",
        fits.verdict(report),
        fits.standing(report.fits),
        backtest.in_brief(report["backtests"]),
    )


def still_to_come(report: ReportData) -> str:
    if row := scenarios.pipeline(report):
        amount = bold(f"{growth(row['pipeline'], 2)} within a year")
        causes = "Costs and taxes" if report.costs.get("taxes") or report.settings.get("taxes") else "Costs"
        start = f"{causes} up to {scenarios.today(report)} will move prices by another "
        known: str = start + amount + ", beyond their trend."
    else:
        known = "Not known; " + link("the scenarios", "#scenarios") + " say why."
    return sentences(
        forecast.headline(report["forecasts"]),
        _other_forecaster(report),
        _taxes_ahead(report["inflation_sources"]),
        known,
        responses.speed(report.in_use("passthrough")),
    )


def _other_forecaster(report: ReportData) -> str | None:
    """A calibration by hand leaves the forecast of the last refresh."""
    members = report["forecast_members"]["model"]
    if members.is_empty() or report.fits.is_empty() or members[0] == report.fits["model"][0]:
        return None
    return f"That is of the last refresh, which used {model_names.the_model(members[0])}."


def _taxes_ahead(sources: pl.DataFrame) -> str | None:
    """A tax that is due is in the forecast, but is not among what the past has left to come."""
    part = float(sources.filter("projected", source="(taxes)")["contribution"].sum())
    if abs(part) < _NOTABLE_TAX:
        return None
    return "Taxes, past and scheduled, " + link("add", "#sources") + f" {growth(part)} in the model, feedback included."

"""The report of a workspace: its answers, and then the evidence, the fitted models, and pass-through."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from ...warehouse.queries import editions
from ...warehouse.queries.editions import Tables
from ...warehouse.store import results
from ...warehouse.store.statements import Connection
from .. import model_names
from ..blocks import Block, Heading, Section, Sliders, Table, bold, is_left_out, link, sentences
from ..charts.style import Chart
from ..report_data import ReportData, Row
from ..sections import (
    answers,
    asymmetry,
    backtest,
    caveats,
    costs,
    economies,
    effects,
    events,
    facts,
    fits,
    forecast,
    history,
    inflation,
    outlet_costs,
    phillips,
    policy,
    responses,
    scenarios,
    sliders,
    sources,
    summaries,
    trend,
)
from ..suppression.cells import Rule
from ..tables import report_tables
from ..wording import growth, percent
from .rendering import Painters, render, render_with_figures

_Summary = Callable[[ReportData], str]
#: Each section, in order, with the kind of result that it shows. One that has a summary is folded under it.
_SECTIONS: tuple[tuple[Callable[[ReportData], list[Block]], str | None, _Summary | None], ...] = (
    (forecast.section, "backtest", None),
    (history.section, None, None),
    (sliders.section, "scenarios", None),
    (inflation.section, "evidence", inflation.summary),
    (forecast.sources, "scenarios", summaries.of_sources),
    (facts.section, "evidence", summaries.of_facts),
    (facts.hazards, "evidence", summaries.of_hazards),
    (outlet_costs.section, "evidence", summaries.of_own_costs),
    (asymmetry.section, "evidence", summaries.of_asymmetry),
    (fits.section, "fits", summaries.of_fits),
    (costs.section, "scenarios", summaries.of_costs),
    (backtest.section, "backtest", summaries.of_backtest),
    (events.section, "backtest", summaries.of_events),
    (effects.section, None, effects.summary),
    (responses.section, "scenarios", summaries.of_responses),
    (trend.section, "fits", summaries.of_trend),
    (scenarios.section, "scenarios", summaries.of_scenarios),
    (phillips.section, "scenarios", phillips.summary),
    (policy.foreseen, "fits", summaries.of_foreseen),
    (policy.equilibrium, "fits", summaries.of_equilibrium),
    (economies.section, None, summaries.of_economies),
)
_WITH_HEADLINES = 24


@dataclass(frozen=True, eq=False)
class Page:
    """A report, with the tables and the figures behind it. `headlines` are those of each run that it has read."""

    html: str
    tables: Tables
    figures: list[Chart]
    headlines: dict[int, list[str]]


def render_report(
    con: Connection, edition: Tables, run_id: int | None, rule: Rule, painters: Painters | None = None
) -> Page:
    """`run_id` is the run that kept `edition`, or None for a draft. `rule` says which cells to suppress."""
    report = report_tables(con, edition, rule)
    kept, fitted = _run(con, run_id), _run(con, report.about["analysis_run"])
    last = _last_refresh(con, run_id, rule)
    parts = [(section(report), result, summary) for section, result, summary in _SECTIONS]
    parts.append((sources.section(report, rule, fitted, kept), None, summaries.of_methods))
    sections = [_section(report, *part) for part in parts if part[0]]
    sections.sort(key=lambda section: section.look == "missing" or section.summary is not None)  # the open ones first
    has_sliders = any(section.look == "scripted" for section in sections)
    content = {
        "title": report.about["title"],
        "synthetic": report.about["synthetic"],
        "byline": answers.byline(report.about, kept),
        "answers": {
            **inflation.answer(report),
            "How often prices change": answers.how_often(report, rule),
            "Still to come": answers.still_to_come(report),
        },
        "background": {
            **phillips.answer(report),
            "Which model": answers.which_model(report),
            "Since the last refresh": answers.since(report, last),
        },
        "has_forecast": report["forecasts"].height > 0,
        "caveats": caveats.caveats(report, rule),
        "has_sliders": has_sliders,
        "blocks": sections,
    }
    html, figures = render_with_figures(
        "report.html", content, painters, ["sliders.js", "page.js"] if has_sliders else ["page.js"]
    )
    headlines = {} if run_id is None else {run_id: _headlines(report)}
    if last:
        headlines[last[0]["run_id"]] = _headlines(last[1])
    return Page(html, report.tables, figures, headlines)


def render_index(con: Connection, title: str, rule: Rule, links: dict[int, str], known: dict[int, list[str]]) -> str:
    """Every kept report, with its headlines.

    `links` has the address of those that are on disk, and `known` the headlines that need not be read again.
    """
    rows = []
    for position, (run_id, command, started) in enumerate(editions.listed(con).rows()):
        name = link(f"Run {run_id}", links[run_id]) if run_id in links else f"Run {run_id}"
        figures = [""] * 4
        if position < _WITH_HEADLINES:
            figures = known.get(run_id) or _headlines(report_tables(con, editions.of_run(con, run_id), rule))
        rows.append([name + f", {command}", f"{started:%Y-%m-%d %H:%M}", *figures])
    table = Table(["Report", "Made, UTC", "Latest period", "Prices changing", "Model", "Still to come"], rows)
    return render("index.html", title=f"{title}: all reports", blocks=[table])


def _section(report: ReportData, blocks: list[Block], result: str | None, summary: _Summary | None) -> Section:
    heading, *body = blocks
    assert isinstance(heading, Heading)
    stale = caveats.stale_notice(report, result)
    if all(map(is_left_out, body)):
        return Section(heading, [*stale, *body], look="missing")
    if summary is None:
        scripted = any(isinstance(block, Sliders) for block in body)
        return Section(heading, [*stale, *body], look="scripted" if scripted else None)
    return Section(heading, [*stale, *body], sentences(bold("Stale.") if stale else None, summary(report)))


def _headlines(report: ReportData) -> list[str]:
    latest, pipeline = history.latest(report), scenarios.pipeline(report)
    return [
        latest["period"] if latest else "",
        f"{percent(latest['frequency'])} a {report.about['unit']}" if latest else "",
        model_names.label(report.model or ""),
        growth(pipeline["pipeline"], 2) if pipeline else "",
    ]


def _run(con: Connection, run_id: int | None) -> Row | None:
    return next(iter(results.stored(con, "runs", run_id).to_dicts()), None)


def _last_refresh(con: Connection, run_id: int | None, rule: Rule) -> tuple[Row, ReportData] | None:
    earlier = editions.listed(con).filter(pl.col("run_id") < (run_id or 2**31 - 1), command="refresh").to_dicts()
    return (earlier[0], report_tables(con, editions.of_run(con, earlier[0]["run_id"]), rule)) if earlier else None

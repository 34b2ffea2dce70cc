"""The report of a workspace: its answers, and then the evidence, the fitted models, and pass-through."""

from dataclasses import dataclass

import polars as pl

from ..warehouse.queries import editions
from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.statements import Connection
from .blocks import Block, Table, link
from .pages import Painters, render, render_with_figures
from .sections import (
    answers,
    asymmetry,
    backtest,
    caveats,
    costs,
    economies,
    events,
    facts,
    fits,
    forecast,
    history,
    own_costs,
    phillips,
    policy,
    responses,
    scenarios,
    sources,
    trend,
)
from .shown import Row, Shown
from .style import Chart
from .suppression.cells import Rule
from .tables import report_tables
from .wording import growth, percent

#: Each section, in order, with the kind of result that it shows.
_SECTIONS = (
    (forecast.section, "backtest"),
    (forecast.sources, "scenarios"),
    (history.section, None),
    (facts.section, "evidence"),
    (facts.hazards, "evidence"),
    (own_costs.section, "evidence"),
    (asymmetry.section, "evidence"),
    (fits.section, "fits"),
    (costs.section, "scenarios"),
    (backtest.section, "backtest"),
    (events.section, "backtest"),
    (responses.section, "scenarios"),
    (trend.section, "fits"),
    (scenarios.section, "scenarios"),
    (phillips.section, "scenarios"),
    (policy.foreseen, "fits"),
    (policy.equilibrium, "fits"),
    (economies.section, None),
)
_WITH_HEADLINES = 24


@dataclass(frozen=True, eq=False)
class Page:
    """A report, with the tables and the figures behind it."""

    html: str
    tables: Tables
    figures: list[Chart]


def render_report(
    con: Connection, edition: Tables, run_id: int | None, rule: Rule, painters: Painters | None = None
) -> Page:
    """`run_id` is the run that kept `edition`, or None for a draft. `rule` says which cells to suppress."""
    shown = report_tables(con, edition, rule)
    kept, fitted = _run(con, run_id), _run(con, shown.about["analysis_run"])
    content = {
        "title": shown.about["title"],
        "synthetic": shown.about["synthetic"],
        "byline": answers.byline(shown.about, kept),
        "answers": {
            "How often prices change": answers.how_often(shown, rule),
            "Since the last refresh": answers.since(shown, _last_refresh(con, run_id, rule)),
            "Which model": answers.which_model(shown),
            "Still to come": answers.still_to_come(shown),
            **phillips.answer(shown),
        },
        "has_forecast": shown["forecasts"].height > 0,
        "caveats": caveats.caveats(shown, rule),
        "blocks": [*_sections(shown), *sources.section(shown, rule, fitted, kept)],
    }
    html, figures = render_with_figures("report.html", content, painters)
    return Page(html, shown.tables, figures)


def render_index(con: Connection, title: str, rule: Rule, links: dict[int, str]) -> str:
    """Every kept report, with its headlines. `links` has the address of those that are on disk."""
    rows = []
    for position, (run_id, command, started) in enumerate(editions.listed(con).rows()):
        name = link(f"Run {run_id}", links[run_id]) if run_id in links else f"Run {run_id}"
        figures = [""] * 4
        if position < _WITH_HEADLINES:
            figures = _headlines(report_tables(con, editions.of_run(con, run_id), rule))
        rows.append([name + f", {command}", f"{started:%Y-%m-%d %H:%M}", *figures])
    table = Table(["Report", "Made, UTC", "Latest period", "Prices changing", "Model", "Still to come"], rows)
    return render("index.html", title=f"{title}: all reports", blocks=[table])


def _sections(shown: Shown) -> list[Block]:
    blocks: list[Block] = []
    for section, result in _SECTIONS:
        if found := section(shown):
            heading, *body = found
            blocks += [heading, *caveats.stale_notice(shown, result), *body]
    return blocks


def _headlines(shown: Shown) -> list[str]:
    latest, pipeline = history.latest(shown), scenarios.pipeline(shown)
    return [
        latest["period"] if latest else "",
        percent(latest["frequency"]) if latest else "",
        next(iter(shown.fits["model"]), ""),
        growth(pipeline["pipeline"], 2) if pipeline else "",
    ]


def _run(con: Connection, run_id: int | None) -> Row | None:
    return next(iter(results.stored(con, "runs", run_id).to_dicts()), None)


def _last_refresh(con: Connection, run_id: int | None, rule: Rule) -> tuple[Row, Shown] | None:
    earlier = editions.listed(con).filter(pl.col("run_id") < (run_id or 2**31 - 1), command="refresh").to_dicts()
    return (earlier[0], report_tables(con, editions.of_run(con, earlier[0]["run_id"]), rule)) if earlier else None

"""The report of a workspace: its answers, and then the evidence, the fitted models, and pass-through."""

import json
from dataclasses import dataclass

import polars as pl

from ..warehouse.queries import editions
from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.statements import Connection
from . import time_charts
from .evidence import evidence_content
from .headlines import changes, headlines
from .model_section import model_content
from .pages import Content, Painters, render, render_with_figures
from .style import Chart
from .tables import report_tables


@dataclass(frozen=True, eq=False)
class Page:
    """A report, with the tables and the figures behind it."""

    html: str
    tables: Tables
    figures: list[Chart]


def render_report(
    con: Connection, edition: Tables, run_id: int | None, fewest: int, painters: Painters | None = None
) -> Page:
    """`run_id` is the run that kept `edition`, or None for a draft. Cells need `fewest` outlets to be shown."""
    tables = report_tables(con, edition, fewest)
    about = tables["about"].row(0, named=True)
    runs = {name: about[f"{name}_run"] for name in ("analysis", "evidence")}
    settings = results.settings_of(con, runs["analysis"])
    content = dict(
        title=about["title"],
        about=about,
        edition=next(iter(results.stored(con, "runs", run_id).to_dicts()), None),
        run=next(iter(results.stored(con, "runs", runs["analysis"]).to_dicts()), None),
        settings=json.dumps(settings, indent=2, ensure_ascii=False),
        costs=settings.get("costs", {}),
        omitted=results.notes(con, "omissions", runs["analysis"]),
        now=(now := headlines(tables)),
        changed=_since_last_refresh(con, run_id, now, fewest),
        history=_history(tables, about["unit"]),
        found=evidence_content(con, tables, runs["evidence"], about["unit"]),
        **model_content(tables),
        **{name: tables[name].to_dicts() for name in ("findings", "files", "set_aside", "suppressed")},
        fewest=fewest,
    )
    html, figures = render_with_figures("report.html", content, painters)
    return Page(html, tables, figures)


def render_index(con: Connection, title: str, fewest: int, links: dict[int, str]) -> str:
    """Every kept report, with its headlines. `links` has the address of those that are on disk."""
    rows = [
        run | headlines(report_tables(con, editions.of_run(con, run["run_id"]), fewest)) if number < 24 else run
        for number, run in enumerate(editions.listed(con).to_dicts())
    ]
    return render("index.html", title=f"{title}: all reports", rows=rows, links=links)


def _since_last_refresh(con: Connection, run_id: int | None, now: Content, fewest: int) -> Content | None:
    earlier = editions.listed(con).filter(pl.col("run_id") < (run_id or 2**31 - 1), command="refresh").to_dicts()
    if not earlier:
        return None
    before = headlines(report_tables(con, editions.of_run(con, earlier[0]["run_id"]), fewest))
    return earlier[0] | changes(before, now)


def _history(tables: Tables, unit: str) -> Content | None:
    if "by_period" not in tables:
        return None
    up, down = (pl.col(f"freq_{way}") * pl.col(f"size_{way}").fill_null(0) for way in ("up", "down"))
    timeline, costs = tables["by_period"].with_columns(mean_change=up - down), tables["cost_index"]
    dated = timeline["time"].dtype == pl.Date
    costs = costs.filter(pl.col("period").is_between(*timeline["time"][[0, -1]]) if dated else False)
    shown = timeline["pairs"].count()
    return {
        "sample": timeline["sample"][0],
        "totals": tables["by_sample"].to_dicts(),
        "categories": tables["by_category"].to_dicts() if "by_category" in tables else [],
        "chart": time_charts.history(timeline, costs.head(0) if costs.height < 2 else costs, unit, tables["events"])
        if shown
        else None,
    }

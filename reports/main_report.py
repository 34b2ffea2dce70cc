"""The report of a workspace: the evidence, the fitted model, and pass-through."""

import json
from typing import Any

import polars as pl

from ..warehouse import overview, results, statistics
from ..warehouse.periods import Calendar
from ..warehouse.registry import quote_calendar
from ..warehouse.selection import Selection
from ..warehouse.statements import Connection, fetch
from . import charts
from .evidence import evidence_content
from .model_section import model_content
from .pages import Content, render


def render_report(con: Connection, title: str) -> str:
    run_id = results.latest_analysis(con)
    run = results.stored(con, "runs", run_id).to_dicts()
    settings = json.loads(run[0]["settings"]) if run else {}
    sample = settings.get("options", {}).get("sample") or settings.get("calibration", {}).get("sample", "regular")
    evidence = _evidence(con, sample, results.stored(con, "cost_index", run_id))
    unit = evidence["calendar"].frequency if evidence else "period"
    return render(
        "report.html",
        title=title,
        summary=overview.overview(con).row(0, named=True),
        run=run[0] if run else None,
        settings=json.dumps(settings, indent=2, ensure_ascii=False),
        costs=settings.get("costs", {}),
        stale=run_id is not None and results.data_changed_since(con, run_id),
        omitted=results.notes(con, "omissions", run_id),
        unit=unit,
        found=evidence_content(con, unit),
        evidence=evidence,
        **model_content(con, run_id, evidence),
        findings=overview.findings(con).to_dicts(),
        files=overview.files(con).to_dicts(),
        set_aside=fetch(con, "SELECT reason, count(*) AS n FROM rejected_quotes GROUP BY 1 ORDER BY 2 DESC, 1").rows(),
    )


def _evidence(con: Connection, sample: Any, costs: pl.DataFrame) -> Content | None:
    published = statistics.default_source(con) == "published"
    calendar = Calendar(statistics.published_frequency(con)) if published else quote_calendar(con)
    if calendar is None:
        return None
    samples: list[Any] = ["all"] if published else ["all", "comparable", "regular"]
    totals = {name: statistics.price_stats(con, Selection(name)).row(0, named=True) for name in samples}
    selection = Selection(sample if totals.get(sample, {}).get("pairs") else "all")
    periods = statistics.price_stats(con, selection, "period")
    if periods.is_empty():
        return None
    timeline = _timeline(periods, calendar)
    if not calendar.numbered:
        costs = costs.filter(pl.col("period").is_between(timeline["time"][0], timeline["time"][-1]))
    has_categories = published or fetch(con, "SELECT category FROM items WHERE category IS NOT NULL").height
    return {
        "published": published,
        "calendar": calendar,
        "sample": selection.sample,
        "totals": totals,
        "first": periods["period"][0],
        "latest": periods.row(-1, named=True),
        "categories": statistics.price_stats(con, selection, "category").to_dicts() if has_categories else [],
        "timeline": timeline,
        "chart": charts.history(
            timeline, costs.clear() if calendar.numbered or costs.height < 2 else costs, calendar.frequency
        ),
    }


def _timeline(periods: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """A row for every period from the first to the last, so that lines break where data are missing."""
    first, last = periods["period"][0], periods["period"][-1]
    ends = map(int, (first, last)) if calendar.numbered else map(calendar.number, Selection("all", first, last).days())
    start, end = ends
    numbers = range(start, end + 1)
    grid = pl.DataFrame(
        {"period": map(calendar.label, numbers), "time": numbers if calendar.numbered else map(calendar.start, numbers)}
    )
    up, down = (pl.col(f"freq_{way}") * pl.col(f"size_{way}").fill_null(0) for way in ("up", "down"))
    return grid.join(periods.with_columns(mean_change=up - down), on="period", how="left", maintain_order="left")

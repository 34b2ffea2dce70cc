"""What a report shows of the data themselves. Later loads change that, so each report's run keeps its own copy."""

import io
from collections.abc import Mapping
from typing import Any

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar
from ..store import results
from ..store.registry import quote_calendar
from ..store.statements import Connection, fetch, scalar
from . import overview, statistics
from .grouping import Events, seller
from .selection import Selection, period_numbers

Tables = dict[str, pl.DataFrame]

_OUTLETS = """
    WITH sellers AS (
        SELECT tier, {key} AS key, {seller}_id AS seller FROM store.pairs {joins} GROUP BY ALL
    )
    SELECT sample, key, count(DISTINCT seller) AS outlets FROM sellers JOIN store.samples ON tier >= lowest_tier
    GROUP BY ALL
"""
_CELLS = {
    "sample": ("''", ""),
    "period": ("label", "JOIN store.periods USING (period_number)"),
    "category": ("category", "JOIN store.items USING (item_id) JOIN main.items USING (item)"),
}


def current(con: Connection, title: str, events: Events) -> Tables:
    analysis = results.latest_analysis(con)
    settings = results.settings_of(con, analysis)
    sample = settings.get("options", {}).get("sample") or settings.get("calibration", {}).get("sample", "regular")
    published = statistics.default_source(con) == "published"
    calendar = Calendar(statistics.published_frequency(con)) if published else quote_calendar(con)
    tables = _statistics(con, calendar, sample, published) if calendar else {}
    about = {
        "title": title,
        "analysis_run": analysis,
        "evidence_run": results.latest_evidence(con),
        "stale": analysis is not None and results.data_changed_since(con, analysis),
        "published": published,
        "unit": calendar.frequency if calendar else "period",
        "seller": seller(con),
    }
    summary = overview.overview(con).drop("last_load", "last_refresh", "format_version")
    return tables | {
        "about": summary.hstack(pl.DataFrame([about])),
        "events": _events(events, calendar or Calendar("month")),
        "findings": overview.findings(con),
        "files": overview.files(con).select("file", "status", "kind", "rows_read", "sha256"),
        "set_aside": fetch(con, "SELECT reason, count(*) AS rows FROM rejected_quotes GROUP BY 1 ORDER BY 2 DESC, 1"),
    }


def keep(con: Connection, run_id: int, tables: Tables) -> int:
    """Give the run whose report this is: an earlier one, if nothing has changed since."""
    if (same := matching(con, tables)) is not None:
        return same
    for name, table in tables.items():
        table.write_parquet(buffer := io.BytesIO())
        con.execute("INSERT INTO store.editions VALUES (?, ?, ?)", [run_id, name, buffer.getvalue()])
    return run_id


def matching(con: Connection, tables: Tables) -> int | None:
    last = scalar(con, "SELECT max(run_id) FROM store.editions")
    kept = {} if last is None else of_run(con, last)
    return last if kept.keys() == tables.keys() and all(kept[name].equals(tables[name]) for name in kept) else None


def of_run(con: Connection, run_id: int) -> Tables:
    rows = con.execute("SELECT name, content FROM store.editions WHERE run_id = ?", [run_id]).fetchall()
    if not rows:
        known = ", ".join(map(str, listed(con)["run_id"].head(12))) or "none yet"
        raise WarehouseError(f"Run {run_id} made no report of its own. The latest runs that did: {known}.")
    return {name: pl.read_parquet(content) for name, content in rows}


def listed(con: Connection) -> pl.DataFrame:
    """The runs that have a report, the newest first."""
    return fetch(
        con, "SELECT run_id, command, started_at FROM runs SEMI JOIN store.editions USING (run_id) ORDER BY 1 DESC"
    )


def _statistics(con: Connection, calendar: Calendar, sample: Any, published: bool) -> Tables:
    samples: list[Any] = ["all"] if published else ["all", "comparable", "regular"]
    totals = pl.concat(
        statistics.price_stats(con, Selection(n)).select(pl.lit(n).alias("sample"), pl.all()) for n in samples
    )
    selection = Selection(sample if totals.filter(sample=sample)["pairs"].sum() else "all")
    periods = statistics.price_stats(con, selection, "period")
    if periods.is_empty():
        return {}
    has_categories = published or scalar(con, "SELECT count(category) FROM items")
    tables = {"sample": totals, "period": periods}
    tables |= {"category": statistics.price_stats(con, selection, "category")} if has_categories else {}
    counted = {by: _with_outlets(con, table, by, selection.sample, published) for by, table in tables.items()}
    counted["period"] = _timeline(counted["period"], calendar).with_columns(sample=pl.lit(selection.sample))
    return {f"by_{by}": table for by, table in counted.items()}


def _with_outlets(con: Connection, table: pl.DataFrame, by: str, sample: str, published: bool) -> pl.DataFrame:
    if published:
        return table.with_columns(outlets=pl.lit(None, pl.Int64))
    counts = fetch(con, _OUTLETS.format(key=_CELLS[by][0], joins=_CELLS[by][1], seller=seller(con)))
    counts = counts.drop("key") if by == "sample" else counts.filter(sample=sample).drop("sample").rename({"key": by})
    return table.join(counts, on=by, how="left", nulls_equal=True, maintain_order="left")


def _timeline(periods: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """A row for every period from the first to the last, so that lines break where data are missing."""
    ends = period_numbers(calendar, [periods["period"][0], periods["period"][-1]])
    numbers = range(ends[0], ends[-1] + 1)
    times = numbers if calendar.numbered else map(calendar.start, numbers)
    grid = pl.DataFrame({"period": map(calendar.label, numbers), "time": times})
    return grid.join(periods, on="period", how="left", maintain_order="left")


def _events(events: Mapping[str, Any], calendar: Calendar) -> pl.DataFrame:
    """The start of each span of each event."""
    starts = [(name, period_numbers(calendar, [span])[0]) for name, spans in events.items() for span in spans]
    rows = [(name, number if calendar.numbered else calendar.start(number)) for name, number in starts]
    return pl.DataFrame(rows, {"event": pl.String, "time": pl.Int64 if calendar.numbered else pl.Date}, orient="row")

"""What a report shows of the data themselves. Later loads change that, so each report's run keeps its own copy."""

import io
from collections.abc import Mapping
from typing import Any, get_args

import polars as pl

from ..errors import WarehouseError
from ..periods import Calendar
from ..store import results
from ..store.registry import quote_calendar, survey_calendar
from ..store.statements import Connection, fetch, scalar
from . import breaks, overview, report_cells, statistics
from .grouping import Events, seller
from .selection import Selection, period_numbers

Tables = dict[str, pl.DataFrame]

_RESULTS = {"result": pl.String, "run_id": pl.Int64, "stale": pl.String}
_ESTIMATIONS = {"economy": pl.String, "run_id": pl.Int64, "stale": pl.String, "from_quotes": pl.Boolean}


def current(con: Connection, title: str, events: Events, settings: Mapping[str, Any] | None = None) -> Tables:
    """`settings` are today's, in the form that runs record; by default, those of the last run."""
    if settings is None:
        settings = results.settings_of(con, scalar(con, "SELECT max(run_id) FROM runs"))
    runs = results.latest_runs(con)
    stale = {name: results.staleness(con, name, run, settings) for name, run in runs.items() if run is not None}
    fitted = runs["fits"] is not None and stale["fits"] != "data"
    published = statistics.default_source(con) == "published"
    calendar = Calendar(statistics.published_frequency(con)) if published else quote_calendar(con)
    selection = headline_selection(results.settings_of(con, runs["fits"]) if fitted else settings)
    tables = report_cells.tables(con, calendar, selection, published) if calendar else {}
    if "by_period" in tables and not published and (found := breaks.latest_break(con)):
        tables["basket"] = breaks.comparison(con, found, tables["by_period"]["sample"][0])
    rows: list[tuple[str, int | None, str | None]] = [(name, run, stale.get(name)) for name, run in runs.items()]
    rows += [(name, run, None) for name, run in results.requested_runs(con, settings, fitted).items()]
    tables["results"] = pl.DataFrame(rows, _RESULTS, orient="row")
    if (economies := _estimations(con, settings)).height:
        tables["economies"] = economies
    about = {
        "title": title,
        "analysis_run": runs["fits"],
        "evidence_run": runs["evidence"],
        "stale": any(stale.values()),
        "published": published,
        "survey": survey_calendar(con) is not None,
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
    tables = {name: pl.read_parquet(content) for name, content in rows}
    return tables if "results" in tables else _from_first_format(con, tables)


def listed(con: Connection) -> pl.DataFrame:
    """The runs that have a report, the newest first."""
    return fetch(
        con, "SELECT run_id, command, started_at FROM runs SEMI JOIN store.editions USING (run_id) ORDER BY 1 DESC"
    )


def selection_of(settings: Mapping[str, Any], section: str) -> Selection:
    """The pairs that a run chose for its "evidence" or its "calibration", from its recorded settings and options."""
    chosen, events = dict(settings.get(section, {})), settings.get("events", {})
    if section == "calibration":
        options = settings.get("options", {}).items()
        chosen |= {{"start": "from", "end": "to"}.get(k, k): value for k, value in options if value is not None}
    excluded = tuple(period for entry in chosen.get("exclude", []) for period in events.get(str(entry), [entry]))
    span = chosen.get("from"), chosen.get("to")
    return Selection(
        chosen.get("sample", "regular"), *span, chosen.get("filter", "none"), chosen.get("window", 3), excluded
    )


def headline_selection(settings: Mapping[str, Any]) -> Selection:
    """Every period of the sample that is fitted, with the fit's sales filter or else that of the evidence."""
    fitted = selection_of(settings, "calibration")
    filtered = fitted if fitted.filter != "none" else selection_of(settings, "evidence")
    return Selection(fitted.sample, filter=filtered.filter, window=filtered.window)


def _estimations(con: Connection, settings: Mapping[str, Any]) -> pl.DataFrame:
    """The last of each published economy. `stale` is "data", "settings" or null, as for other results."""
    found = con.execute("SELECT economy, max(run_id) FROM estimations GROUP BY economy ORDER BY economy").fetchall()
    rows = []
    for economy, run_id in found:
        then, now = (_read_by(economy, each) for each in (results.settings_of(con, run_id), settings))
        from_quotes = "calibration" in then
        refitted = from_quotes and (results.latest_analysis(con) or 0) > run_id  # perhaps with other options
        stale = "settings" if refitted or results.given(then) != results.given(now) else None
        rows.append((economy, run_id, "data" if results.data_changed_since(con, run_id) else stale, from_quotes))
    return pl.DataFrame(rows, _ESTIMATIONS, orient="row")


def _read_by(economy: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    own = settings.get("estimate", {}).get(economy, {})
    sections = ["seed", "events"] + (["calibration", "measurement"] if own.get("stickiness") == "quotes" else [])
    return {"estimate": own} | {name: settings.get(name) for name in sections}


def _from_first_format(con: Connection, tables: Tables) -> Tables:
    """The first release kept plain figures, and noted only whether the fits were stale. Its files tell more."""
    about, loaded = tables["about"].row(0, named=True), set(tables["files"].filter(status="loaded")["sha256"])
    rows = []
    for result in get_args(results.Result):
        of_fits = result in ("fits", "scenarios")
        run = about["analysis_run" if of_fits else "evidence_run"]
        inputs = results.stored(con, "runs", run)["input_hashes"].to_list()
        stale = about["stale"] or any(set(hashes or []) != loaded for hashes in inputs)
        rows.append((result, run, "data" if stale and run is not None else None))
    plain = {"top_share": pl.lit(None, pl.Float64), "weights": pl.lit("none"), "filter": pl.lit("none")}
    cells = {name: table.with_columns(**plain) for name, table in tables.items() if name.startswith("by_")}
    return tables | cells | {"results": pl.DataFrame(rows, _RESULTS, orient="row")}


def _events(events: Mapping[str, Any], calendar: Calendar) -> pl.DataFrame:
    """The start of each span of each event."""
    starts = [(name, period_numbers(calendar, [span])[0]) for name, spans in events.items() for span in spans]
    rows = [(name, number if calendar.numbered else calendar.start(number)) for name, number in starts]
    return pl.DataFrame(rows, {"event": pl.String, "time": pl.Int64 if calendar.numbered else pl.Date}, orient="row")

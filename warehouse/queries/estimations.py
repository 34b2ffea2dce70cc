"""The last estimation of each published economy, and whether its inputs are still today's."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from ..store import results
from ..store.statements import Connection

_COLUMNS = {"economy": pl.String, "run_id": pl.Int64, "stale": pl.String, "from_quotes": pl.Boolean}


def latest(con: Connection, settings: Mapping[str, Any]) -> pl.DataFrame:
    """`stale` is "data", "settings" or null, as for other results. `settings` are today's, as runs record them."""
    found = con.execute("SELECT economy, max(run_id) FROM estimations GROUP BY economy ORDER BY economy").fetchall()
    rows = []
    for economy, run_id in found:
        then, now = (_read_by(economy, each) for each in (results.settings_of(con, run_id), settings))
        from_quotes = "calibration" in then
        refitted = from_quotes and (results.latest_analysis(con) or 0) > run_id  # perhaps with other options
        stale = "settings" if refitted or results.given(then) != results.given(now) else None
        rows.append((economy, run_id, "data" if results.data_changed_since(con, run_id) else stale, from_quotes))
    return pl.DataFrame(rows, _COLUMNS, orient="row")


def _read_by(economy: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    own = settings.get("estimate", {}).get(economy, {})
    sections = ["seed", "events"] + (["calibration", "measurement"] if own.get("stickiness") == "quotes" else [])
    return {"estimate": own} | {name: settings.get(name) for name in sections}

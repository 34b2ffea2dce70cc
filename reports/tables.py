"""Every table that a report is drawn from. What is stale or confidential is dealt with here, before it is seen."""

import polars as pl

from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.statements import Connection
from .report_data import ESTIMATES, RESULTS, Shown
from .suppression.cells import Rule
from .suppression.tables import suppress

_OLD_DATA = "The data have changed since this was computed. Run stickyprices refresh."


def report_tables(con: Connection, edition: Tables, rule: Rule) -> Shown:
    """Results of other data are withheld, as they would contradict the edition. Those of other settings are marked."""
    about = edition["about"].row(0, named=True)
    shown = Shown(dict(edition), *(results.settings_of(con, about[run]) for run in ("analysis_run", "evidence_run")))
    shown.tables.update({name: _stored(con, name, None) for names in results.REQUESTED.values() for name in names})
    for result, run_id, stale in edition["results"].rows():
        names = results.REQUESTED.get(result) or RESULTS[result]
        shown.tables.update({name: _stored(con, name, run_id) for name in names})
        if stale == "data":
            shown.withhold(names, _OLD_DATA)
            shown.omitted.update({name: [_OLD_DATA] for name in names})
            continue
        if stale:
            shown.tables.update({name: shown[name].with_columns(stale=True) for name in names})
        for notes, table in ((shown.omitted, "omissions"), (shown.cautions, "cautions")):
            notes.update({name: texts for name, texts in results.notes(con, table, run_id).items() if name in names})
    # The first release quoted a failed address whole, with any key in it.
    old = pl.col("message").str.replace(r"(?s)^Could not download https?://.*", "Could not download a file.")
    shown.tables["findings"] = shown["findings"].with_columns(old)
    suppress(shown, rule)
    if "economies" in edition:
        _add_estimates(con, shown)
    reasons = list(shown.withheld.items())
    shown.tables["withheld"] = pl.DataFrame(reasons, {"table": pl.String, "reason": pl.String}, orient="row")
    return shown


def _add_estimates(con: Connection, shown: Shown) -> None:
    """A prior from the quotes tells their frequency, so it is shown only beside a fit to them that is shown too."""
    runs = shown["economies"]
    for name in ESTIMATES:
        tables = [results.stored(con, name, run_id) for run_id in runs["run_id"]]
        if "settings" in runs["stale"]:
            tables = [rows.with_columns(stale=why is not None) for rows, why in zip(tables, runs["stale"], strict=True)]
        shown.tables[name] = pl.concat(tables)
    for economy, run_id, stale, from_quotes in runs.rows():
        if stale == "data":
            why = f"The data have changed since this was computed. Run stickyprices estimate {economy}."
            shown.withhold(ESTIMATES, why, pl.col("economy") == economy)
        elif from_quotes and shown.fits.is_empty():
            shown.withhold(ESTIMATES, "Its prior comes from a fit that is not shown.", pl.col("economy") == economy)
        shown.cautions[f"estimations of {economy}"] = results.notes(con, "cautions", run_id).get("estimations", [])


def _stored(con: Connection, name: str, run_id: int | None) -> pl.DataFrame:
    table = results.stored(con, name, run_id)
    if name == "facts":
        return table.filter(~pl.col("dimension").is_in(["item", "period", "year"]))
    if name == "calibration_fits":
        return pl.concat([results.ranked_fits(con, run_id), table.drop_nulls("category")])
    return table

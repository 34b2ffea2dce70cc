"""Every table that a report is drawn from. What is stale or confidential is dealt with here, before it is seen."""

import polars as pl

from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.result_tables import shown
from ..warehouse.store.statements import Connection
from .report_data import ReportData, RunInputs
from .suppression.cells import Rule
from .suppression.tables import suppress

_OLD_DATA = "The data have changed since this was computed. Run stickyprices refresh."


def report_tables(con: Connection, edition: Tables, rule: Rule) -> ReportData:
    """Results of other data are withheld, as they would contradict the edition. Those of other settings are marked."""
    about = edition["about"].row(0, named=True)
    tables = {name: table for name, table in edition.items() if name in shown("edition")}
    report = ReportData(tables, *(results.settings_of(con, about[run]) for run in ("analysis_run", "evidence_run")))
    unasked = [(group, None, None) for group in results.REQUESTED if group not in edition["results"]["result"]]
    for group, run_id, stale in [*edition["results"].rows(), *unasked]:
        names, report.inputs[group] = shown(group), _inputs(con, run_id)
        report.tables.update({name: _stored(con, name, run_id) for name in names})
        if stale == "data":
            report.withhold(names, _OLD_DATA)
            report.omitted.update({name: [_OLD_DATA] for name in names})
            continue
        if stale:
            report.tables.update({name: report[name].with_columns(stale=True) for name in names})
        for notes, table in ((report.omitted, "omissions"), (report.cautions, "cautions")):
            notes.update({name: texts for name, texts in results.notes(con, table, run_id).items() if name in names})
    # The first release quoted a failed address whole, with any key in it.
    old = pl.col("message").str.replace(r"(?s)^Could not download https?://.*", "Could not download a file.")
    report.tables["findings"] = report["findings"].with_columns(old)
    suppress(report, rule)
    if "economies" in edition:
        _add_estimates(con, report)
    reasons = list(report.withheld.items())
    report.tables["withheld"] = pl.DataFrame(reasons, {"table": pl.String, "reason": pl.String}, orient="row")
    return report


def _add_estimates(con: Connection, report: ReportData) -> None:
    """A prior from the quotes tells their frequency, so it is shown only beside a fit to them that is shown too."""
    runs, names = report["economies"], shown("estimates")
    for name in names:
        tables = [results.stored(con, name, run_id) for run_id in runs["run_id"]]
        if "settings" in runs["stale"]:
            tables = [rows.with_columns(stale=why is not None) for rows, why in zip(tables, runs["stale"], strict=True)]
        report.tables[name] = pl.concat(tables)
    for economy, run_id, stale, from_quotes in runs.rows():
        if stale == "data":
            why = f"The data have changed since this was computed. Run stickyprices estimate {economy}."
            report.withhold(names, why, pl.col("economy") == economy)
        elif from_quotes and report.fits.is_empty():
            report.withhold(names, "Its prior comes from a fit that is not shown.", pl.col("economy") == economy)
        report.cautions[f"estimations of {economy}"] = results.notes(con, "cautions", run_id).get("estimations", [])


def _inputs(con: Connection, run_id: int | None) -> RunInputs:
    thin, prices = (results.stored(con, name, run_id) for name in ("thin_periods", "tax_prices"))
    return RunInputs(results.settings_of(con, run_id), set(thin["period"]), prices)


def _stored(con: Connection, name: str, run_id: int | None) -> pl.DataFrame:
    table = results.stored(con, name, run_id)
    if name == "facts":
        return table.filter(~pl.col("dimension").is_in(["item", "period", "year"]))
    return table

"""Every table that a report is drawn from. What is stale or confidential is dealt with here, before it is seen."""

import polars as pl

from ..warehouse.queries.editions import Tables
from ..warehouse.store import results
from ..warehouse.store.statements import Connection
from .shown import RESULTS, Shown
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
    reasons = list(shown.withheld.items())
    shown.tables["withheld"] = pl.DataFrame(reasons, {"table": pl.String, "reason": pl.String}, orient="row")
    return shown


def _stored(con: Connection, name: str, run_id: int | None) -> pl.DataFrame:
    table = results.stored(con, name, run_id)
    if name == "facts":
        return table.filter(~pl.col("dimension").is_in(["item", "period", "year"]))
    if name == "calibration_fits":
        return pl.concat([results.ranked_fits(con, run_id), table.drop_nulls("category")])
    return table

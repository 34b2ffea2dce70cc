"""The command `report`."""

import logging
from collections.abc import Sequence
from pathlib import Path

from ...reports.exports.files import chosen_formats, export_page
from ...reports.pages.main_report import render_report
from ...warehouse.queries import editions
from ..analyses.publishing import pages_of, run_name
from ..options import (
    Folder,
    spelt_out,
)
from ..workspace import Workspace

log = logging.getLogger("stickyprices")


@spelt_out
def report(*, workspace: Folder = ".", run: int | None = None, export: Sequence[str] = ()) -> Path:
    """Write the HTML report from stored results.

    The latest report is `reports/report.html`. Each refresh or calibration that changes anything also keeps its own in
    `reports/archive/`, which `reports/index.html` lists. Between an `ingest` and the next `refresh`, this draws a
    draft, which is not kept.

    Exported tables are tidy and unrounded, in logs, with the columns of the warehouse. An export replaces the earlier
    files of its run's folder. A .tex file is a `tabular` for the package booktabs, to four digits. Greek, mathematical
    signs and accented Latin letters need no other package, and pdfLaTeX prints other scripts as `[U+98DF]`.

    Args:
        run: an earlier run, whose report is drawn again, whatever has been loaded or removed since.
        export: "csv", "xlsx" and "tex" for its tables, "svg" and "pdf" for its figures, or "all". They go to
            `reports/exports/`.

    Returns:
        The path of the report.

    Raises:
        WarehouseError: if there is no warehouse, that run made no report, or a format is unknown.
    """
    place, formats = Workspace.at(workspace), chosen_formats(export)
    with place.reading() as con:
        if run is None:
            today = place.settings.model_dump(mode="json", by_alias=True)
            edition = editions.current(con, place.settings.title, place.settings.events, today)
        else:
            edition = editions.of_run(con, run)
        run_id = editions.matching(con, edition) if run is None else run
        page = render_report(con, edition, run_id, place.settings.report.rule())
        path = pages_of(con, place, page, run_id, latest=run is None).write()
    if formats:
        folder = place.reports / "exports" / ("draft" if run_id is None else run_name(run_id))
        log.info("Exports: %s", export_page(page, folder, formats))
    return path

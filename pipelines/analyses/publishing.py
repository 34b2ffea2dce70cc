"""Draw the report, and keep it with the earlier ones."""

import logging
import os
from dataclasses import dataclass
from pathlib import Path

from ...calibration.workers import Workers
from ...reports.pages.main_report import Page, render_index, render_report
from ...warehouse.queries import editions
from ...warehouse.store.database import replace_durably
from ...warehouse.store.permissions import make_folder
from ...warehouse.store.statements import Connection
from ..workspace import Run, Workspace

log = logging.getLogger("stickyprices")


@dataclass(frozen=True)
class Drawn:
    """Pages that are not yet on disk, by their path. The report comes first."""

    pages: dict[Path, str]

    def write(self) -> Path:
        for path, html in reversed(self.pages.items()):
            write_page(path, html)
        return next(iter(self.pages))


def draw(con: Connection, run: Run, workers: Workers) -> Drawn:
    run_id = editions.keep(con, run.run_id, run.workspace.edition(con))
    page = render_report(con, editions.of_run(con, run_id), run_id, run.settings.report.rule(), workers)
    return pages_of(con, run.workspace, page, run_id, latest=True)


def write_page(path: Path, html: str) -> Path:
    """Replace a page in one step, so that a reader never meets half of one."""
    make_folder(path.parent)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_text(html, encoding="utf-8")
        replace_durably(partial, path)
    finally:
        partial.unlink(missing_ok=True)
    return path


def run_name(run_id: int) -> str:
    return f"run-{run_id:04}"


def pages_of(con: Connection, place: Workspace, page: Page, run_id: int | None, latest: bool) -> Drawn:
    pages = {place.reports / "report.html": page.html} if latest else {}
    kept = {number: f"archive/{run_name(number)}.html" for number in editions.listed(con)["run_id"]}
    if run_id is not None:
        pages[place.reports / kept[run_id]] = page.html
    links = {number: link for number, link in kept.items() if number == run_id or (place.reports / link).exists()}
    index = render_index(con, place.settings.title, place.settings.report.rule(), links, page.headlines)
    return Drawn(pages | {place.reports / "index.html": index})

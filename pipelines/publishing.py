"""Write the report, and the pages of replications."""

import logging
import os
import tempfile
from pathlib import Path

import polars as pl

from ..calibration.replications import Replication, alvarez_neumeyer
from ..reports.alvarez_neumeyer import render_alvarez_neumeyer
from ..reports.main_report import render_report
from ..warehouse import macro
from ..warehouse.database import replace_durably
from .cost_series import cost_history, latest_stretch
from .errors import SettingsError
from .ingestion import ingest
from .settings import Costs
from .workspace import Location, Workspace

log = logging.getLogger("stickyprices")

REPORT = "report.html"
_ARGENTINE = [alvarez_neumeyer.PRICE_INDEX, *alvarez_neumeyer.COST_WEIGHTS]


def report(*, workspace: Location = ".") -> Path:
    """Write the HTML report from the stored results, and give its path."""
    place = Workspace.at(workspace)
    with place.reading() as con:
        return write_page(place.reports / REPORT, render_report(con, place.settings.title))


def replicate(name: str, *, workspace: Location = ".", data: Location | None = None) -> Replication:
    """Compare a paper's numbers with ours, and write its figures to `reports/NAME.html` in the workspace.

    Parts that need real data take them from the file `data`, or else from the warehouse.
    """
    if name != "alvarez-neumeyer":
        raise SettingsError(f"There is no replication '{name}' in this release. Choose from: alvarez-neumeyer.")
    place = Workspace.at(workspace)
    result = alvarez_neumeyer.replicate(_argentina(place, data))
    page = render_alvarez_neumeyer(result.tidy(), result.tables, result.skipped)
    log.info("Figures: %s", write_page(place.reports / f"{name}.html", page))
    return result


def write_page(path: Path, html: str) -> Path:
    """Replace a page in one step, so that a reader never meets half of one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_text(html, encoding="utf-8")
        replace_durably(partial, path)
    finally:
        partial.unlink(missing_ok=True)
    return path


def _argentina(place: Workspace, data: Location | None) -> pl.DataFrame | None:
    if data is None:
        return _argentine_series(place) if place.warehouse.exists() else None
    with tempfile.TemporaryDirectory() as scratch:
        ingest(data, workspace=scratch)
        series = _argentine_series(Workspace.at(scratch))
    if series is None:
        raise SettingsError(f"{data} must have the monthly columns {', '.join(_ARGENTINE)}. Rename or add them.")
    return series


def _argentine_series(place: Workspace) -> pl.DataFrame | None:
    """From one file that has all four, since another country's file may have a `core_cpi` too."""
    with place.reading() as con:
        file = macro.file_with(con, _ARGENTINE, "month")
        if file is None:
            return None
        weights = {f"{file}:{name}": weight for name, weight in alvarez_neumeyer.COST_WEIGHTS.items()}
        history = cost_history(con, Costs(weights=weights, price_index=f"{file}:{alvarez_neumeyer.PRICE_INDEX}"))
    return latest_stretch(history.with_columns(pl.when(pl.col("inflation").is_not_null()).then("cost_growth")))

"""The command `replicate`."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ...calibration.bayesian.estimation import Sampling
from ...calibration.replications import Replication, alvarez_neumeyer, baranowski, huang_willis, igityan, lie
from ...reports.pages.replication import render_replication
from ...warehouse import WarehouseError
from ...warehouse.queries import macro
from ...warehouse.store import results
from ...warehouse.store.statements import Connection
from ..analyses.publishing import write_page
from ..analyses.series.cost_series import costs_and_prices, latest_stretch
from ..errors import SettingsError
from ..options import (
    Folder,
    spelt_out,
)
from ..parallel import workers_of
from ..settings.analysis import Costs
from ..sources.given import scratch_warehouse
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")

_ARGENTINE = [alvarez_neumeyer.PRICE_INDEX, *alvarez_neumeyer.COST_WEIGHTS]


@dataclass(frozen=True)
class _Request:
    place: Workspace
    data: Location | None
    series: Sequence[str] | None
    draws: int | None
    folder: Path

    def sampling(self, usual: int) -> Sampling:
        settings = self.place.settings
        return Sampling(
            usual if self.draws is None else self.draws, settings.seed, self.folder, workers_of(settings.parallel)
        )

    def read(self, take: Callable[[Connection], pl.DataFrame | None], wanted: str) -> pl.DataFrame | None:
        """From the file given, which must have what is `wanted`; or else from the warehouse, if that has it."""
        if self.data is None:
            if not self.place.warehouse.exists():
                return None
            with self.place.reading() as con:
                return take(con)
        with scratch_warehouse(self.data) as con:
            found = take(con)
        if found is None:
            raise SettingsError(f"{self.data} must have the {wanted}. Rename or add them.")
        return found


@spelt_out
def replicate(
    name: str,
    *,
    workspace: Folder = ".",
    data: Location | None = None,
    series: Sequence[str] | None = None,
    draws: int | None = None,
) -> Replication:
    """Set a paper's published numbers beside ours, and write its figures to `reports/NAME.html`.

    Posterior draws, and the checkpoints from which a killed run goes on, are kept in `reports/NAME/`. Outside a
    workspace, a `reports/` that holds Python code is left alone, and all this goes to `replications/`.

    Args:
        name: "alvarez-neumeyer", "lie", "baranowski", "igityan" or "huang-willis".
        data: a file of the real data that parts of it need: monthly core_cpi, regulated_prices, exchange_rate and wages
            for "alvarez-neumeyer", or quarterly real_gdp, cpi and interest_rate for "baranowski". Without it, they come
            from the warehouse if they can.
        series: for "baranowski", your own series of real output, prices and the interest rate.
        draws: from each posterior chain, where there are any.

    Returns:
        The comparisons, and the data behind the figures.

        Each published figure has a `kind`: a "claim" in words, with 1 for yes; "targeted", if an input was fitted or
        chosen to give it; or any other "number". Its `tolerance` is half the last digit printed, and the `verdict` is
        "matches" if ours is that near. A `simulation_error` never widens the tolerance. A printed 0 has no
        `relative_error`, and counts as within 10% only if it matches.

        The `note` gives one of four reasons for a miss. A tested cause is one input whose change, in a trial run,
        closed two thirds of the gap and brought its rows nearer as a whole; it could be the cause, and need not be.
        Otherwise the miss is within two simulation errors, or the paper contradicts itself, or it is unexplained.

    Raises:
        SettingsError: if the name is unknown, the paper takes no such option, or the file lacks a series.
    """
    if name not in _PAPERS:
        raise SettingsError(f"There is no replication '{name}'. Choose from: {', '.join(_PAPERS)}.")
    run, options = _PAPERS[name]
    for option, value in {"data": data, "series": series, "draws": draws}.items():
        if value is not None and option not in options:
            raise SettingsError(f"Replication {name} takes no --{option}. Leave it out.")
    place = Workspace.at(workspace)
    folder = _output_folder(place)
    result = run(_Request(place, data, series, draws, folder / name))
    table, parts = result.tidy(), vars(result) | {"plots": [vars(plot) for plot in result.plots]}
    scores = {section: str(result.score(section)) for section in (None, *table["section"].unique())}
    log.info("Figures: %s", write_page(folder / f"{name}.html", render_replication(table, parts, scores)))
    return result


def _output_folder(place: Workspace) -> Path:
    try:
        return place.require().reports
    except SettingsError:
        return place.root / "replications" if any(place.reports.glob("*.py")) else place.reports


def _alvarez_neumeyer(request: _Request) -> Replication:
    return alvarez_neumeyer.replicate(request.read(_argentine_series, f"monthly columns {', '.join(_ARGENTINE)}"))


def _argentine_series(con: Connection) -> pl.DataFrame | None:
    """From one file that has all four, since another country's file may have a `core_cpi` too."""
    file = macro.file_with(con, _ARGENTINE, "month")
    if file is None:
        return None
    weights = {f"{file}:{name}": weight for name, weight in alvarez_neumeyer.COST_WEIGHTS.items()}
    history = costs_and_prices(con, Costs(weights=weights, price_index=f"{file}:{alvarez_neumeyer.PRICE_INDEX}"))[0]
    return latest_stretch(history.with_columns(pl.when(pl.col("inflation").is_not_null()).then("cost_growth")))


def _baranowski(request: _Request) -> Replication:
    if request.series is not None and len(set(request.series)) != 3:
        raise SettingsError("--series takes three names: real output, prices, and the interest rate, in that order.")

    def take(con: Connection) -> pl.DataFrame | None:
        file = macro.file_with(con, baranowski.SERIES, "quarter")
        names = request.series or (file and [f"{file}:{name}" for name in baranowski.SERIES])
        if not names:
            return None
        table = macro.series_table(con, names, "quarter").drop_nulls()
        if macro.growth(table["period"], table[names[0]], "quarter")[1:].has_nulls():
            raise WarehouseError(f"There is a gap in the quarters that {', '.join(names)} share. Fill it, or cut them.")
        return table.drop("period")

    levels = request.read(take, f"quarterly columns {', '.join(baranowski.SERIES)}, or those named with --series")
    if levels is None and request.series:
        raise SettingsError("There is no warehouse here to take those series from. Give --data FILE, or -w DIR.")
    return baranowski.replicate(levels, request.sampling(20_000))


def _igityan(request: _Request) -> Replication:
    measured = request.read(lambda con: results.stored(con, "asymmetry_tests", results.latest_evidence(con)), "")
    return igityan.replicate(measured, request.sampling(3000))


_PAPERS: dict[str, tuple[Callable[[_Request], Replication], tuple[str, ...]]] = {
    "alvarez-neumeyer": (_alvarez_neumeyer, ("data",)),
    "lie": (lambda _: lie.replicate(), ()),
    "baranowski": (_baranowski, ("data", "series", "draws")),
    "igityan": (_igityan, ("draws",)),
    "huang-willis": (lambda request: huang_willis.replicate(request.place.settings.seed), ()),
}

"""The command `calibrate`."""

from pathlib import Path
from typing import Unpack

import polars as pl

from ...calibration import Calibration
from ...models.pricing import model_class
from ...warehouse.periods import YEARS
from ...warehouse.queries import editions
from ...warehouse.queries.statistics import Weights
from ...warehouse.store import results
from ..analyses.economy.storing import store_economies
from ..analyses.fitting.fits import fit_typed, fit_warehouse
from ..analyses.fitting.targets import Targets, typed_target
from ..analyses.series.cost_series import keep_series
from ..errors import SettingsError
from ..options import (
    Category,
    ClusteredPairs,
    Folder,
    Held,
    ModelAndClusteredPairs,
    ModelOptions,
    Moments,
    PairOptions,
    only,
    spelt_out,
)
from ..parallel import workers_of
from ..settings.analysis import BEST, Fitting
from ..workspace import Location, Workspace


@spelt_out
def calibrate(
    *,
    workspace: Folder = ".",
    moments: Moments = None,
    histogram: Location | pl.DataFrame | None = None,
    parameters: Held = None,
    hazard: bool | None = None,
    category: Category = None,
    by_category: bool | None = None,
    weights: Weights | None = None,
    cost_volatility: bool | None = None,
    **shared: Unpack[ModelAndClusteredPairs],
) -> Calibration:
    """Fit a pricing model to the warehouse, or to typed moments.

    The fit and its pass-through are stored, if there is a warehouse; a fit of model "dkw" is not. Options left out come
    from `[calibration]` in the settings.

    A fit "fits" if each frequency and size is within 5% of the data, "cannot be rejected" if each is within 5% or two
    standard errors, and otherwise "does not fit". A warning suggests the sales filter if a tenth of the changes are a
    cut that is exactly undone within a month or the filter's `window`, or are its undoing.

    Args:
        histogram: a CSV file or a frame with two columns: the log change at the centre of each bin, and its share of
            changes. `moments` must then be just the monthly `frequency`.
        hazard: whether to fit the hazards at ages 1 to 6 too.
        by_category: whether to fit and store each category too.
        weights: "cpi" weights the moments as the CPI does. Unless this or the settings say so, they are unweighted.
        cost_volatility: whether to hold `volatility` at that of the costs which the quotes carry.

    Returns:
        The fit to all the data, or to `category`.

    Raises:
        ModelError: if the model or a moment is unknown, or the data are too thin.
        WarehouseError: if there are no such pairs.
        SettingsError: if the options contradict each other, or the category is unknown.
    """
    place = Workspace.at(workspace)
    pairs = only(PairOptions, shared) | {"hazard": hazard, "cost_volatility": cost_volatility}
    if moments is not None and (category or by_category or weights == "cpi" or any(pairs.values())):
        raise SettingsError(
            "Typed moments have no sample, periods, weights, costs or category. Leave those options out."
        )
    usual = place.settings.calibration
    options = pairs | {"model": usual.named(**only(ModelOptions, shared)), "moments": moments}
    options["histogram"] = None if histogram is None else _bins(histogram)
    options |= {"by_category": by_category, "weights": weights or usual.weights or "none"}
    options |= only(ClusteredPairs, shared)
    fitting = usual.changed(assumed=usual.assumed | dict(parameters or {}), **options)
    if fitting.histogram and not fitting.moments:
        raise SettingsError("A histogram needs the share of prices that change in a month. Add --moments frequency=X.")
    if fitting.model != BEST:
        fitting = fitting.changed(compare=[])
    if fitting.model == "dkw":
        if fitting.cost_volatility:
            raise SettingsError("Model dkw has no volatility to take from the costs. Leave cost_volatility out.")
        if by_category:
            raise SettingsError("Model dkw is fitted to one category at a time. Name it with --category.")
        return _fit_vintages(place, fitting, category)
    for name in fitting.models:
        model_class(name)
    if not place.warehouse.exists() and fitting.moments:
        return fit_typed(fitting)
    with place.reading():  # says so if there is no warehouse, before a run makes one
        pass
    with place.run("calibrate", parameters=parameters, category=category, **options) as run, run.connect() as con:
        results.record_inputs(con, run.run_id)
        workers = workers_of(place.settings.parallel)
        fit = fit_warehouse(con, run, fitting, workers, category)
        if category is None:
            settings = place.settings.model_copy(update={"calibration": fitting})
            keep_series(con, run.run_id, settings)
            store_economies(con, run, settings, workers)
            editions.keep(con, run.run_id, place.edition(con))
        return fit


def _bins(histogram: Location | pl.DataFrame) -> list[tuple[float, float]]:
    """A first row that is not two numbers is taken for headings."""
    remedy = "Give two columns of numbers: the centre of each bin, and its share."
    try:
        table = (
            histogram
            if isinstance(histogram, pl.DataFrame)
            else pl.read_csv(Path(histogram).read_bytes(), has_header=False, infer_schema=False)
        )
    except (OSError, pl.exceptions.PolarsError) as error:
        raise SettingsError(f"Cannot read the histogram {histogram}: {error}. {remedy}") from None
    if table.width != 2:
        raise SettingsError(f"The histogram has {table.width} column(s). {remedy}")
    rows = table.select(pl.all().cast(pl.String).str.strip_chars().cast(pl.Float64, strict=False)).rows()
    if wrong := [n for n, row in enumerate(rows, 1) if None in row and (n > 1 or row != (None, None))]:
        raise SettingsError(f"Row {wrong[0]} of the histogram is not two numbers. {remedy}")
    return [row for row in rows if None not in row]


def _fit_vintages(place: Workspace, fitting: Fitting, category: str | None) -> Calibration:
    # Loading symengine would slow every calibration.
    from ...calibration.moments.vintages import ages_needed, calibrate_dkw

    if fitting.moments:
        return calibrate_dkw(typed_target(fitting.moments, fitting.histogram), fitting.assumed)
    with place.reading() as con:
        data = Targets(con, place.settings, fitting.changed(hazard=True))
        data.ages = ages_needed(YEARS[data.calendar.frequency])
        return calibrate_dkw(data.target(category), data.assumed(category))

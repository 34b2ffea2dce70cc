"""The command `calibrate`."""

from collections.abc import Mapping, Sequence

from ...calibration import Calibration, Target
from ...models.pricing import model_class
from ...warehouse.periods import YEARS
from ...warehouse.queries import editions
from ...warehouse.queries.selection import Filter, Period, Sample
from ...warehouse.queries.statistics import Weights
from ...warehouse.store import results
from ..analyses.economy.storing import store_economies
from ..analyses.fitting.fits import fit_typed, fit_warehouse
from ..analyses.fitting.targets import Targets
from ..analyses.series.cost_series import keep_series
from ..errors import SettingsError
from ..parallel import workers_of
from ..settings.analysis import BEST, Fitting
from ..workspace import Location, Workspace


def calibrate(
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    moments: Mapping[str, float] | None = None,
    parameters: Mapping[str, float] | None = None,
    hazard: bool | None = None,
    sample: Sample | None = None,
    filter: Filter | None = None,
    exclude: Sequence[Period] | None = None,
    start: Period | None = None,
    end: Period | None = None,
    category: str | None = None,
    by_category: bool | None = None,
    weights: Weights | None = None,
    cluster_time: bool | None = None,
    cost_volatility: bool | None = None,
) -> Calibration:
    """Fit a pricing model to the warehouse, or to typed moments.

    The fit and its pass-through are stored, if there is a warehouse; a fit of model "dkw" is not. Options left out come
    from `[calibration]` in the settings.

    Args:
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        moments: monthly moments to fit in place of the warehouse's, such as freq_up, freq_down, size_up and size_down.
        parameters: those to hold, with their values.
        hazard: whether to fit the hazards at ages 1 to 6 too.
        sample: which pairs count: "all", "comparable" or "regular".
        filter: how to take out sales that have no flags: "none", "v" or "reference".
        exclude: events or periods to leave out.
        start, end: the first and last period, both included, such as 2022 or "2022-01".
        category: the one category to fit.
        by_category: whether to fit and store each category too.
        weights: "cpi" weights the moments as the CPI does. Unless this or the settings say so, they are unweighted.
        cluster_time: whether to cluster errors by time too, where there are enough periods; by default, yes.
        cost_volatility: whether to hold `volatility` at that of the costs which the quotes carry.

    Returns:
        The fit to all the data, or to `category`.

    Raises:
        ModelError: if the model or a moment is unknown, or the data are too thin.
        WarehouseError: if there are no such pairs.
        SettingsError: if the options contradict each other, or the category is unknown.
    """
    place = Workspace.at(workspace)
    pairs = {"sample": sample, "filter": filter, "exclude": exclude, "start": start, "end": end, "hazard": hazard}
    pairs["cost_volatility"] = cost_volatility
    if moments is not None and (category or by_category or weights == "cpi" or any(pairs.values())):
        raise SettingsError(
            "Typed moments have no sample, periods, weights, costs or category. Leave those options out."
        )
    usual = place.settings.calibration
    options = pairs | {"model": usual.named(model, fat_tails), "moments": moments, "by_category": by_category}
    options |= {"weights": weights or usual.weights or "none", "cluster_time": cluster_time}
    fitting = usual.changed(assumed=usual.assumed | dict(parameters or {}), **options)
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


def _fit_vintages(place: Workspace, fitting: Fitting, category: str | None) -> Calibration:
    # Loading symengine would slow every calibration.
    from ...calibration.moments.vintages import ages_needed, calibrate_dkw

    if fitting.moments:
        return calibrate_dkw(Target.typed(fitting.moments), fitting.assumed)
    with place.reading() as con:
        data = Targets(con, place.settings, fitting.changed(hazard=True))
        data.ages = ages_needed(YEARS[data.calendar.frequency])
        return calibrate_dkw(data.target(category), data.assumed(category))

"""Fit a model to the warehouse, and store what follows from it."""

import logging
from collections.abc import Mapping
from dataclasses import MISSING, fields

import polars as pl

from .. import calibration
from ..calibration import Calibration, Target
from ..models.pricing import PricingModel, ShockResponse, model_class
from ..warehouse import WarehouseError, results, statistics
from ..warehouse.periods import YEARS, Frequency
from ..warehouse.selection import Period, Sample, Selection, require_quotes
from ..warehouse.statements import Connection, scalar
from .costs import cost_history, latest_stretch
from .errors import SettingsError
from .omitting import omitting
from .settings import Fitting
from .workspace import Location, Run, Workspace

log = logging.getLogger("stickyprices")


def calibrate(
    *,
    workspace: Location = ".",
    model: str | None = None,
    moments: Mapping[str, float] | None = None,
    parameters: Mapping[str, float] | None = None,
    sample: Sample | None = None,
    start: Period | None = None,
    end: Period | None = None,
    category: str | None = None,
) -> Calibration:
    """Fit a model to the warehouse, or to typed monthly `moments`, holding `parameters` at their values.

    The fit and its pass-through are stored, if there is a warehouse. What is left out comes from the settings.
    """
    place = Workspace.at(workspace)
    given = {"model": model, "sample": sample, "start": start, "end": end}
    fitting = place.settings.calibration
    changes = {name: value for name, value in given.items() if value is not None}
    fitting = fitting.model_copy(update=changes | {"assumed": fitting.assumed | dict(parameters or {})})
    if moments is None:
        with place.reading() as con:
            require_quotes_to_fit(con)
    elif sample or start or end or category:
        raise SettingsError("Typed moments have no sample, periods or category. Leave those options out.")
    elif not place.warehouse.exists():
        return calibration.calibrate(Target.typed(moments), fitting.model, fitting.assumed)
    with place.run("calibrate", moments=moments, parameters=parameters, category=category, **given) as run:
        with run.connect() as con:
            results.record_inputs(con, run.run_id)
            if moments is None:
                fit = fit_warehouse(con, run, fitting, category)
            else:
                fit = calibration.calibrate(Target.typed(moments), fitting.model, fitting.assumed)
                _store_fit(con, run, fit, None, "typed moments", "month")
            if category is None:
                simulate(con, run)
        return fit


def passthrough(
    shock: float,
    *,
    workspace: Location = ".",
    model: str | None = None,
    parameters: Mapping[str, float] | None = None,
    months: int = 24,
) -> ShockResponse:
    """Response to a permanent change of `shock` in log costs.

    `parameters` change the latest calibration, or stand alone if they are a whole model.
    """
    place, parameters = Workspace.at(workspace), dict(parameters or {})
    if not 0 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 0 to 600.")
    kind = model_class(model or place.settings.calibration.model)
    needed = [field.name for field in fields(kind) if field.default is MISSING]
    if not parameters.keys() >= set(needed):
        stored = {}
        if place.warehouse.exists():
            with place.reading() as con:
                stored = _latest_parameters(con, kind.name)
        if not stored and parameters.keys() <= {field.name for field in fields(kind)}:
            missing = ",".join(f"{name}=X" for name in needed if name not in parameters)
            raise SettingsError(
                f"Model {kind.name} is not calibrated here. Run `stickyprices calibrate`, or add --set {missing}."
            )
        parameters = stored | parameters
    return kind.from_parameters(parameters).shock_response(shock, months)


def require_quotes_to_fit(con: Connection) -> None:
    if statistics.default_source(con) == "published":
        raise WarehouseError(
            "The warehouse holds published counts but no quotes. Take the frequencies from `stickyprices stats`, "
            "and give them with sizes to `stickyprices calibrate --moments`."
        )
    require_quotes(con)


def fit_warehouse(con: Connection, run: Run, fitting: Fitting, category: str | None = None) -> Calibration:
    """Fit and store one category or, with none, all the quotes and then each category if the settings ask."""
    require_quotes_to_fit(con)
    categories = [
        name
        for (name,) in con.execute(
            "SELECT DISTINCT category FROM items WHERE category IS NOT NULL ORDER BY 1"
        ).fetchall()
    ]
    if category is not None and category not in categories:
        raise SettingsError(f"No item is in category '{category}'. `stickyprices stats --by category` lists them.")
    fit = _fit_one(con, run, fitting, category)
    for name in categories if fitting.by_category and category is None else []:
        with omitting(con, run, "calibrations", f"{name}: "):
            _fit_one(con, run, fitting, name)
    return fit


def simulate(con: Connection, run: Run) -> None:
    """Store the cost index, and the responses of this run's model to standard shocks and to that index."""
    parameters = _parameters(con, run.run_id)
    model = model_class(parameters["model"][0]).from_parameters(_as_dict(parameters)) if parameters.height else None
    history = None
    with omitting(con, run, "cost_index"):
        history = cost_history(con, run.settings.costs)
        results.save(con, "cost_index", run.run_id, history)
    if model is None:
        return
    with omitting(con, run, "passthrough"):
        for shock in run.settings.passthrough.shocks:
            response = model.shock_response(shock, run.settings.passthrough.months)
            results.save(con, "passthrough", run.run_id, response.tidy(), model=model.name, shock=shock)
    if history is not None:
        with omitting(con, run, "cost_path"):
            results.save(con, "cost_path", run.run_id, _cost_path(model, history), model=model.name)


def _cost_path(model: PricingModel, history: pl.DataFrame) -> pl.DataFrame:
    stretch = latest_stretch(history)
    response = model.cost_path_response(stretch["cost_growth"], YEARS[stretch["frequency"][0]])
    return response.tidy().with_columns(period=stretch["period"])


def _fit_one(con: Connection, run: Run, fitting: Fitting, category: str | None) -> Calibration:
    log.info("Calibrating model %s to %s", fitting.model, category or "all quotes")
    frequency, selection = (require_quotes(con).frequency, Selection(fitting.sample, fitting.start, fitting.end))
    sums, cluster = statistics.cluster_sums(con, selection, category)
    fit = calibration.calibrate(Target.of_clusters(sums, YEARS[frequency], cluster), fitting.model, fitting.assumed)
    _store_fit(con, run, fit, category, str(selection), frequency)
    if category is None:
        changes, shares = fit.model.observed_changes(fit.target.period)
        table = statistics.change_histogram(con, selection, pl.DataFrame({"change": changes, "share": shares}))
        results.save(con, "change_distribution", run.run_id, table, model=fit.model.name)
    return fit


def _store_fit(
    con: Connection, run: Run, fit: Calibration, category: str | None, target: str, frequency: Frequency
) -> None:
    truth = run.settings.synthetic.truth.get(category or "", {}) if run.settings.synthetic else {}
    verdict = {"verdict": "fits" if fit.fits else "does not fit", "note": fit.note, "pairs": fit.target.pairs}
    tables = {
        "calibration_fits": pl.DataFrame([verdict | {"target": target, "frequency": frequency}]),
        "calibrations": fit.tidy().with_columns(
            true_value=pl.Series([truth.get(name) for name in fit.model.parameters()], dtype=pl.Float64)
        ),
        "calibration_moments": fit.moments(),
    }
    for table, rows in tables.items():
        results.save(con, table, run.run_id, rows, model=fit.model.name, category=category)


def _parameters(con: Connection, run_id: int | None) -> pl.DataFrame:
    return results.stored(con, "calibrations", run_id).filter(pl.col("category").is_null())


def _as_dict(parameters: pl.DataFrame) -> dict[str, float]:
    return dict(parameters.select("parameter", "estimate").rows())


def _latest_parameters(con: Connection, model: str) -> dict[str, float]:
    latest = "SELECT max(run_id) FROM calibration_fits WHERE model = $model AND category IS NULL"
    run_id = scalar(con, latest, model=model)
    if run_id is None:
        return {}
    if results.data_changed_since(con, run_id):
        log.warning("The data have changed since this calibration. Run `stickyprices calibrate` to fit again.")
    fit = results.stored(con, "calibration_fits", run_id).row(0, named=True)
    if fit["verdict"] != "fits":
        log.warning("%s", fit["note"])
    return _as_dict(_parameters(con, run_id))

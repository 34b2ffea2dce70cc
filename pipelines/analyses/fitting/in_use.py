"""Which calibration a command means, and whether the stored one is still that. It loads no numerics."""

import logging
from typing import Any

import polars as pl

from ....warehouse.store import results
from ....warehouse.store.statements import Connection, fetch
from ...settings import Settings
from ...settings.analysis import BEST, Fitting
from .rivals import with_complementarity

log = logging.getLogger("stickyprices")

# A run stores the model in use first.
_FITS = """
    SELECT run_id, model, any_value(target) AS target, count(category) > 0 AS by_category FROM calibration_fits
    GROUP BY run_id, model HAVING count(category) < count(*) ORDER BY run_id DESC, min(rowid)
"""
_REFITTED = (
    "The %s have changed since this calibration, so it is fitted again for this answer. Run `stickyprices refresh` or "
    "`stickyprices calibrate` to store it."
)


def is_calibrated(con: Connection) -> bool:
    return fetch(con, _FITS).height > 0


def calibration_in_use(
    con: Connection, settings: Settings, model: str | None = None, by_category: bool | None = None
) -> tuple[Settings, int | None]:
    """The settings with the model and the options of that calibration, and its run. None means that it must be fitted.

    The model is still "best" if no stored comparison says which that is. The complementarity is the one to use.
    """
    settings, run_id = _calibration(con, settings, model, by_category)
    return with_complementarity(con, settings, run_id), run_id


def _calibration(
    con: Connection, settings: Settings, model: str | None, by_category: bool | None
) -> tuple[Settings, int | None]:
    fits = fetch(con, _FITS)
    name = model or _usual_model(settings.calibration, fits)
    if fits.is_empty():
        return settings.calibrated(model=name, by_category=by_category), None
    own = _fits_of(con, name, settings.calibration, fits).filter(pl.col("by_category") if by_category else True)
    last = (own if own.height else fits).row(0, named=True)
    recorded = results.settings_of(con, last["run_id"])
    settings = settings.calibrated(**_options(recorded, settings.calibration))
    if by_category is None and own.height and last["model"] != fits.filter(run_id=last["run_id"])["model"][0]:
        by_category = False  # only the model in use is fitted by category
    if own.is_empty() or _is_stale(con, last, recorded, settings, name):
        return settings.calibrated(model=name, by_category=by_category), None
    return settings.calibrated(model=last["model"], by_category=by_category), last["run_id"]


def _usual_model(fitting: Fitting, fits: pl.DataFrame) -> str:
    """That of the settings. If they name none and the default was never fitted, it is the last that was."""
    if fits.is_empty() or fitting.model in (BEST, fits["model"][0]):
        return fitting.model
    if "model" not in fitting.model_fields_set and fitting.model not in fits["model"]:
        return fits["model"][0]
    log.info("This is model %s, of the settings. The last calibration was of %s.", fitting.model, fits["model"][0])
    return fitting.model


def _fits_of(con: Connection, name: str, fitting: Fitting, fits: pl.DataFrame) -> pl.DataFrame:
    if name != BEST:
        return fits.filter(model=name)
    compared = fits.filter(pl.len().over("run_id") >= min(len(fitting.changed(model=BEST).models), 2))
    if compared.is_empty():
        return compared
    last = compared["run_id"][0]
    return compared.filter(run_id=last, model=results.ranked(results.stored(con, "calibration_fits", last))["model"][0])


def _options(recorded: dict[str, Any], today: Fitting) -> dict[str, Any]:
    """Those that `calibrate` was given. Each holds until its setting is changed."""
    then, options = Fitting.model_validate(recorded["calibration"]), recorded.get("options", {})
    options = options | {"assumed": then.assumed | (options.get("parameters") or {})}
    changed = _changed(then, today)
    return {name: value for name, value in options.items() if name in Fitting.model_fields.keys() - changed}


def _changed(then: Fitting, now: Fitting) -> set[str]:
    before, after = then.model_dump(mode="json"), now.model_dump(mode="json")
    return {name for name in after if before[name] != after[name]}


def _is_stale(con: Connection, fit: dict[str, Any], recorded: dict[str, Any], today: Settings, name: str) -> bool:
    then = Fitting.model_validate(recorded["calibration"])
    then, now = then.changed(**_options(recorded, then)), today.calibration
    changed = _changed(then, now) - ({"model"} if name == BEST else {"model", "compare"})
    differences = [
        changed,
        [*map(str, then.excluded(recorded["events"]))] != [*map(str, now.excluded(today.events))],
        recorded["seed"] != today.seed,
        fit["target"] == "published counts" and recorded["costs"]["price_index"] != today.costs.price_index,
    ]
    inputs = "data" if results.data_changed_since(con, fit["run_id"]) else "settings" if any(differences) else None
    if inputs:
        log.warning(_REFITTED, inputs)
    return inputs is not None

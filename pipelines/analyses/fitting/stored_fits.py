"""Fitted models, back from the warehouse."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ....calibration.moments.uncertainty import Estimate
from ....models.pricing import model_class
from ....warehouse.store import results
from ....warehouse.store.statements import Connection, scalar

log = logging.getLogger("stickyprices")

NOT_FITTED = "(categories not fitted)"


@dataclass(frozen=True, eq=False)
class StoredFit:
    estimate: Estimate
    category: str | None
    weight: float
    fits: bool
    note: str


def fits_of(con: Connection, run_id: int | None) -> list[StoredFit]:
    parameters, covariances = (results.stored(con, t, run_id) for t in ("calibrations", "calibration_covariances"))
    found = []
    for fit in results.stored(con, "calibration_fits", run_id).to_dicts():
        own = [
            t.filter(t["category"].eq_missing(fit["category"]), model=fit["model"]) for t in (parameters, covariances)
        ]
        model = model_class(fit["model"]).from_parameters(dict(own[0].select("parameter", "estimate").rows()))
        covariance = {(a, b): value for a, b, value in own[1].select("parameter", "other", "covariance").rows()}
        verdict = fit["verdict"] == "fits", fit["note"]
        found.append(StoredFit(Estimate(model, covariance), fit["category"], fit["weight"] or 1.0, *verdict))
    return found


def sectors_among(fits: Sequence[StoredFit]) -> list[StoredFit]:
    """A run's fits by category. Categories that could not be fitted keep their weight, with the fit to all the data."""
    sectors = [fit for fit in fits if fit.category]
    left = 1 - sum(fit.weight for fit in sectors)
    if not sectors or left < 1e-9:
        return sectors
    name = sectors[0].estimate.model.name
    pooled = [fit for fit in fits if not fit.category and fit.estimate.model.name == name]
    return sectors + [replace(fit, category=NOT_FITTED, weight=left) for fit in pooled]


def economy_of(fits: Sequence[StoredFit], model: str) -> list[StoredFit]:
    """Among a run's `fits`, the model's by category if it has some, and otherwise its fit to all the data."""
    own = [fit for fit in fits if fit.estimate.model.name == model]
    return sectors_among(own) or own


def latest_fits(con: Connection, model: str, by_category: bool | None = False) -> list[StoredFit]:
    """The last fit of a model to all the data, or its last fits by category, with a warning if stale or poor.

    With `by_category` None, it is the fits by category only if the model's last calibration made some.
    """
    latest = "SELECT max(run_id) FROM calibration_fits WHERE model = $model AND category IS NULL"
    if by_category:
        latest += " AND run_id IN (SELECT run_id FROM calibration_fits WHERE model = $model AND category IS NOT NULL)"
    run_id = scalar(con, latest, model=model)
    if run_id is not None and results.data_changed_since(con, run_id):
        log.warning("The data have changed since this calibration. Run `stickyprices calibrate` to fit again.")
    own = [fit for fit in fits_of(con, run_id) if fit.estimate.model.name == model]
    found = [fit for fit in own if not fit.category] if by_category is False else economy_of(own, model)
    for fit in found:
        if not fit.fits:
            log.warning("%s%s", f"{fit.category}: " if fit.category else "", fit.note)
    return found

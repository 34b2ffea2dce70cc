"""Store the Phillips curve of each model that a run has fitted."""

from collections.abc import Callable, Sequence
from functools import partial

import polars as pl

from ....calibration.policy.slopes import TRENDS, Feedback, phillips_curve
from ....calibration.workers import Workers
from ....models import ModelError
from ....warehouse.store import results
from ....warehouse.store.statements import Connection, scalar
from ...workspace import Run
from ..fitting.stored_fits import StoredFit, economy_of, fits_of
from .chosen_model import model_label

_Found = tuple[pl.DataFrame, pl.DataFrame, tuple[str, ...]]


def store_slopes(con: Connection, run: Run, workers: Workers) -> None:
    """Each model is taken by category if it was fitted so. Only the best is solved at other trends of inflation."""
    fits = fits_of(con, run.run_id)
    jobs: dict[str, Callable[[], _Found | ModelError]] = {}
    for name in results.ranked_fits(con, run.run_id)["model"]:
        parts = economy_of(fits, name)
        jobs[model_label(name, len(parts))] = partial(
            _solved, parts, stored_feedback(con, name), () if jobs else TRENDS
        )
    for label, found in zip(jobs, workers(list(jobs.values())), strict=True):
        if isinstance(found, ModelError):
            results.omit(con, run.run_id, "phillips_curves", f"Model {label}: {found}")
            continue
        terms, by_inflation, notes = found
        results.save(con, "phillips_curves", run.run_id, terms, model=label)
        results.save(con, "phillips_by_inflation", run.run_id, by_inflation, model=label)
        results.caution(con, run.run_id, "phillips_curves", [f"Model {label}: {note}" for note in notes])


def stored_feedback(con: Connection, model: str) -> Feedback | None:
    """As estimated with the model's last calibration, if it was."""
    latest = "SELECT max(run_id) FROM calibration_fits WHERE model = $model AND category IS NULL"
    rows = results.stored(con, "cost_estimates", scalar(con, latest, model=model)).filter(model=model, term="feedback")
    return Feedback(*rows.select("estimate", "std_error").row(0)) if rows.height else None


def _solved(parts: Sequence[StoredFit], feedback: Feedback | None, trends: Sequence[float]) -> _Found | ModelError:
    try:
        found = phillips_curve([part.estimate for part in parts], [part.weight for part in parts], feedback, trends)
    except ModelError as error:
        return error
    return found.terms, found.by_inflation, found.notes

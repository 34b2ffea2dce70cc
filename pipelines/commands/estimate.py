"""The command `estimate`."""

import logging

from ...calibration import bayesian
from ...calibration.bayesian import Prior
from ...calibration.bayesian.problem import scaled_start
from ...calibration.replications.estimable import ECONOMIES
from ...models import ModelError
from ...warehouse import WarehouseError
from ...warehouse.queries import editions
from ...warehouse.store import database, results
from ...warehouse.store.statements import Connection
from ..analyses.estimation.estimates import Estimation, export, store, summarised
from ..analyses.estimation.observables import observables
from ..analyses.fitting.fits import pricing_in_use
from ..analyses.fitting.in_use import is_calibrated
from ..errors import SettingsError
from ..options import (
    Folder,
    spelt_out,
)
from ..parallel import workers_of
from ..settings.estimating import Estimating
from ..workspace import Workspace

log = logging.getLogger("stickyprices")


@spelt_out
def estimate(economy: str, *, workspace: Folder = ".", draws: int | None = None) -> Estimation:
    """Fit a published economy to the warehouse's macro series by Bayesian methods, and store the result.

    `[estimate.ECONOMY]` in the settings names the series, and may change the priors. A run that is killed, or is given
    more draws, goes on where it was. The model for Dynare, the observables and the draws go to `reports/estimates/`.

    Args:
        economy: "baranowski", "baranowski-hybrid", "lie", "lie-calvo" or "igityan".
        draws: how many to keep from each chain, in place of the setting.

    Returns:
        The posterior, with its diagnostics, responses and historical decomposition.

    Raises:
        SettingsError: if the economy or an observable is unknown, no series are named, or a prior is impossible.
        WarehouseError: if a series is missing or too short, or stickiness needs a calibration and there is none.
        ModelError: if a parameter is unknown, or the economy has no likelihood at the prior means.
    """
    if economy not in ECONOMIES:
        raise SettingsError(f"There is no economy '{economy}'. Choose from: {', '.join(ECONOMIES)}.")
    place, published = Workspace.at(workspace), ECONOMIES[economy]()
    settings = place.settings
    chosen = dict[str, Estimating](settings.estimate.items()).get(economy, Estimating()).changed(draws=draws)
    with place.reading() as con:
        data = observables(con, economy, published, chosen, settings.events)
        frequency = _quarterly_frequency(con, place, chosen)
    problem = published.problem(data.drop("period"), _priors(economy, chosen), chosen.held, frequency)
    posterior = bayesian.estimate(
        problem,
        chosen.draws,
        chains=chosen.chains,
        warmup=chosen.warmup,
        seed=settings.seed,
        start=scaled_start(problem),
        checkpoint=database.state_folder(place.warehouse) / f"estimate-{economy}.npz",
        workers=workers_of(settings.parallel),
    )
    found = summarised(economy, data, posterior, chosen.warmup, frequency)
    # The lock is taken only now, so that a long run holds up no refresh. One may have come in between.
    with place.run("estimate", economy=economy, draws=draws) as run, run.connect() as con:
        now = observables(con, economy, published, chosen, settings.events)
        if not now.equals(data) or _quarterly_frequency(con, place, chosen) != frequency:
            raise WarehouseError("The data changed while the chains ran, so nothing was stored. Estimate again.")
        results.record_inputs(con, run.run_id)
        store(con, run.run_id, found)
        editions.keep(con, run.run_id, place.edition(con))
    log.info("For Dynare: %s", export(found, place.reports / "estimates"))
    return found


def _priors(economy: str, chosen: Estimating) -> dict[str, Prior]:
    priors = {}
    for name, belief in chosen.priors.items():
        try:
            priors[name] = belief.prior()
        except ModelError as error:
            raise SettingsError(f"setting 'estimate.{economy}.priors.{name}': {error}") from None
    return priors


def _quarterly_frequency(con: Connection, place: Workspace, chosen: Estimating) -> float | None:
    """The share of prices that differ from a quarter before, in the calibrated model, if stickiness is to follow it."""
    if chosen.stickiness != "quotes":
        return None
    if not is_calibrated(con):
        model = place.settings.calibration.model
        raise WarehouseError(f'stickiness = "quotes" needs a fit of model {model}. Run `stickyprices calibrate` first.')
    moments = pricing_in_use(con, place.settings, by_category=False)[1].pooled.estimate.model.statistics(period=0.25)
    return float(moments["freq_up"] + moments["freq_down"])

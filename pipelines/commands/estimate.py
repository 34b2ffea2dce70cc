"""The command `estimate`."""

import logging
from collections.abc import Sequence

from ...calibration import bayesian
from ...calibration.bayesian import Prior
from ...calibration.bayesian.problem import scaled_start
from ...calibration.replications.estimable import ECONOMIES
from ...models import ModelError
from ...warehouse import WarehouseError
from ...warehouse.queries import editions
from ...warehouse.store import database, results
from ...warehouse.store.statements import Connection
from ..analyses.estimation.comparison import compared, rival
from ..analyses.estimation.estimates import Estimation, export, store, summarised
from ..analyses.estimation.observables import observables, units_of
from ..analyses.estimation.outlook import Paths, requested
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
def estimate(
    economy: str,
    *,
    workspace: Folder = ".",
    draws: int | None = None,
    quarters: int = 12,
    given: Paths | None = None,
    shocks: Sequence[str] = (),
    against: str | None = None,
) -> Estimation:
    """Fit a published economy to the warehouse's macro series by Bayesian methods, and store the result.

    `[estimate.ECONOMY]` in the settings names the series, and may change the priors. A run that is killed, or is given
    more draws, goes on where it was. The model for Dynare, the observables and the draws go to `reports/estimates/`.
    With its chains saved, it makes no new draws for another forecast or comparison.

    The economies are:

    - `baranowski`: menu costs, with the vintages of prices solved at each draw. It has 11 estimated parameters, of
      which `menu_cost` sets stickiness.
    - `baranowski-hybrid`: Calvo, with some firms that look back; 13 parameters, with `theta`.
    - `lie`: menu costs, held with their vintages at the paper's values for Indonesia and its 4% inflation; 27
      parameters.
    - `lie-calvo`: Calvo; 28 parameters, with `theta_h`.
    - `igityan`: five Calvo sectors and sticky wages; 47 parameters, with `theta_d`.

    Each may observe any of its own observables. Give levels, and interest rates in percent a year; finer series are
    averaged over the quarter. Growth is real, and a rise of the exchange rate is a depreciation.

    - Baranowski's: `gap`, `inflation`, `rate`.
    - Lie's: `gdp_growth`, `consumption_growth`, `cpi_inflation`, `interest_rate`, `currency_depreciation` (nominal),
      `foreign_growth`, `world_inflation`, `world_rate`.
    - Igityan's: `gdp_growth`, `consumption_growth`, `investment_growth`, `export_growth`, `import_growth`,
      `wage_growth`, `exchange_growth`, `government_growth`, `foreign_growth`, `interest_rate`, `inflation`,
      `gdp_inflation`, `investment_inflation`, `world_inflation`, `world_rate`.

    Args:
        economy: "baranowski", "baranowski-hybrid", "lie", "lie-calvo" or "igityan".
        draws: how many to keep from each chain, in place of the setting.
        quarters: how many to forecast.
        given: paths for a conditional forecast: an observable's values, from the quarter after the data on. Rates are
            in percent a year, and growth and inflation in percent a quarter. A quarter with no value is free.
        shocks: those that meet the paths. By default it is e_policy for the policy rate, and all others for the rest.
        against: another economy, already estimated on the same data, to set beside this one.

    Returns:
        The posterior, with its diagnostics, responses, decompositions and forecasts.

        Each parameter has its posterior mean, its 90% highest posterior density interval, and a `verdict`. That is
        "unsettled" if R-hat is 1.05 or more, or there are under 100 effective draws: take more draws. It is "prior" if
        the central 90% intervals of prior and posterior share 70% or more of all that they span, and otherwise "data".
        Forecasts include their trends, and `gap` is in percent from its trend.

    Raises:
        SettingsError: if an economy or observable is unknown, no series are named, or a prior or path is impossible.
        WarehouseError: if a series is missing or too short, stickiness needs a calibration and there is none, or the
            other economy has no estimate on the same data.
        ModelError: if a parameter is unknown, the economy has no likelihood at the prior means, or the shocks cannot
            meet the paths.
    """
    _check_names(economy, against)
    place, published = Workspace.at(workspace), ECONOMIES[economy]()
    settings = place.settings
    chosen = dict[str, Estimating](settings.estimate.items()).get(economy, Estimating()).changed(draws=draws)
    with place.reading() as con:
        data = observables(con, economy, published, chosen, settings.events)
        units = units_of(con, economy, published, chosen, settings.events)
        frequency, other = _quarterly_frequency(con, place, chosen), rival(con, against, data) if against else None
    inputs = data.drop("period"), _priors(economy, chosen), chosen.held, frequency
    problem = published.problem(*inputs)
    request = requested(units, quarters, given or {}, shocks, published.twin(*inputs))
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
    found = summarised(economy, data, posterior, chosen.warmup, frequency, request)
    options = {"draws": draws, "quarters": quarters, "given": given, "shocks": shocks}
    # The lock is taken only now, so that a long run holds up no refresh. One may have come in between.
    with place.run("estimate", economy=economy, **options) as run, run.connect() as con:
        now = observables(con, economy, published, chosen, settings.events)
        if not now.equals(data) or _quarterly_frequency(con, place, chosen) != frequency:
            raise WarehouseError("The data changed while the chains ran, so nothing was stored. Estimate again.")
        results.record_inputs(con, run.run_id)
        store(con, run.run_id, found)
        editions.keep(con, run.run_id, place.edition(con))
    log.info("For Dynare: %s", export(found, place.reports / "estimates"))
    return compared(found, other) if other else found


def _check_names(economy: str, against: str | None) -> None:
    for name in (economy, against or economy):
        if name not in ECONOMIES:
            raise SettingsError(f"There is no economy '{name}'. Choose from: {', '.join(ECONOMIES)}.")
    if against == economy:
        raise SettingsError(f"--against names {economy} itself. Name another economy.")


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

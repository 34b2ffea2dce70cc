"""Fit the cost side to inflation, or take it as the settings assume."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from ...models import ModelError
from ...models.arrays import Floats
from ...models.inflation.economy import CostSide, InflationModel
from ...models.inflation.history import History
from ...models.inflation.sectors import Sectors
from ...models.pricing import Mixture, PricingModel
from .cost_side import CostFit, terms_of
from .draws import posterior_draws
from .posterior import Mode, Posterior
from .priors import CostOptions, Priors
from .projections import by_horizon, warnings_of
from .taxes import USUAL_SHARE

_TOLERANCE = 1e-4
_UNEARNED = 0.1
_CLEAR = 2.5  # standard errors: a test at 10% then finds it four times in five
_PRIOR_DRAWS = 1000
_UNCONVERGED = "The search for the cost side did not converge, so its estimates and scenarios are rough."


def cost_side(
    pricing: Mixture, categories: Sequence[tuple[float, float]], history: History, options: CostOptions
) -> CostFit:
    """Estimated, if the options and the data allow. Otherwise it is as the settings assume."""
    sectors, failure = partial(sectors_of, pricing.sectors, pricing.weights, categories, history.period), None
    if options.estimate:
        try:
            fit = fit_costs(sectors(options), history, options)
            table = by_horizon(fit)
            return replace(fit, by_horizon=table, cautions=(*fit.cautions, *warnings_of(table)))
        except ModelError as error:
            failure = str(error)
    assumed = sectors(replace(options, estimate=False))
    return replace(assumed_costs(assumed, history, options.tax_at_once, options.complementarity), failure=failure)


def sectors_of(
    models: Sequence[PricingModel],
    weights: Sequence[float],
    categories: Sequence[tuple[float, float]],
    period: float,
    options: CostOptions,
) -> Sectors:
    """The categories' own `models` if there are several; otherwise faster and slower forms of the one."""
    if len(models) > 1 or not options.estimate:
        return Sectors.of(models, weights, period)
    return Sectors.around(models[0], period, categories)


def assumed_costs(
    sectors: Sectors, history: History, tax_at_once: float | None = None, complementarity: float = 0.0
) -> CostFit:
    """The weights as given, passed through in full and at once."""
    weights = np.array(list(history.weights.values()))

    def fit(at_once: float) -> CostFit:
        side = CostSide(weights, np.zeros(weights.size, dtype=bool), at_once=at_once, complementarity=complementarity)
        return CostFit(InflationModel(sectors, side), history, tax_at_once=tax_at_once)

    found = fit(USUAL_SHARE)
    for _ in range(4):  # the less of a tax is passed on at once, the more prices the rest of it moves
        found = fit(min(found.repriced, 1))
    return found


def fit_costs(sectors: Sectors, history: History, options: CostOptions) -> CostFit:
    """The mode of the posterior, without the frictions that are more likely absent than not; and draws from it all."""
    require_inflation(history)
    posterior = Posterior(sectors, priors := Priors(sectors, history, options))
    mode = posterior.best_mode(priors.starts(history), history, _TOLERANCE)
    rng = np.random.default_rng(0)  # the same data give the same bands
    draws = posterior_draws(mode.near, partial(posterior.loss, history=history), history.seen.size, rng)
    simplest, sides = _simplest(posterior, mode.point, draws, history), tuple(map(priors.side, draws))
    on_priors = _on_priors(sides, list(map(priors.side, priors.draws(_PRIOR_DRAWS, rng))), history)
    cautions = () if mode.converged and simplest.converged else (_UNCONVERGED,)
    return CostFit(posterior.economy(simplest.point), history, True, sides, on_priors, cautions, options.tax_at_once)


def _on_priors(posterior: Sequence[CostSide], prior: Sequence[CostSide], history: History) -> tuple[str, ...]:
    """The terms whose variance the data have not halved, and that they have not moved by two deviations."""
    after, before = (np.array([[*terms_of(side, history).values()] for side in each]) for each in (posterior, prior))
    spread, moved = before.var(axis=0), np.median(after, axis=0) - np.median(before, axis=0)
    unmoved = (after.var(axis=0) > spread / 2) & (moved**2 < 4 * spread) & (spread > 1e-20)
    return tuple(compress(terms_of(prior[0], history), unmoved))


def _simplest(posterior: Posterior, mode: Floats, draws: Floats, history: History) -> Mode:
    """The mode with each parameter that most draws have at a bound held there (Barbieri and Berger 2004).

    Slow pass-through can be read into any series by chance. So the series must also earn their share: it is held at 0
    if the data could have shown a usual one clearly, and yet leave none a chance of one in ten.
    """
    priors, point = posterior.priors, np.median(draws, axis=0)
    if "measured_share" in priors.names:
        share = priors.names.index("measured_share")
        if np.mean(draws[:, share] == 0) >= _UNEARNED and posterior.clarity(share, mode, history) >= _CLEAR:
            point[share] = 0
    held = ((point == priors.bounds) & (priors.atoms > 0)).any(axis=0)
    return posterior.mode(np.where(held, point, mode), history, _TOLERANCE, held)


def require_inflation(history: History) -> None:
    if history.seen.size < (needed := 2 * history.opening):
        raise ModelError(
            f"Cost weights cannot be estimated from {history.seen.size} periods of inflation; {needed} are "
            "needed. Name a price_index under [costs], or load longer series."
        )

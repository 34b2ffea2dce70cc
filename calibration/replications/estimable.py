"""The published economies as `estimate` takes them: what each observes, its priors, and how sticky its prices are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import polars as pl
from scipy.optimize import brentq

from ...models import ModelError
from ...models.dsge import Model, Solution
from ...models.economies import DKWPricing, armenian_economy, hybrid_economy, igityan, small_open_economy
from ...models.economies.baranowski import STATE_DEPENDENT_MEANS, pricing_at, solve_state_dependent
from ...models.economies.igityan_steady import DERIVED
from ...models.economies.lie import INDONESIA, Stickiness
from ..bayesian import Beta, Gamma, InverseGamma, Prior, Problem
from . import baranowski, igityan_simulated

Values = Mapping[str, float]
Transform = Literal["growth", "log", "rate", "none"]
Trend = Literal["mean", "linear", "hp", "none"]

#: Assumed. The quotes measure their own frequency far better than this, but not the stickiness of a DSGE model.
_QUOTES_DEVIATION = 0.05
_LIE_PRICING = ("menu_cost", "free_share", "elasticity")


@dataclass(frozen=True)
class PublishedEconomy:
    """`build` takes the parameters that are held. `observables` has the usual transform of each, and `trend` is theirs.

    `defaults` has every parameter that may be held, and `only_held` those of them that the equations are built from.
    `stickiness` is the parameter that sets how often prices change: a Calvo chance, or else the menu cost of `pricing`.
    `build_twin` builds the economy with fixed hazards, where its own respond to shocks.
    """

    build: Callable[[Values], Model | Callable[[Values], Solution]]
    observables: Mapping[str, Transform]
    trend: Trend
    priors: Mapping[str, Prior]
    defaults: Values
    stickiness: str
    pricing: Callable[[Values], DKWPricing] | None = None
    only_held: tuple[str, ...] = ()
    build_twin: Callable[[Values], Model] | None = None

    def problem(
        self, data: pl.DataFrame, priors: Mapping[str, Prior], held: Values, frequency: float | None
    ) -> Problem:
        """With these `priors` in place of the usual ones, and prices that change with this quarterly `frequency`."""
        self._check(priors, held)
        chosen = {name: prior for name, prior in {**self.priors, **priors}.items() if name not in held}
        if not chosen:
            raise ModelError("Every parameter is held, so there is nothing to estimate. Take one out of `set`.")
        if frequency is None:
            return Problem(self.build(held), chosen, data)
        if self.stickiness in {*priors, *held}:
            raise ModelError(f'{self.stickiness} is given, and also taken from the quotes. Drop it, or "quotes".')
        if self.pricing is None:
            chosen[self.stickiness] = Beta(1 - frequency, min(_QUOTES_DEVIATION, frequency / 2, (1 - frequency) / 2))
            return Problem(self.build(held), chosen, data)
        centre = {**self.defaults, **held, **{name: prior.mean for name, prior in chosen.items()}}
        cost = menu_cost_for(self.pricing, centre, frequency)
        if usual := chosen.get(self.stickiness):
            chosen[self.stickiness] = Gamma(cost, cost * usual.sd / usual.mean)
        else:
            held = {**held, self.stickiness: cost}
        return Problem(self.build(held), chosen, data)

    def twin(
        self, data: pl.DataFrame, priors: Mapping[str, Prior], held: Values, frequency: float | None
    ) -> Problem | None:
        """The same `problem` without state dependence, if this economy has any."""
        if self.build_twin is None:
            return None
        return replace(self, build=self.build_twin).problem(data, priors, held, frequency)

    def _check(self, priors: Mapping[str, Prior], held: Values) -> None:
        for name in (*priors, *held):
            if name not in self.defaults:
                raise ModelError(f"This economy has no parameter '{name}'. Choose from: {', '.join(self.defaults)}.")
        for name in priors:
            if name in held:
                raise ModelError(f"{name} has a prior, and is also held under `set`. Keep one of the two.")
            if name in self.only_held:
                raise ModelError(
                    f"{name} fixes this economy's vintages, so it cannot be estimated. Hold it with `set`."
                )


def menu_cost_for(pricing: Callable[[Values], DKWPricing], values: Values, frequency: float) -> float:
    """The `menu_cost` at which this share of prices changes in a quarter, at the other `values`.

    The share can jump where a vintage is added. One inside such a jump gets the cost at which it happens.
    """

    def excess(cost: float) -> float:
        return float(pricing({**values, "menu_cost": cost}).vintages.shares[0]) - frequency

    for upper in (1e-3, 0.01, 0.03, 0.1, 0.3, 1.0):
        try:
            if excess(upper) < 0:
                return brentq(excess, 1e-9, upper, xtol=1e-14)
        except ValueError:  # no steady state, or no root
            break
    raise ModelError(
        f"In the quotes {frequency:.1%} of prices change in a quarter, and no menu cost gives that in this economy. "
        "Use its form with Calvo prices, or lower free_share under `set` if it has one."
    )


def _holding(make: Callable[[], Model], held: Values) -> Model:
    model = make()
    model.parameters |= held
    return model


def _polish_solution(held: Values, values: Values) -> Solution:
    return solve_state_dependent({**STATE_DEPENDENT_MEANS, **held, **values})


def _polish(hybrid: bool) -> PublishedEconomy:
    observables: dict[str, Transform] = {"gap": "log", "inflation": "growth", "rate": "rate"}
    if hybrid:
        build, priors = partial(_holding, hybrid_economy), baranowski.PRIORS["hybrid"]
        return PublishedEconomy(build, observables, "hp", priors, hybrid_economy().parameters, "theta")
    priors, solver = baranowski.PRIORS["state-dependent"], partial(partial, _polish_solution)
    return PublishedEconomy(solver, observables, "hp", priors, STATE_DEPENDENT_MEANS, "menu_cost", pricing_at)


def _lie_pricing(values: Values) -> DKWPricing:
    return replace(INDONESIA, **{name: values[name] for name in _LIE_PRICING if name in values})


def _lie_model(stickiness: Stickiness, held: Values) -> Model:
    """With observables in percent a quarter. Its own variables are fractions."""
    model = small_open_economy(_lie_pricing(held), stickiness)
    model.parameters |= {name: value for name, value in held.items() if name not in _LIE_PRICING}
    v = model.variables
    levels = {"gdp_growth": "output", "consumption_growth": "consumption", "foreign_growth": "foreign_output"}
    for name, level in levels.items():
        model.define(name, 100 * (v[level] - v[level](-1)))
    rates = {"cpi_inflation": "inflation", "interest_rate": "rate", "currency_depreciation": "depreciation"}
    for name, rate in (rates | {"world_inflation": "foreign_inflation", "world_rate": "foreign_rate"}).items():
        model.define(name, 100 * v[rate])
    return model


def _lie(stickiness: Stickiness) -> PublishedEconomy:
    """The paper estimates nothing, so these priors are ours: usual ones, with shocks about as large as in Table 1."""
    model = _lie_model(stickiness, {})
    defaults, own = dict(model.parameters), small_open_economy(stickiness=stickiness).variables
    persistent = "technology preference cost_push risk_premium foreign_output foreign_inflation foreign_rate"
    priors: dict[str, Prior] = {
        "theta_h": Beta(0.6, 0.1),
        "theta_f": Beta(0.5, 0.1),
        "delta_f": Beta(0.5, 0.2),
        "sigma": Gamma(1.2, 0.4),
        "habit": Beta(0.5, 0.2),
        "varphi": Gamma(1.5, 0.75),
        "eta": Gamma(1.5, 0.75),
        "rho_i": Beta(0.7, 0.15),
        "psi_pi": Gamma(1.5, 0.3),
        **dict.fromkeys(["psi_y", "psi_dy", "psi_e"], Gamma(0.25, 0.13)),
        **{f"rho_{name}": Beta(0.7, 0.15) for name in persistent.split()},
        **{name: InverseGamma(sd, 4 * sd) for name, sd in defaults.items() if name.startswith("sd_") and sd},
    }
    observables = {name: _usual_transform(name) for name in model.variables if name not in own}
    build = partial(_lie_model, stickiness)
    if stickiness == "calvo":
        return PublishedEconomy(build, observables, "mean", priors, defaults, "theta_h")
    del priors["theta_h"], defaults["theta_h"]
    defaults |= {name: getattr(INDONESIA, name) for name in _LIE_PRICING}
    twin = partial(_lie_model, "time-dependent")
    return PublishedEconomy(build, observables, "mean", priors, defaults, "menu_cost", _lie_pricing, _LIE_PRICING, twin)


def _igityan() -> PublishedEconomy:
    observables = {name: _usual_transform(name) for name in igityan.OBSERVABLES}
    defaults = {name: value for name, value in armenian_economy().parameters.items() if name not in DERIVED}
    build = partial(_holding, armenian_economy)
    return PublishedEconomy(build, observables, "mean", igityan_simulated.PRIORS, defaults, "theta_d")


def _usual_transform(observable: str) -> Transform:
    return "rate" if observable.endswith("_rate") else "growth"


ECONOMIES: dict[str, Callable[[], PublishedEconomy]] = {
    "baranowski": partial(_polish, hybrid=False),
    "baranowski-hybrid": partial(_polish, hybrid=True),
    "lie": partial(_lie, "state-dependent"),
    "lie-calvo": partial(_lie, "calvo"),
    "igityan": _igityan,
}

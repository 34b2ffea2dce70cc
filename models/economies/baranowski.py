"""The two economies of Baranowski, Górajski, Malaczewski and Szafrański, for Poland, in percent a quarter.

They share an IS curve with habits and a Taylor rule, and differ in the Phillips curve. Defaults are the published
posterior means.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter

from ..arrays import Floats
from ..dsge import Model, Solution, solve
from .dkw import DKWPricing, tangent_costs

BETA, CAPITAL_SHARE = 0.99, 1 / 3  # assumed: the paper gives neither
HYBRID_MEANS = {
    "theta": 0.72, "backward": 0.22, "markup": 1.26, "habit": 0.84, "varphi": 2.81, "sigma": 5.94, "phi_pi": 2.0,
    "phi_x": 0.0, "smoothing": 0.84, "rho_demand": 0.48, "sd_e_supply": 0.36, "sd_e_demand": 0.21, "sd_e_policy": 0.25,
}  # fmt: skip
STATE_DEPENDENT_MEANS = {
    "menu_cost": 0.023, "markup": 1.23, "habit": 0.88, "varphi": 1.5, "sigma": 6.0, "phi_pi": 2.0, "phi_x": 0.02,
    "smoothing": 0.85, "rho_demand": 0.37, "sd_e_supply": 0.45, "sd_e_demand": 0.26, "sd_e_policy": 0.25,
}  # fmt: skip


def pricing_at(values: Mapping[str, float]) -> DKWPricing:
    """The paper's `menu_cost` (B) is paid at the wage, which by equation 9 is the labour share times marginal cost.

    `DKWPricing` pays its own at marginal cost.
    """
    cost, markup = (1 - CAPITAL_SHARE) * values["menu_cost"], values["markup"]
    return DKWPricing.with_costs(tangent_costs)(np.log(1.03), cost, elasticity=markup / (markup - 1))


POLAND = pricing_at(STATE_DEPENDENT_MEANS)


def _shared(name: str, means: Mapping[str, float]) -> tuple[Model, SimpleNamespace, SimpleNamespace]:
    """Equations 4 and 5, and marginal cost."""
    model = Model(name)
    names = ("habit", "varphi", "sigma", "phi_pi", "phi_x", "smoothing")
    p = SimpleNamespace(**{name: model.parameter(name, means[name]) for name in names})
    gap, inflation, rate = model.declare("gap inflation rate")
    demand = model.process("demand", means["rho_demand"], means["sd_e_demand"])
    scale = p.sigma + p.habit * (p.sigma - 1)
    expected = p.sigma / scale * gap(+1) + (1 - p.sigma / scale) * gap(-1)
    model.equation("IS curve", gap, expected - (rate - inflation(+1)) / scale + demand)
    aim, surprise = p.phi_pi * inflation + p.phi_x * gap, model.shock("e_policy", means["sd_e_policy"])
    model.equation("Taylor rule", rate, p.smoothing * rate(-1) + (1 - p.smoothing) * aim + surprise)
    now, before = cost_slopes(p.varphi, p.sigma, p.habit)
    cost, supply = (
        model.define("marginal_cost", now * gap + before * gap(-1)),
        model.shock("e_supply", means["sd_e_supply"]),
    )
    return model, p, SimpleNamespace(gap=gap, inflation=inflation, cost=cost, supply=supply)


def cost_slopes(varphi: float, sigma: float, habit: float) -> tuple[float, float]:
    """Of marginal cost in this quarter's output gap and in the last one's."""
    return (varphi + CAPITAL_SHARE) / (1 - CAPITAL_SHARE) + sigma, habit * (1 - sigma)


def hybrid_slopes(theta: float, backward: float, markup: float) -> tuple[float, float, float]:
    """Of inflation in its lead, its lag and marginal cost (Galí and Gertler 1999)."""
    scale = theta + backward * (1 - theta * (1 - BETA))
    own_costs = (1 - CAPITAL_SHARE) / (1 - CAPITAL_SHARE + CAPITAL_SHARE * markup / (markup - 1))
    return BETA * theta / scale, backward / scale, (1 - backward) * (1 - theta) * (1 - BETA * theta) / scale * own_costs


def hybrid_economy() -> Model:
    """The economy of Baranowski and others with their hybrid Phillips curve (equation 6), ready for `solve`.

    Firms keep their price with chance `theta` a quarter, and a share `backward` of them follows a rule of thumb. The
    variables `gap`, `inflation` and `rate` are deviations in percent, the last two a quarter. The shocks are
    `e_demand`, `e_policy` and `e_supply`. Parameters are at the published posterior means.
    """
    model, _, v = _shared("Baranowski et al., hybrid", HYBRID_MEANS)
    lead, lag, slope = hybrid_slopes(*(model.parameter(n, HYBRID_MEANS[n]) for n in ("theta", "backward", "markup")))
    model.equation(
        "Phillips curve", v.inflation, lead * v.inflation(+1) + lag * v.inflation(-1) + slope * v.cost + v.supply
    )
    return model


@dataclass(frozen=True, eq=False)
class PhillipsWeights:
    """By age: the weights of vintages in the price index, and of future quarters in costs (rho) and revenue (delta)."""

    index: Floats
    rho: Floats
    delta: Floats
    elasticity: float

    @classmethod
    def of(cls, pricing: DKWPricing) -> "PhillipsWeights":
        shares = pricing.vintages.shares
        ages, growth = np.arange(shares.size), pricing.gross_inflation
        index = shares * growth ** (ages * (pricing.elasticity - 1))
        delta = index * pricing.beta**ages
        rho = delta * growth**ages
        return cls(index / index.sum(), rho / rho.sum(), delta / delta.sum(), pricing.elasticity)

    @property
    def on_inflation(self) -> Floats:
        """Of the reset price in inflation j quarters ahead."""
        return (self.elasticity * self.rho - (self.elasticity - 1) * self.delta)[::-1].cumsum()[::-1]

    @property
    def scale(self) -> float:
        """The paper's mu 0: the reset price that one point of inflation takes."""
        return float((1 - self.index[0]) / self.index[0])

    def parameters(self) -> dict[str, float]:
        weights = np.concatenate((self.index, self.rho, self.rho - self.delta, self.on_inflation))
        return dict(zip(_weight_names(self.index.size), weights.tolist(), strict=True))

    def curve(self, now: float, before: float, length: int = 12) -> dict[str, Floats]:
        """Equation 7: coefficients on lags and leads 1, 2, ... of inflation, and on the gap from last quarter on."""
        older = np.append(np.cumsum(self.index[::-1])[::-1][1:], np.zeros(length + 1))
        lags = -lfilter([1], self.index, older)[1 : length + 1]
        gap = np.append(0, now * self.rho + self.rho - self.delta) + np.append(before * self.rho, 0)
        return {"lags": lags / self.scale, "leads": self.on_inflation[1:] / self.scale, "gap": gap / self.scale}


@cache
def _weight_names(count: int) -> list[str]:
    return [f"w_{name}_{age}" for name in ("index", "cost", "gap", "inflation") for age in range(count)]


def state_dependent_economy(pricing: DKWPricing = POLAND) -> Model:
    """The economy of Baranowski and others with their state-dependent Phillips curve, ready for `solve`.

    It is written with the reset price, as equations 14 and 16, so its infinite lags need no truncation. It has the
    variables and shocks of `hybrid_economy`, and the relative price of each vintage.

    Args:
        pricing: its steady-state vintages give the curve's weights, and do not shift with shocks. The default is the
            paper's estimate for Poland.

    Raises:
        ModelError: if `pricing` has no steady state.
    """
    weights = PhillipsWeights.of(pricing)
    model = _with_vintages(weights.index.size)
    model.parameters |= weights.parameters()
    return model


def _with_vintages(count: int) -> Model:
    model, _, v = _shared("Baranowski et al., state-dependent", STATE_DEPENDENT_MEANS)
    index, cost, gap, inflation = (
        [model.parameter(f"w_{name}_{age}") for age in range(count)] for name in ("index", "cost", "gap", "inflation")
    )
    prices = [model.variable("reset_price")]
    for age in range(1, count):
        prices.append(model.define(f"price_{age}", prices[-1](-1) - v.inflation))
    model.equation("price index", sum(weight * price for weight, price in zip(index, prices, strict=True)))
    ahead = sum(cost[j] * v.cost(j) + gap[j] * v.gap(j) for j in range(count))
    ahead += sum(inflation[j] * v.inflation(j) for j in range(1, count))
    model.equation("reset price", prices[0], ahead + (1 - index[0]) / index[0] * v.supply)
    return model


_template = cache(_with_vintages)


def solve_state_dependent(values: Mapping[str, float]) -> Solution:
    """At values of `menu_cost`, `markup` and other parameters. The vintages, and their number, are solved afresh."""
    weights = PhillipsWeights.of(pricing_at(values))
    others = {name: value for name, value in values.items() if name not in ("menu_cost", "markup")}
    return solve(_template(weights.index.size), others | weights.parameters())

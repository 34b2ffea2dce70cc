"""The small open economy of Igityan (2021), for Armenia. Prices are relative to that of domestic goods.

Variables are solved in logs, apart from foreign assets, the exogenous processes and the observables.
"""

from functools import partial
from types import SimpleNamespace
from typing import Literal

from ..dsge import Model, exp, log
from ..dsge.model import Expression
from ..errors import ModelError
from .igityan_steady import DERIVED, PARAMETERS, POLICY_DEVIATION, PROCESSES, SECTORS, blend, steady_state

#: The blocks whose curvature each of the paper's six models keeps. Block "main" has households and production.
VARIANTS = {
    1: ("main", "capital", "domestic prices", "wages", "open economy"),
    2: ("main",),
    3: ("main", "capital"),
    4: ("main", "domestic prices"),
    5: ("main", "wages"),
    6: ("main", "open economy"),
}
_GROWTH = {
    "gdp": "GDP",
    "consumption": "C",
    "investment": "I",
    "export": "Q_x",
    "import": "M",
    "wage": "w",
    "exchange": "q",
}
#: Deviations from the steady state, in percent a quarter.
OBSERVABLES = (
    *(f"{name}_growth" for name in (*_GROWTH, "government", "foreign")),
    *("interest_rate", "inflation", "gdp_inflation", "investment_inflation", "world_inflation", "world_rate"),
)
Names = SimpleNamespace


def armenian_economy(export_currency: Literal["foreign", "domestic"] = "foreign") -> Model:
    """The quarterly small open economy of Igityan (2021), at its posterior means, ready for `solve`.

    Its equations are in the blocks "main", "capital", "domestic prices", "wages" and "open economy", whose curvature
    `second_order` can keep or drop. The variables named in `OBSERVABLES`, such as `gdp_growth`, `inflation` and
    `interest_rate`, are deviations from the steady state in percent a quarter.

    Args:
        export_currency: that in which export prices are sticky. The paper's equation 49 has "domestic". The steady
            state is the same either way.

    Raises:
        ModelError: if it is neither.
    """
    if export_currency not in ("foreign", "domestic"):
        raise ModelError(f"export_currency is '{export_currency}'. Choose from: foreign, domestic.")
    model = Model("Igityan (2021)", steady_state)
    p = Names(
        **{name: model.parameter(name, value) for name, value in (PARAMETERS | dict.fromkeys(DERIVED, 0)).items()}
    )
    z = Names(**{name: model.process(name, rho, sd / 100) for name, (rho, sd) in PROCESSES.items()})
    names = ["C I K u N Y GDP lam w rk pk p_c p_i p_z q R pi_c M F_w H_w reset_w catch_up hours_gap"]
    names += [f"{key}_{s}" for s in SECTORS for key in ("pi", "mc", "F", "H", "reset", "dispersion")]
    names += [f"{key}_{s}" for s in SECTORS[1:] for key in ("p", "Q")]
    v = Names(**{variable.name: variable for variable in model.declare(" ".join(names), log=True)})
    v.assets = model.variable("assets")
    _households_and_firms(model, p, z, v)
    abroad = partial(_open_economy, export_currency=export_currency)
    for name, block in (("capital", _capital), ("wages", _wages), ("open economy", abroad)):
        with model.block(name):
            block(model, p, z, v)
    with model.block("domestic prices"):
        _calvo(model, p, v, "d", v.Y)
    _observables(model, p, z, v)
    return model


def upkeep(p: Names, use: Expression) -> Expression:
    """The cost of running a unit of capital at the rate `use`, in investment goods."""
    return p.utilisation_slope * (use - 1 + p.utilisation_curve * (use - 1) ** 2 / 2)


def _households_and_firms(model: Model, p: Names, z: Names, v: Names) -> None:
    now, later = (exp(z.preference(t)) / (v.C(t) - p.habit * v.C(t - 1)) for t in (0, 1))
    model.equation("marginal utility", v.p_c * v.lam, now - p.beta * p.habit * later)
    model.equation("domestic bonds", v.lam, p.beta * v.lam(+1) * v.R / v.pi_d(+1))
    services = v.u * v.K(-1)
    gross = exp(z.productivity) * services**p.alpha * v.N ** (1 - p.alpha)
    model.equation("production", v.dispersion_d * v.Y, gross - p.fixed_cost)
    model.equation("labour demand", v.mc_d * (1 - p.alpha) * gross, exp(z.markup_d) * v.w * v.N)
    model.equation("capital demand", (1 - p.alpha) * v.rk * services, p.alpha * v.w * v.N)
    home_i, upkept = (1 - p.gamma_i) * v.p_i**p.eta_i, upkeep(p, v.u) * v.K(-1)
    private = (1 - p.gamma_c) * v.p_c**p.eta_c * v.C + home_i * (v.I + upkept)
    exported = (1 - p.gamma_x) * v.p_z**p.eta_x * v.dispersion_x * v.Q_x
    model.equation("domestic goods", v.Y, private + exported + p.government_share * p.gdp_steady * exp(z.government))
    model.equation("GDP", v.GDP, v.Y - home_i * upkept)
    neutral, aim = p.target / p.beta, p.mu_pi * (v.pi_c(+1) - p.target) + p.mu_gdp * log(v.GDP / p.gdp_steady)
    surprise = model.shock("e_policy", POLICY_DEVIATION / 100)
    model.equation("Taylor rule", v.R - neutral, p.rho_r * (v.R(-1) - neutral) + (1 - p.rho_r) * aim + surprise)


def _capital(model: Model, p: Names, z: Names, v: Names) -> None:
    root = p.adjustment**0.5
    growth = [v.I(t) / v.I(t - 1) for t in (0, 1)]
    slope = [root * (exp(root * (g - 1)) - exp(root * (1 - g))) / 2 for g in growth]
    kept = 2 - (exp(root * (growth[0] - 1)) + exp(root * (1 - growth[0]))) / 2
    worth = [v.lam(t) * v.pk(t) * exp(z.investment(t)) for t in (0, 1)]
    gain = worth[0] * (kept - slope[0] * growth[0]) + p.beta * worth[1] * slope[1] * growth[1] ** 2
    model.equation("investment", v.lam * v.p_i, gain)
    model.equation("accumulation", v.K, (1 - p.delta) * v.K(-1) + exp(z.investment) * kept * v.I)
    payoff = v.u(+1) * v.rk(+1) - v.p_i(+1) * upkeep(p, v.u(+1)) + (1 - p.delta) * v.pk(+1)
    model.equation("price of capital", v.lam * v.pk, p.beta * v.lam(+1) * payoff)
    model.equation("utilisation", v.rk, v.p_i * p.utilisation_slope * (1 + p.utilisation_curve * (v.u - 1)))


def _wages(model: Model, p: Names, z: Names, v: Names) -> None:
    """Wages that are not reset follow consumer prices. `catch_up` is wage inflation beyond those."""
    elasticity, survival = p.wage_markup / (p.wage_markup - 1), p.beta * p.theta_w
    effort = p.wage_markup * p.labour_scale * exp(z.labour) * v.N ** (1 + p.varphi)
    model.equation("real wage", v.catch_up * v.pi_c * v.w(-1), v.w * v.pi_d)
    model.equation(
        "value of wages", v.F_w, v.lam * v.w * v.N + survival * v.catch_up(+1) ** (elasticity - 1) * v.F_w(+1)
    )
    model.equation(
        "cost of effort", v.H_w, effort + survival * v.catch_up(+1) ** (elasticity * (1 + p.varphi)) * v.H_w(+1)
    )
    model.equation("reset wage", v.reset_w ** (1 + elasticity * p.varphi) * v.F_w, v.H_w)
    stay, move = p.theta_w * v.catch_up**elasticity, (1 - p.theta_w) * v.reset_w**-elasticity
    model.equation("wage index", stay / v.catch_up + move * v.reset_w, 1)
    model.equation("hours over effective labour", v.hours_gap, stay * v.hours_gap(-1) + move)


def _calvo(model: Model, p: Names, v: Names, sector: str, revenue: Expression) -> None:
    pi, cost, value, outlay, reset, spread = (
        getattr(v, f"{key}_{sector}") for key in ("pi", "mc", "F", "H", "reset", "dispersion")
    )
    theta, (erosion, later) = getattr(p, f"theta_{sector}"), (pi(t) / p.target**p.indexation for t in (0, 1))
    model.equation(f"revenue, {sector}", value, v.lam * revenue + p.beta * theta * later ** (p.epsilon - 1) * value(+1))
    marked_up = p.epsilon / (p.epsilon - 1) * v.lam * revenue * cost
    model.equation(f"costs, {sector}", outlay, marked_up + p.beta * theta * later**p.epsilon * outlay(+1))
    model.equation(f"reset price, {sector}", reset * value, outlay)
    stay, move = theta * erosion**p.epsilon, (1 - theta) * reset**-p.epsilon
    model.equation(f"price index, {sector}", stay / erosion + move * reset, 1)
    model.equation(f"dispersion, {sector}", spread, stay * spread(-1) + move)


def _open_economy(model: Model, p: Names, z: Names, v: Names, export_currency: str) -> None:
    """`q` is the real exchange rate in consumer goods, and `p_x` the price of exports over that of foreign goods."""
    exchange = [v.q(t) * v.p_c(t) for t in (-1, 0, 1)]
    bundles = {
        "mc": (v.p_c, p.gamma_c, p.eta_c, v.C),
        "mi": (v.p_i, p.gamma_i, p.eta_i, v.I + upkeep(p, v.u) * v.K(-1)),
        "mx": (v.p_z, p.gamma_x, p.eta_x, v.dispersion_x * v.Q_x),
    }
    for s, (bundle, share, elasticity, use) in bundles.items():
        price, sales = getattr(v, f"p_{s}"), getattr(v, f"Q_{s}")
        model.equation(f"price of the bundle, {s}", bundle, blend(share, price, elasticity))
        model.equation(f"demand, {s}", sales, share * (bundle / price) ** elasticity * use)
        model.equation(
            f"marginal cost, {s}", getattr(v, f"mc_{s}") * price, exp(getattr(z, f"markup_{s}")) * exchange[1]
        )
        model.equation(f"relative price, {s}", price * v.pi_d, price(-1) * getattr(v, f"pi_{s}"))
        _calvo(model, p, v, s, price * sales)
    world = [p.target * exp(z.foreign_inflation(t)) for t in (0, 1)]
    model.equation("consumer inflation", v.pi_c * v.p_c(-1), v.pi_d * v.p_c)
    model.equation("demand, x", v.Q_x, p.foreign_scale * exp(z.foreign_demand) * v.p_x**-p.eta_f)
    model.equation("marginal cost, x", v.mc_x * exchange[1] * v.p_x, exp(z.markup_x) * v.p_z)
    rivals = world[0] if export_currency == "foreign" else v.pi_d * exchange[1] / exchange[0]
    model.equation("relative price, x", v.p_x * rivals, v.p_x(-1) * v.pi_x)
    _calvo(model, p, v, "x", exchange[1] * v.p_x * v.Q_x)
    model.equation("imports", v.M, sum(getattr(v, f"dispersion_{s}") * getattr(v, f"Q_{s}") for s in bundles))
    # Assets are real, in foreign goods. A premium that falls with them closes the model.
    yields = [
        p.target / p.beta * exp(z.foreign_rate(t) + z.premium(t) - p.chi * v.assets(t) / p.gdp_steady) for t in (-1, 0)
    ]
    model.equation("foreign bonds", v.lam * exchange[1], p.beta * v.lam(+1) * exchange[2] * yields[1] / world[1])
    model.equation("foreign assets", v.assets, v.assets(-1) * yields[0] / world[0] + v.p_x * v.Q_x - v.M)


def _observables(model: Model, p: Names, z: Names, v: Names) -> None:
    growth = [log(getattr(v, name)() / getattr(v, name)(-1)) for name in _GROWTH.values()]
    growth += [level - level(-1) for level in (z.government, z.foreign_demand)]
    prices = (v.R * p.beta, v.pi_c, v.pi_d, v.pi_d * v.p_i / v.p_i(-1))
    values = [*growth, *(log(gross / p.target) for gross in prices), z.foreign_inflation, z.foreign_rate]
    for name, value in zip(OBSERVABLES, values, strict=True):
        model.define(name, 100 * value)

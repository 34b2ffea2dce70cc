"""The calibration of Igityan (2021), and the steady state of its economy in closed form."""

from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np

from ..errors import ModelError

#: The Calvo sectors: domestic goods; imports for consumption, investment and exports; and exports.
SECTORS = ("d", "mc", "mi", "mx", "x")
#: Tables 10 and 11, at the posterior means. The last two are not in the paper: `chi` closes the model, and
#: without `indexation` to the target, trend inflation makes it indeterminate.
PARAMETERS = {
    "beta": 0.99, "gamma_c": 0.35, "gamma_i": 0.3, "gamma_x": 0.3, "epsilon": 6.0, "delta": 0.025, "alpha": 0.57,
    "government_share": 0.165, "target": 1.0097, "theta_d": 0.91, "theta_mc": 0.62, "theta_mi": 0.52, "theta_mx": 0.45,
    "theta_x": 0.65, "theta_w": 0.82, "eta_c": 0.76, "eta_i": 0.71, "eta_f": 1.01, "eta_x": 1.56, "varphi": 1.84,
    "habit": 0.42, "adjustment": 5.13, "utilisation_curve": 0.15, "wage_markup": 1.22, "rho_r": 0.69, "mu_pi": 1.59,
    "mu_gdp": 0.18, "chi": 0.01, "indexation": 1.0,
}  # fmt: skip
#: Those that the steady state fixes.
DERIVED = ("utilisation_slope", "fixed_cost", "labour_scale", "foreign_scale", "gdp_steady")
#: Tables 12 and 13: persistence, and standard deviation in percent.
PROCESSES = {
    "preference": (0.59, 5.94), "labour": (0.53, 264.21), "productivity": (0.39, 31.63), "investment": (0.36, 44.76),
    "government": (0.62, 5.02), "premium": (0.68, 1.48), "markup_d": (0.44, 151.61), "markup_mc": (0.52, 19.54),
    "markup_mi": (0.51, 32.84), "markup_mx": (0.45, 83.97), "markup_x": (0.56, 35.94), "foreign_demand": (0.84, 0.52),
    "foreign_inflation": (0.28, 3.00), "foreign_rate": (0.62, 0.42),
}  # fmt: skip
POLICY_DEVIATION = 0.96


def blend(share: float, price: float, elasticity: float) -> float:
    """The price of a bundle with this `share` of imports at `price`, and domestic goods at 1."""
    return (1 - share + share * price ** (1 - elasticity)) ** (1 / (1 - elasticity))


def steady_state(parameters: Mapping[str, float]) -> dict[str, float]:
    """Units make labour, and the relative price of imported consumption, 1. Trade balances; home profits are 0."""
    p = SimpleNamespace(**parameters)
    drift = p.target ** (1 - p.indexation)
    sectors = {name: _calvo(parameters[f"theta_{name}"], drift, p) for name in SECTORS}
    costs, spread = ({name: sector[key] for name, sector in sectors.items()} for key in ("mc", "dispersion"))
    exchange = costs["mc"]
    prices = {"d": 1.0, **{name: exchange / costs[name] for name in ("mc", "mi", "mx")}}
    p_i, p_z = blend(p.gamma_i, prices["mi"], p.eta_i), blend(p.gamma_x, prices["mx"], p.eta_x)
    prices["x"], rental = p_z / exchange / costs["x"], p_i * (1 / p.beta - 1 + p.delta)
    capital = (p.alpha * costs["d"] / rental) ** (1 / (1 - p.alpha))
    output, investment = costs["d"] * capital**p.alpha, p.delta * capital
    imported_i, imported_x = (
        p.gamma_i * (p_i / prices["mi"]) ** p.eta_i,
        p.gamma_x * (p_z / prices["mx"]) ** p.eta_x * spread["x"],
    )
    uses = [
        [1 - p.gamma_c, (1 - p.gamma_x) * p_z**p.eta_x * spread["x"]],
        [-p.gamma_c * spread["mc"], prices["x"] - imported_x * spread["mx"]],
    ]
    left = [
        output * (1 - p.government_share) - (1 - p.gamma_i) * p_i**p.eta_i * investment,
        imported_i * investment * spread["mi"],
    ]
    consumption, exports = np.linalg.solve(uses, left).tolist()
    sales = {
        "d": output,
        "mc": p.gamma_c * consumption,
        "mi": imported_i * investment,
        "mx": imported_x * exports,
        "x": exports,
    }
    worth, wage = (1 - p.beta * p.habit) / (1 - p.habit) / consumption, (1 - p.alpha) * output
    found = {
        "C": consumption, "I": investment, "K": capital, "Y": output, "GDP": output, "lam": worth, "w": wage,
        "rk": rental, "pk": p_i, "p_i": p_i, "p_z": p_z, "q": exchange, "R": p.target / p.beta, "pi_c": p.target,
        "M": prices["x"] * exports, "F_w": worth * wage / (1 - p.beta * p.theta_w),
        "H_w": worth * wage / (1 - p.beta * p.theta_w), "utilisation_slope": rental / p_i, "gdp_steady": output,
        "fixed_cost": capital**p.alpha - spread["d"] * output, "labour_scale": worth * wage / p.wage_markup,
        "foreign_scale": exports * prices["x"] ** p.eta_f,
    }  # fmt: skip
    for name, sector in sectors.items():
        revenue = worth * prices[name] * sales[name] * (exchange if name == "x" else 1)
        denominator = revenue / (1 - p.beta * parameters[f"theta_{name}"] * drift ** (p.epsilon - 1))
        own = sector | {
            "p": prices[name],
            "Q": sales[name],
            "pi": p.target,
            "F": denominator,
            "H": denominator * sector["reset"],
        }
        found |= {f"{key}_{name}": value for key, value in own.items()}
    return found


def _calvo(theta: float, drift: float, p: SimpleNamespace) -> dict[str, float]:
    lower, higher = theta * drift ** (p.epsilon - 1), theta * drift**p.epsilon
    if higher >= 1:
        raise ModelError(f"Prices with stickiness {theta:g} have no steady state at this inflation. Lower either.")
    reset = ((1 - lower) / (1 - theta)) ** (1 / (1 - p.epsilon))
    cost = reset * (p.epsilon - 1) / p.epsilon * (1 - p.beta * higher) / (1 - p.beta * lower)
    return {"reset": reset, "mc": cost, "dispersion": (1 - theta) * reset**-p.epsilon / (1 - higher)}

"""The small open economy of Lie (2020), for Indonesia. Variables are deviations in fractions a quarter."""

import math
from types import SimpleNamespace
from typing import Literal

from ..dsge import Model, Variable
from ..errors import ModelError
from .dkw import DKWPricing
from .dkw_block import Aggregates, dkw_block

Stickiness = Literal["state-dependent", "time-dependent", "calvo"]

#: The elasticity is not in the paper. This one gives its nine vintages.
INDONESIA = DKWPricing(4 * math.log(1.01), menu_cost=0.049, free_share=0.33, elasticity=10)
_TABLE_1 = {
    "sigma": 0.53, "beta": 0.99, "habit": 0.03, "varphi": 2.02, "eta": 1.27, "cash": 0.38, "tau": 0.20, "chi": 0.01,
    "delta_f": 0.21, "theta_f": 0.41, "theta_h": 0.59, "rho_i": 0.75, "psi_pi": 1.60, "psi_y": 0.12, "psi_dy": 0.91,
    "psi_e": 0.33,
}  # fmt: skip
#: Persistence, and standard deviation in percent. The foreign persistences are assumed: the paper's VAR is not given.
_PROCESSES = {
    "technology": (0.59, 2.81),
    "preference": (0.90, 0.39),
    "cost_push": (0.93, 6.13),
    "risk_premium": (0.97, 0.35),
    "target": (0.995, 0.12),
    "foreign_output": (0.9, 0.62),
    "foreign_inflation": (0.5, 0.66),
    "foreign_rate": (0.9, 0.11),
    "labour_supply": (0.7, 0.0),
}


def small_open_economy(
    pricing: DKWPricing = INDONESIA, stickiness: Stickiness = "state-dependent", *, indexation: float = 0.0
) -> Model:
    """The economy of Lie (2020), ready for `solve`. Its variables are deviations, in fractions a quarter.

    Args:
        pricing: the trend inflation and menu costs of domestic producers, by default those for Indonesia.
        stickiness: "state-dependent" follows `pricing`; "time-dependent" holds its hazards at their steady state;
            "calvo" takes only its trend inflation, and keeps a price with the quarterly chance `theta_h`.
        indexation: the weight on last quarter's inflation, against the target, in the growth of domestic prices that
            are not reset. The paper's equations have none.

    Raises:
        ModelError: if `stickiness` is none of these, `indexation` is not from 0 to 1, or the steady state of `pricing`
            is needed and there is none.
    """
    if stickiness not in ("state-dependent", "time-dependent", "calvo"):
        raise ModelError(f"stickiness is '{stickiness}'. Choose from: state-dependent, time-dependent, calvo.")
    if not 0 <= indexation <= 1:
        raise ModelError(f"indexation is {indexation:g}. Give a weight from 0 to 1.")
    model = Model(f"Lie (2020), {stickiness}")
    p = SimpleNamespace(**{name: model.parameter(name, value) for name, value in _TABLE_1.items()})
    z = SimpleNamespace(**{name: model.process(name, rho, sd / 100) for name, (rho, sd) in _PROCESSES.items()})
    names = "output consumption inflation home_inflation import_inflation rate depreciation terms price_gap assets"
    v = SimpleNamespace(**{variable.name: variable for variable in model.declare(names)})
    cost = _households(model, p, z, v, pricing.gross_inflation)
    _open_economy(model, p, z, v)
    _policy(model, p, z, v)
    # Prices follow the inflation target, so that a change in it is neutral in the long run.
    followed = z.target + indexation * (v.home_inflation(-1) - z.target) if indexation else z.target
    excess = model.define("excess_inflation", v.home_inflation - followed)
    if stickiness == "calvo":
        slope = (1 - p.theta_h) * (1 - p.beta * p.theta_h) / p.theta_h
        model.equation("Phillips curve", excess, p.beta * excess(+1) + slope * cost)
    else:
        wage = model.define("wage", cost + z.technology)
        around = Aggregates(excess, cost, wage, v.output, v.rate - v.home_inflation(+1))
        dkw_block(model, pricing, around, stickiness == "state-dependent")
    return model


def _households(model: Model, p: SimpleNamespace, z: SimpleNamespace, v: SimpleNamespace, inflation: float) -> Variable:
    """Equations 12 and 26. Gives marginal cost."""
    cash = p.cash * p.beta / inflation / (1 + p.cash * (1 - p.beta / inflation))
    surplus = model.define("surplus", v.consumption - p.habit * v.consumption(-1))
    real_rate = model.define("real_rate", v.rate - v.inflation(+1))
    incentive = (1 - p.habit) / p.sigma * (real_rate + cash * (v.rate - v.rate(+1)))
    model.equation("Euler equation", surplus, surplus(+1) - incentive + z.preference)
    labour = p.varphi * v.output - (1 + p.varphi) * z.technology - z.labour_supply
    return model.define("marginal_cost", labour + p.tau * v.terms + p.sigma / (1 - p.habit) * surplus + cash * v.rate)


def _open_economy(model: Model, p: SimpleNamespace, z: SimpleNamespace, v: SimpleNamespace) -> None:
    """Equations 13 to 17 and 19 to 21."""
    abroad = p.eta * (2 - p.tau) * v.terms + p.eta * v.price_gap + z.foreign_output
    model.equation("resources", v.output, (1 - p.tau) * v.consumption + p.tau * abroad)
    model.equation("terms of trade", v.terms - v.terms(-1), v.import_inflation - v.home_inflation)
    model.equation(
        "price gap", v.price_gap - v.price_gap(-1), v.depreciation + z.foreign_inflation - v.import_inflation
    )
    model.equation("consumer prices", v.inflation, v.home_inflation + p.tau * (v.terms - v.terms(-1)))
    real = model.define("real_exchange_rate", v.price_gap + (1 - p.tau) * v.terms)
    unindexed = v.import_inflation - p.delta_f * v.import_inflation(-1) - (1 - p.delta_f) * z.target
    unindexed = model.define("unindexed_import_inflation", unindexed)
    slope = (1 - p.theta_f) * (1 - p.beta * p.theta_f) / p.theta_f
    model.equation("import prices", unindexed, p.beta * unindexed(+1) + slope * v.price_gap + z.cost_push)
    spread = v.rate - v.inflation(+1) - z.foreign_rate + z.foreign_inflation(+1)
    model.equation("interest parity", spread, real(+1) - real - p.chi * v.assets - z.risk_premium(+1))
    income = v.assets(-1) / p.beta - p.tau * (v.terms + v.price_gap) + v.output
    model.equation("foreign assets", v.consumption + v.assets, income)


def _policy(model: Model, p: SimpleNamespace, z: SimpleNamespace, v: SimpleNamespace) -> None:
    """Equation 22, in deviations from the target. A positive shock is an easing."""
    nominal = p.psi_pi * (v.inflation - z.target) + p.psi_e * (v.depreciation - z.target)
    aim = nominal + p.psi_y * v.output + p.psi_dy * (v.output - v.output(-1))
    smoothed = p.rho_i * (v.rate(-1) - z.target(-1)) + (1 - p.rho_i) * aim
    model.equation("policy rule", v.rate - z.target, smoothed - model.shock("e_policy", 0.0078))

"""What Lie (2020) leaves unstated: four inputs fitted to four printed numbers, and two trials of why others differ."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.optimize import brentq, least_squares

from ...models import ModelError
from ...models.arrays import Floats
from ...models.dsge import Model, Solution, solve
from ...models.economies import DKWPricing
from ...models.economies.lie import INDONESIA, small_open_economy
from .lie_tables import CELLS, HORIZONS, SHOCKS, VARIABLES, published_shares

#: Output's first response to technology under state dependence, which sets the scale of the menu cost.
TECHNOLOGY_TARGET = 0.76
FOREIGN = ("rho_foreign_output", "rho_foreign_inflation", "rho_foreign_rate")
#: The cells of Table 3 that set those persistences.
FOREIGN_TARGETS = (("rate", 1, "foreign"), ("rate", 40, "foreign"), ("inflation", 40, "foreign"))
_INDEXATION_TARGET = ("output", 1, "technology")  # of Table 2

_ESTIMATED = (
    "sigma", "habit", "varphi", "eta", "cash", "delta_f", "theta_f", "rho_i", "psi_pi", "psi_y", "psi_dy", "psi_e",
    "rho_technology", "rho_preference", "rho_cost_push", "rho_risk_premium",
)  # fmt: skip
_SHOCKED = (*SHOCKS[:-1], "foreign_output", "foreign_inflation", "foreign_rate")
#: Half the last digit of each estimate in Table 1. Deviations are printed in percent.
ROUNDING = dict.fromkeys(_ESTIMATED, 0.005) | {"rho_target": 0.0005} | {f"sd_e_{name}": 5e-5 for name in _SHOCKED}


@dataclass(frozen=True, eq=False)
class Inputs:
    """`scale` multiplies the menu cost, `indexation` is the Calvo economy's, and `parameters` replace Table 1's."""

    scale: float = 1.0
    indexation: float = 0.0
    parameters: Mapping[str, float] = field(default_factory=dict)

    @property
    def pricing(self) -> DKWPricing:
        return replace(INDONESIA, menu_cost=self.scale * INDONESIA.menu_cost)

    def solution(self, kind: str) -> Solution:
        return solve(_economy(self.pricing, kind, self.indexation if kind == "calvo" else 0.0), self.parameters)

    def with_parameters(self, names: Sequence[str], values: Floats) -> Self:
        return replace(self, parameters={**self.parameters, **dict(zip(names, values.tolist(), strict=True))})


@lru_cache(maxsize=8)
def _economy(pricing: DKWPricing, kind: str, indexation: float) -> Model:
    return small_open_economy(pricing, kind, indexation=indexation)  # type: ignore[arg-type]


def variance_shares(solution: Solution) -> Floats:
    """In percent, for each of the `CELLS`. It is `variance_decomposition` without the frames, as fits call it often."""
    rows, response, responses = solution.indices(VARIABLES), solution.on_shocks * solution.deviations, []
    for _ in range(max(HORIZONS)):
        responses.append(response[rows])
        response = solution.on_states @ response[solution.system.states]
    parts = np.cumsum(np.square(responses), axis=0)[np.array(HORIZONS) - 1].transpose(1, 0, 2)
    columns = [[name.startswith(f"e_{shock}") for name in solution.system.shocks] for shock in SHOCKS]
    grouped = np.stack([parts[..., own].sum(axis=-1) for own in columns], axis=-1)
    return (100 * grouped / parts.sum(axis=-1, keepdims=True)).ravel()


def fitted() -> Inputs:
    """The scale of the menu cost and the three foreign persistences."""

    def output_miss(scale: float) -> float:
        response = Inputs(scale).solution("state-dependent").impulse_response("e_technology", 1, 1)
        return response["output"][0] - TECHNOLOGY_TARGET

    scaled, cells = Inputs(brentq(output_miss, 0.5, 1, xtol=1e-4)), [CELLS.index(cell) for cell in FOREIGN_TARGETS]
    found = _least(lambda values: _misses(scaled.with_parameters(FOREIGN, values))[cells], [0.9, 0.5, 0.9], 0, 0.99)
    return scaled.with_parameters(FOREIGN, found)


def within_rounding(inputs: Inputs) -> Inputs:
    """With Table 1's estimates moved by up to half their last digit to fit Table 3. Tables 2 and 4 are not used."""
    names, now = [*ROUNDING, *FOREIGN], inputs.solution("calvo").parameters
    centres = np.array([*(now[name] for name in ROUNDING), 0.495, 0.495, 0.495])
    reaches = np.array([*ROUNDING.values(), 0.495, 0.495, 0.495])

    def moved(shifts: Floats) -> Inputs:
        return inputs.with_parameters(names, centres + reaches * shifts)

    start = (np.array([now[name] for name in names]) - centres) / reaches
    return moved(_least(lambda shifts: _misses(moved(shifts)), start.tolist(), -1, 1))


def indexed(inputs: Inputs) -> Inputs:
    """With Calvo prices indexed to past inflation, as importers' are, by as much as gives one cell of Table 2."""
    cell = CELLS.index(_INDEXATION_TARGET)

    def miss(indexation: float) -> float:
        return _misses(replace(inputs, indexation=indexation), "calvo")[cell]

    return replace(inputs, indexation=brentq(miss, 0, 0.9, xtol=1e-4))


def _misses(inputs: Inputs, kind: str = "time-dependent") -> Floats:
    """In the roots of the shares, so that neither the large nor the small ones rule a fit."""
    return np.sqrt(variance_shares(inputs.solution(kind))) - np.sqrt(published_shares(kind))


def _least(misses: Callable[[Floats], Floats], start: list[float], lower: float, upper: float) -> Floats:
    result = least_squares(misses, start, bounds=(lower, upper), ftol=1e-3)
    if not result.success:
        raise ModelError(f"The fit of Lie's unstated inputs did not converge: {result.message}")
    return result.x

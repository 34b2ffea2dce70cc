"""The command `scenario --equilibrium`."""

import logging
import math
from collections.abc import Mapping

import polars as pl

from ...calibration.policy.disinflation import PolicyResponse, policy_response
from ...models.policy.closure import Closure
from ...models.policy.equilibrium import SHOCKS, course
from ...models.policy.timing import Timing
from ..analyses.economy.chosen_model import chosen_model
from ..analyses.economy.foresight import in_words, keep
from ..errors import SettingsError
from ..settings.analysis import Costs, Size, log_change
from ..workspace import Location, Workspace

log = logging.getLogger("stickyprices")

_MEANINGS = {"costs": "all real costs", "imports": "imported inputs at import_share", "rate": "the policy rule"}
_SAME_NAME = (
    "The shock '%s' is to %s, and not to the cost series of that name. To shock the series, load it under another."
)


def equilibrium(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    parameters: Mapping[str, float] | None = None,
    by_category: bool | None = None,
    months: int = 12,
    announced: float = 0,
    phase_in: float = 0,
    fade: float | None = None,
    lasting: float | None = None,
) -> PolicyResponse:
    """Follow shocks from the steady state, while spending, wages, the exchange rate and policy respond.

    The rest of the economy is set under `[equilibrium]`. The result of a calibrated model is stored for the report.

    Args:
        shocks: log changes, or percentages such as "20%": of all real "costs", of the real price of "imports", of a
            cost series at its weight in the settings. One to the yearly "rate" in the policy rule is in points: 0.01
            or "1%" for one. By default, costs rise 10%.
        workspace: the workspace's folder.
        model: the pricing model, by default that of `[calibration]`.
        fat_tails: whether to give firms' shocks fat tails, as the suffix "-fat" does.
        parameters: changes to the latest calibration, or a whole model, which needs no workspace.
        by_category: whether to use the categories' fits; by default, if the model's last calibration made some.
        months: months to follow, from 1 to 600.
        announced: months until the shocks start. Everyone knows their course from month 0.
        phase_in: months over which they build up.
        fade: their half-life in months. With neither this nor `lasting`, it is 6, but a shock to the rule lasts
            a month.
        lasting: months from their start until they are undone.

    Returns:
        The paths, and the output lost for a point of disinflation after small and large shocks of each sign.

    Raises:
        SettingsError: if the model is neither calibrated nor given whole, or a shock is unknown or cannot be read.
        ModelError: if a parameter or the timing cannot be used, or no equilibrium is found.
    """
    place, timing, shocks = (
        Workspace.at(workspace),
        Timing(announced, phase_in, fade, lasting),
        shocks or {"costs": "10%"},
    )
    if not 1 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 1 to 600.")
    sizes, closure = (
        _sizes(shocks, place.settings.costs),
        Closure(**place.settings.equilibrium.model_dump(exclude_none=True)),
    )
    chosen = chosen_model(place, model, fat_tails, parameters, by_category)
    found = policy_response(chosen.economy, closure, sizes, timing, months)
    if chosen.as_fitted:
        words = "; ".join(_in_words(name, size, course(name, timing)) for name, size in shocks.items())
        assumed = ", ".join(f"{name} {value:g}" for name, value in vars(closure).items())
        paths = found.paths.with_columns(shocks=pl.lit(words), assumed=pl.lit(assumed))
        tables = {"equilibrium_paths": paths, "sacrifice_ratios": found.sacrifice}
        keep(place, "scenario", {name: rows.with_columns(model=pl.lit(chosen.label)) for name, rows in tables.items()})
    return found


def _sizes(shocks: Mapping[str, Size], costs: Costs) -> dict[str, float]:
    """In logs, with each cost series counted among the costs."""
    sizes = dict.fromkeys(SHOCKS, 0.0)
    for name, size in shocks.items():
        if name in SHOCKS:
            sizes[name] += _points(size) if name == "rate" else log_change(size)
            if name in costs.weights:
                log.warning(_SAME_NAME, name, _MEANINGS[name])
        elif name in costs.weights:
            sizes["costs"] += costs.weights[name] * log_change(size) * (-1 if name in costs.invert else 1)
        else:
            raise SettingsError(f"There is no shock '{name}'. Choose from: {', '.join([*SHOCKS, *costs.weights])}.")
    return sizes


def _points(size: Size) -> float:
    """A percentage on a rate of interest is so many points, and is not compounded."""
    return math.expm1(log_change(size)) if str(size).strip().endswith("%") else log_change(size)


def _in_words(name: str, size: Size, timing: Timing) -> str:
    if name == "rate":
        return f"policy rule {100 * _points(size):+.2f} points, {timing}"
    return in_words({name: size}, timing)

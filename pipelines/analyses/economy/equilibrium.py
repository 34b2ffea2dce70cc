"""Shocks in general equilibrium."""

import logging
import math
from collections.abc import Mapping

import polars as pl

from ....calibration.policy.disinflation import PolicyResponse, policy_response
from ....models.policy.closure import Closure
from ....models.policy.equilibrium import SHOCKS, course
from ....models.policy.timing import Timing
from ....warehouse.queries.editions import Tables
from ...errors import SettingsError
from ...settings import Settings
from ...settings.analysis import Costs, Size, log_change
from ..fitting.pricing import Pricing
from .scenarios import in_words

log = logging.getLogger("stickyprices")

_MEANINGS = {"costs": "all real costs", "imports": "imported inputs at import_share", "rate": "the policy rule"}
_SAME_NAME = (
    "The shock '%s' is to %s, and not to the cost series of that name. To shock the series, load it under another."
)


def shocked_series(shocks: Mapping[str, Size], costs: Costs) -> dict[str, Size]:
    """Those of the `shocks` that are to cost series."""
    if unknown := [name for name in shocks if name not in (*SHOCKS, *costs.weights)]:
        raise SettingsError(f"There is no shock '{unknown[0]}'. Choose from: {', '.join([*SHOCKS, *costs.weights])}.")
    return {name: size for name, size in shocks.items() if name not in SHOCKS}


def equilibrium_after(
    pricing: Pricing,
    settings: Settings,
    shares: Mapping[str, float],
    shocks: Mapping[str, Size],
    timing: Timing,
    months: int,
) -> tuple[PolicyResponse, Tables]:
    """The response, and its rows for the report. `shares` are those of the cost series in all costs."""
    closure = Closure(**settings.equilibrium.model_dump(exclude_none=True))
    sizes, rivals = _sizes(shocks, settings.costs, shares), settings.costs.complementarity or 0
    found = policy_response(pricing.mixture, closure, sizes, timing, months, rivals)
    words = "; ".join(f"{_in_words(name, size, shares)}, {course(name, timing)}" for name, size in shocks.items())
    assumed = ", ".join(f"{name} {value:g}" for name, value in vars(closure).items())
    assumed += f", complementarity {rivals:.2g}" if rivals else ""
    paths = found.paths.with_columns(shocks=pl.lit(words), assumed=pl.lit(assumed))
    tables = {"equilibrium_paths": paths, "sacrifice_ratios": found.sacrifice}
    return found, {name: rows.with_columns(model=pl.lit(pricing.label)) for name, rows in tables.items()}


def _sizes(shocks: Mapping[str, Size], costs: Costs, shares: Mapping[str, float]) -> dict[str, float]:
    """In logs, with each cost series counted among the costs."""
    sizes = dict.fromkeys(SHOCKS, 0.0)
    for name in shocks.keys() & SHOCKS:
        sizes[name] = _points(shocks[name]) if name == "rate" else log_change(shocks[name])
        if name in costs.weights:
            log.warning(_SAME_NAME, name, _MEANINGS[name])
    sizes["costs"] += sum(shares[name] * jump for name, jump in costs.jumps(shocked_series(shocks, costs)).items())
    return sizes


def _points(size: Size) -> float:
    """A percentage on a rate of interest is so many points, and is not compounded."""
    return math.expm1(log_change(size)) if str(size).strip().endswith("%") else log_change(size)


def _in_words(name: str, size: Size, shares: Mapping[str, float]) -> str:
    if name == "rate":
        return f"policy rule {100 * _points(size):+.2f} points"
    return in_words({name: size}) + ("" if name in SHOCKS else f" ({shares[name]:.0%} of costs)")

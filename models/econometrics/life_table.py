"""Hazards of a price change by bin, from counts of prices `at_risk` and of their `rises` and `cuts`."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from scipy.special import expit, logit, stdtrit

from ..arrays import Floats
from .clustered import FEWEST_BLOCKS, FEWEST_CLUSTERS, Errors, Layout, estimates

log = logging.getLogger("stickyprices")

_MOST_ROUNDS = 5000
_COUNTS = ("at_risk", "rises", "cuts")
_Z = 1.959963984540054


def life_table(risks: pl.DataFrame) -> pl.DataFrame:
    """Hazards by `age`, with the survival of a new price and the chances that it has ended in a rise or a cut."""
    table = hazards_by(risks, "age")
    survival = (1 - pl.col("hazard")).cum_prod()
    alive = survival.shift(fill_value=1)
    unbroken = pl.col("age") == pl.int_range(1, pl.len() + 1)  # survival is unknown past an age with nobody at risk
    return table.with_columns(
        hazard_within_items=pl.Series(_within_items(risks)).fill_nan(None),
        survival=pl.when(unbroken).then(survival),
        ended_up=pl.when(unbroken).then((alive * pl.col("hazard_up")).cum_sum()),
        ended_down=pl.when(unbroken).then((alive * pl.col("hazard_down")).cum_sum()),
    )


def hazards_by(risks: pl.DataFrame, column: str) -> pl.DataFrame:
    """One row for each value of `column`, with a 95% band that allows for each `cluster` and `block`."""
    cells = risks.group_by(column, "cluster", "block").agg(pl.col(_COUNTS).sum()).sort(column, "cluster", "block")
    table = cells.group_by(column, maintain_order=True).agg(pl.col(_COUNTS).sum())
    groups = np.unique(cells[column].to_numpy(), return_inverse=True)[1]
    # Where the data are clustered by time, a bin that few blocks reach must not look the more precise for it.
    fewest = 2 if cells["block"].n_unique() >= FEWEST_BLOCKS else FEWEST_BLOCKS
    layout = Layout(groups, cells["cluster"].to_numpy(), cells["block"].to_numpy(), table.height, fewest)
    found = estimates(_hazards, {name: cells[name].to_numpy().astype(float) for name in _COUNTS}, layout)
    (hazard, influence), at_risk = found["hazard"], table["at_risk"].to_numpy()
    clustered = layout.errors(influence)
    error = np.where(np.isnan(clustered.values), np.sqrt(hazard * (1 - hazard) / at_risk), clustered.values)
    lower, upper = _band(hazard, _critical_values(clustered, fewest) * error, at_risk)
    directions = {name: found[name][0] for name in ("hazard_up", "hazard_down")}
    return table.with_columns(hazard=hazard, std_error=error, lower=lower, upper=upper, **directions)


def _hazards(t: Mapping[str, Any]) -> dict[str, Any]:
    up, down = t["rises"] / t["at_risk"], t["cuts"] / t["at_risk"]
    return {"hazard": (t["rises"] + t["cuts"]) / t["at_risk"], "hazard_up": up, "hazard_down": down}


def _critical_values(errors: Errors, fewest_blocks: int) -> Floats:
    """Blocks of periods are seldom many, so an error that rests on them takes Student's t."""
    fewer = np.where(errors.clusters >= FEWEST_CLUSTERS, np.minimum(errors.clusters, errors.blocks), errors.blocks)
    return np.where(errors.blocks >= fewest_blocks, stdtrit(fewer - 1, 0.975), _Z)


def _band(hazard: Floats, reach: Floats, at_risk: Floats) -> tuple[Floats, Floats]:
    """Symmetric in log odds; exact where no price changed, or all did."""
    with np.errstate(all="ignore"):
        half, edge = reach / (hazard * (1 - hazard)), 0.025 ** (1 / at_risk)
        lower, upper = expit(logit(hazard) - half), expit(logit(hazard) + half)
    ends = [hazard == 0, hazard == 1]
    return np.select(ends, [0, edge], lower), np.select(ends, [1 - edge, 1], upper)


def _within_items(risks: pl.DataFrame) -> Floats:
    """Fit hazard = item factor x age factor, and give it at each age for the mix of items at the first age."""
    cells = risks.group_by("age", "item").agg(pl.col(_COUNTS).sum()).sort("age", "item")
    age, item = (np.unique(cells[name].to_numpy(), return_inverse=True)[1] for name in ("age", "item"))
    at_risk, changes = cells["at_risk"].to_numpy(), (cells["rises"] + cells["cuts"]).to_numpy()
    by_age = np.ones(age.max() + 1)
    for _ in range(_MOST_ROUNDS):
        by_item = np.bincount(item, changes) / np.maximum(np.bincount(item, at_risk * by_age[age]), 1e-300)
        exposure = np.bincount(age, at_risk * by_item[item])
        before, by_age = by_age, np.bincount(age, changes) / np.maximum(exposure, 1e-300)
        if np.allclose(before, by_age, rtol=1e-10, atol=0):
            break
    else:
        log.warning("The hazard within items did not converge, so it is left out.")
        return np.full(by_age.size, np.nan)
    mix = np.average(by_item[item[age == 0]], weights=at_risk[age == 0])
    return np.where(exposure > 0, np.minimum(by_age * mix, 1), np.nan)

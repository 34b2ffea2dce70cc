"""A shock in general equilibrium, and the output that a point of disinflation costs after small and large ones."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from ...models import ModelError
from ...models.display import Excerpt, Result, View
from ...models.plotting import draw
from ...models.policy.closure import Closure
from ...models.policy.equilibrium import Equilibrium, Path
from ...models.policy.firms import Pricing
from ...models.policy.timing import Timing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("stickyprices")

_TIGHTENING = 0.0025
_STANDARD = {"rate": (0.0025, -0.0025, 0.1, -0.1), "costs": (0.01, -0.01, 0.2, -0.2)}
_COLUMNS = {"shock": pl.String} | dict.fromkeys(["size", "inflation", "output", "rate", "sacrifice_ratio"], pl.Float64)


@dataclass(frozen=True, eq=False, repr=False)
class PolicyResponse(Result):
    """A shock in general equilibrium. All but the frequencies are departures from the steady state, in logs.

    Attributes:
        paths: by `month` from 0, its `inflation`, the level of `prices`, `output`, the yearly policy `rate`, the
            `real_wage`, `real_cost`, and the shares of prices that rise and fall, `freq_up` and `freq_down`.
        sacrifice: for each standard `shock` and `size`, the first year's `inflation` and its mean `output` and `rate`.
            `sacrifice_ratio` is the percent of a year's output lost in all for each point off that inflation: by the
            shock itself if it is to the rate, and otherwise by a further tightening of a quarter of a point.
        notes: why any of those rows is empty.
    """

    paths: pl.DataFrame
    sacrifice: pl.DataFrame
    notes: tuple[str, ...]

    def tidy(self) -> pl.DataFrame:
        """The `paths`."""
        return self.paths

    def plot(self) -> "Figure":
        """A figure of prices, output, the policy rate and the shares of prices that change."""
        return draw("equilibrium", self.paths)

    def _view(self) -> View:
        tables = [
            Excerpt("Logs against the steady state, and shares of prices", self.paths, ".paths"),
            Excerpt("Percent of a year's output lost for a point off inflation", self.sacrifice, ".sacrifice"),
        ]
        return View("A shock in general equilibrium", tables, self.notes)


def policy_response(
    pricing: Pricing,
    closure: Closure,
    shocks: Mapping[str, float],
    timing: Timing,
    months: int,
    complementarity: float = 0,
) -> PolicyResponse:
    economy, rows, notes = Equilibrium(pricing, closure, complementarity=complementarity), [], []
    paths = _table(economy, economy.after(shocks, timing), months + 1)
    for name, sizes in _STANDARD.items():
        log.info("Solving small and large shocks to the %s", name)
        for size in sizes:
            try:
                rows.append({"shock": name, "size": size, **_summary(economy, name, size)})
            except ModelError as error:
                rows.append({"shock": name, "size": size})
                notes.append(f"The shock of {size:g} to the {name} is left out. {error}")
    return PolicyResponse(paths, pl.DataFrame(rows, _COLUMNS), tuple(notes))


def _table(economy: Equilibrium, path: Path, months: int) -> pl.DataFrame:
    names = ("inflation", "output", "rate", "real_wage", "real_cost")
    table = pl.DataFrame({name: np.append(getattr(path, name), np.zeros(months))[:months] for name in names})
    moments = economy.frequencies(path, months)
    return table.select(
        pl.int_range(months).alias("month"),
        "inflation",
        pl.col("inflation").cum_sum().alias("prices"),
        *names[1:],
        *(pl.Series(name, moments[name]) for name in ("freq_up", "freq_down")),
    )


def _summary(economy: Equilibrium, name: str, size: float) -> dict[str, float]:
    path = economy.after({name: size}, Timing())
    output, inflation = _totals(path)
    if name != "rate":
        tighter = _totals(economy.after({name: size}, Timing(), _TIGHTENING))
        output, inflation = tighter[0] - output, tighter[1] - inflation
    first_year = {"inflation": path.inflation[:12].sum(), "output": path.output[:12].mean()}
    return first_year | {"rate": path.rate[:12].mean(), "sacrifice_ratio": output / inflation}


def _totals(path: Path) -> tuple[float, float]:
    """All of the output, as a share of a year's; and the first year's inflation."""
    return float(path.output.sum() / 12), float(path.inflation[:12].sum())

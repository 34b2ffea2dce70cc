"""Today's forecast of inflation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from ...models.display import Excerpt, Result, View
from ...models.plotting import charts
from .bands import REACH
from .origins import KNOWN
from .rolling import COMBINED, RollingForecasts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_ORIGINS = 24


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Inflation over the next twelve months.

    Attributes:
        inflation: a row for each `period`, so many periods `ahead`. `inflation` is its log change of prices, and
            `cumulative` the sum so far. Their 90% bands run from `lower` to `upper`, and from `cumulative_lower` to
            `cumulative_upper`. `costs_given` says whether every cost series was known, and not forecast, by then.
        members: each `model` in the combination, its `weight`, and its own `cumulative` forecast for the last period.
        notes: what to beware of.
        observed: the `inflation` of each `period` before the forecast.
    """

    inflation: pl.DataFrame
    members: pl.DataFrame
    notes: tuple[str, ...] = ()
    observed: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """The table `inflation`."""
        return self.inflation

    def plot(self) -> "Figure":
        """A fan chart of inflation and of the price level, after the last three years observed."""
        return charts().forecast(self.inflation, self.observed)

    def _view(self) -> View:
        tables = [
            Excerpt("Log changes, with 90% bands", self.inflation.drop("ahead"), ".inflation", 13),
            Excerpt("The models combined", self.members, ".members"),
        ]
        return View("Forecast of inflation", tables, self.notes)


def latest_forecast(rolling: RollingForecasts) -> Forecast:
    """`period` is a position in the history."""
    origin, periods = rolling.origins[-1], rolling.history.year
    path, each, summed = (
        values[-1, KNOWN, :periods] for values in (rolling.paths[COMBINED].inflation, *rolling.scales)
    )
    columns = {"period": origin.at + np.arange(periods), "inflation": path}
    columns |= {"lower": path - REACH * each, "upper": path + REACH * each, "cumulative": path.cumsum()}
    columns |= {"cumulative_lower": path.cumsum() - REACH * summed, "cumulative_upper": path.cumsum() + REACH * summed}
    given = rolling.history.extended(periods).growth[origin.at : origin.at + periods]
    columns |= {"ahead": np.arange(periods) + 1, "costs_given": np.isfinite(given.sum(axis=1).cumsum())}
    members = [
        (name, weights[-1], rolling.paths[name].inflation[-1, KNOWN, :periods].sum())
        for name, weights in rolling.weights.items()
    ]
    notes = list(rolling.notes)
    if len(rolling.origins) < _FEWEST_ORIGINS:
        notes.append(
            f"Only {len(rolling.origins) - 1} earlier forecasts could be checked, so the weights and the width of the "
            "bands are mostly assumed."
        )
    weights = pl.DataFrame(members, ["model", "weight", "cumulative"], orient="row")
    observed = pl.DataFrame({"period": np.arange(origin.at), "inflation": rolling.history.inflation[: origin.at]})
    return Forecast(pl.DataFrame(columns), weights, tuple(notes), observed.fill_nan(None))

"""Today's forecast of inflation."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import polars as pl

from ...models.display import Excerpt, Result, View
from ...models.plotting import draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        return draw("forecast", self.inflation, self.observed)

    def _view(self) -> View:
        tables = [
            Excerpt("Log changes, with 90% bands", self.inflation.drop("ahead"), ".inflation", 13),
            Excerpt("The models combined", self.members, ".members"),
        ]
        return View("Forecast of inflation", tables, self.notes)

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
            `annual_rate` is prices over those of a year before, less one, from `annual_lower` to `annual_upper`. In
            logs it moves by `inflation` and by the `base_effect` of the period that drops out. A period is
            `from_quotes` if those are in, and the price index is not.
        members: each `model` in the combination, its `weight`, and its own `cumulative` forecast for the last period.
        notes: what to beware of.
        observed: the `inflation` of each `period` before the forecast.
        record: how the `forecasts` that earlier refreshes stored have turned out, summed over so many periods `ahead`:
            the `mean_error` and `rmse` of outcomes less forecasts, and how many were `below` and `above` the band.
    """

    inflation: pl.DataFrame
    members: pl.DataFrame
    notes: tuple[str, ...] = ()
    observed: pl.DataFrame = field(default_factory=pl.DataFrame)
    record: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """The table `inflation`."""
        return self.inflation

    def plot(self) -> "Figure":
        """A fan chart of inflation and of the price level, after the last three years observed."""
        return draw("forecast", self.inflation, self.observed)

    def _view(self) -> View:
        tables = [
            Excerpt("Annual rates and log changes, with 90% bands", main_columns(self.inflation), ".inflation", 13),
            Excerpt("The models combined", self.members, ".members"),
        ]
        tables += [Excerpt("Earlier forecasts", self.record, ".record")] if self.record.height else []
        return View("Forecast of inflation", tables, self.notes)


def main_columns(inflation: pl.DataFrame) -> pl.DataFrame:
    """Those that fit on a screen."""
    return inflation.select("period", "^annual_.*$", "^base_effect$", "inflation", "lower", "upper", "cumulative")

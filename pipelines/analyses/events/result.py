"""What the command `events` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import polars as pl

from ....models.display import Excerpt, Result, View
from ....models.plotting import draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Events(Result):
    """Prices around events. With treated items there are only `effects` and `notes`; without, no `effects`.

    Attributes:
        paths: a row for each `event`, `start` of it, `model` and `period`, which is so many `ahead` of the start and
            has the length `frequency`. `price_level` is the predicted log price level against the period before the
            event, `freq_up` and `freq_down` the shares that rise and fall, and `size_up` and `size_down` their mean
            absolute log changes. Beside each is the observed one, such as `observed_size_up`. With no cost series and
            no tax, the model and its predictions are null.
        one_way: each exceptional `period` in which most prices moved one way: the `direction`, the `share` that
            moved, and whether it is among the periods `calibrated` by the settings.
        notes: what was assumed, and which episodes are left out.
        effects: of the `event` on the `treated`, by `outcome` and `horizon` in periods of length `frequency`. The
            `estimate` is against the period before, and has a `std_error` and a 90% band from `lower` to `upper`. It
            rests on `treated_items` and `control_items`; the thinner side has `outlets`, the largest with `top_share`
            of its pairs. For a tax, the outcome "passthrough" has the model's `tax_at_once` beside it.
        gaps: for each `event`, `start` and `model`, the density of firms by their `gap` from the reset price, `before`
            and just `after` the `shock` to log costs, and the part that it has `pushed` to reset. That is the
            `pushed_share` of all firms. `lower` and `upper` are the bands, if all firms have the same.
        shocks: each `period` with a rare `shock` to log costs, of a quarter or more of the `usual_size` of a change:
            how many `times_usual`, the series that it is `mostly` of, and the `inflation`, `freq_up` and `freq_down`.
    """

    paths: pl.DataFrame
    one_way: pl.DataFrame
    notes: tuple[str, ...]
    effects: pl.DataFrame = field(default_factory=pl.DataFrame)
    gaps: pl.DataFrame = field(default_factory=pl.DataFrame)
    shocks: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """The `effects` if there are any, and otherwise the `paths`."""
        return self.effects if self.effects.height else self.paths

    def plot(self, event: str | None = None) -> "Figure":
        """A figure of the effects on treated items, or else of the paths and the price gaps around one event.

        Args:
            event: its name, by default the first. If it came more than once, the latest is drawn.

        Raises:
            WarehouseError: if there are no paths of that event.
        """
        if self.effects.height:
            return draw("event_effects", self.effects)
        return draw("event", self.paths, self.gaps, event)

    def _view(self) -> View:
        tables = [
            Excerpt("Effects on the treated items", main_effects(self.effects), ".effects", 52),
            Excerpt("Predicted beside observed", main_paths(self.paths), ".paths"),
            Excerpt("Sizes of rises and cuts", sizes(self.paths), ".paths"),
            Excerpt("The share of prices that each shock pushes to change", pushed_shares(self.gaps), ".gaps"),
            Excerpt("Large cost shocks", self.shocks.drop("frequency", strict=False), ".shocks", 12),
            Excerpt("Periods in which most prices moved one way", self.one_way, ".one_way"),
        ]
        return View("Prices around events", tables, self.notes)


def main_effects(effects: pl.DataFrame) -> pl.DataFrame:
    return effects.drop("event", "treated", "frequency", "outlets", "top_share", strict=False)


def main_paths(paths: pl.DataFrame) -> pl.DataFrame:
    return paths.drop("start", "frequency", "^.*size_.*$", strict=False)


def sizes(paths: pl.DataFrame) -> pl.DataFrame:
    known = any(column.count() for column in paths if "size_" in column.name)
    return paths.select("^(event|model|period|ahead|.*size_.*)$") if known else paths.clear()


def pushed_shares(gaps: pl.DataFrame) -> pl.DataFrame:
    return gaps.select("^(event|start|model|shock|pushed_share)$").unique(maintain_order=True) if gaps.height else gaps

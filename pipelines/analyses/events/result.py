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
            event, and `freq_up` and `freq_down` the shares that rise and fall. Beside each is `observed_price_level`,
            `observed_freq_up` or `observed_freq_down`.
        one_way: each exceptional `period` in which most prices moved one way: the `direction`, the `share` that
            moved, and whether it is among the periods `calibrated` by the settings.
        notes: what was assumed, and which episodes are left out.
        effects: of the `event` on the `treated`, by `outcome` and `horizon` in periods of length `frequency`. The
            `estimate` is against the period before, and has a `std_error` and a 90% band from `lower` to `upper`. It
            rests on `treated_items` and `control_items`; the thinner side has `outlets`, the largest with `top_share`
            of its pairs. For a tax, the outcome "passthrough" has the model's `tax_at_once` beside it.
    """

    paths: pl.DataFrame
    one_way: pl.DataFrame
    notes: tuple[str, ...]
    effects: pl.DataFrame = field(default_factory=pl.DataFrame)

    def tidy(self) -> pl.DataFrame:
        """The `effects` if there are any, and otherwise the `paths`."""
        return self.effects if self.effects.height else self.paths

    def plot(self, event: str | None = None) -> "Figure":
        """A figure of the effects on treated items, or else of observed and predicted prices around one event.

        Args:
            event: its name, by default the first. If it came more than once, the latest is drawn.

        Raises:
            WarehouseError: if there are no paths of that event.
        """
        return draw("event_effects", self.effects) if self.effects.height else draw("event", self.paths, event)

    def _view(self) -> View:
        paths = self.paths.drop("start", "frequency", strict=False)
        tables = [
            Excerpt("Effects on the treated items", main_effects(self.effects), ".effects", 52),
            Excerpt("Predicted beside observed", paths, ".paths"),
            Excerpt("Periods in which most prices moved one way", self.one_way, ".one_way"),
        ]
        return View("Prices around events", tables, self.notes)


def main_effects(effects: pl.DataFrame) -> pl.DataFrame:
    return effects.drop("event", "treated", "frequency", "outlets", "top_share", strict=False)

"""A backtest's calibrations and forecasts, kept from one refresh to the next. A new month changes only the last."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import takewhile

import polars as pl

from ....calibration.forecasts.calibrations import Memory
from ....calibration.forecasts.structural import Stretch, Structural
from ....models.inflation.sectors import Sectors
from ....models.pricing import model_class
from ....models.pricing.reset_hazard import LikeFirms
from ....warehouse.queries import moment_sums, statistics
from ....warehouse.store import kept
from ....warehouse.store.statements import Connection
from ...settings import Settings
from .. import keeping
from ..fitting.targets import Targets
from ..series.cost_series import Series


class PastFits(Memory):
    """A calibration is known by a digest of its settings, its date, and the categories and weights until then.

    A change to the quotes themselves deletes the fits that saw them, when their periods are measured again. Only fits
    to quotes are kept, and not those with the volatility of costs, whose outliers are judged on all periods.
    Forecasts are known by a digest of all that they were made from.
    """

    def __init__(
        self, con: Connection, settings: Settings, data: Targets, series: Series, models: Sequence[str]
    ) -> None:
        self.con, self.calendar, self.series, self.models = con, data.calendar, series, list(dict.fromkeys(models))
        self.typed = data.source == "typed"
        self.possible = data.source == "quotes" and not data.fitting.cost_volatility
        self.stored, self.used = kept.fits(con), list[tuple[str, int, str]]()
        about = settings.model_dump_json(include={"calibration", "costs", "events", "seed"})
        self.about = about, series.history.period, data.weighted
        if self.possible:
            self.labels = moment_sums.labels_by_period(con, statistics.has_weights(con))

    def recall(self, at: int) -> dict[str, Sectors] | None:
        if not self.possible:
            return None
        found = {name: self.stored.get(self._digest(name, at)) for name in self.models}
        if not all(found.values()):
            return None
        return {
            name: keeping.decoded(content, Sectors, model_class(name), LikeFirms)
            for name, content in found.items()
            if content
        }

    def keep(self, at: int, sectors: dict[str, Sectors]) -> None:
        if self.possible:
            self.used += [
                (self._digest(name, at), self._last(at), keeping.encoded(each)) for name, each in sectors.items()
            ]

    def recall_forecasts(self, stretches: Sequence[Stretch]) -> list[Structural]:
        known = takewhile(self.stored.__contains__, _digests(stretches))
        return [keeping.decoded(self.stored[digest], Structural) for digest in known]

    def keep_forecasts(self, stretches: Sequence[Stretch], found: Sequence[Structural]) -> None:
        for digest, stretch, forecasts in zip(_digests(stretches), stretches, found, strict=True):
            self.used.append((digest, self._last(stretch.origins[-1].at), keeping.encoded(forecasts)))

    def store(self) -> None:
        """Those that were used, in place of all others."""
        kept.replace_fits(self.con, self.used)

    def _last(self, at: int) -> int:
        return self.calendar.number(self._day(at))

    def _day(self, at: int) -> date:
        return self.series.start(at) - timedelta(1)

    def _digest(self, model: str, at: int) -> str:
        labels = self.labels.filter(pl.col("period_number") <= self._last(at)).rows()
        return keeping.digest((model, self._day(at), self.about, labels))


def _digests(stretches: Sequence[Stretch]) -> Iterator[str]:
    """Each stretch starts from the estimate of the one before, so its digest takes in that one's."""
    digest = ""
    for stretch in stretches:
        digest = keeping.digest((digest, keeping.encoded(stretch)))
        yield digest

"""What a forecaster knew of price setting at each date."""

from collections.abc import Sequence
from datetime import date, timedelta

from ....calibration.forecasts.calibrations import DataVintage
from ....models import ModelError
from ....models.pricing import model_class
from ....warehouse import WarehouseError
from ....warehouse.queries import moment_sums
from ....warehouse.store.statements import Connection
from ...settings import Settings
from ..fitting.targets import Targets
from ..series.cost_series import Series

_FEWEST_PERIODS = 6  # of pairs, before a first calibration
_MORE_PAIRS = 1.12  # times as many, before the next


class DataVintages:
    """Called with a number of periods of the series, it gives the evidence on price setting after them."""

    def __init__(self, con: Connection, settings: Settings, series: Series, models: Sequence[str]) -> None:
        self.kinds = [model_class(name) for name in dict.fromkeys(models)]
        # Only the estimates are used, so the draws over time are spared.
        self.con, self.series, self.data = (
            con,
            series,
            Targets(con, settings, settings.calibration.changed(cluster_time=False)),
        )

    @property
    def earliest(self) -> int:
        """How many periods of the series have passed when a pricing model can first be fitted."""
        first = self.data.first_day()
        if first is None:
            return 0
        calendar = self.data.calendar
        ready = calendar.start(calendar.number(first) + _FEWEST_PERIODS) - timedelta(1)
        return self.series.calendar.number(ready) - self.series.first + 1

    def worth_fitting(self, dates: list[int]) -> list[int]:
        """Quotes that began long before the cost series, or have ended, grow more slowly than the `dates` suppose."""
        if self.data.source != "quotes":
            return dates
        pairs, chosen, last_count = moment_sums.pairs_by_period(self.con), list[int](), 0
        for at in dates:
            unfinished = self.data.calendar.number(self.series.start(at))
            count = sum(each for number, each in pairs.items() if number < unfinished)
            if count >= _MORE_PAIRS * last_count:
                chosen, last_count = [*chosen, at], count
        return chosen

    def __call__(self, known: int) -> DataVintage | ModelError:
        try:
            return self._by(self.series.start(known) - timedelta(1))
        except WarehouseError as error:
            return ModelError(str(error))

    def _by(self, last: date) -> DataVintage:
        data = self.data
        if data.source != "typed":
            data.stop_at(last)
        assumed = {kind.name: kind.own(data.assumed()) for kind in self.kinds}
        if data.fitting.by_category and len(data.categories) > 1:
            return DataVintage(data.recipe(), assumed, parts=[(data.recipe(n), w) for n, w in data.categories.items()])
        return DataVintage(data.recipe(), assumed, data.basket.frequencies(data.selection, last))

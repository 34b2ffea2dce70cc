"""Scenarios from the state in which the observed costs end."""

import logging
import math
from collections.abc import Mapping, Sequence

import polars as pl

from ....calibration.costs.scenarios import WHOLE, Outlook
from ....calibration.workers import Workers
from ....warehouse.periods import Calendar, frequency_of
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...inputs.cost_series import time_series
from ...inputs.stored_fits import StoredFit, fits_of, sectors_among
from ...omissions import omitting
from ...settings import Settings
from ...settings.analysis import Size, log_change
from ...workspace import Run

log = logging.getLogger("stickyprices")


def store_scenarios(con: Connection, run: Run, workers: Workers) -> None:
    """In the categories' models if there are any, and otherwise in the model that fits best."""
    fits, settings = fits_of(con, run.run_id), run.settings
    sectors, best = sectors_among(fits), results.ranked_fits(con, run.run_id)["model"][:1].to_list()
    chosen = sectors if len(sectors) > 1 else [f for f in fits if not f.category and f.estimate.model.name in best]
    if not (chosen and settings.costs.weights):
        return
    log.info("Running scenarios")
    usual = {name: math.log(1.1) * (-1 if name in settings.costs.invert else 1) for name in settings.costs.weights}
    scenarios: Mapping[str, Mapping[str, Size]] = settings.scenarios or {"All costs rise 10%": usual}
    with omitting(con, run, "scenarios"):
        planner = Planner(con, settings, chosen, workers)
        for name, shocks in scenarios.items():
            words = ", ".join(f"{series} {math.expm1(log_change(size)):+.1%}" for series, size in shocks.items())
            labels = {"scenario": name, "shocks": words, "model": chosen[0].estimate.model.name}
            results.save(con, "scenarios", run.run_id, planner.table(shocks, 12), **labels)


class Planner:
    def __init__(self, con: Connection, settings: Settings, fits: Sequence[StoredFit], workers: Workers) -> None:
        history, periods = time_series(con, settings)
        self.calendar = Calendar(frequency_of(history.period))
        self.last, self.invert, self.workers = self.calendar.number(periods[-1]), settings.costs.invert, workers
        labels = [f"{WHOLE} (category)" if fit.category == WHOLE else fit.category or WHOLE for fit in fits]
        sectors, options = dict(zip(labels, (fit.estimate for fit in fits), strict=True)), settings.costs.options()
        self.outlook = Outlook(sectors, [fit.weight for fit in fits], history, options)

    def table(self, shocks: Mapping[str, Size], months: int) -> pl.DataFrame:
        signed = {name: log_change(size) * (-1 if name in self.invert else 1) for name, size in shocks.items()}
        periods = math.ceil(months / 12 / self.outlook.history.period - 1e-9)
        table = self.outlook.after(signed, periods, self.workers)
        return table.insert_column(2, pl.Series("period", [self.calendar.start(self.last + n) for n in table["ahead"]]))

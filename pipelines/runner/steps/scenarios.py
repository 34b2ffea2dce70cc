"""Scenarios from the state in which the observed costs end."""

import logging
import math
from collections.abc import Mapping, Sequence

import polars as pl

from ....calibration.costs.scenarios import WHOLE, Outlook
from ....calibration.workers import Workers
from ....models.pricing import model_class
from ....warehouse.periods import Calendar, frequency_of
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...inputs.cost_series import time_series
from ...inputs.stored_fits import StoredFit, fits_of, latest_fits
from ...omissions import omitting
from ...parallel import workers_of
from ...settings import Settings, Size, log_change
from ...workspace import Location, Run, Workspace

log = logging.getLogger("stickyprices")


def scenario(
    shocks: Mapping[str, Size] | None = None,
    *,
    workspace: Location = ".",
    model: str | None = None,
    fat_tails: bool = False,
    by_category: bool | None = None,
    months: int = 12,
) -> pl.DataFrame:
    """Inflation and frequencies if the cost series in `shocks` jump next period, by a log change or as in "20%".

    There are rows for each `sector` if categories have been calibrated. `effect` is the shocks' effect on the log
    price level so far, `baseline` is inflation without them, and `pipeline` what past costs have added so far.
    """
    place = Workspace.at(workspace)
    if not 1 <= months <= 600:
        raise SettingsError(f"months is {months}. Give 1 to 600.")
    name = model_class(place.settings.calibration.named(model, fat_tails)).name
    with place.reading() as con:
        fits = latest_fits(con, name, by_category=True) if by_category is not False else []
        fits = fits or ([] if by_category else latest_fits(con, name))
        if not fits:
            remedy = f"stickyprices calibrate --model {name}{' --by-category' * bool(by_category)}"
            raise SettingsError(f"Model {name} is not calibrated here. Run `{remedy}`.")
        planner = _Planner(con, place.settings, fits, workers_of(place.settings.parallel))
    return planner.table(shocks or {}, months)


def store_scenarios(con: Connection, run: Run, workers: Workers) -> None:
    """In the categories' models if there are any, and otherwise in the model that fits best."""
    fits, settings = fits_of(con, run.run_id), run.settings
    sectors, best = [fit for fit in fits if fit.category], results.ranked_fits(con, run.run_id)["model"][:1].to_list()
    chosen = sectors if len(sectors) > 1 else [f for f in fits if not f.category and f.estimate.model.name in best]
    if not (chosen and settings.costs.weights):
        return
    log.info("Running scenarios")
    usual = {name: math.log(1.1) * (-1 if name in settings.costs.invert else 1) for name in settings.costs.weights}
    scenarios: Mapping[str, Mapping[str, Size]] = settings.scenarios or {"All costs rise 10%": usual}
    with omitting(con, run, "scenarios"):
        planner = _Planner(con, settings, chosen, workers)
        for name, shocks in scenarios.items():
            words = ", ".join(f"{series} {math.expm1(log_change(size)):+.1%}" for series, size in shocks.items())
            labels = {"scenario": name, "shocks": words, "model": chosen[0].estimate.model.name}
            results.save(con, "scenarios", run.run_id, planner.table(shocks, 12), **labels)


class _Planner:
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

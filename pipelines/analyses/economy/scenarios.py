"""Scenarios from the state in which the observed costs end, and where past inflation came from."""

import logging
import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import polars as pl

from ....calibration.costs.cost_side import CostFit
from ....calibration.costs.scenarios import NO_TAX, WHOLE, Outlook, TaxShock
from ....calibration.workers import Workers
from ....warehouse.store import results
from ....warehouse.store.statements import Connection
from ...errors import SettingsError
from ...omissions import omitting
from ...settings import Settings
from ...settings.analysis import Size, log_change
from ...workspace import Run
from ..fitting.stored_fits import StoredFit, economy_of, fits_of
from ..series.cost_series import Series
from ..series.taxes import TaxChange, tax_change
from .economies import SolvedCosts
from .shock_grids import store_shock_grids

log = logging.getLogger("stickyprices")


def store_scenarios(con: Connection, run: Run, workers: Workers, solved: SolvedCosts | None) -> None:
    """In the model that the run was asked to fit, which is stored first. Its cost side may be `solved` already."""
    fits, settings = fits_of(con, run.run_id), run.settings
    if not (fits and settings.costs.weights):
        return
    log.info("Running scenarios")
    model = fits[0].estimate.model.name
    usual = {name: math.log(1.1) * (-1 if name in settings.costs.invert else 1) for name in settings.costs.weights}
    scenarios: Mapping[str, Mapping[str, Size]] = settings.scenarios or {"All costs rise 10%": usual}
    save = partial(results.save, con, "scenarios", run.run_id, model=model)
    with omitting(con, run, "scenarios"):
        economy = economy_of(fits, model)
        planner = Planner(settings, economy, solved or SolvedCosts.of(con, settings, economy), workers)
        for name, shocks in scenarios.items():
            words = ", ".join(f"{series} {math.expm1(log_change(size)):+.1%}" for series, size in shocks.items())
            save(planner.table(shocks, 12), scenario=name, shocks=words)
        for name in (name for name, tax in settings.taxes.items() if tax.period is None):
            change = planner.tax(con, settings, name)
            words = f"a tax of {math.expm1(change.size):+.1%} on {change.covered:.0%} of prices"
            save(planner.table({}, 12, change), scenario=f"Tax: {name}", shocks=words)
        results.save(con, "inflation_sources", run.run_id, source_table(planner.fit, planner.series), model=model)
        store_shock_grids(con, run, planner.fit, workers)


def source_table(fit: CostFit, series: Series) -> pl.DataFrame:
    """Each `source`'s `contribution` to each `period`'s inflation: in the past, and for a year with no new shock."""
    parts = pl.DataFrame(fit.sources(fit.history.year)).with_row_index("position")
    table = parts.unpivot(index="position", variable_name="source", value_name="contribution")
    ahead = pl.col("position") >= len(fit.history)
    return table.select(series.dates(table["position"]).alias("period"), "source", "contribution", projected=ahead)


class Planner:
    """`notes` say what was assumed on the way."""

    def __init__(self, settings: Settings, fits: Sequence[StoredFit], solved: SolvedCosts, workers: Workers) -> None:
        self.series, self.fit, self.invert, self.workers = solved.series, solved.fit, settings.costs.invert, workers
        self.notes = [*self.series.notes, *filter(None, [solved.reason]), *self.fit.cautions]
        labels = [f"{WHOLE} (category)" if fit.category == WHOLE else fit.category or WHOLE for fit in fits]
        self.outlook = Outlook(self.fit, dict(zip(labels, (fit.estimate for fit in fits), strict=True)))

    def tax(self, con: Connection, settings: Settings, name: str) -> TaxChange:
        """That tax of the settings, as if it came next period."""
        if name not in settings.taxes:
            raise SettingsError(f"There is no tax '{name}'. Describe it under [taxes.{name}] in stickyprices.toml.")
        return tax_change(con, name, settings.taxes[name], self.series.start(len(self.series.history)))

    def table(self, shocks: Mapping[str, Size], months: int, tax: TaxChange | None = None) -> pl.DataFrame:
        signed = {name: log_change(size) * (-1 if name in self.invert else 1) for name, size in shocks.items()}
        history = self.series.history
        periods = (
            max(round(months / 12 * history.year), 1) if history.year > 12 else math.ceil(months / 12 * history.year)
        )
        table = self.outlook.after(signed, periods, self.workers, self.by_sector(tax) if tax else NO_TAX)
        return table.insert_column(2, self.series.dates(table["ahead"] + len(history) - 1).alias("period"))

    def by_sector(self, tax: TaxChange) -> TaxShock:
        """A tax falls on its own categories, where they are sectors. Otherwise it is spread over all."""
        sectors = list(self.outlook.estimates)
        if not (tax.categories and set(tax.categories) <= set(sectors)):
            return TaxShock(tax.effect, tax.covered)
        covered = np.isin(sectors, tax.categories).astype(float)
        return TaxShock(tax.size * covered, covered)

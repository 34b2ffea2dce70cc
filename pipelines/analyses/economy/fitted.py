"""The fitted economy. Every command that asks what prices will do is one of its verbs."""

import logging
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Literal, Unpack, get_args

import polars as pl

from ....calibration.costs.cost_side import CostFit
from ....calibration.forecasts.forecast import Forecast
from ....calibration.policy.disinflation import PolicyResponse
from ....calibration.policy.slopes import TRENDS, Feedback, Phillips, phillips_curve
from ....models import ModelError
from ....models.display import Excerpt, Result, View
from ....models.policy.timing import Timing
from ....models.pricing import ShockResponse
from ....warehouse import WarehouseError
from ....warehouse.queries.editions import Tables
from ....warehouse.queries.selection import check_choice
from ....warehouse.store import results
from ...errors import SettingsError
from ...options import (
    Course,
    spelt_out,
)
from ...parallel import workers_of
from ...settings import Settings
from ...settings.analysis import Size
from ...workspace import Location, Workspace
from ..fitting.pricing import Pricing
from ..requested import store_requested
from ..series.cost_series import Series, time_series
from ..series.taxes import TaxChange, tax_next_period
from . import foresight
from .cost_sides import cost_side_of, feedback_of, sources_of
from .equilibrium import equilibrium_after, shocked_series
from .scenarios import scenario_table

log = logging.getLogger("stickyprices")

#: Where the pricing models come from.
Origin = Literal["stored", "refitted", "typed"]
CostTable = Literal["terms", "sources", "passthrough"]


class FittedEconomy(Result):
    """The calibrated pricing models with their sectors' weights, the cost side, and the state of firms today.

    `economy` gives one. Each verb answers as the command of its name does, which documents its arguments and results.
    The cost side is read when it is first needed, so load the economy again after a refresh.
    """

    def __init__(self, place: Workspace, settings: Settings, pricing: Pricing, origin: Origin) -> None:
        # `settings` have the model and the options of the calibration, and the workspace's own need not.
        self._place, self._settings, self._pricing, self._origin = place, settings, pricing, origin
        self._workers = workers_of(place.settings.parallel)

    @property
    def model(self) -> str:
        """The name of its pricing model."""
        return self._pricing.name

    def tidy(self) -> pl.DataFrame:
        """A row for each `sector`, with its `weight` and a column for each parameter of its pricing model."""
        named = zip(self._pricing.named.items(), self._pricing.weights, strict=True)
        return pl.DataFrame([{"sector": name, "weight": w, **each.model.parameters()} for (name, each), w in named])

    @spelt_out
    def passthrough(
        self, shock: float, *, by_category: bool = False, months: int = 24, **course: Unpack[Course]
    ) -> ShockResponse:
        """Follow a `shock` to retailers' log costs over `months`, from the steady state.

        It is in the fit to all the data, unless `by_category`.
        """
        _check_months(months, 0)
        timing, pricing = Timing(**course), self._pricing
        if not by_category:
            if len(pricing.sectors) > 1:
                log.info("This is the fit to all the data. Scenarios mix the categories' fits, as --by-category does.")
            pricing = pricing.as_one_sector()
        elif not pricing.categories:
            raise SettingsError(
                f"Model {self.model} has no fits by category. Run `stickyprices calibrate --by-category`."
            )
        _warn(pricing.misfits)
        if self._rivals:
            log.info("Desired prices put a weight of %.2g on rivals' prices, so there are no bands.", self._rivals)
        if timing == Timing():
            return pricing.shock_response(shock, months, self._rivals)
        response, rows = foresight.from_steady_state(pricing, shock, timing, months, self._rivals)
        self._keep("passthrough", rows)
        return response

    @spelt_out
    def scenario(
        self,
        shocks: Mapping[str, Size] | None = None,
        *,
        months: int = 12,
        tax: str | None = None,
        **course: Unpack[Course],
    ) -> pl.DataFrame:
        """Follow `shocks` to cost series, and a `tax` of the settings, over `months` from today's state."""
        _check_months(months, 1)
        timing, (series, fit), settings = Timing(**course), self._costs, self._settings
        _warn([*self._pricing.misfits, *series.notes, *fit.notes])
        change = None
        if tax:
            with self._place.reading() as con:
                change = tax_next_period(con, settings, tax, series.start(len(series.history)))
        if tax and series.is_scheduled(tax):
            log.warning("Tax '%s' is brought forward from its date to next period. The baseline is without it.", tax)
            fit = replace(fit, history=series.unscheduled(tax))
        follow = partial(scenario_table, self._pricing, series, fit, months=months, workers=self._workers)
        if timing == Timing():
            return follow(settings.costs.jumps(shocks or {}), change)
        table, rows = foresight.from_today(
            self._pricing, fit, settings.costs, follow({}, None), shocks or {}, change, timing
        )
        self._keep("scenario", rows, change)
        return table

    def forecast(self, *, path: Location | None = None) -> Forecast:
        """Inflation in the next twelve months. `path` is a file of future levels of the cost series."""
        from .forecasting import forecast_of  # its rivals are slow to import

        with self._place.reading() as con:
            return forecast_of(con, self._settings, None if path is None else Path(path), self._workers)

    def phillips(self, *, feedback: float | None = None, trends: Sequence[float] = TRENDS) -> Phillips:
        """The Phillips curve, with the cost side's `feedback` unless one is given, and its slope at other `trends`."""
        if feedback is not None and not 0 <= feedback < 1:
            raise SettingsError(f"feedback is {feedback:g}. Give a share of costs, from 0 to under 1.")
        if not all(map(math.isfinite, trends)):
            raise SettingsError("A trend of inflation is not a number. Give yearly rates, such as 0.02 for 2%.")
        _warn(self._pricing.misfits)
        fed_back = None if feedback is None else Feedback(feedback)
        if fed_back is None and self._origin != "typed":
            with suppress(WarehouseError, ModelError):  # there is no cost side
                fed_back = feedback_of(self._costs[1])
        found = phillips_curve(self._pricing.estimates, self._pricing.weights, fed_back, trends, self._rivals)
        return replace(found, notes=(*found.notes, *self._other_slopes()))

    @spelt_out
    def equilibrium(
        self, shocks: Mapping[str, Size] | None = None, *, months: int = 12, **course: Unpack[Course]
    ) -> PolicyResponse:
        """Follow `shocks` over `months` from the steady state, while policy responds."""
        _check_months(months, 1)
        settings, timing = self._settings, Timing(**course)
        shocks = shocks or {"costs": "10%"}
        _warn(self._pricing.misfits)
        shares = self._shares() if shocked_series(shocks, settings.costs) else {}
        found, rows = equilibrium_after(self._pricing, settings, shares, shocks, timing, months)
        self._keep("scenario", rows)
        return found

    def costs(self, *, show: CostTable = "terms") -> pl.DataFrame:
        """The table of the cost side that `show` names: its "terms", "passthrough" by horizon, or "sources"."""
        check_choice("show", show, get_args(CostTable))
        settings = self._settings
        if settings.costs.estimate:
            series, fit = self._costs
        else:
            log.warning("With estimate = false under [costs], scenarios and the report do not use these estimates.")
            estimating = settings.model_copy(update={"costs": settings.costs.changed(estimate=True)})
            with self._place.reading() as con:
                series = time_series(con, settings)
                fit = cost_side_of(con, estimating, self._pricing, series)
        if fit.failure:
            raise ModelError(fit.failure)
        _warn([*self._pricing.misfits, *series.notes, *fit.notes])
        if show == "sources":
            return sources_of(fit, series)
        return fit.table() if show == "terms" else fit.by_horizon

    @property
    def _rivals(self) -> float:
        return self._settings.costs.complementarity or 0.0

    @cached_property
    def _costs(self) -> tuple[Series, CostFit]:
        with self._place.reading() as con:
            series = time_series(con, self._settings)
            return series, cost_side_of(con, self._settings, self._pricing, series)

    def _other_slopes(self) -> list[str]:
        """Their range, if the last calibration compared models and several are not at odds with the data."""
        if self._origin != "stored":
            return []
        with self._place.reading() as con:
            run = results.latest_analysis(con)
            tables = (results.stored(con, name, run) for name in ("phillips_curves", "calibration_fits"))
            rows = results.of_credible_models(*tables).drop_nulls("estimate")
        slopes = rows.filter(term="slope")["estimate"]
        if (
            slopes.len() < 2
            or (self._pricing.label, self._rivals)
            not in rows.filter(term="complementarity")["model", "estimate"].rows()
        ):
            return []
        return [f"Over the {slopes.len()} models that fit, the slope runs from {min(slopes):.3g} to {max(slopes):.3g}."]

    def _shares(self) -> Mapping[str, float]:
        """Of each series in all costs. A typed model may have no data to estimate them from."""
        try:
            fit = self._costs[1]
        except WarehouseError as error:
            log.warning("The series are taken to be all of costs, at the weights of the settings. %s", error)
            return self._settings.costs.weights
        _warn(fit.notes)
        return fit.shares

    def _keep(self, command: str, tables: Tables, tax: TaxChange | None = None) -> None:
        """For the report, which shows only what the stored calibration says."""
        if self._origin == "stored":
            store_requested(self._place, self._settings, command, tables, tax)

    def _view(self) -> View:
        tables, notes = [Excerpt("Sectors", self.tidy(), ".tidy()")], self._pricing.misfits
        with suppress(WarehouseError, ModelError):
            series, fit = self._costs
            tables += [Excerpt("Cost side", fit.table(), ".costs()")] if fit.estimated else []
            notes += [
                f"Firms stand where costs up to {series.label(len(series.history) - 1)} have left them.",
                *fit.notes,
            ]
        return View(f"The economy of model {self._pricing.label}", tables, notes)


def _check_months(months: int, fewest: int) -> None:
    if not fewest <= months <= 600:
        raise SettingsError(f"months is {months}. Give {fewest} to 600.")


def _warn(notes: Sequence[str]) -> None:
    for note in notes:
        log.warning("%s", note)

"""Withhold what rests on a confidential source. A reader has the rest of a series, so a fit is an equation in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.store.result_tables import TABLES, Source, shown
from ..report_data import ReportData, RunInputs
from .cells import Rule

REVEALING = "A suppressed period could be worked out from this."
_INFLATION = (
    f"{REVEALING} A refresh leaves a few such periods out of the fits. If they are many, name a price_index under "
    "[costs], so that it does not rest on the quotes."
)


@dataclass(frozen=True)
class Hidden:
    """The `time` of each hidden period, and the name of each hidden category."""

    rule: Rule
    periods: set[Any] = field(default_factory=set)
    categories: set[str] = field(default_factory=set)


def withhold(report: ReportData, source: Source, reason: str, *groups: str) -> None:
    """Whatever rests on `source`: in these groups of results, or in all."""
    for name in shown(*groups or report.inputs):
        part = TABLES[name].rests_on.get(source)
        if isinstance(part, str):
            report.tables[name] = report[name].with_columns(pl.when(False).then(pl.col(part)))
        elif part is not None:
            report.withhold([name], reason, part)


def withhold_unsafe_totals(report: ReportData, rule: Rule) -> None:
    """Where all the data together are unsafe, so is whatever was estimated from them."""
    reason = f"The data have {rule.words(report.about['seller'])}. To show this, see min_outlets under [report]."
    if report.fits.filter(rule.unsafe).height:
        withhold(report, "moments", reason)
    totals = report["by_sample"] if report.is_survey else report["facts"].filter(dimension="all")
    if totals.filter(rule.unsafe).height:
        withhold(report, "facts", reason)


def withhold_series(report: ReportData, hidden: Hidden) -> None:
    """Of each run, what rests on a hidden period that it did not leave out, or on a hidden price."""
    for group, inputs in report.inputs.items():
        if exposed_periods(report, inputs, hidden):
            withhold(report, "frequencies", REVEALING, group)
        if exposed_inflation(report, inputs, hidden) is not None:
            withhold(report, "series", _INFLATION, group)
        for tax, scenario in hidden_prices(inputs, hidden):
            if scenario is None:
                withhold(report, "series", price_reason(tax), group)


def exposed_periods(report: ReportData, inputs: RunInputs, hidden: Hidden) -> set[date]:
    if "by_period" not in report.tables or report.calendar.numbered:
        return set()
    periods = report["by_period"]
    if inputs.settings.get("measurement", {}).get("bridge_gaps") and "series_outlets" not in periods:
        return set(periods["time"]) if not report.about["published"] else set()  # an earlier release did not count them
    return hidden.periods - inputs.thin_periods


def exposed_inflation(report: ReportData, inputs: RunInputs, hidden: Hidden) -> pl.Expr | None:
    """The rows of the cost index whose inflation is that of a hidden period, if a run may have used any."""
    days, index = exposed_periods(report, inputs, hidden), report["cost_index"]
    if not days or inputs.settings.get("costs", {}).get("price_index"):
        return None
    calendars = map(Calendar, set(index["frequency"]))  # the costs' periods may be longer
    rows = pl.col("period").is_in([calendar.start(calendar.number(day)) for calendar in calendars for day in days])
    return rows if index.is_empty() or index.filter(rows)["inflation"].count() else None


def hidden_prices(inputs: RunInputs, hidden: Hidden) -> Iterator[tuple[str, str | None]]:
    """Each tax per unit that was set against a price of too few outlets, with the one scenario that it is, if any."""
    yield from inputs.tax_prices.filter(hidden.rule.unsafe).select("tax", "scenario").rows()
    if not (hidden.periods or hidden.categories):
        return
    for name, tax in inputs.settings.get("taxes", {}).items():  # an earlier release did not count the outlets
        if tax["per_unit"] and tax["price"] is None and name not in inputs.tax_prices["tax"]:
            yield name, f"Tax: {name}" if tax["period"] is None else None


def price_reason(tax: str) -> str:
    return f"Tax '{tax}' is an amount per unit, so its size would give away a suppressed price. Give it a `price`."

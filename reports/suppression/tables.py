"""Take unsafe cells out of a report's tables, with every figure from which they could be worked out."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.queries.basket import NO_CATEGORY
from ...warehouse.queries.editions import selection_of
from ...warehouse.queries.grouping import event_labels, season_label
from ...warehouse.queries.selection import Selection, period_numbers
from ..report_data import RESULTS, SLIDERS, ReportData
from .cells import Rule, to_hide
from .findings import discreet

_MEASURES = pl.col("pairs", "increases", "decreases", "freq_up", "freq_down", "size_up", "size_down", "outlets")
_FROM_QUOTES = ("facts", "hazards", "gap_hazards", "hazard_regressions", "own_cost_passthrough", "own_cost_hazards")
_TESTS = ("shock_equations", "asymmetry_tests", "asymmetry_responses", "projections", "error_correction")
_MODELS = (
    *(*RESULTS["fits"], "passthrough", "cost_estimates", "cost_path", "scenarios", "inflation_sources", *SLIDERS),
    *("phillips_curves", "phillips_by_inflation", "foreseen_shocks", "equilibrium_paths", "sacrifice_ratios"),
)
_REVEALING = "A suppressed period could be worked out from this."


def suppress(report: ReportData, rule: Rule) -> None:
    """Change the tables of `report`, and add `suppressed`, which counts the cells taken out of each."""
    before = _cell_counts(report)
    if rule.on:
        _totals(report, rule)
        periods = _periods(report, rule)
        hide_series(report, periods)
        _seasons_and_events(report, rule, periods)
        _categories(report, rule)
        _bins(report, rule)
        report.tables["findings"] = discreet(report["findings"], report.calendar, bool(periods))
    after = _cell_counts(report)
    counts = [(name, count - after[name]) for name, count in before.items() if count > after[name]]
    for name, table in report.tables.items():
        flag = {"suppressed": False} if name.startswith("by_") and "suppressed" not in table else {}
        table = table.drop("top_share", strict=False).with_columns(**flag)
        basis = ["weights", "filter"] if name.startswith("by_") else []
        report.tables[name] = table.select(*(column for column in table.columns if column not in basis), *basis)
    report.tables["suppressed"] = pl.DataFrame(counts, {"table": pl.String, "cells": pl.Int64}, orient="row")


def _cell_counts(report: ReportData) -> dict[str, int]:
    return {name: table["outlets"].count() for name, table in report.tables.items() if "outlets" in table}


def _blank(report: ReportData, name: str, hidden: pl.Expr) -> None:
    report.tables[name] = report[name].with_columns(pl.when(~hidden).then(_MEASURES), suppressed=hidden)


def _among(column: str, keys: Iterable[Any]) -> pl.Expr:
    keys = set(keys)
    return pl.col(column).is_in([key for key in keys if key is not None]).fill_null(None in keys)


def _totals(report: ReportData, rule: Rule) -> None:
    """Where all the data together are unsafe, so is whatever was estimated from them."""
    reason = f"The data have {rule.words(report.about['seller'])}. To show this, see min_outlets under [report]."
    if "by_sample" in report.tables:
        _blank(report, "by_sample", rule.unsafe)
    if report["calibration_fits"].filter(rule.unsafe, pl.col("category").is_null()).height:
        report.withhold((*_MODELS, "event_paths"), reason)
    if report["facts"].filter(rule.unsafe, dimension="all").height:
        report.withhold((*_FROM_QUOTES, *RESULTS["backtest"]), reason)
        report.withhold(_TESTS, reason, pl.col("impulse") == "costs")


def _periods(report: ReportData, rule: Rule) -> set[Any]:
    """Hide periods, and give the `time` of each."""
    if "by_period" not in report.tables or report["by_period"].filter(rule.unsafe).is_empty():
        return set()
    # The facts and the fits are totals too, over spans of their own. Each must hold all or none of a hidden group.
    spans = {"facts": selection_of(report.evidence_settings, "evidence")}
    spans["calibration_fits"] = selection_of(report.settings, "calibration")
    periods = report["by_period"].drop_nulls("outlets")
    within = {
        name: _within(report.calendar, periods["time"], span) for name, span in spans.items() if report[name].height
    }
    parts = periods.with_columns(whole=True, **within).partition_by("whole", *within)
    groups = [to_hide(part, "time", rule) for part in parts]
    if None in groups:
        for name in (name for name, inside in within.items() if not inside.all()):
            report.withhold(_FROM_QUOTES if name == "facts" else _MODELS, _REVEALING)
        groups = [to_hide(periods, "time", rule) or set(periods["time"])]
    hidden = {time for group in groups for time in group or ()}
    _blank(report, "by_period", _among("time", hidden))
    return hidden


def _numbers(calendar: Calendar, times: Iterable[Any]) -> list[int]:
    return [time if calendar.numbered else calendar.number(time) for time in times]


def _within(calendar: Calendar, times: pl.Series, span: Selection) -> pl.Series:
    numbers = _numbers(calendar, times)
    first = min(numbers) if span.start is None else period_numbers(calendar, [span.start])[0]
    last = max(numbers) if span.end is None else period_numbers(calendar, [span.end])[-1]
    excluded = set(period_numbers(calendar, span.excluded))
    return pl.Series([first <= number <= last and number not in excluded for number in numbers])


def hide_series(report: ReportData, hidden: set[Any]) -> None:
    """A reader has the rest of each series, so a forecast, an error or a coefficient is an equation in the gaps."""
    if not hidden:
        return
    report.tables["facts"] = report["facts"].filter(~pl.col("fact").str.starts_with("variance_"))
    labels = map(report.calendar.label, _numbers(report.calendar, hidden))
    report.tables["one_way_periods"] = report["one_way_periods"].filter(~_among("period", labels))
    if report.calendar.numbered:
        return
    report.withhold(["event_paths"], _REVEALING)
    report.withhold(_TESTS, _REVEALING, pl.col("impulse") == "costs")
    report.tables["backtest_forecasts"] = report["backtest_forecasts"].filter(target="inflation")
    report.tables["backtests"] = report["backtests"].with_columns(pl.when(False).then(pl.col("^.*_freq_up$")))
    reason = f"{_REVEALING} Name a price_index under [costs], so that it does not rest on the quotes."
    if not report.evidence_settings.get("costs", {}).get("price_index"):
        report.withhold(RESULTS["backtest"], reason)
    report.tables["cost_index"] = report["cost_index"].with_columns(pl.when(False).then(pl.col("^freq_.*$")))
    calendars = map(Calendar, set(report["cost_index"]["frequency"]))  # the costs' periods may be longer
    secret = _among("period", {calendar.start(calendar.number(day)) for calendar in calendars for day in hidden})
    if not report.costs.get("price_index") and report["cost_index"].filter(secret)["inflation"].count():
        report.tables["cost_index"] = report["cost_index"].with_columns(pl.when(~secret).then("inflation"))
        report.withhold(("cost_estimates", "cost_path", "scenarios", "inflation_sources", *SLIDERS), reason)
        report.withhold(["phillips_curves"], reason, pl.col("term").str.ends_with("feedback"))
        report.withhold(["foreseen_shocks"], reason, pl.col("from_today"))


def _seasons_and_events(report: ReportData, rule: Rule, hidden: set[Any]) -> None:
    """One that holds a hidden period, less its other periods, would be that period."""
    calendar, events = report.calendar, report.evidence_settings.get("events", {})
    holding = {
        "season": [] if calendar.numbered else [season_label(day, calendar) for day in hidden],
        "event": event_labels(calendar, events, _numbers(calendar, hidden)) if hidden else [],
    }
    for dimension, labels in holding.items():
        gone = _across(_fact_cells(report, dimension), rule, set(labels))
        report.tables["facts"] = report["facts"].filter(~((pl.col("dimension") == dimension) & _among("label", gone)))


def _fact_cells(report: ReportData, dimension: str) -> list[pl.DataFrame]:
    cells = report["facts"].filter(dimension=dimension).unique(["weights", "label"], keep="first", maintain_order=True)
    return cells.rename({"label": "key"}).partition_by("weights")


def _across(tables: list[pl.DataFrame], rule: Rule, hidden: set[Any]) -> set[Any]:
    """Several tables have the same cells, so a `key` that one hides is hidden in all."""
    hidden = hidden.union(*(table.filter(rule.unsafe)["key"] for table in tables))
    for table in tables:
        found = to_hide(table, "key", rule, hidden)
        hidden |= set(table["key"]) if found is None else found
    return hidden


def _categories(report: ReportData, rule: Rule) -> None:
    counted = [report["by_category"]] if "by_category" in report.tables else []
    counted.append(report["calibration_fits"].drop_nulls("category"))
    named = [table.with_columns(key=pl.col("category").fill_null(NO_CATEGORY)) for table in counted]
    hidden = _across(named + _fact_cells(report, "category"), rule, set())
    if "by_category" in report.tables:
        _blank(report, "by_category", _among("category", hidden | ({None} if NO_CATEGORY in hidden else set())))
    report.tables["facts"] = report["facts"].filter(~((pl.col("dimension") == "category") & _among("label", hidden)))
    for name in (name for name in RESULTS["fits"] if "category" in report[name]):
        report.tables[name] = report[name].filter(~_among("category", hidden))
    sectors = ["all (category)" if name == "all" else name for name in hidden]  # sector "all" is the whole economy
    report.tables["scenarios"] = report["scenarios"].filter(~_among("sector", sectors))
    # The reason why a category has no fit counts its changes.
    prefixes = tuple(f"{name}: " for name in hidden)
    report.omitted["calibrations"] = [
        why for why in report.omitted.get("calibrations", []) if not why.startswith(prefixes)
    ]


def _bins(report: ReportData, rule: Rule) -> None:
    # Survival, and the count at risk, carry each age into the next, so the table ends before its first hidden age.
    ages = report["hazards"]
    if unsafe := ages.filter(rule.unsafe)["age"].to_list():
        earlier = ages.filter(pl.col("age") < min(unsafe))
        report.tables["hazards"] = earlier.head(-1)
        if earlier.height < 2:
            report.withhold(["hazards"], f"Too many ages have {rule.words(report.about['seller'])}.", pl.lit(True))
    for name in ("gap_hazards", "own_cost_hazards"):
        gaps = report[name].with_columns(key="gap", pairs="at_risk")
        report.tables[name] = report[name].filter(~_among("gap", _across([gaps], rule, set())))
    reason = f"Some estimates rest on {rule.words(report.about['seller'])}."
    report.withhold(["own_cost_passthrough"], reason, rule.unsafe)
    bins = report["change_distribution"].with_columns(key="change", pairs="data_share").partition_by("model")
    visible = ~_among("change", _across(bins, rule, set()))
    report.tables["change_distribution"] = report["change_distribution"].with_columns(
        pl.when(visible).then(pl.col("data_share", "outlets"))
    )

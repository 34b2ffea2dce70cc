"""Take unsafe cells out of a report's tables, with every figure from which they could be worked out."""

from collections.abc import Iterable
from typing import Any

import polars as pl

from ...warehouse.periods import Calendar
from ...warehouse.queries.editions import selection_of
from ...warehouse.queries.grouping import event_labels, season_label
from ...warehouse.queries.selection import Selection, period_numbers
from ..report_data import NO_CATEGORY, RESULTS, SLIDERS, Shown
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


def suppress(shown: Shown, rule: Rule) -> None:
    """Change the tables of `shown`, and add `suppressed`, which counts the cells taken out of each."""
    before = _cell_counts(shown)
    if rule.on:
        _totals(shown, rule)
        periods = _periods(shown, rule)
        hide_series(shown, periods)
        _seasons_and_events(shown, rule, periods)
        _categories(shown, rule)
        _bins(shown, rule)
        shown.tables["findings"] = discreet(shown["findings"], shown.calendar, bool(periods))
    after = _cell_counts(shown)
    counts = [(name, count - after[name]) for name, count in before.items() if count > after[name]]
    for name, table in shown.tables.items():
        flag = {"suppressed": False} if name.startswith("by_") and "suppressed" not in table else {}
        table = table.drop("top_share", strict=False).with_columns(**flag)
        basis = ["weights", "filter"] if name.startswith("by_") else []
        shown.tables[name] = table.select(*(column for column in table.columns if column not in basis), *basis)
    shown.tables["suppressed"] = pl.DataFrame(counts, {"table": pl.String, "cells": pl.Int64}, orient="row")


def _cell_counts(shown: Shown) -> dict[str, int]:
    return {name: table["outlets"].count() for name, table in shown.tables.items() if "outlets" in table}


def _blank(shown: Shown, name: str, hidden: pl.Expr) -> None:
    shown.tables[name] = shown[name].with_columns(pl.when(~hidden).then(_MEASURES), suppressed=hidden)


def _among(column: str, keys: Iterable[Any]) -> pl.Expr:
    keys = set(keys)
    return pl.col(column).is_in([key for key in keys if key is not None]).fill_null(None in keys)


def _totals(shown: Shown, rule: Rule) -> None:
    """Where all the data together are unsafe, so is whatever was estimated from them."""
    reason = f"The data have {rule.words(shown.about['seller'])}. To show this, see min_outlets under [report]."
    if "by_sample" in shown.tables:
        _blank(shown, "by_sample", rule.unsafe)
    if shown["calibration_fits"].filter(rule.unsafe, pl.col("category").is_null()).height:
        shown.withhold((*_MODELS, "event_paths"), reason)
    if shown["facts"].filter(rule.unsafe, dimension="all").height:
        shown.withhold((*_FROM_QUOTES, *RESULTS["backtest"]), reason)
        shown.withhold(_TESTS, reason, pl.col("impulse") == "costs")


def _periods(shown: Shown, rule: Rule) -> set[Any]:
    """Hide periods, and give the `time` of each."""
    if "by_period" not in shown.tables or shown["by_period"].filter(rule.unsafe).is_empty():
        return set()
    # The facts and the fits are totals too, over spans of their own. Each must hold all or none of a hidden group.
    spans = {"facts": selection_of(shown.evidence_settings, "evidence")}
    spans["calibration_fits"] = selection_of(shown.settings, "calibration")
    periods = shown["by_period"].drop_nulls("outlets")
    within = {
        name: _within(shown.calendar, periods["time"], span) for name, span in spans.items() if shown[name].height
    }
    parts = periods.with_columns(whole=True, **within).partition_by("whole", *within)
    groups = [to_hide(part, "time", rule) for part in parts]
    if None in groups:
        for name in (name for name, inside in within.items() if not inside.all()):
            shown.withhold(_FROM_QUOTES if name == "facts" else _MODELS, _REVEALING)
        groups = [to_hide(periods, "time", rule) or set(periods["time"])]
    hidden = {time for group in groups for time in group or ()}
    _blank(shown, "by_period", _among("time", hidden))
    return hidden


def _numbers(calendar: Calendar, times: Iterable[Any]) -> list[int]:
    return [time if calendar.numbered else calendar.number(time) for time in times]


def _within(calendar: Calendar, times: pl.Series, span: Selection) -> pl.Series:
    numbers = _numbers(calendar, times)
    first = min(numbers) if span.start is None else period_numbers(calendar, [span.start])[0]
    last = max(numbers) if span.end is None else period_numbers(calendar, [span.end])[-1]
    excluded = set(period_numbers(calendar, span.excluded))
    return pl.Series([first <= number <= last and number not in excluded for number in numbers])


def hide_series(shown: Shown, hidden: set[Any]) -> None:
    """A reader has the rest of each series, so a forecast, an error or a coefficient is an equation in the gaps."""
    if not hidden:
        return
    shown.tables["facts"] = shown["facts"].filter(~pl.col("fact").str.starts_with("variance_"))
    labels = map(shown.calendar.label, _numbers(shown.calendar, hidden))
    shown.tables["one_way_periods"] = shown["one_way_periods"].filter(~_among("period", labels))
    if shown.calendar.numbered:
        return
    shown.withhold(["event_paths"], _REVEALING)
    shown.withhold(_TESTS, _REVEALING, pl.col("impulse") == "costs")
    shown.tables["backtest_forecasts"] = shown["backtest_forecasts"].filter(target="inflation")
    shown.tables["backtests"] = shown["backtests"].with_columns(pl.when(False).then(pl.col("^.*_freq_up$")))
    reason = f"{_REVEALING} Name a price_index under [costs], so that it does not rest on the quotes."
    if not shown.evidence_settings.get("costs", {}).get("price_index"):
        shown.withhold(RESULTS["backtest"], reason)
    shown.tables["cost_index"] = shown["cost_index"].with_columns(pl.when(False).then(pl.col("^freq_.*$")))
    calendars = map(Calendar, set(shown["cost_index"]["frequency"]))  # the costs' periods may be longer
    secret = _among("period", {calendar.start(calendar.number(day)) for calendar in calendars for day in hidden})
    if not shown.costs.get("price_index") and shown["cost_index"].filter(secret)["inflation"].count():
        shown.tables["cost_index"] = shown["cost_index"].with_columns(pl.when(~secret).then("inflation"))
        shown.withhold(("cost_estimates", "cost_path", "scenarios", "inflation_sources", *SLIDERS), reason)
        shown.withhold(["phillips_curves"], reason, pl.col("term").str.ends_with("feedback"))
        shown.withhold(["foreseen_shocks"], reason, pl.col("from_today"))


def _seasons_and_events(shown: Shown, rule: Rule, hidden: set[Any]) -> None:
    """One that holds a hidden period, less its other periods, would be that period."""
    calendar, events = shown.calendar, shown.evidence_settings.get("events", {})
    holding = {
        "season": [] if calendar.numbered else [season_label(day, calendar) for day in hidden],
        "event": event_labels(calendar, events, _numbers(calendar, hidden)) if hidden else [],
    }
    for dimension, labels in holding.items():
        gone = _across(_fact_cells(shown, dimension), rule, set(labels))
        shown.tables["facts"] = shown["facts"].filter(~((pl.col("dimension") == dimension) & _among("label", gone)))


def _fact_cells(shown: Shown, dimension: str) -> list[pl.DataFrame]:
    cells = shown["facts"].filter(dimension=dimension).unique(["weights", "label"], keep="first", maintain_order=True)
    return cells.rename({"label": "key"}).partition_by("weights")


def _across(tables: list[pl.DataFrame], rule: Rule, hidden: set[Any]) -> set[Any]:
    """Several tables have the same cells, so a `key` that one hides is hidden in all."""
    hidden = hidden.union(*(table.filter(rule.unsafe)["key"] for table in tables))
    for table in tables:
        found = to_hide(table, "key", rule, hidden)
        hidden |= set(table["key"]) if found is None else found
    return hidden


def _categories(shown: Shown, rule: Rule) -> None:
    counted = [shown["by_category"]] if "by_category" in shown.tables else []
    counted.append(shown["calibration_fits"].drop_nulls("category"))
    named = [table.with_columns(key=pl.col("category").fill_null(NO_CATEGORY)) for table in counted]
    hidden = _across(named + _fact_cells(shown, "category"), rule, set())
    if "by_category" in shown.tables:
        _blank(shown, "by_category", _among("category", hidden | ({None} if NO_CATEGORY in hidden else set())))
    shown.tables["facts"] = shown["facts"].filter(~((pl.col("dimension") == "category") & _among("label", hidden)))
    for name in (name for name in RESULTS["fits"] if "category" in shown[name]):
        shown.tables[name] = shown[name].filter(~_among("category", hidden))
    sectors = ["all (category)" if name == "all" else name for name in hidden]  # sector "all" is the whole economy
    shown.tables["scenarios"] = shown["scenarios"].filter(~_among("sector", sectors))
    # The reason why a category has no fit counts its changes.
    prefixes = tuple(f"{name}: " for name in hidden)
    shown.omitted["calibrations"] = [
        why for why in shown.omitted.get("calibrations", []) if not why.startswith(prefixes)
    ]


def _bins(shown: Shown, rule: Rule) -> None:
    # Survival, and the count at risk, carry each age into the next, so the table ends before its first hidden age.
    ages = shown["hazards"]
    if unsafe := ages.filter(rule.unsafe)["age"].to_list():
        earlier = ages.filter(pl.col("age") < min(unsafe))
        shown.tables["hazards"] = earlier.head(-1)
        if earlier.height < 2:
            shown.withhold(["hazards"], f"Too many ages have {rule.words(shown.about['seller'])}.", pl.lit(True))
    for name in ("gap_hazards", "own_cost_hazards"):
        gaps = shown[name].with_columns(key="gap", pairs="at_risk")
        shown.tables[name] = shown[name].filter(~_among("gap", _across([gaps], rule, set())))
    reason = f"Some estimates rest on {rule.words(shown.about['seller'])}."
    shown.withhold(["own_cost_passthrough"], reason, rule.unsafe)
    bins = shown["change_distribution"].with_columns(key="change", pairs="data_share").partition_by("model")
    visible = ~_among("change", _across(bins, rule, set()))
    shown.tables["change_distribution"] = shown["change_distribution"].with_columns(
        pl.when(visible).then(pl.col("data_share", "outlets"))
    )

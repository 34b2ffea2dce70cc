"""Take unsafe cells out of a report's tables, each by the rule that it is declared with."""

from collections.abc import Callable, Iterable
from typing import Any

import polars as pl

from ...warehouse.queries.basket import NO_CATEGORY
from ...warehouse.queries.editions import selection_of
from ...warehouse.queries.grouping import event_labels, season_label
from ...warehouse.queries.selection import Selection
from ...warehouse.store.result_tables import TABLES, Cells, Source
from ..report_data import ReportData
from . import indices, sources
from .cells import Rule, to_hide
from .findings import discreet
from .periods import hidden_periods, numbers_of
from .sources import Hidden

_MEASURES = pl.col("pairs", "increases", "decreases", "freq_up", "freq_down", "size_up", "size_down", "outlets")


def suppress(report: ReportData, rule: Rule) -> None:
    """Change the tables of `report`, and add `suppressed`, which counts the cells taken out of each."""
    before = _cell_counts(report)
    if rule.on:
        sources.withhold_unsafe_totals(report, rule)
        hidden = Hidden(rule, _periods(report, rule), _categories(report, rule))
        sources.withhold_series(report, hidden)
        for name, declared in TABLES.items():
            if declared.cells and name in report.tables:
                report.tables[name] = _RULES[declared.cells](report, name, hidden)
        _reasons(report, hidden)
    after = _cell_counts(report)
    counts = [(name, count - after[name]) for name, count in before.items() if count > after[name]]
    for name, table in report.tables.items():
        flag = {"suppressed": False} if name.startswith("by_") and "suppressed" not in table else {}
        table = table.drop("top_share", "^series_.*$", strict=False).with_columns(**flag)
        basis = ["weights", "filter"] if name.startswith("by_") else []
        report.tables[name] = table.select(*(column for column in table.columns if column not in basis), *basis)
    report.tables["suppressed"] = pl.DataFrame(counts, {"table": pl.String, "cells": pl.Int64}, orient="row")


def _cell_counts(report: ReportData) -> dict[str, int]:
    return {name: table["outlets"].count() for name, table in report.tables.items() if "outlets" in table}


def _periods(report: ReportData, rule: Rule) -> set[Any]:
    """Those to hide. The facts and the fits are withheld if their totals would give one away."""
    if "by_period" not in report.tables:
        return set()
    spans: dict[Source, Selection] = {}
    if report["facts"].height:
        spans["facts"] = selection_of(report.evidence_settings, "evidence")
    if report.fits.height:
        spans["moments"] = selection_of(report.settings, "calibration")
    periods, revealing = hidden_periods(report["by_period"], report.calendar, spans, rule)
    for source in revealing:
        sources.withhold(report, source, sources.REVEALING)
    return periods


def _categories(report: ReportData, rule: Rule) -> set[str]:
    counted = [report["by_category"]] if "by_category" in report.tables else []
    counted.append(report["calibration_fits"].drop_nulls("category"))
    named = [table.with_columns(key=pl.col("category").fill_null(NO_CATEGORY)) for table in counted]
    return _across(named + _fact_cells(report["facts"], "category"), rule, set())


def _reasons(report: ReportData, hidden: Hidden) -> None:
    """The reason why a category has no fit counts its changes."""
    prefixes = tuple(f"{name}: " for name in hidden.categories)
    reasons = report.omitted.get("calibrations", [])
    report.omitted["calibrations"] = [why for why in reasons if not why.startswith(prefixes)]


def _blank(table: pl.DataFrame, hidden: pl.Expr) -> pl.DataFrame:
    return table.with_columns(pl.when(~hidden).then(_MEASURES), suppressed=hidden)


def _among(column: str, keys: Iterable[Any]) -> pl.Expr:
    keys = set(keys)
    return pl.col(column).is_in([key for key in keys if key is not None]).fill_null(None in keys)


def _across(tables: list[pl.DataFrame], rule: Rule, hidden: set[Any]) -> set[Any]:
    """Several tables have the same cells, so a `key` that one hides is hidden in all."""
    hidden = hidden.union(*(table.filter(rule.unsafe)["key"] for table in tables))
    for table in tables:
        found = to_hide(table, "key", rule, hidden)
        hidden |= set(table["key"]) if found is None else found
    return hidden


def _fact_cells(facts: pl.DataFrame, dimension: str) -> list[pl.DataFrame]:
    cells = facts.filter(dimension=dimension).unique(["weights", "label"], keep="first", maintain_order=True)
    return cells.rename({"label": "key"}).partition_by("weights")


def _facts(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """A season or an event that holds a hidden period, less its other periods, would be that period."""
    facts, calendar, events = report[name], report.calendar, report.evidence_settings.get("events", {})
    holding = {
        "season": [] if calendar.numbered else [season_label(day, calendar) for day in hidden.periods],
        "event": event_labels(calendar, events, numbers_of(calendar, hidden.periods)) if hidden.periods else [],
    }
    gone = {each: _across(_fact_cells(facts, each), hidden.rule, set(labels)) for each, labels in holding.items()}
    for dimension, labels in (gone | {"category": hidden.categories}).items():
        facts = facts.filter(~((pl.col("dimension") == dimension) & _among("label", labels)))
    return facts.filter(~pl.col("fact").str.starts_with("variance_")) if hidden.periods else facts


def _ages(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """Survival, and the count at risk, carry each age into the next, so the table ends before its first hidden age."""
    if not (unsafe := report[name].filter(hidden.rule.unsafe)["age"].to_list()):
        return report[name]
    earlier = report[name].filter(pl.col("age") < min(unsafe)).head(-1)
    if earlier.is_empty():
        report.withhold([name], f"Too many ages have {hidden.rule.words(report.about['seller'])}.")
    return earlier


def _basket(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """Its figures add up periods and categories, so they could give a hidden one away."""
    shown = ~hidden.rule.unsafe & (not (hidden.periods or hidden.categories))
    return report[name].with_columns(pl.when(shown).then(pl.col("share", "before", "since", "outlets")))


def _gaps(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    cells = report[name].with_columns(key="gap", pairs="at_risk")
    return report[name].filter(~_among("gap", _across([cells], hidden.rule, set())))


def _bins(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    bins = report[name].with_columns(key="change", pairs="data_share").partition_by("model")
    visible = ~_among("change", _across(bins, hidden.rule, set()))
    return report[name].with_columns(pl.when(visible).then(pl.col("data_share", "outlets")))


def _rows(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    report.withhold([name], f"Some estimates rest on {hidden.rule.words(report.about['seller'])}.", hidden.rule.unsafe)
    return report[name]


def _effects(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """All or nothing, since one horizon's price level runs on into the next."""
    if report[name].filter(hidden.rule.unsafe).height:
        words = hidden.rule.words(report.about["seller"])
        report.withhold([name], f"At some horizons, the treated items or the controls have {words}.")
    if any(category in names for names in report[name]["treated"].unique() for category in hidden.categories):
        report.withhold([name], "A treated category is suppressed.")
    withheld = "cost_estimates" in report.withheld
    return report[name].with_columns(pl.when(not withheld).then("tax_at_once"))


def _one_way(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    labels = map(report.calendar.label, numbers_of(report.calendar, hidden.periods))
    return report[name].filter(~_among("period", labels))


def _cost_index(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    secret = sources.exposed_inflation(report, report.inputs["scenarios"], hidden)
    return report[name] if secret is None else report[name].with_columns(pl.when(~secret).then("inflation"))


def _scenarios(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    """The whole economy's response to a tax on hidden categories alone is theirs."""
    inputs = report.inputs["scenarios"]
    for tax, scenario in sources.hidden_prices(inputs, hidden):
        report.withhold([name], sources.price_reason(tax), _among("scenario", [scenario]))
    for tax, given in inputs.settings.get("taxes", {}).items():
        if given["categories"] and set(given["categories"]) <= hidden.categories:
            report.withhold([name], f"Tax '{tax}' is on suppressed categories.", pl.col("scenario") == f"Tax: {tax}")
    sectors = ["all (category)" if each == "all" else each for each in hidden.categories]  # "all" is the whole economy
    return report[name].filter(~_among("sector", sectors))


def _category_totals(report: ReportData, name: str, hidden: Hidden) -> pl.DataFrame:
    return _blank(
        report[name], _among("category", [None if each == NO_CATEGORY else each for each in hidden.categories])
    )


#: Each gives what may be shown of the table of that name.
_RULES: dict[Cells, Callable[[ReportData, str, Hidden], pl.DataFrame]] = {
    "none": lambda report, name, _: report[name],
    "ages": _ages,
    "basket": _basket,
    "bins": _bins,
    "categories": lambda report, name, hidden: report[name].filter(~_among("category", hidden.categories)),
    "category_totals": _category_totals,
    "cost_index": _cost_index,
    "effects": _effects,
    "facts": _facts,
    "findings": lambda report, name, hidden: discreet(report[name], report.calendar, bool(hidden.periods)),
    "gaps": _gaps,
    "index": indices.over_time,
    "index_parts": indices.by_category,
    "one_way": _one_way,
    "period_totals": lambda report, name, hidden: _blank(report[name], _among("time", hidden.periods)),
    "rows": _rows,
    "scenarios": _scenarios,
    "totals": lambda report, name, hidden: _blank(report[name], hidden.rule.unsafe),
}

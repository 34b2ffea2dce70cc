"""Every table of results, declared once: what it rests on, and what a report must take out of it.

A table that is not declared cannot be stored. One with no rule for its `cells` is never shown or exported.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

#: What one run computes together, and so goes stale together. An "edition" describes the data themselves.
Group = Literal[
    "evidence", "backtest", "fits", "scenarios", "foresight", "equilibrium", "effects", "estimates", "edition"
]
#: What is taken from the quotes, and can be confidential: their totals over the span of the "facts" and over that of
#: the calibration's "moments"; each period's "frequencies"; and the "series" of inflation and taxes.
Source = Literal["facts", "moments", "frequencies", "series"]
#: The rules of `reports.suppression`. With "none", the rows are estimates, of which none stands for a few outlets.
Cells = Literal[
    "none", "ages", "basket", "bins", "categories", "category_totals", "cost_index", "facts", "findings", "gaps",
    "effects", "index", "index_parts",
    "one_way", "period_totals", "rows", "scenarios", "totals",
]  # fmt: skip
#: The rows that rest on a source, or a pattern for the names of the columns that do.
Part = pl.Expr | str

# Settings are listed by what does not read them, so that a new section counts as an input until it is listed.
# How files are read is an input too, but a file that is read again shows as a change in the data.
_NEVER_READ = {"title", "memory_limit", "parallel", "report", "inbox", "sources", "options", "equilibrium", "estimate"}
NOT_READ: dict[Group, set[str]] = {
    "evidence": {*_NEVER_READ, "calibration", "backtest", "passthrough", "scenarios"},
    "backtest": {*_NEVER_READ, "index", "evidence", "asymmetry", "passthrough", "scenarios"},
    "fits": {*_NEVER_READ, "index", "evidence", "asymmetry", "backtest", "passthrough", "scenarios"},
    "scenarios": {*_NEVER_READ, "index", "evidence", "asymmetry", "backtest"},
    "effects": {*_NEVER_READ, "index", "evidence", "asymmetry", "backtest", "passthrough", "scenarios"},
}


@dataclass(frozen=True, eq=False)
class ResultTable:
    group: Group
    cells: Cells | None = None
    rests_on: Mapping[Source, Part] = field(default_factory=dict)


def _all_on(*sources: Source, rows: pl.Expr | None = None) -> dict[Source, Part]:
    return dict.fromkeys(sources, pl.lit(True) if rows is None else rows)


_OF_COSTS = pl.col("impulse") == "costs"  # the other impulses use macro series alone
_FACTS, _MOMENTS, _ECONOMY = _all_on("facts"), _all_on("moments"), _all_on("moments", "series")
_FORECASTS, _TESTS = _all_on("facts", "series"), _all_on("facts", "frequencies", rows=_OF_COSTS)
_EVENTS = _all_on("facts", "moments", "frequencies", "series")

TABLES: dict[str, ResultTable] = {
    "price_index": ResultTable("evidence", "index", _FACTS),
    "category_indices": ResultTable("evidence", "index_parts", _FACTS),
    "underlying_inflation": ResultTable("evidence", "index", _FACTS),
    "inflation_margins": ResultTable("evidence", "index", _FACTS),
    "facts": ResultTable("evidence", "facts", _FACTS),
    "hazards": ResultTable("evidence", "ages", _FACTS),
    "gap_hazards": ResultTable("evidence", "gaps", _FACTS),
    "hazard_regressions": ResultTable("evidence", "none", _FACTS),
    "own_cost_passthrough": ResultTable("evidence", "rows", _FACTS),
    "own_cost_hazards": ResultTable("evidence", "gaps", _FACTS),
    "shock_equations": ResultTable("evidence", "none", _TESTS),
    "asymmetry_tests": ResultTable("evidence", "none", _TESTS),
    "asymmetry_responses": ResultTable("evidence", "none", _TESTS),
    "projections": ResultTable("evidence", "none", _TESTS | {"series": _OF_COSTS & (pl.col("split") == "inflation")}),
    "error_correction": ResultTable("evidence", "none", _TESTS | {"series": _OF_COSTS}),
    "backtests": ResultTable("backtest", "none", _FORECASTS | {"frequencies": "^.*_freq_up$"}),
    "backtest_forecasts": ResultTable(
        "backtest", "none", _FORECASTS | {"frequencies": pl.col("target") != "inflation"}
    ),
    "forecasts": ResultTable("backtest", "none", _FORECASTS | {"frequencies": pl.col("from_quotes").any()}),
    "forecast_record": ResultTable("backtest", "none", _FORECASTS),
    "forecast_members": ResultTable("backtest", "none", _FORECASTS),
    "event_paths": ResultTable("backtest", "none", _EVENTS),
    "event_gaps": ResultTable("backtest", "none", _EVENTS),
    "large_shocks": ResultTable("backtest", "none", _EVENTS),
    "event_effects": ResultTable(
        "effects", "effects", {"moments": "^tax_at_once$", "series": pl.col("outcome") == "passthrough"}
    ),
    "calibration_fits": ResultTable("fits", "categories", _MOMENTS),
    "calibrations": ResultTable("fits", "categories", _MOMENTS),
    "calibration_moments": ResultTable("fits", "categories", _MOMENTS),
    "calibration_sensitivities": ResultTable("fits", "categories", _MOMENTS),
    "calibration_covariances": ResultTable("fits"),
    "change_distribution": ResultTable("fits", "bins", _MOMENTS),
    "fitted_hazards": ResultTable("fits", "none", _MOMENTS),
    "complementarities": ResultTable("fits", "rows", _MOMENTS),
    "one_way_periods": ResultTable("fits", "one_way", _MOMENTS),
    "trend_responses": ResultTable("fits", "none", _MOMENTS),
    "thin_periods": ResultTable("scenarios"),
    "tax_prices": ResultTable("scenarios"),
    "passthrough": ResultTable("scenarios", "none", _MOMENTS),
    "cost_index": ResultTable("scenarios", "cost_index", {"frequencies": "^freq_.*$"}),
    "cost_estimates": ResultTable("scenarios", "none", _ECONOMY),
    "cost_passthrough": ResultTable("scenarios", "none", _ECONOMY),
    "cost_path": ResultTable("scenarios", "none", _ECONOMY),
    "scenarios": ResultTable("scenarios", "scenarios", _ECONOMY),
    "inflation_sources": ResultTable("scenarios", "none", _ECONOMY),
    "shock_grid": ResultTable("scenarios", "none", _ECONOMY),
    "shock_loadings": ResultTable("scenarios", "none", _ECONOMY),
    "phillips_curves": ResultTable(
        "scenarios", "none", _MOMENTS | {"series": pl.col("term").str.ends_with("feedback")}
    ),
    "phillips_by_inflation": ResultTable("scenarios", "none", _MOMENTS),
    "slope_checks": ResultTable("scenarios", "none", _MOMENTS | {"series": "^times_published$"}),
    "published_slopes": ResultTable("scenarios", "none"),
    "foreseen_shocks": ResultTable("foresight", "none", _MOMENTS | {"series": pl.col("from_today")}),
    "equilibrium_paths": ResultTable(
        "equilibrium", "none", _MOMENTS | {"series": pl.col("shocks").str.contains("of costs")}
    ),
    "sacrifice_ratios": ResultTable("equilibrium", "none", _MOMENTS),
    "estimations": ResultTable("estimates", "none"),
    "posteriors": ResultTable("estimates", "none"),
    "posterior_responses": ResultTable("estimates", "none"),
    "posterior_decompositions": ResultTable("estimates", "none"),
    "posterior_variances": ResultTable("estimates", "none"),
    "posterior_densities": ResultTable("estimates", "none"),
    "posterior_forecasts": ResultTable("estimates", "none"),
    "by_sample": ResultTable("edition", "totals"),
    "by_period": ResultTable("edition", "period_totals"),
    "by_category": ResultTable("edition", "category_totals"),
    "basket": ResultTable("edition", "basket"),
    "findings": ResultTable("edition", "findings"),
    **dict.fromkeys(["about", "results", "economies", "events", "files", "set_aside"], ResultTable("edition", "none")),
}


def shown(*groups: str) -> list[str]:
    """The tables of these groups that have a rule."""
    return [name for name, table in TABLES.items() if table.group in groups and table.cells]
